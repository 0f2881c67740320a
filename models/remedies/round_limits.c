#include "models/remedies/round_limits.h"

#include <stdlib.h>

#include "common/limits.h"
#include "common/memory.h"

/* A limit under which some request would wait longer than this does not let its user's work end. */
#define LONGEST_DELAY_MS WEEK_MS

struct round_limits round_limits_on_holds(const struct trial *trial, double most_touched,
                                          size_t most)
{
    static const int64_t rounds_ms[] = {
        10 * SECOND_MS, 30 * SECOND_MS, MINUTE_MS,  2 * MINUTE_MS, 5 * MINUTE_MS, 10 * MINUTE_MS,
        15 * MINUTE_MS, 30 * MINUTE_MS, HOUR_MS,    2 * HOUR_MS,   4 * HOUR_MS,   8 * HOUR_MS,
        12 * HOUR_MS,   DAY_MS,         2 * DAY_MS, 3 * DAY_MS,    WEEK_MS,       2 * WEEK_MS};
    const double requests = (double)trial_requests(trial);
    int64_t longer[COUNT_OF(rounds_ms)] = {0};
    struct round_limits limits = {0};

    for (const struct request *request = trial->demand.requests;
         request < trial->demand.requests + trial->demand.count; request++)
        for (size_t i = 0; i < COUNT_OF(rounds_ms) && request->hold_ms > rounds_ms[i]; i++)
            longer[i] += trial_scores(request);
    for (size_t i = 0; i < COUNT_OF(rounds_ms) && limits.count < most; i++)
        if (longer[i] > 0 && (double)longer[i] <= most_touched * requests)
            limits.list[limits.count++] = rounds_ms[i];
    return limits;
}

/* The effects' `users` are freed already. The copy's requests are the caller's. */
static struct rule_effects apply_to_copy(const struct trial *trial, const struct use_rules *rules,
                                         struct trial *copy)
{
    const struct spans always = {&(struct span){NO_TIME, END_OF_TIME}, 1};
    struct demand *demand = &copy->demand;

    *copy = *trial;
    demand->requests = mem_copy(demand->requests, demand->count * sizeof *demand->requests);
    for (size_t i = 0; i < demand->count; i++)
        if (demand->requests[i].growth == GROWTH_ADDED) /* it stands for another user */
            demand->requests[i].terminal = 0;

    struct rule_effects effects = use_rules_apply(
        rules, &(struct class_log){.window = trial->span, .hours = &always}, demand);
    free(effects.users);
    effects.users = NULL;
    return effects;
}

/* 1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 40, 48, 64 and so on. */
static uint32_t next_round(uint32_t count)
{
    uint32_t power = 1;

    while (power <= count / 8)
        power *= 2;
    return count / power < 6 ? (count / power + 1) * power : 8 * power;
}

static uint32_t largest_request(const struct demand *demand)
{
    uint32_t most = 1;

    for (size_t i = 0; i < demand->count; i++)
        most = MAX(most, demand->requests[i].units);
    return most;
}

struct round_limits round_limits_per_user(const struct trial *trial, double most_touched,
                                          size_t most)
{
    struct round_limits limits = {0};

    for (uint32_t limit = largest_request(&trial->demand);
         limit < LIMIT_PORTS && limits.count < most; limit = next_round(limit)) {
        struct trial copy;
        const struct rule_effects effects =
            apply_to_copy(trial, &(struct use_rules){.max_per_user = limit}, &copy);
        const double touched = (double)effects.delayed / (double)MAX(effects.before.requests, 1);
        free(copy.demand.requests);
        if (effects.delayed == 0)
            break;
        if (touched <= most_touched && effects.longest_delay_ms <= LONGEST_DELAY_MS)
            limits.list[limits.count++] = limit;
    }
    return limits;
}

uint32_t round_limits_fewest(const struct trial *trial, int64_t max_hold_ms, uint32_t max_per_user,
                             uint32_t guess)
{
    struct trial copy;

    apply_to_copy(trial,
                  &(struct use_rules){.max_hold_ms = max_hold_ms, .max_per_user = max_per_user},
                  &copy);

    const uint32_t ports = trial_fewest(&copy, NULL, guess);
    free(copy.demand.requests);
    return ports;
}
