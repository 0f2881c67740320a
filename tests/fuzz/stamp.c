/* Times, lengths, numbers and zones. The input is a text, then perhaps a line with its format. */
#include <math.h>

#include "common/zone.h"
#include "parsers/table/cells.h"
#include "parsers/text/stamp.h"
#include "tests/fuzz/check.h"

/* A whole time, once written out, reads back the same. */
static void check_stamp(const char *text, const char *end, const struct stamp *stamp)
{
    struct stamp again;

    if (!end)
        return;
    CHECK(end >= text && end <= text + strlen(text));
    CHECK(stamp->time_ms == NO_TIME || (stamp->time_ms >= 0 && stamp->time_ms < DAY_MS + 2000));
    CHECK(stamp->offset_ms == NO_TIME || llabs(stamp->offset_ms) < DAY_MS);
    if (stamp->date.year == 0)
        return;
    CHECK(civil_valid(stamp->date));

    const int64_t time_ms = MAX(stamp->time_ms, 0) % DAY_MS;
    CHECK(stamp_scan(civil_iso(civil_midnight_ms(stamp->date) + time_ms).text, ORDER_MDY, &again));
    CHECK(memcmp(&again.date, &stamp->date, sizeof again.date) == 0 && again.time_ms == time_ms);
}

static void check_lengths(const char *text)
{
    enum decimal_mark mark = DECIMAL_UNKNOWN;
    int64_t length_ms;
    double number;

    CHECK(!stamp_length(text, &length_ms) || length_ms >= 0);
    CHECK(!text_to_duration(text, 1, &length_ms) || length_ms >= 0);
    CHECK(cells_number(text, DECIMAL_POINT, &mark, &number) != NUMBER_GOOD ||
          (isfinite(number) && number >= 0));
}

static void check_zone(const char *rule)
{
    struct error error;
    struct zone *zone = zone_load(rule, &error);

    for (int64_t at_ms = 0; zone && at_ms < 400 * DAY_MS; at_ms += 41 * DAY_MS) {
        const struct zone_readings readings = zone_read(zone, zone_local_ms(zone, at_ms));
        CHECK(readings.first_ms <= readings.second_ms);
    }
    zone_free(zone);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    char *both = mem_printf("%.*s", (int)size, size > 0 ? (const char *)bytes : ""), *format = both;
    char *text = mem_string(strsep(&format, "\n")); /* on its own, so that an overrun shows */
    struct stamp stamp;

    for (enum date_order order = ORDER_UNKNOWN; order <= ORDER_YMD; order++)
        check_stamp(text, stamp_scan(text, order, &stamp), &stamp);
    if (format && !stamp_format_fault(format))
        check_stamp(text, stamp_scan_format(text, format, &stamp), &stamp);
    check_lengths(text);
    check_zone(text);
    free(text);
    free(both);
    return 0;
}
