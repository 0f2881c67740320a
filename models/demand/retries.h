/*
 * Folds the tries that a log shows into the requests that people made.
 *
 * A terminal's refusals and abandonments are one request while each comes within the gap of the
 * last. A grant within the gap ends the request, which then runs from the first try.
 */
#ifndef PACXD_MODELS_DEMAND_RETRIES_H
#define PACXD_MODELS_DEMAND_RETRIES_H

#include "models/log/class_log.h"

/* The gap where a class has too few failures to learn from, and the least where people do retry. */
#define RETRY_USUAL_GAP_MS (15 * MINUTE_MS)

/* One who comes back later than this has most likely come for something else. */
#define RETRY_LONGEST_GAP_MS (4 * HOUR_MS)

/* A grant this soon after a refusal came from another pool, so the refusal was none. */
#define RETRY_SAME_MOMENT_MS (5 * SECOND_MS)

struct folded {
    uint32_t first, last; /* places of its first and last tries among the sessions */
    int64_t gave_up_ms;   /* its last sign of life, if the last try failed too */
    int64_t back_ms;      /* by when its terminal would have been done with it, if it was lost */
};

static inline bool retries_failed(const struct session *session)
{
    return session->outcome == OUTCOME_REFUSED || session->outcome == OUTCOME_ABANDONED;
}

/*
 * Compares how soon terminals ask again after a failure with how soon they do after being served at
 * the same time of day. The gap covers the excess, and is a minute if there is none.
 */
int64_t retries_learn_gap(const struct class_log *log);

/* In order of the first tries, for the caller to free. A gap of 0 folds nothing. */
struct folded *retries_fold(const struct class_log *log, int64_t gap_ms, size_t *count);

/* What became of one request. */
struct tries {
    const struct session *first, *last;
    int64_t waited_ms; /* until it was served or given up, or the window ended */
    bool lost;         /* it never got a port */
};

struct tries retries_read(const struct class_log *log, const struct folded *folded);

#endif
