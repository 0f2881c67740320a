/*
 * Rules on how people may use a pool, and who pays for them. They are applied in this order:
 *
 * 1. The requests of the users in `without` leave the pool.
 * 2. Each hold ends at `max_hold_ms`.
 * 3. A request that would take its user past `max_per_user` waits until that user's own sessions
 *    make room, and arrives only then. So the wait is not held against the target. A request that
 *    is larger than the limit by itself waits until its user holds nothing.
 *
 * A request with no user, such as one that a full pool hid, is touched only by the second rule.
 */
#ifndef PACXD_MODELS_RULES_USE_RULES_H
#define PACXD_MODELS_RULES_USE_RULES_H

#include "models/demand/request.h"
#include "models/log/class_log.h"
#include "models/log/holders.h"

/* A limit of 0 is none. A user is known by the number of their first terminal. */
struct use_rules {
    int64_t max_hold_ms;
    uint32_t max_per_user;
    uint32_t *without; /* sorted */
    size_t without_count;
    struct holders users; /* needed by the two rules that concern users */
};

static inline bool use_rules_any(const struct use_rules *rules)
{
    return rules->max_hold_ms > 0 || rules->max_per_user > 0 || rules->without_count > 0;
}

/* The sums that the steady models need, over the scored requests. */
struct offered {
    int64_t requests, busiest_requests;
    double hold_ms, port_ms;
};

struct delayed_user {
    uint32_t user;
    int64_t requests;
    double waited_ms;
};

/* What the rules did to the scored requests. Start it zeroed. Those of several logs add up. */
struct rule_effects {
    struct offered before, after;
    int64_t removed;
    int64_t cut;
    double cut_port_ms;
    int64_t delayed, oversize, longest_delay_ms;
    double delayed_ms;
    struct delayed_user *users; /* sorted by user */
    size_t user_count;
};

/*
 * A delayed request is scored by the log in whose window it then arrives, and is dropped from a log
 * that has ended by then. Its delay is counted by the log in whose window it was made.
 */
struct rule_effects use_rules_apply(const struct use_rules *rules, const struct class_log *log,
                                    struct demand *demand);

void rule_effects_add(struct rule_effects *total, const struct rule_effects *more);

#endif
