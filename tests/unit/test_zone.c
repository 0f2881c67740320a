/* Time zones, against the C library's own reading of the same files and rules. */
#include <time.h>

#include "common/zone.h"
#include "tests/unit/unit.h"

#define LAST_S INT64_C(2840140800) /* 2060, which is past the files' own lists of changes */

static int64_t libc_offset_s(time_t at_s)
{
    struct tm fields;

    return localtime_r(&at_s, &fields)->tm_gmtoff;
}

static void check_moment(const struct zone *zone, int64_t at_s)
{
    const int64_t at_ms = at_s * SECOND_MS, local_ms = at_ms + libc_offset_s(at_s) * SECOND_MS;
    const struct zone_readings readings = zone_read(zone, local_ms);

    if (zone_local_ms(zone, at_ms) != local_ms ||
        (readings.first_ms != at_ms && readings.second_ms != at_ms))
        fail_msg("%s differs at %s", zone_name(zone), civil_iso(at_ms).text);
    assert_true(readings.first_ms <= readings.second_ms);
    assert_int_equal(zone_local_ms(zone, readings.first_ms), local_ms);
    assert_int_equal(zone_local_ms(zone, readings.second_ms), local_ms);
}

/* Finds each change by bisection, and looks closely on both sides of it. */
static void check_zone(const char *name, int64_t from_s)
{
    const int64_t step_s = 9 * 86400 + 3601;
    struct error error;
    struct zone *zone = zone_load(name, &error);

    if (!zone)
        fail_msg("%s", error.text);
    setenv("TZ", name, 1);
    tzset();
    for (int64_t at_s = from_s; at_s < LAST_S; at_s += step_s) {
        int64_t before_s = at_s, after_s = at_s + step_s;
        check_moment(zone, at_s);
        if (libc_offset_s(before_s) == libc_offset_s(after_s))
            continue;
        while (after_s - before_s > 1) {
            const int64_t middle_s = (before_s + after_s) / 2;
            *(libc_offset_s(middle_s) == libc_offset_s(at_s) ? &before_s : &after_s) = middle_s;
        }
        for (int64_t near_s = -7200; near_s <= 7200; near_s += 1800) {
            check_moment(zone, before_s + near_s);
            check_moment(zone, after_s + near_s);
        }
    }
    zone_free(zone);
}

TEST(every_zone_agrees_with_the_c_library)
{
    FILE *list = fopen("/usr/share/zoneinfo/zone1970.tab", "re");
    char line[512], *fields[4];
    size_t count = 0;

    assert_non_null(list);
    while (fgets(line, sizeof line, list)) {
        line[strcspn(line, "\n")] = '\0';
        if (line[0] != '#' && text_split(line, '\t', fields, 4) >= 3) {
            check_zone(fields[2], 0);
            count++;
        }
    }
    fclose(list);
    assert_true(count > 300);
}

TEST(posix_rules_agree_with_the_c_library)
{
    static const char *const rules[] = {"MST7MDT,M3.2.0,M11.1.0",
                                        "AEST-10AEDT,M10.1.0,M4.1.0/3",
                                        "<-02>2<-01>,M3.5.0/-1,M10.5.0/0",
                                        "IST-5:30",
                                        "<+1030>-10:30<+11>-11,M10.1.0,M4.1.0",
                                        "AAA-1BBB,J60,J300/3",
                                        "AAA5BBB,59,299"};

    for (size_t i = 0; i < COUNT_OF(rules); i++)
        check_zone(rules[i], 366 * 86400);
}

/* Before 2007 the C library's summer for such a rule depends on the system's files. */
TEST(tz_is_read_as_the_c_library_reads_it)
{
    static const char *const values[] = {"CET-1CEST", "UTC-8", "UTC+3:30", "GMT+0", "GMT-1BST"};
    struct error error;

    for (size_t i = 0; i < COUNT_OF(values); i++) {
        setenv("TZ", values[i], 1);
        tzset();

        struct zone *zone = mem_checked(zone_load(NULL, &error));
        struct zone *by_name = mem_checked(zone_load(zone_name(zone), &error));
        for (int64_t at_s = 1767268800; at_s < 1767268800 + 365 * 86400; at_s += 30 * 86400) {
            check_moment(zone, at_s); /* each thirtieth noon of 2026 */
            check_moment(by_name, at_s);
        }
        zone_free(zone);
        zone_free(by_name);
    }
}

TEST(a_repeated_time_has_two_readings_and_a_skipped_one_keeps_the_old_offset)
{
    struct error error;
    struct zone *zone = zone_load("Europe/Berlin", &error);
    const int64_t time_ms = 2 * HOUR_MS + 30 * MINUTE_MS;
    const struct zone_readings autumn =
        zone_read(zone, civil_midnight_ms((struct date){2025, 10, 26}) + time_ms);

    assert_string_equal(civil_iso(autumn.first_ms).text, "2025-10-26T00:30:00.000Z");
    assert_string_equal(civil_iso(autumn.second_ms).text, "2025-10-26T01:30:00.000Z");
    assert_string_equal(
        civil_iso(zone_utc_ms(zone, civil_midnight_ms((struct date){2026, 3, 29}) + time_ms)).text,
        "2026-03-29T01:30:00.000Z");
    zone_free(zone);
}

TEST(offsets_count_east_of_greenwich)
{
    static const struct {
        const char *name;
        int64_t minutes;
    } cases[] = {{"utc", 0}, {"+2", 120}, {"+05:45", 345}, {"-0330", -210}, {"+0015", 15}};
    struct error error;

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct zone *zone = zone_load(cases[i].name, &error);
        assert_int_equal(zone_local_ms(zone, 0), cases[i].minutes * MINUTE_MS);
        zone_free(zone);
    }
}

TEST(what_is_no_zone_is_refused)
{
    static const char *const names[] = {
        "",      "Mars/Olympus", "Europe",          "zone1970.tab",
        "UTC+2", "+24",          "CET-1CEST,J0,J9", "CET-1CEST,M0.5.0,M10.0.0"};
    struct error error;

    for (size_t i = 0; i < COUNT_OF(names); i++) {
        assert_null(zone_load(names[i], &error));
        assert_non_null(strstr(error.text, "Europe/Berlin"));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_zone_agrees_with_the_c_library),
        cmocka_unit_test(posix_rules_agree_with_the_c_library),
        cmocka_unit_test(tz_is_read_as_the_c_library_reads_it),
        cmocka_unit_test(a_repeated_time_has_two_readings_and_a_skipped_one_keeps_the_old_offset),
        cmocka_unit_test(offsets_count_east_of_greenwich),
        cmocka_unit_test(what_is_no_zone_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
