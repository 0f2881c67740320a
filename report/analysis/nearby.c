#include "report/analysis/nearby.h"

#include <stdlib.h>

#include "common/limits.h"
#include "common/memory.h"

enum {
    STRIDES_EACH_WAY = 2,
    STRIDES_IN_ADVICE = 20, /* in a large class, a step of under 5% changes too little to show */
    MOST_FILLED = 3,        /* strides between two rows; a wider gap gets one row in its middle */
};

static void add_count(struct class_report *c, int64_t ports)
{
    if (ports < 1 || ports > LIMIT_PORTS)
        return;
    for (size_t i = 0; i < c->nearby_count; i++)
        if (c->nearby[i].ports == ports)
            return;
    MEM_APPEND(c->nearby, c->nearby_count)->ports = (uint32_t)ports;
}

static void add_around(struct class_report *c, int64_t middle, int64_t stride)
{
    for (int64_t i = -STRIDES_EACH_WAY; i <= STRIDES_EACH_WAY; i++)
        add_count(c, middle + i * stride);
}

/* A count is of use only if it is a multiple of `unit`, as when each request takes 16 ports. */
static void list_counts(struct class_report *c, enum basis basis, int64_t unit)
{
    const int64_t advised = c->advised.ports, today = c->current.ports;
    const int64_t stride = unit * MAX(advised / STRIDES_IN_ADVICE / unit, 1);

    add_around(c, advised, stride);
    add_count(c, c->need[basis]);
    if (c->what_if.asked)
        add_count(c, c->what_if.ports);
    if (today == NO_PORTS) {
        add_count(c, c->seeming_ports);
        return;
    }
    add_around(c, today, stride);

    const int64_t from = MIN(today, advised) + STRIDES_EACH_WAY * stride,
                  to = MAX(today, advised) - STRIDES_EACH_WAY * stride;
    if (to - from > MOST_FILLED * stride)
        add_count(c, (from + to) / 2 / unit * unit);
    else
        for (int64_t ports = from + stride; ports < to; ports += stride)
            add_count(c, ports);
}

static int fewest_first(const void *left, const void *right)
{
    const struct nearby_count *a = left, *b = right;

    return (a->ports > b->ports) - (a->ports < b->ports);
}

void nearby_weigh(const struct report *report, struct class_report *class_report,
                  struct sizing *sizing)
{
    const enum basis basis = report->config->model.basis;
    const uint32_t servers = class_report->servers;

    if (class_report->names.active != NO_PORTS) /* its need does not follow from the traffic */
        return;
    list_counts(class_report, basis, MAX(sizing->replay.step, sizing->servers));
    if (!class_report->nearby)
        return;
    qsort(class_report->nearby, class_report->nearby_count, sizeof *class_report->nearby,
          fewest_first);
    for (size_t i = 0; i < class_report->nearby_count; i++) {
        struct nearby_count *row = &class_report->nearby[i];
        const struct outlook outlook = sizing_at(sizing, basis, row->ports);
        row->maxconn = servers > 0 ? (row->ports + servers - 1) / servers : 0;
        row->expected = class_expects(report, class_report, &outlook);
        row->under_target = class_falls_short(class_report, &outlook);
        row->replayed = sizing_at(sizing, BASIS_REPLAY, row->ports).chance;
        row->cost = row->ports == class_report->current.ports ? class_report->cost_now
                                                              : class_report->price * row->ports;
        row->cost_change = row->cost - class_report->cost_now;
    }
}
