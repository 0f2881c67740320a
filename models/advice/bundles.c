#include "models/advice/bundles.h"

#include <stdlib.h>

#include "common/limits.h"
#include "common/memory.h"

int64_t bundles_for(int64_t seats, uint32_t each, uint32_t others)
{
    return (MAX(seats - others, 0) + each - 1) / each;
}

static void restate_days(const struct days *days, uint32_t each, uint32_t others)
{
    for (struct day *day = days->list; day < days->list + days->count; day++) {
        struct curve curve = {.requests = day->curve.requests, .step = 1};
        for (uint32_t ports = 0;; ports = curve_next_count(ports, 1)) {
            const uint32_t seats = (uint32_t)MIN((uint64_t)ports * each + others, LIMIT_PORTS);
            const struct misses misses = curve_at(&day->curve, seats);
            *MEM_APPEND(curve.points, curve.count) = (struct point){ports, misses};
            if (misses.held_up == 0 || seats == LIMIT_PORTS)
                break;
        }
        free(day->curve.points);
        day->curve = curve;
        day->needs /= each;
        day->most_needed = (uint32_t)bundles_for(day->most_needed, each, others);
    }
}

/* What can only be told in the component's own seats, such as its charts, is left out. */
void bundles_restate(struct class_past *past, uint32_t each, uint32_t others)
{
    struct summary *window = &past->window;

    if (each == 1 && others == 0)
        return;
    restate_days(&past->days, each, others);
    restate_days(&window->days, each, others);
    window->sums.work /= each;
    window->sums.most_units = (uint32_t)bundles_for(window->sums.most_units, each, others);
    window->peak = bundles_for(window->peak, each, others);
    window->overuse = bundles_for(window->overuse, each, others);
    window->terminals.incomplete = true;
    past->earlier_peak = bundles_for(past->earlier_peak, each, others);
    past->seeming_ports = bundles_for(past->seeming_ports, each, others);
    past->stuck_count = 0;
    for (size_t i = 0; i < past->months.month_count; i++)
        past->months.months[i].peak = bundles_for(past->months.months[i].peak, each, others);
    port_hours_free(&window->port_hours);
    free(window->chart_data);
    window->chart_data = NULL;
}
