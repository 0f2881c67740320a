#include "config/datetime.h"

#include "common/clock.h"
#include "common/memory.h"
#include "parsers/text/stamp.h"

bool datetime_parse(const char *text, const struct zone *zone, int64_t *utc_ms, struct error *error)
{
    struct stamp stamp;
    const char *end = stamp_scan(text, ORDER_UNKNOWN, &stamp);

    *utc_ms = clock_wall_ms();
    if (text_same(text, "now"))
        return true;
    if (!end || *end || stamp.date.year == 0 || stamp.ambiguous)
        return error_set(error, "'%s' is not a time like 2026-03-02, '2026-03-02 09:15' or now",
                         text);

    const int64_t local_ms = civil_midnight_ms(stamp.date) + MAX(stamp.time_ms, 0);
    *utc_ms = stamp.offset_ms != NO_TIME ? local_ms - stamp.offset_ms : zone_utc_ms(zone, local_ms);
    return true;
}
