/*
 * Makes the daemon's analyses, and keeps the last one for the routes.
 *
 * They are made one at a time, so that their memory does not add up, and share one cache of
 * digests. The last is current while the configuration, the minute and the store's mark are the
 * same. If it is not, a route says how long it could wait. Where a new analysis should take less,
 * the route's own thread makes it. Otherwise it is dear: the route gets the last one at once, and
 * a new one is made in the background, with a rest in proportion after each.
 *
 * What an analysis should take is the processor time of the last, and an allowance for the events
 * and classes that have come since. It is never less than reading the whole window would take,
 * since a few late lines can spoil every digest.
 */
#ifndef PACXD_DAEMON_HTTP_ANALYST_H
#define PACXD_DAEMON_HTTP_ANALYST_H

#include <event2/event.h>

#include "daemon/writer/writer.h"
#include "report/analysis/report.h"
#include "store/history/activity.h"

/* An analysis that takes longer is dear even for a person, who should have the page in a second. */
#define ANALYST_DEAR_US INT64_C(500000)

struct analysis {
    struct report *report; /* with profiles, if there is a server */
    int64_t at_ms;         /* it has all that was committed by then */
    int64_t cpu_us;
    struct activity_mark mark;
    _Atomic uint32_t holders;
};

void analysis_release(struct analysis *analysis); /* NULL is fine */

struct analyst;

/* These four are for the loop. Call analyst_tend() each second. */
struct analyst *analyst_new(struct event_base *base);
void analyst_configure(struct analyst *analyst, struct config *config);
void analyst_tend(struct analyst *analyst, const struct writer_status *writer);
void analyst_free(struct analyst *analyst);

/* The rest block, so they are for tasks. What they return is the caller's to release. */

/* A current analysis, however long it takes; NULL on failure. */
struct analysis *analyst_current(struct analyst *analyst, struct config *config,
                                 struct error *error);

struct served_analysis {
    struct analysis *analysis; /* NULL if it is dear, and the first has not ended */
    bool dear;
};

/* A current analysis if that can be had within `patience_us`, and otherwise the last. */
bool analyst_serve(struct analyst *analyst, struct config *config, int64_t patience_us,
                   struct served_analysis *served, struct error *error);

#endif
