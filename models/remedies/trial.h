/*
 * Demand that is held in memory for a search, which replays it many times. Here a request's
 * `terminal` is a number for its user, from 1 up to `users`, or 0 if it has none.
 */
#ifndef PACXD_MODELS_REMEDIES_TRIAL_H
#define PACXD_MODELS_REMEDIES_TRIAL_H

#include "models/demand/request.h"

struct trial {
    struct demand demand; /* the owner frees its requests */
    struct span span;
    int64_t watched_ms; /* the span, less the time that no log covers */
    uint32_t users;
    double target;
};

static inline bool trial_scores(const struct request *request)
{
    return request->scored && request->growth != GROWTH_ADDED;
}

int64_t trial_requests(const struct trial *trial); /* the scored ones */

/* A copy of a part of the span. The sessions in progress at its start take ports, unscored. */
struct trial trial_part(const struct trial *trial, struct span part, int64_t watched_ms);

/*
 * How many more requests would be late with these ports than the target allows, so the target is
 * met at 0 or less. `gone` marks the users who are left out, and may be NULL. The replay stops once
 * the result is sure to be above `enough`.
 */
int64_t trial_excess(const struct trial *trial, const bool *gone, uint32_t ports, int64_t enough);

/* The fewest ports that meet the target, or 0 if no request is left. The search starts at `guess`.
 */
uint32_t trial_fewest(const struct trial *trial, const bool *gone, uint32_t guess);

#endif
