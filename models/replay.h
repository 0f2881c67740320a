/* The recorded requests, served first come first served by some other number of ports. */
#ifndef PACXD_MODELS_REPLAY_H
#define PACXD_MODELS_REPLAY_H

#include "models/estimate.h"

struct request {
    int64_t at_ms, hold_ms;
    uint32_t units;
    bool scored; /* the others only take up ports */
};

struct demand {
    struct request *requests; /* in order of arrival; the owner frees them */
    size_t count;
    int64_t within_ms; /* the wait that counts as served in time */
    bool no_queue;     /* a request that finds no port is lost */
};

/* Orders the sessions that arrived in the same millisecond, whatever order the log had. */
void sessions_settle_ties(struct session *sessions, size_t count);

/*
 * Sessions in progress at the start arrive then. An open one holds to the window's end. One that
 * never completed takes a hold drawn from those that did, the same on every run.
 */
struct demand demand_of(const struct sample *sample);

/* Of the scored requests; NaN if there is none. */
double demand_mean_units(const struct demand *demand);

/* Adds a share of requests, as copies at nearby times; or, if negative, drops it. */
void demand_grow(struct demand *demand, struct span window, double growth);

struct replay {
    int64_t scored, at_once, in_time;
    double mean_wait_s; /* of those that are served; INFINITY if none is */
};

/* If `waits_ms` is given it gets each request's wait, or NO_TIME if it is never served. */
struct replay replay_run(const struct demand *demand, uint32_t ports, int64_t *waits_ms);

/* The ports that each request would have needed to be served at once, with none ever waiting. */
uint32_t *replay_needs(const struct demand *demand);

/* The least ports that serve the target share in time. */
uint32_t replay_ports_for(const struct demand *demand, double target);

/* The ports at which the replay's mean wait is nearest to a given one, by ratio. */
uint32_t replay_ports_for_wait(const struct demand *demand, double mean_wait_s);

/* The wait that a share of requests stay within; INFINITY if too many are never served. */
double replay_wait_quantile_s(const struct demand *demand, uint32_t ports, double share);

#endif
