/*
 * Requests served first come first served by ports that change at the start of each period. A port
 * that is taken away first finishes its session, and a queue runs on into the next period.
 */
#ifndef PACXD_MODELS_PLAN_ROSTER_REPLAY_H
#define PACXD_MODELS_PLAN_ROSTER_REPLAY_H

#include "models/plan/periods.h"
#include "models/replay/replay.h"

struct plan_replay {
    const struct plan_periods *periods;
    uint32_t *ports; /* for each period; the last count holds on */
    uint32_t most_ports;
    size_t place;
    struct replayer pool;
};

/* It takes over `ports`. */
struct plan_replay plan_replay_start(const struct plan_periods *periods, uint32_t *ports);
void plan_replay_free(struct plan_replay *replay);

/*
 * Gives the request's wait, or NO_TIME if it is never served. One that is not scored came outside
 * the plan's hours: it joins no queue, and only takes up ports for as long as it did.
 */
int64_t plan_replay_offer(struct plan_replay *replay, const struct request *request);

#endif
