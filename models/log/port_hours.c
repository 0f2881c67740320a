#include "models/log/port_hours.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

/* Starts the month that has a time, and returns its end. */
static int64_t start_month(struct occupancy *occupancy, const struct zone *zone, int64_t time_ms)
{
    struct date date = civil_date(zone_local_ms(zone, time_ms));

    date.day = 1;
    MEM_APPEND(occupancy->months, occupancy->month_count)->first = date;
    date = (struct date){date.year + date.month / 12, date.month % 12 + 1, 1};
    return MAX(zone_utc_ms(zone, civil_midnight_ms(date)), time_ms + 1);
}

struct occupancy occupancy_of(const struct usage *usage, const struct zone *zone)
{
    struct occupancy occupancy = {.level_count = (size_t)MIN(usage->peak, OCCUPANCY_LEVELS) + 1};
    int64_t month_end_ms = start_month(&occupancy, zone, usage->list[0].from_ms);

    occupancy.level_ms = mem_array(occupancy.level_count, sizeof *occupancy.level_ms);
    for (size_t i = 0; i < usage->count; i++) {
        const struct span span = usage_span(usage, i);
        const int64_t in_use = MAX(usage->list[i].in_use, 0);
        occupancy.level_ms[MIN(in_use, OCCUPANCY_LEVELS)] += span.to_ms - span.from_ms;
        occupancy.port_ms += (double)in_use * (double)(span.to_ms - span.from_ms);
        for (;; month_end_ms = start_month(&occupancy, zone, month_end_ms)) {
            int64_t *peak = &occupancy.months[occupancy.month_count - 1].peak;
            *peak = span.from_ms < month_end_ms ? MAX(*peak, in_use) : *peak;
            if (span.to_ms <= month_end_ms)
                break;
        }
    }
    return occupancy;
}

void occupancy_add_levels(struct occupancy *total, const struct occupancy *more)
{
    if (more->level_count > total->level_count)
        total->level_ms = mem_resize(total->level_ms, more->level_count, sizeof *total->level_ms);
    for (size_t i = 0; i < more->level_count; i++)
        total->level_ms[i] = (i < total->level_count ? total->level_ms[i] : 0) + more->level_ms[i];
    total->port_ms += more->port_ms;
    total->level_count = MAX(total->level_count, more->level_count);
}

void occupancy_add_months(struct occupancy *total, const struct occupancy *later)
{
    for (const struct month_peak *month = later->months; month < later->months + later->month_count;
         month++) {
        struct month_peak *last =
            total->month_count > 0 ? &total->months[total->month_count - 1] : NULL;
        if (last && memcmp(&last->first, &month->first, sizeof month->first) == 0)
            last->peak = MAX(last->peak, month->peak);
        else
            *MEM_APPEND(total->months, total->month_count) = *month;
    }
}

void occupancy_free(struct occupancy *occupancy)
{
    free(occupancy->level_ms);
    free(occupancy->months);
    *occupancy = (struct occupancy){0};
}

double occupancy_hours(const struct occupancy *occupancy, size_t ports)
{
    int64_t total_ms = 0;

    for (size_t level = ports; level < occupancy->level_count; level++)
        total_ms += occupancy->level_ms[level];
    return (double)total_ms / HOUR_MS;
}
