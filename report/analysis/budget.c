#include "report/analysis/budget.h"

#include <stdlib.h>

#include "common/memory.h"

enum thin_classes {
    THIN_AS_ANY,
    THIN_NOT_CUT,
};

static uint32_t bounded(const struct class_config *config, uint32_t ports)
{
    return MIN(MAX(ports, config->min), config->max);
}

static struct claim claim_of(const struct class_report *class_report, const struct sizing *sizing,
                             enum basis basis, enum thin_classes thin)
{
    const struct class_config *config = class_report->config;
    const uint32_t today = config->ports == NO_PORTS ? 0 : config->ports;
    const uint32_t floor = thin == THIN_NOT_CUT && class_report->thin ? today : 0;

    /* A class that cannot be sized keeps what it has, or what it is seen to use. */
    if (!class_report->sized) {
        const uint32_t kept =
            bounded(config, MAX(floor, (uint32_t)MIN(class_report->peak_in_use, config->max)));
        return (struct claim){.least = kept, .most = kept};
    }
    return (struct claim){.requests = (double)class_report->traffic.requests,
                          .least = bounded(config, MAX(sizing->least[basis], floor)),
                          .most = bounded(config, MAX(sizing->need[basis], floor))};
}

struct division {
    struct claim *claims;
    int64_t total;
    enum allocator allocator;
};

static struct division divide(const struct report *report,
                              const struct switch_report *switch_report, struct sizing *sizings,
                              enum basis basis, enum thin_classes thin)
{
    static const struct claim_row fixed = {1, 0};
    const size_t count = switch_report->class_count;
    const int64_t budget =
        switch_report->budget == NO_PORTS ? INT64_MAX / 2 : switch_report->budget;
    struct division division = {.claims = mem_array(count, sizeof *division.claims)};
    struct claim *claims = division.claims;

    for (size_t i = 0; i < count; i++)
        claims[i] = claim_of(&switch_report->classes[i], &sizings[i], basis, thin);

    const bool choice = allocate_is_choice(claims, count, budget);
    for (size_t i = 0; choice && i < count; i++)
        claims[i].rows = switch_report->classes[i].sized
                             ? sizing_rows(&sizings[i], basis, claims[i].least, claims[i].most)
                             : mem_copy(&fixed, sizeof fixed);
    division.allocator = allocate(claims, count, budget, report->config->model.allocator);
    for (size_t i = 0; i < count; i++) {
        free((struct claim_row *)claims[i].rows);
        division.total += claims[i].ports;
    }
    return division;
}

static struct allotment allot(struct sizing *sizing, enum basis basis, uint32_t ports)
{
    return (struct allotment){ports, sizing_at(sizing, basis, ports)};
}

static void advise(const struct report *report, struct switch_report *switch_report,
                   struct sizing *sizings)
{
    const struct model_config *model = &report->config->model;
    struct division division = divide(report, switch_report, sizings, model->basis, THIN_NOT_CUT);

    if (division.total > switch_report->budget) {
        free(division.claims);
        division = divide(report, switch_report, sizings, model->basis, THIN_AS_ANY);
    }
    if (division.allocator != model->allocator)
        warnings_add(&switch_report->warnings,
                     "The allocation is past the optimal allocator's limit of "
                     "size, so the greedy one made it.");
    switch_report->advised_total = division.total;
    switch_report->shortfall = MAX(division.total - switch_report->budget, 0);
    for (size_t i = 0; i < switch_report->class_count; i++) {
        struct class_report *class_report = &switch_report->classes[i];
        const uint32_t today = class_report->current.ports;
        if (class_report->sized)
            class_report->advised = allot(&sizings[i], model->basis, division.claims[i].ports);
        else if (today != NO_PORTS)
            class_report->advised.ports = division.claims[i].ports;
        if (class_report->sized && today != NO_PORTS)
            class_report->current = allot(&sizings[i], model->basis, today);
        switch_report->current_total = today == NO_PORTS || switch_report->current_total < 0
                                           ? -1
                                           : switch_report->current_total + today;
    }
    free(division.claims);
}

void budget_share(const struct report *report, struct switch_report *switch_report,
                  struct sizing *sizings)
{
    for (enum basis basis = 0; basis < BASES; basis++) {
        const struct division division = divide(report, switch_report, sizings, basis, THIN_AS_ANY);
        switch_report->totals[basis] = division.total;
        for (size_t i = 0; i < switch_report->class_count; i++)
            if (switch_report->classes[i].sized)
                switch_report->classes[i].by[basis] =
                    allot(&sizings[i], basis, division.claims[i].ports);
        free(division.claims);
    }
    advise(report, switch_report, sizings);
}
