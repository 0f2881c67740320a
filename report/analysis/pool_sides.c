#include "report/analysis/pool_sides.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

static void add_member(struct pool_sides *sides, const struct class_report *member,
                       const struct remedy *alone)
{
    *MEM_APPEND(sides->members, sides->member_count) =
        (struct pool_member){mem_string(member->label), alone->ports};
    sides->ports_apart += alone->ports;
    sides->cost_apart += alone->cost;
}

static struct pool_sides *sides_of(const struct class_report *pool, const struct report *apart)
{
    const struct remedy *together = remedies_buy(&pool->remedies);
    struct pool_sides *sides = mem_array(1, sizeof *sides);

    *sides = (struct pool_sides){.name = mem_string(pool->label),
                                 .ports = together->ports,
                                 .cost = together->cost,
                                 .chance = together->chance};
    for (const struct switch_report *each = apart->switches;
         each < apart->switches + apart->switch_count; each++) {
        for (const struct class_report *c = each->classes; c < each->classes + each->class_count;
             c++) {
            const struct remedy *alone = remedies_buy(&c->remedies);
            if (alone && pools_takes(pool->source, c->source))
                add_member(sides, c, alone);
        }
    }
    if (isnan(sides->cost_apart))
        sides->cost = NAN;
    if (sides->member_count > 1)
        return sides;
    pool_sides_free(sides);
    return NULL;
}

static void add_remedy(struct class_report *class_report, const struct pool_sides *sides)
{
    const struct remedy remedy = {
        .kind = REMEDY_POOL,
        .ports = (uint32_t)sides->ports,
        .cost = sides->cost,
        .chance = sides->chance,
        .saving = isnan(sides->cost) ? 1 - (double)sides->ports / (double)sides->ports_apart
                                     : 1 - sides->cost / sides->cost_apart,
        .later_saving = NAN,
        .pool = sides};

    if (remedy.saving > 0)
        remedies_add(&class_report->remedies, remedy);
}

void pool_sides_compare(struct report *pooled, const struct report *apart)
{
    for (struct switch_report *each = pooled->switches;
         each < pooled->switches + pooled->switch_count; each++)
        for (struct class_report *c = each->classes; c < each->classes + each->class_count; c++)
            if (c->sized &&
                pools_is_asked(c->source, pooled->request.pools, pooled->request.pool_count) &&
                (c->sides = sides_of(c, apart)))
                add_remedy(c, c->sides);
}

static void offer(struct report *apart, const struct class_report *pool)
{
    for (struct switch_report *each = apart->switches; each < apart->switches + apart->switch_count;
         each++)
        for (struct class_report *c = each->classes; c < each->classes + each->class_count; c++)
            if (c->remedies.count > 0 && pools_takes(pool->source, c->source))
                add_remedy(c, pool->sides);
}

void pool_sides_offer(struct report *pooled, struct report *apart)
{
    for (struct switch_report *each = pooled->switches;
         each < pooled->switches + pooled->switch_count; each++) {
        for (struct class_report *c = each->classes; c < each->classes + each->class_count; c++) {
            if (!c->sides)
                continue;
            offer(apart, c);
            *MEM_APPEND(apart->pools, apart->pool_count) = c->sides;
            c->sides = NULL;
        }
    }
}

static bool might_pool(const struct switch_report *each)
{
    bool might = each->class_count > 1 && strcmp(each->words.port, "licence") != 0 &&
                 !vocabulary_is_of_licences(&each->words) && each->words.format != FORMAT_HAPROXY;

    for (size_t i = 0; i < each->class_count; i++)
        might &= !each->classes[i].config->transit && each->classes[i].config->named_price == 0;
    return might;
}

struct pool_spec *pool_sides_to_try(const struct report *apart, size_t *count)
{
    static const char *const all[] = {"*", NULL};
    struct pool_spec *specs = NULL;

    *count = 0;
    for (const struct switch_report *each = apart->switches;
         each < apart->switches + apart->switch_count; each++)
        if (might_pool(each))
            *MEM_APPEND(specs, *count) =
                (struct pool_spec){mem_printf("%s/all", each->classes->source->switch_name), all};
    return specs;
}
