/*
 * The step between demand and replay, in which a what-if changes the requests. Every basis, the
 * backtest and the plan see the changed requests, so a new what-if is one more function here.
 *
 * Growth copies requests, or removes them. More growth only ever adds to the copies that less
 * growth makes. The day curves score just the requests that really came, among the added or
 * lessened load, and the forecast measures its level without the growth. So the doubt stays the
 * same, and more growth cannot look like better service by the luck of the draw.
 */
#ifndef PACXD_MODELS_RULES_RULES_H
#define PACXD_MODELS_RULES_RULES_H

#include "models/rules/use_rules.h"

struct rules {
    double growth; /* the share of requests to add, or if negative to remove */

    /* A copy comes within the same slot of the local clock as its original. 0 is two hours. */
    int64_t growth_slot_ms;

    struct use_rules use; /* these come first, so a copy stands for one more user under them */
};

/* The factor on the requests. Growth counts in tenths of a percent, since less is only noise. */
double rules_growth_factor(const struct rules *rules);

/* Lets the requests of one more class share a pool's ports. It takes over `member`. */
void rules_pool(struct demand *pool, struct demand member);

/* Applies all the other rules to the demand of a log. The result's `users` are the caller's. */
struct rule_effects rules_apply(const struct rules *rules, const struct class_log *log,
                                struct demand *demand);

#endif
