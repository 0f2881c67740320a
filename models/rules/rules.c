#include "models/rules/rules.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "models/random.h"

#define GROWTH_STEP 0.001

/* A copy that lands within this keeps to the day's shape, yet seldom meets its original. */
#define USUAL_SLOT_MS (2 * HOUR_MS)

/* Multiples of the golden ratio spread evenly between whole numbers, with no period. */
#define GOLDEN_RATIO 1.618033988749895

double rules_growth_factor(const struct rules *rules)
{
    return 1 + GROWTH_STEP * round(rules->growth / GROWTH_STEP);
}

void rules_pool(struct demand *pool, struct demand member)
{
    pool->refuses = member.refuses || pool->refuses;
    pool->passing = member.passing || pool->passing;
    demand_merge(pool, member);
}

static struct request copy_of(const struct request *original, const struct class_log *log,
                              int64_t slot_ms, struct random *random)
{
    const int64_t local_ms = zone_local_ms(log->zone, original->at_ms);
    const int64_t slot_start_ms = original->at_ms - (local_ms - civil_floor(local_ms, slot_ms));
    const struct span part = original->at_ms < log->window.from_ms
                                 ? (struct span){log->start_ms, log->window.from_ms}
                                 : log->window;
    const int64_t from_ms = MAX(slot_start_ms, part.from_ms),
                  to_ms = MIN(slot_start_ms + slot_ms, part.to_ms);
    const int64_t at_ms = from_ms + (int64_t)random_below(random, (uint64_t)(to_ms - from_ms));
    struct request copy = *original;

    copy.growth = GROWTH_ADDED;
    if (original->at_ms > log->start_ms && class_log_scores(log, at_ms) == original->scored)
        copy.at_ms = at_ms;
    return copy;
}

/* Each request has a threshold between 0 and 1, and exists once more each time the factor passes
 * it. */
static void grow(const struct rules *rules, const struct class_log *log, struct demand *demand)
{
    const double factor = rules_growth_factor(rules);
    const int64_t slot_ms = rules->growth_slot_ms > 0 ? rules->growth_slot_ms : USUAL_SLOT_MS;
    struct random first = random_for(log->start_ms, demand->count);
    const double offset = random_uniform(&first);
    struct demand copies = {0};

    for (size_t i = 0; i < demand->count; i++) {
        struct request *request = &demand->requests[i];
        struct random random = random_for(request->at_ms, ~(uint64_t)i);
        const int64_t times = (int64_t)ceil(factor - fmod(offset + (double)i * GOLDEN_RATIO, 1));
        if (times <= 0)
            request->growth = GROWTH_REMOVED;
        for (int64_t copy = 1; copy < times; copy++)
            *MEM_APPEND(copies.requests, copies.count) = copy_of(request, log, slot_ms, &random);
    }
    if (copies.requests) /* each request begins with its time */
        qsort(copies.requests, copies.count, sizeof *copies.requests, mem_compare_int64);
    demand_merge(demand, copies);
}

struct rule_effects rules_apply(const struct rules *rules, const struct class_log *log,
                                struct demand *demand)
{
    const struct rule_effects effects = use_rules_apply(&rules->use, log, demand);

    if (rules_growth_factor(rules) != 1)
        grow(rules, log, demand);
    return effects;
}
