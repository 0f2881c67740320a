/* Serving a class's short sessions first: where to divide them, and what a replay then gives. */
#ifndef PACXD_MODELS_COMPANIONS_SHORT_FIRST_H
#define PACXD_MODELS_COMPANIONS_SHORT_FIRST_H

#include "models/companions/priority.h"
#include "models/replay/replay.h"

/* Means over the scored requests that are served; NaN for a group that has none. */
struct short_first {
    double mean_wait_s, short_wait_s, long_wait_s;
    double short_share;
};

/*
 * As replay_run(), but a request that holds for at most `threshold_ms` goes ahead of all longer
 * ones that wait. No session is interrupted. END_OF_TIME gives first come, first served.
 */
struct short_first short_first_replay(const struct demand *demand, uint32_t ports,
                                      int64_t threshold_ms);

/*
 * The best two classes for the demand's holds, in seconds, by priority_solve(). Real queues form
 * in rushes that the mean rate does not show, so the model is given the steady rate at which it
 * waits `fifo_wait_s` without priorities. Fails if no scored request holds a port for any time.
 */
bool short_first_model(const struct demand *demand, uint32_t ports, double fifo_wait_s,
                       struct priority_result *result, struct error *error);

#endif
