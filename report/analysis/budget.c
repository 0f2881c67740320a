#include "report/analysis/budget.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

/* What a class claims. Its reasons to keep its ports give way if the budget has no room for them.
 */
enum claiming {
    CLAIM_NEED,   /* of a basis, as it is */
    CLAIM_FIRMLY, /* what it wants, and today's at least if it is thin */
    CLAIM_MEEKLY, /* what it wants, if there is room */
};

static uint32_t bounded(const struct class_config *config, int64_t ports)
{
    return (uint32_t)MIN(MAX(ports, config->min), config->max);
}

static struct claim claim_of(const struct class_report *class_report, const struct sizing *sizing,
                             enum basis basis, enum claiming claiming)
{
    const struct class_config *config = class_report->config;
    const bool kept = class_report->reason == REASON_THIN;

    if (!class_report->sized) {
        const uint32_t ports = bounded(
            config, claiming == CLAIM_FIRMLY ? class_report->wanted : class_report->peak_in_use);
        return (struct claim){.least = ports, .most = ports};
    }

    const uint32_t need = sizing->need[basis];
    const uint32_t most = claiming == CLAIM_NEED             ? need
                          : kept && claiming == CLAIM_MEEKLY ? MIN(need, class_report->wanted)
                                                             : class_report->wanted;
    return (struct claim){.requests = (double)class_report->traffic.arrivals,
                          .least = bounded(config, kept && claiming == CLAIM_FIRMLY
                                                       ? most
                                                       : MIN(sizing->least[basis], most)),
                          .most = bounded(config, most)};
}

struct division {
    struct claim *claims;
    int64_t total;
    double cost;
    bool greedy; /* although the optimal allocator was asked for */
};

struct sharing {
    const struct report *report;
    const struct switch_report *switch_report;
    struct sizing *sizings;
    enum basis basis;
};

static void fit(const struct sharing *sharing, struct division *division, struct claim *claims,
                int64_t budget)
{
    static const struct claim_row fixed = {1, 0};
    const size_t count = sharing->switch_report->class_count;
    const enum allocator allocator = sharing->report->config->model.allocator;
    const bool choice = allocate_is_choice(claims, count, budget);

    for (size_t i = 0; choice && i < count; i++)
        claims[i].rows =
            claims[i].least < claims[i].most
                ? sizing_rows(&sharing->sizings[i], sharing->basis, claims[i].least, claims[i].most)
                : mem_copy(&fixed, sizeof fixed);
    division->greedy |= allocate(claims, count, budget, allocator) != allocator;
    for (size_t i = 0; i < count; i++) {
        const uint32_t step = sharing->basis >= BASIS_REPLAY ? MAX(sharing->sizings[i].step, 1) : 1;
        free((struct claim_row *)claims[i].rows);
        claims[i].rows = NULL;
        if (claims[i].ports < claims[i].most)
            claims[i].ports = MAX(claims[i].ports / step * step, claims[i].least);
    }
}

/* Money is counted in the largest amount that divides every price, each rounded up to a whole one.
 */
static void fit_cost(const struct sharing *sharing, struct division *division)
{
    const struct switch_report *switch_report = sharing->switch_report;
    struct claim *claims = mem_array(switch_report->class_count, sizeof *claims);
    int64_t unit = 0;

    for (size_t i = 0; i < switch_report->class_count; i++)
        unit = allocate_divisor((int64_t)ceil(switch_report->classes[i].config->price), unit);
    for (size_t i = 0; i < switch_report->class_count; i++) {
        const int64_t price = (int64_t)ceil(switch_report->classes[i].config->price);
        if (price == 0)
            continue;
        claims[i] = division->claims[i];
        claims[i].most = claims[i].ports;
        claims[i].dearer = price / unit - 1;
    }
    if (unit > 0)
        fit(sharing, division, claims, (int64_t)switch_report->max_cost / unit);
    for (size_t i = 0; i < switch_report->class_count; i++)
        if (switch_report->classes[i].config->price > 0)
            division->claims[i].ports = claims[i].ports;
    free(claims);
}

static void add_up(const struct switch_report *switch_report, struct division *division)
{
    division->total = 0;
    division->cost = 0;
    for (size_t i = 0; i < switch_report->class_count; i++) {
        division->total += division->claims[i].ports;
        division->cost += switch_report->classes[i].config->price * division->claims[i].ports;
    }
}

static struct division divide(const struct sharing *sharing, enum claiming claiming)
{
    const struct switch_report *switch_report = sharing->switch_report;
    struct division division = {.claims =
                                    mem_array(switch_report->class_count, sizeof *division.claims)};

    for (size_t i = 0; i < switch_report->class_count; i++)
        division.claims[i] =
            claim_of(&switch_report->classes[i], &sharing->sizings[i], sharing->basis, claiming);
    fit(sharing, &division, division.claims,
        switch_report->budget == NO_PORTS ? INT64_MAX / 2 : switch_report->budget);
    add_up(switch_report, &division);
    if (division.cost > switch_report->max_cost) {
        fit_cost(sharing, &division);
        add_up(switch_report, &division);
    }
    return division;
}

static struct allotment allot(struct sizing *sizing, enum basis basis, uint32_t ports)
{
    return (struct allotment){ports, sizing_at(sizing, basis, ports)};
}

static void total_today(struct switch_report *switch_report)
{
    bool priced = false;

    for (const struct class_report *c = switch_report->classes;
         c < switch_report->classes + switch_report->class_count; c++) {
        const uint32_t today = c->current.ports;
        switch_report->current_total = today == NO_PORTS || switch_report->current_total < 0
                                           ? -1
                                           : switch_report->current_total + today;
        switch_report->cost_now += c->config->price > 0 ? class_cost(c, today) : 0;
        priced |= c->config->price > 0;
    }
    if (!priced)
        switch_report->cost_now = switch_report->cost_advised = NAN;
}

static void advise(const struct sharing *sharing, struct switch_report *switch_report)
{
    struct division division = divide(sharing, CLAIM_FIRMLY);

    if (division.total > switch_report->budget || division.cost > switch_report->max_cost) {
        free(division.claims);
        division = divide(sharing, CLAIM_MEEKLY);
    }
    if (division.greedy)
        warnings_add(&switch_report->warnings, "The allocation is past the optimal allocator's "
                                               "limit of size, so the greedy one made it.");
    switch_report->advised_total = division.total;
    switch_report->shortfall = MAX(division.total - switch_report->budget, 0);
    switch_report->cost_advised = division.cost;
    switch_report->cost_shortfall =
        division.cost > switch_report->max_cost ? division.cost - switch_report->max_cost : 0;
    for (size_t i = 0; i < switch_report->class_count; i++) {
        struct class_report *class_report = &switch_report->classes[i];
        const uint32_t today = class_report->current.ports;
        if (class_report->sized)
            class_report->advised =
                allot(&sharing->sizings[i], sharing->basis, division.claims[i].ports);
        else if (today != NO_PORTS)
            class_report->advised.ports = division.claims[i].ports;
        if (class_report->sized && today != NO_PORTS)
            class_report->current = allot(&sharing->sizings[i], sharing->basis, today);
    }
    free(division.claims);
    total_today(switch_report);
}

void budget_share(const struct report *report, struct switch_report *switch_report,
                  struct sizing *sizings)
{
    for (enum basis basis = 0; basis < BASES; basis++) {
        const struct division division =
            divide(&(struct sharing){report, switch_report, sizings, basis}, CLAIM_NEED);
        switch_report->totals[basis] = division.total;
        for (size_t i = 0; i < switch_report->class_count; i++)
            if (switch_report->classes[i].sized)
                switch_report->classes[i].by[basis] =
                    allot(&sizings[i], basis, division.claims[i].ports);
        free(division.claims);
    }
    advise(&(struct sharing){report, switch_report, sizings, report->config->model.basis},
           switch_report);
}
