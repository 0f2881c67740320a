#include "daemon/schedule.h"

int64_t schedule_next_ms(const struct schedule_config *schedule, const struct zone *zone,
                         int64_t after_ms)
{
    if (schedule->every_ms > 0)
        return civil_floor(after_ms, schedule->every_ms) + schedule->every_ms;
    int64_t local_ms =
        civil_floor(zone_local_ms(zone, after_ms), DAY_MS) - DAY_MS + schedule->at_ms;
    while (zone_utc_ms(zone, local_ms) <= after_ms)
        local_ms += DAY_MS;
    return zone_utc_ms(zone, local_ms);
}
