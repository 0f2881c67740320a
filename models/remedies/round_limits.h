/* Limits that an administrator would set: round figures that touch few of the requests. */
#ifndef PACXD_MODELS_REMEDIES_ROUND_LIMITS_H
#define PACXD_MODELS_REMEDIES_ROUND_LIMITS_H

#include "models/remedies/trial.h"
#include "models/rules/use_rules.h"

enum {
    MOST_ROUND_LIMITS = 8
};

/* The tightest that touch no more than a share of the requests, and touch some. Tightest first. */
struct round_limits {
    int64_t list[MOST_ROUND_LIMITS]; /* in milliseconds, or in ports */
    size_t count;
};

/* `most` says how many are wanted, up to MOST_ROUND_LIMITS. */
struct round_limits round_limits_on_holds(const struct trial *trial, double most_touched,
                                          size_t most);

/* None is below the largest request, which a server would then refuse for good. */
struct round_limits round_limits_per_user(const struct trial *trial, double most_touched,
                                          size_t most);

/* The fewest ports that meet the target under a limit of either kind. */
uint32_t round_limits_fewest(const struct trial *trial, int64_t max_hold_ms, uint32_t max_per_user,
                             uint32_t guess);

#endif
