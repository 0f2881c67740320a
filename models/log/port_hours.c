#include "models/log/port_hours.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

/* Starts the month that has a time, and returns its end. */
static int64_t start_month(struct port_hours *port_hours, const struct zone *zone, int64_t time_ms)
{
    struct date date = civil_date(zone_local_ms(zone, time_ms));

    date.day = 1;
    MEM_APPEND(port_hours->months, port_hours->month_count)->first = date;
    date = (struct date){date.year + date.month / 12, date.month % 12 + 1, 1};
    return MAX(zone_utc_ms(zone, civil_midnight_ms(date)), time_ms + 1);
}

struct port_hours port_hours_of(const struct in_use *use, const struct zone *zone)
{
    struct port_hours port_hours = {.level_count = (size_t)MIN(use->peak, PORT_HOURS_LEVELS) + 1};
    int64_t month_end_ms = start_month(&port_hours, zone, use->list[0].from_ms);

    port_hours.level_ms = mem_array(port_hours.level_count, sizeof *port_hours.level_ms);
    for (size_t i = 0; i < use->count; i++) {
        const struct span span = in_use_span(use, i);
        const int64_t in_use = MAX(use->list[i].in_use, 0);
        port_hours.level_ms[MIN(in_use, PORT_HOURS_LEVELS)] += span.to_ms - span.from_ms;
        port_hours.port_ms += (double)in_use * (double)(span.to_ms - span.from_ms);
        for (;; month_end_ms = start_month(&port_hours, zone, month_end_ms)) {
            int64_t *peak = &port_hours.months[port_hours.month_count - 1].peak;
            *peak = span.from_ms < month_end_ms ? MAX(*peak, use->list[i].most) : *peak;
            if (span.to_ms <= month_end_ms)
                break;
        }
    }
    return port_hours;
}

void port_hours_add_levels(struct port_hours *total, const struct port_hours *more)
{
    if (more->level_count > total->level_count)
        total->level_ms = mem_resize(total->level_ms, more->level_count, sizeof *total->level_ms);
    for (size_t i = 0; i < more->level_count; i++)
        total->level_ms[i] = (i < total->level_count ? total->level_ms[i] : 0) + more->level_ms[i];
    total->port_ms += more->port_ms;
    total->level_count = MAX(total->level_count, more->level_count);
}

void port_hours_add_months(struct port_hours *total, const struct port_hours *later)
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

void port_hours_free(struct port_hours *port_hours)
{
    free(port_hours->level_ms);
    free(port_hours->months);
    *port_hours = (struct port_hours){0};
}

double port_hours_from(const struct port_hours *port_hours, size_t ports)
{
    int64_t total_ms = 0;

    for (size_t level = ports; level < port_hours->level_count; level++)
        total_ms += port_hours->level_ms[level];
    return (double)total_ms / HOUR_MS;
}
