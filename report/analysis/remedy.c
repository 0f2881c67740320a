#include "report/analysis/remedy.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

/* A hold that outlasts a working day was most likely forgotten, so ending it costs little. */
#define FORGOTTEN_HOLD_MS (8 * HOUR_MS)

/* Any other limit gets in the way of real work, so it is suggested only if it touches this few. */
#define GENTLE_SHARE 0.05

const char *const remedy_kind_names[REMEDY_KINDS + 1] = {"buy",      "named",        "overflow",
                                                         "max_hold", "max_per_user", "pool"};

const struct remedy *remedies_buy(const struct remedies *remedies)
{
    for (size_t i = 0; i < remedies->count; i++)
        if (remedies->list[i].kind == REMEDY_BUY)
            return &remedies->list[i];
    return NULL;
}

const struct remedy *remedies_to_suggest(const struct remedies *remedies)
{
    if (remedies->thin || remedies->by_the_hour)
        return NULL;
    for (const struct remedy *each = remedies->list; each < remedies->list + remedies->count;
         each++) {
        const bool is_limit = each->kind == REMEDY_MAX_HOLD || each->kind == REMEDY_MAX_PER_USER;
        if (each->kind != REMEDY_BUY && each->kind != REMEDY_POOL && !each->fades &&
            (!is_limit || each->affected <= GENTLE_SHARE ||
             (each->kind == REMEDY_MAX_HOLD && each->rule.max_hold_ms >= FORGOTTEN_HOLD_MS)))
            return each;
    }
    return NULL;
}

static bool comes_before(const struct remedy *a, const struct remedy *b)
{
    if (!isnan(a->cost) && !isnan(b->cost) && a->cost != b->cost)
        return a->cost < b->cost;
    return a->ports != b->ports ? a->ports < b->ports : a->affected < b->affected;
}

void remedies_add(struct remedies *remedies, struct remedy remedy)
{
    struct remedy *place = MEM_APPEND(remedies->list, remedies->count);

    for (; place > remedies->list && comes_before(&remedy, place - 1); place--)
        *place = place[-1];
    *place = remedy;
}

void remedy_free(struct remedy *remedy)
{
    for (size_t i = 0; i < remedy->user_count; i++)
        free(remedy->users[i]);
    free(remedy->users);
    rule_findings_free(&remedy->rule);
    warnings_free(&remedy->payers);
}

void remedies_free(struct remedies *remedies)
{
    for (size_t i = 0; i < remedies->count; i++)
        remedy_free(&remedies->list[i]);
    free(remedies->list);
}

void pool_sides_free(struct pool_sides *sides)
{
    if (!sides)
        return;
    for (size_t i = 0; i < sides->member_count; i++)
        free(sides->members[i].label);
    free(sides->members);
    free(sides->name);
    free(sides);
}
