/* Demand: the requests that people would have made if there had been enough ports. */
#ifndef PACXD_MODELS_DEMAND_REQUEST_H
#define PACXD_MODELS_DEMAND_REQUEST_H

#include <stddef.h>

#include "common/civil.h"

/* What growth did to a request. models/rules/rules.h says why that is kept. */
enum growth_mark {
    GROWTH_NONE,
    GROWTH_ADDED,
    GROWTH_REMOVED,
};

struct request {
    int64_t at_ms, hold_ms;
    uint32_t units;
    bool scored;    /* the others only take up ports */
    bool leaves;    /* if it is not served within its patience */
    uint8_t growth; /* enum growth_mark */
    int64_t patience_ms;
    uint32_t port;     /* the number of the named port that served it, or 0 */
    uint32_t terminal; /* or 0 */
    int64_t held_ms;   /* if it was in progress at the log's start, for how long it had been */
};

struct demand {
    struct request *requests; /* in order of arrival; the owner frees them */
    size_t count;
    int64_t within_ms; /* the longest wait that counts as served in time */
    bool refuses;      /* there is no queue, so one who does not leave at once is trying again */
    bool passing;      /* a small request may go ahead of a large one that it does not delay */
    bool polled; /* its holds are not real, so a close replay of long queues would show nothing */
};

/* Moves the requests of `more` into `demand`. In a tie, those of `demand` come first. */
void demand_merge(struct demand *demand, struct demand more);

/*
 * Drops the requests before a time, so that pieces can be laid end to end. The first piece should
 * `keep_in_progress`: what is left of those requests then arrives at that time.
 */
void demand_drop_lead_in(struct demand *demand, int64_t from_ms, bool keep_in_progress);

#endif
