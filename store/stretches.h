/*
 * The rows of coverage, and the writer's copy of them. Private to store/.
 *
 * A stretch is the time from one event to another that a pass has read on one switch, with no
 * silence of a day in it. Events that were stored already extend it too, so the stretches of
 * different passes overlap. A log has been read from its first stretch to its last, the silences
 * between them included.
 */
#ifndef PACXD_STORE_STRETCHES_H
#define PACXD_STORE_STRETCHES_H

#include <stddef.h>

#include "store/sql.h"

/* A silence this long ends a stretch, so that a line with a wrong date has one to itself. */
#define STRETCH_SILENCE_MS DAY_MS

/* Two logs that are no further apart join up: an office is shut this long over Easter. */
#define SEAM_MS (5 * DAY_MS)

/* The values are kept in the database. */
enum stretch_kind {
    STRETCH_READ,
    STRETCH_FORGOTTEN, /* its events were deleted on request */
    STRETCH_PRUNED,    /* its events have expired; it only shows how far back its log goes */
};

struct stretch {
    int64_t id; /* 0 until it is saved */
    enum stretch_kind kind;
    uint32_t feed;
    int64_t log, pass;
    int64_t from_ms, to_ms; /* both are in it */
    int64_t events;         /* that it was the first to store; deleting some leaves this rough */
    int64_t order_ms;       /* of the last event that was read into it; see events.h */
    int64_t read_ms;        /* by the wall clock, when that was */
    bool changed;
};

/* Those of one switch. Start it zeroed. */
struct stretches {
    struct stretch *list;
    size_t count;
    size_t latest;      /* the place of the last that was found */
    bool any_forgotten; /* spares a search at each event */

    /* A span in which no pass but this one has a stretch. */
    int64_t alone_pass;
    struct span alone;
};

/* In the order of their starts. */
void stretches_load(struct stretches *stretches, struct db *db, uint32_t switch_id);
void stretches_save(struct stretches *stretches, struct db *db, uint32_t switch_id);
void stretches_free(struct stretches *stretches);

/*
 * Extends a stretch of the model's pass to a time, or adds one there, and says which in `added`.
 * The result is valid until the next call.
 */
struct stretch *stretches_reach(struct stretches *stretches, const struct stretch *model,
                                int64_t at_ms, bool *added);

/* Whether a pass other than this one has read the time. */
bool stretches_others_have(struct stretches *stretches, int64_t pass, int64_t at_ms);

/* Whether another log begins at the time that `own` has reached, and so comes after it. */
bool stretches_other_begins(const struct stretches *stretches, const struct stretch *own,
                            int64_t at_ms);

/* Whether events may be missing between two that follow one another. */
bool stretches_is_hole(const struct stretches *stretches, int64_t before_ms, int64_t after_ms);

#endif
