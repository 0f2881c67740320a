/*
 * Reading polls, totals and checkouts. Arrays that are returned are the caller's to free.
 *
 * No source says when it was not polled, so gaps are found from the polls themselves. A silence is
 * a gap if it is several times the usual spacing of the polls around it. The last poll before a gap
 * holds for one usual spacing, and so does the last poll of all.
 */
#ifndef PACXD_STORE_HISTORY_AGGREGATE_HISTORY_H
#define PACXD_STORE_HISTORY_AGGREGATE_HISTORY_H

#include "store/history/history.h"
#include "store/poll_text.h"

/*
 * The polls of a span that show a change, after the last one before it, with a mark where each gap
 * begins (see struct poll). `settled_ms` is set to the time of the last poll that had a bearing on
 * them, or to END_OF_TIME if one that is yet to come could have.
 */
struct polls history_polls(struct db *db, uint32_t class_id, struct span span, int64_t *settled_ms);

/* A class's newest poll; its time is NO_TIME if it has none. */
struct poll history_last_poll(struct db *db, uint32_t class_id);

/* The times within a span at which no class of a switch was being polled, in order. */
struct span *history_unpolled(struct db *db, uint32_t switch_id, struct span span, size_t *count);

/*
 * The totals that begin in a span, in order. One in which nobody was served has the mean hold of
 * the last in which somebody was, if that is within a week.
 */
struct total *history_totals(struct db *db, uint32_t class_id, struct span span, size_t *count);

/* Of the totals that begin in a span and tell how many gave up. */
struct abandonment {
    int64_t offered, abandoned;
};
struct abandonment history_abandonment(struct db *db, uint32_t class_id, struct span span);

/* Calls `visit` with each holder whom polls listed, and the port time that they show in a span. */
void history_visit_holders(struct db *db, uint32_t class_id, struct span span,
                           void (*visit)(void *context, const char *holder, double port_ms),
                           void *context);

#endif
