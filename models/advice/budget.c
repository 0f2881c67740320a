#include "models/advice/budget.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

enum {
    MOST_WORKED_ROWS = 20000 /* of one class's table; a longer one is worked out in steps */
};

/* A class's reasons to keep its ports give way if the budget has no room for them. */
enum claiming {
    CLAIM_NEED,   /* what a basis needs */
    CLAIM_FIRMLY, /* what the class wants, and at least today's ports if its data is thin */
    CLAIM_MEEKLY, /* what it wants, if there is room */
};

struct sharing {
    const struct budget *budget;
    struct advice *const *classes;
    size_t count;
    enum basis basis;
    struct claim *claims;
    struct budget_totals totals;
};

static uint32_t bounded(const struct advice *advice, int64_t ports)
{
    return (uint32_t)MIN(MAX(ports, advice->min), advice->max);
}

static struct claim claim_of(const struct advice *advice, enum basis basis, enum claiming claiming)
{
    if (advice->unsold)
        return (struct claim){0};
    if (!advice->sized) {
        const uint32_t ports =
            bounded(advice, claiming == CLAIM_FIRMLY ? advice->wanted : advice->peak);
        return (struct claim){.least = ports, .most = ports};
    }

    const bool kept = advice->reason == REASON_THIN;
    const uint32_t need = advice->sizing.need[basis];
    const uint32_t most = claiming == CLAIM_NEED             ? need
                          : kept && claiming == CLAIM_MEEKLY ? MIN(need, advice->wanted)
                                                             : advice->wanted;
    const uint32_t least =
        kept && claiming == CLAIM_FIRMLY ? most : MIN(advice->sizing.least[basis], most);
    return (struct claim){.requests = (double)advice->sizing.traffic.arrivals,
                          .least = bounded(advice, least),
                          .most = bounded(advice, most)};
}

static struct claim_row *rows_of(struct advice *advice, enum basis basis, const struct claim *claim)
{
    const uint32_t width = claim->most - claim->least, stride = width / MOST_WORKED_ROWS + 1;
    struct claim_row *rows = mem_array(width + 1, sizeof *rows);
    struct outlook outlook = {1, 1, 0};

    for (uint32_t i = 0; i <= width; i++) {
        if (width > 0 && (i % stride == 0 || i == width))
            outlook = sizing_at(&advice->sizing, basis, claim->least + i);
        rows[i] = (struct claim_row){outlook.chance, outlook.mean_wait_s};
    }
    return rows;
}

static void fit(struct sharing *sharing, struct claim *claims, int64_t budget)
{
    const enum allocator allocator = sharing->budget->allocator;
    const bool choice = allocate_is_choice(claims, sharing->count, budget);

    for (size_t i = 0; choice && i < sharing->count; i++)
        claims[i].rows = rows_of(sharing->classes[i], sharing->basis, &claims[i]);
    sharing->totals.greedy |= allocate(claims, sharing->count, budget, allocator) != allocator;
    for (size_t i = 0; i < sharing->count; i++) {
        const struct sizing *sizing = &sharing->classes[i]->sizing;
        const uint32_t step =
            MAX(MAX(sharing->basis >= BASIS_REPLAY ? sizing->replay.step : 1, sizing->servers), 1);
        free((struct claim_row *)claims[i].rows);
        claims[i].rows = NULL;
        if (claims[i].ports < claims[i].most)
            claims[i].ports = MAX(claims[i].ports / step * step, claims[i].least);
    }
}

/* Prices are rounded up to whole amounts, and money is counted in their greatest common divisor. */
static void fit_cost(struct sharing *sharing)
{
    struct claim *claims = mem_array(sharing->count, sizeof *claims);
    int64_t unit = 0;

    for (size_t i = 0; i < sharing->count; i++)
        unit = allocate_divisor((int64_t)ceil(sharing->classes[i]->price), unit);
    for (size_t i = 0; i < sharing->count; i++) {
        const int64_t price = (int64_t)ceil(sharing->classes[i]->price);
        if (price == 0)
            continue;
        claims[i] = sharing->claims[i];
        claims[i].most = claims[i].ports;
        claims[i].dearer = price / unit - 1;
    }
    if (unit > 0)
        fit(sharing, claims, (int64_t)sharing->budget->max_cost / unit);
    for (size_t i = 0; i < sharing->count; i++)
        if (sharing->classes[i]->price > 0)
            sharing->claims[i].ports = claims[i].ports;
    free(claims);
}

static void add_up(struct sharing *sharing)
{
    sharing->totals.ports = 0;
    sharing->totals.cost = 0;
    for (size_t i = 0; i < sharing->count; i++) {
        sharing->totals.ports += sharing->claims[i].ports;
        sharing->totals.cost += sharing->classes[i]->price * sharing->claims[i].ports;
    }
}

static void share(struct sharing *sharing, enum claiming claiming)
{
    const struct budget *budget = sharing->budget;

    if (!sharing->claims)
        sharing->claims = mem_array(sharing->count, sizeof *sharing->claims);
    for (size_t i = 0; i < sharing->count; i++)
        sharing->claims[i] = claim_of(sharing->classes[i], sharing->basis, claiming);
    sharing->totals.greedy = false;
    fit(sharing, sharing->claims, budget->ports == NO_PORTS ? INT64_MAX / 2 : budget->ports);
    add_up(sharing);
    if (sharing->totals.cost > budget->max_cost) {
        fit_cost(sharing);
        add_up(sharing);
    }
}

struct budget_totals budget_advise(const struct budget *budget, struct advice *const *classes,
                                   size_t count, enum basis basis)
{
    struct sharing sharing = {budget, classes, count, .basis = basis};

    for (size_t i = 0; i < count; i++)
        advice_decide(classes[i], basis);
    share(&sharing, CLAIM_FIRMLY);
    if (sharing.totals.ports > budget->ports || sharing.totals.cost > budget->max_cost)
        share(&sharing, CLAIM_MEEKLY);
    for (size_t i = 0; i < count; i++) {
        struct advice *advice = classes[i];
        const uint32_t ports = sharing.claims[i].ports;
        advice->given =
            advice->sized
                ? (struct allotment){ports, sizing_at(&advice->sizing, basis, ports)}
                : (struct allotment){advice->today == NO_PORTS || advice->unsold ? NO_PORTS : ports,
                                     {NAN, NAN, NAN}};
    }
    free(sharing.claims);
    return sharing.totals;
}

struct budget_totals budget_share_needs(const struct budget *budget, struct advice *const *classes,
                                        size_t count, enum basis basis, uint32_t *ports)
{
    struct sharing sharing = {budget, classes, count, .basis = basis};

    share(&sharing, CLAIM_NEED);
    for (size_t i = 0; i < count; i++)
        ports[i] = sharing.claims[i].ports;
    free(sharing.claims);
    return sharing.totals;
}
