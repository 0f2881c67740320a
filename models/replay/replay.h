/* The recorded requests, served first come first served by some other number of ports. */
#ifndef PACXD_MODELS_REPLAY_REPLAY_H
#define PACXD_MODELS_REPLAY_REPLAY_H

#include <stddef.h>

#include "common/civil.h"

struct request {
    int64_t at_ms, hold_ms;
    uint32_t units;
    bool scored; /* the others only take up ports */
    bool leaves; /* if it is not served within its patience */
    int64_t patience_ms;
};

struct demand {
    struct request *requests; /* in order of arrival; the owner frees them */
    size_t count;
    int64_t within_ms; /* the wait that counts as served in time */
    bool refuses;      /* there is no queue: one who does not leave at once is trying again */
};

/* A pool of ports in the middle of a replay. Free `ends` afterwards. */
struct replayer {
    int64_t ports, in_use; /* the second counts sessions that are over, until they are released */
    int64_t front_ms;      /* when the request ahead was served, or left */
    struct replayed_end {
        int64_t at_ms;
        uint32_t units;
    } * ends; /* a heap, soonest first; not heap.h's, as this is the hottest loop of all */
    size_t count, room;
};

#define REPLAYER_WITH(count) .ports = (count), .front_ms = NO_TIME
#define REPLAYER_AMPLE (INT64_MAX / 2)

/* Gives the request's wait, or NO_TIME if it is never served. */
int64_t replayer_offer(struct replayer *replayer, const struct request *request);

/* Frees the ports of the sessions that are over by then. */
void replayer_release(struct replayer *replayer, int64_t time_ms);

/* Takes over the sessions in progress in another. */
void replayer_copy(struct replayer *replayer, const struct replayer *from);

/* What some ports fail to do for some requests. Sums may be weighted. */
struct misses {
    double held_up, late; /* not served at once; not served in time */
    double waited_s;      /* INFINITY if one can never fit, and does not leave */
};

/* Counts a request whose wait is not 0. */
void misses_count(struct misses *misses, const struct demand *demand, const struct request *request,
                  int64_t wait_ms);

struct replay {
    int64_t scored, at_once, in_time;
    double mean_wait_s;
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
