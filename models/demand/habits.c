#include "models/demand/habits.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

#define AT_ONCE_STEP 0.05 /* to which the share who leave at once is rounded */
#define STEPS_TO_DOUBLE 2 /* the mean patience is rounded to a power of √2 */

/* Passing is believed if it happened this often, and to this share of the requests that waited. */
#define LEAST_PASSES 10
#define LEAST_PASSED_SHARE 0.05

/*
 * With more sessions than this in progress at once, one request is too small to block the pool, and
 * a replay with passing would be slow.
 */
#define MOST_SESSIONS_FOR_PASSING 1000

/* The mean is all the waiting divided by the number who left: its maximum likelihood estimate. */
struct patience habits_patience(const struct class_log *log, const struct folded *folded,
                                size_t count)
{
    double held_up = 0, refused = 0, queued = 0, left_at_once = 0, left_later = 0, waited_ms = 0;

    for (size_t i = 0; i < count; i++) {
        const struct tries tries = retries_read(log, &folded[i]);
        const bool was_refused = tries.first->outcome == OUTCOME_REFUSED;
        if ((!tries.lost && tries.waited_ms == 0) ||
            !class_log_scores(log, tries.first->requested_ms))
            continue;
        held_up++;
        refused += was_refused;
        queued += !was_refused && tries.waited_ms > 0;
        left_at_once += tries.lost && tries.waited_ms == 0;
        left_later += tries.lost && tries.waited_ms > 0;
        waited_ms += (double)tries.waited_ms;
    }
    return (struct patience){held_up > 0, queued == 0 && refused > 0,
                             left_at_once / MAX(held_up, 1),
                             left_later > 0 ? waited_ms / left_later : 0};
}

static bool shows_passing(const struct class_log *log, const struct in_use *use)
{
    const struct session *ahead = NULL; /* of the earlier requests, the last to be served */
    double passes = 0, waits = 0, units = 0;

    for (const struct session *session = log->sessions; session < log->sessions + log->count;
         session++) {
        units += session->units;
        if (session->connected_ms == NO_TIME)
            continue;
        waits += session->connected_ms > session->requested_ms;
        if (!ahead || session->connected_ms >= ahead->connected_ms)
            ahead = session;
        else
            passes += session->units < ahead->units;
    }
    return passes >= MAX(LEAST_PASSES, LEAST_PASSED_SHARE * waits) &&
           (double)use->peak * (double)log->count <= MOST_SESSIONS_FOR_PASSING * units;
}

struct habits habits_learn(const struct class_log *log, const struct in_use *use,
                           const struct demand_settings *settings)
{
    struct habits habits = {.retry_gap_ms = settings->retry_gap_ms == RETRY_GAP_LEARNT_MS
                                                ? retries_learn_gap(log)
                                                : settings->retry_gap_ms,
                            .passing = shows_passing(log, use)};
    struct patience *patience = &habits.patience;
    size_t count;
    struct folded *folded = retries_fold(log, habits.retry_gap_ms, &count);

    *patience = habits_patience(log, folded, count);
    free(folded);
    patience->at_once = AT_ONCE_STEP * round(patience->at_once / AT_ONCE_STEP);
    if (patience->mean_ms > 0)
        patience->mean_ms =
            exp2(round(STEPS_TO_DOUBLE * log2(patience->mean_ms)) / STEPS_TO_DOUBLE);
    if (settings->finds_hidden)
        habits.hidden = hidden_learn(log, use);
    if (habits.hidden.ceiling > 0 && !patience->known)
        *patience = (struct patience){.known = true, .refuses = true, .at_once = 1};
    return habits;
}
