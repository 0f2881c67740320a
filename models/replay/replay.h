/*
 * Requests offered to some number of ports, in order of arrival.
 *
 * They are served first come, first served. With `passing`, a request instead gets the earliest
 * time at which its ports are free for its whole hold, which may be before a larger request that is
 * ahead of it. It never delays that one. Job schedulers call this conservative backfilling. Either
 * way a request's wait is settled when it arrives, so no queue needs to be kept.
 */
#ifndef PACXD_MODELS_REPLAY_REPLAY_H
#define PACXD_MODELS_REPLAY_REPLAY_H

#include "models/demand/request.h"

/* A pool of ports in the middle of a replay. Free `changes` afterwards. */
struct replayer {
    int64_t ports;
    int64_t in_use;   /* it counts sessions that are over, until they are released */
    int64_t front_ms; /* no later request can start before this */
    bool passing;

    /* A heap of the sessions' ends. With passing, it is a sorted list of ends and booked starts. */
    struct replayed_change {
        int64_t at_ms, freed; /* a start frees a negative number of ports */
    } * changes;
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

/*
 * How long a request waited, given what replayer_offer() returned. One that is never served waits
 * until it leaves, or until END_OF_TIME. Where there is no queue, nobody waits.
 */
int64_t replay_waited_ms(const struct demand *demand, const struct request *request,
                         int64_t wait_ms);

/* Gives the mean wait of the scored requests. `waits_ms`, if given, gets every request's result. */
double replay_run(const struct demand *demand, uint32_t ports, int64_t *waits_ms);

enum growth_view {
    WITH_GROWTH,
    WITHOUT_GROWTH, /* copies are passed over, and removed requests take their ports */
};

/* The ports that each request would have needed to be served at once, with none ever waiting. */
uint32_t *replay_needs(const struct demand *demand, enum growth_view view);

#endif
