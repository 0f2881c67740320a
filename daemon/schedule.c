#include "daemon/schedule.h"

static int64_t next_ms(struct recurrence recurrence, const struct zone *zone, int64_t after_ms)
{
    if (recurrence.cycle_ms == 0)
        return END_OF_TIME;

    const int64_t today_ms = civil_floor(zone_local_ms(zone, after_ms), DAY_MS);
    const int64_t monday_ms = today_ms - civil_weekday(today_ms) * DAY_MS;
    int64_t local_ms = monday_ms - recurrence.cycle_ms + recurrence.at_ms;
    while (zone_utc_ms(zone, local_ms) <= after_ms)
        local_ms += recurrence.cycle_ms;
    return zone_utc_ms(zone, local_ms);
}

int64_t schedule_next_ms(const struct schedule_config *schedule, const struct zone *zone,
                         int64_t after_ms)
{
    if (schedule->every_ms > 0)
        return civil_floor(after_ms, schedule->every_ms) + schedule->every_ms;
    return next_ms(schedule->at, zone, after_ms);
}

int64_t schedule_next_plan_ms(const struct schedule_config *schedule, const struct zone *zone,
                              int64_t after_ms)
{
    return next_ms(schedule->plan, zone, after_ms);
}
