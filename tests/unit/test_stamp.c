/* Spellings of dates, times, lengths and numbers. */
#include <time.h>

#include "models/random.h"
#include "parsers/table/cells.h"
#include "parsers/text/stamp.h"
#include "tests/unit/unit.h"

/* "YYYY-MM-DD seconds offset", with "-" for a part that is left out, or "bad". */
static struct brief spell(const char *end, const struct stamp *stamp)
{
    struct brief brief = {"bad"};
    char time[24] = "-", offset[24] = "-";

    if (!end || *end)
        return brief;
    if (stamp->time_ms != NO_TIME)
        snprintf(time, sizeof time, "%.10g", civil_seconds(stamp->time_ms));
    if (stamp->offset_ms != NO_TIME)
        snprintf(offset, sizeof offset, "%g", civil_seconds(stamp->offset_ms) / 3600);
    snprintf(brief.text, sizeof brief.text, "%04d-%02d-%02d %.12s %.6s%s", stamp->date.year,
             stamp->date.month, stamp->date.day, time, offset, stamp->ambiguous ? " ?" : "");
    return brief;
}

static void expect(const char *text, enum date_order order, const char *expected)
{
    struct stamp stamp;
    const struct brief found = spell(stamp_scan(text, order, &stamp), &stamp);

    if (strcmp(found.text, expected) != 0)
        fail_msg("'%s' is read as '%s', not '%s'", text, found.text, expected);
}

static void expect_by(const char *text, const char *format, const char *expected)
{
    struct stamp stamp;
    const struct brief found = spell(stamp_scan_format(text, format, &stamp), &stamp);

    assert_null(stamp_format_fault(format));
    if (strcmp(found.text, expected) != 0)
        fail_msg("'%s' is read as '%s', not '%s'", text, found.text, expected);
}

TEST(the_usual_spellings_of_one_local_time_agree)
{
    static const char *const texts[] = {"2026-04-17T20:00:00",  "2026-04-17 20:00",
                                        "2026/4/17 20:00:00",   "17.04.2026 20:00",
                                        "17/04/26 20:00",       "4/17/2026 8:00 PM",
                                        "4/17/2026, 8:00:00pm", "17-Apr-2026 20:00",
                                        "17/APR/2026:20:00:00", "Friday, April 17th, 2026 8:00 pm",
                                        "17 Apr 26 20:00",      "Fri Apr 17 20:00:00 2026",
                                        "20260417T200000",      "20260417200000",
                                        "20260417 20:00",       "46129.8333333",
                                        "46129,8333333"};

    for (size_t i = 0; i < COUNT_OF(texts); i++)
        expect(texts[i], ORDER_UNKNOWN, "2026-04-17 72000 -");
}

TEST(offsets_fractions_and_missing_parts_are_kept)
{
    expect("2026-04-17T00:00:01.25Z", ORDER_UNKNOWN, "2026-04-17 1.25 0");
    expect("2026-04-17 00:00:01,123456789 +0530", ORDER_UNKNOWN, "2026-04-17 1.123 5.5");
    expect("2026-04-17 00:00:01-07", ORDER_UNKNOWN, "2026-04-17 1 -7");
    expect("2026-04-17 00:00:01 GMT+2", ORDER_UNKNOWN, "2026-04-17 1 2");
    expect("1000000000.5", ORDER_UNKNOWN, "2001-09-09 6400.5 0");
    expect("1000000000500", ORDER_UNKNOWN, "2001-09-09 6400.5 0");
    expect("Feb 29 12:30 AM", ORDER_UNKNOWN, "0000-02-29 1800 -");
    expect("12:30 PM", ORDER_UNKNOWN, "0000-00-00 45000 -");
    expect("2026-04-17 24:00:00", ORDER_UNKNOWN, "2026-04-17 86400 -");
    expect("2026-04-17", ORDER_UNKNOWN, "2026-04-17 - -");
}

TEST(day_and_month_are_never_guessed)
{
    expect("01/02/2026", ORDER_UNKNOWN, "2026-02-01 - - ?");
    expect("26-03-02", ORDER_UNKNOWN, "2002-03-26 - - ?");
    expect("02/02/2026", ORDER_UNKNOWN, "2026-02-02 - -");
    expect("01.02.2026", ORDER_UNKNOWN, "2026-02-01 - -");
    expect("01/02/03", ORDER_DMY, "2003-02-01 - -");
    expect("01/02/03", ORDER_MDY, "2003-01-02 - -");
    expect("01/02/03", ORDER_YMD, "2001-02-03 - -");
    expect("13/02/2026", ORDER_MDY, "bad");
}

TEST(what_is_no_time_is_refused)
{
    static const char *const texts[] = {"",
                                        "soon",
                                        "2026-02-29 10:00",
                                        "2100-02-29",
                                        "2026-04-31",
                                        "2026-13-01",
                                        "2026-04-17 25:00",
                                        "2026-04-17 10:60",
                                        "2026-04-17 10:00:61",
                                        "2026-04-17 10:5",
                                        "2026-04-17 13:00 PM",
                                        "2026-04-17 10:00 +24:00",
                                        "2026-04-17 10:00 EST",
                                        "123",
                                        "123456789012345678901"};

    for (size_t i = 0; i < COUNT_OF(texts); i++)
        expect(texts[i], ORDER_UNKNOWN, "bad");
}

TEST(a_format_is_followed)
{
    expect_by("990201 7:02:56", "%y%m%d %H:%M:%S", "1999-02-01 25376 -");
    expect_by("17.04. 00:00:01.5", "%d.%m. %T", "0000-04-17 1.5 -");
    expect_by("2026 107 00:01 -0330", "%Y %j %R %z", "2026-04-17 60 -3.5");
    expect_by("08:00:01.250 PM", "%I:%M:%S.%f %p", "0000-00-00 72001.25 -");
    expect_by("PM 08:00:01:25 17/04", "%p %I:%M:%S:%f %d/%m", "0000-04-17 72001.25 -");
    expect_by("1000000000", "%s", "2001-09-09 6400 0");
    expect_by("30/02/2026 10:00", "%d/%m/%Y %R", "bad");
    expect_by("17/04/26 10:00", "%d/%m/%Y %R", "bad");
    expect_by("17/04/0000 10:00", "%d/%m/%Y %R", "bad");
}

TEST(a_format_that_would_lose_part_of_the_time_is_refused)
{
    static const char *const formats[] = {"yyyy-MM-dd",  "%F %T %Z",    "%F %",  "at %s",
                                          "%F %I:%M",    "%F %H:%M %p", "%d %T", "%Y-%M-%d %T",
                                          "%F %H:%m:%S", "%j %T"};

    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (!stamp_format_fault(formats[i]))
            fail_msg("'%s' is taken", formats[i]);
}

TEST(whatever_the_c_library_prints_is_read_back)
{
    static const char *const formats[] = {"%FT%T", "%a %b %e %T %Y", "%d %B %Y %r", "%Y%m%d%H%M%S",
                                          "%d.%m.%Y %T"};
    struct random random = {unit_seed(41)};

    for (size_t i = 0; i < 20000; i++) {
        const time_t seconds = (time_t)random_below(&random, 7000000000);
        struct tm fields;
        struct stamp stamp;
        char text[64];
        strftime(text, sizeof text, formats[i % COUNT_OF(formats)], gmtime_r(&seconds, &fields));

        const char *end = stamp_scan(text, ORDER_UNKNOWN, &stamp);
        if (!end || *end || civil_midnight_ms(stamp.date) + stamp.time_ms != seconds * SECOND_MS)
            fail_msg("'%s' is misread", text);
        assert_int_equal(civil_weekday(seconds * SECOND_MS), (fields.tm_wday + 6) % 7);
    }
}

TEST(lengths_are_read_with_their_units)
{
    static const char *const refused[] = {"",     "5",    "-5s", "5 parsecs",
                                          "1h30", "1e3s", "3M",  "inf s"};
    int64_t length_ms;

    assert_true(stamp_length("100:02:03.5", &length_ms) && length_ms == 360123500);
    assert_false(stamp_length("1:2:3", &length_ms));
    assert_true(text_to_duration("1h 30.5 Min", 0, &length_ms) && length_ms == 5430000);
    assert_true(text_to_duration("4 weeks", 0, &length_ms) && length_ms == 2419200000);
    assert_true(text_to_duration("250", 1, &length_ms) && length_ms == 250);
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        assert_false(text_to_duration(refused[i], 0, &length_ms));
}

TEST(lengths_may_have_days_or_be_iso_periods)
{
    static const struct {
        const char *text;
        int64_t seconds;
    } cases[] = {{"2-03:00:05", 183605}, {"0 days 00:01:10", 70}, {"1 day, 0:00:01", 86401},
                 {"1.02:00:00", 93600},  {"PT1M10S", 70},         {"P1DT2H", 93600},
                 {"PT0.5H", 1800},       {"P2W", 1209600}};
    static const char *const refused[] = {
        "P", "PT", "P1M", "P1Y", "PT5S1M", "PT1D", "P1DT", "1-02:00", "-1 days 1:00:00"};
    int64_t length_ms;

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_true(stamp_length(cases[i].text, &length_ms));
        assert_int_equal(length_ms, cases[i].seconds * SECOND_MS);
    }
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        assert_false(stamp_length(refused[i], &length_ms));
}

TEST(numbers_show_their_decimal_mark_or_are_ambiguous)
{
    static const struct {
        const char *text;
        double value;
        enum number_reading reading;
        enum decimal_mark shown;
    } cases[] = {
        {"12", 12, NUMBER_GOOD, DECIMAL_UNKNOWN},
        {"1,5", 1.5, NUMBER_GOOD, DECIMAL_COMMA},
        {"0,125", 0.125, NUMBER_GOOD, DECIMAL_COMMA},
        {"1.234,5", 1234.5, NUMBER_GOOD, DECIMAL_COMMA},
        {"1,234,567", 1234567, NUMBER_GOOD, DECIMAL_POINT},
        {"1 234.5", 1234.5, NUMBER_GOOD, DECIMAL_POINT},
        {"1.234", 1.234, NUMBER_GOOD, DECIMAL_POINT},
        {"1e+05", 1e5, NUMBER_GOOD, DECIMAL_UNKNOWN},
        {"1,234", 0, NUMBER_AMBIGUOUS, DECIMAL_UNKNOWN},
        {"1,23,4", 0, NUMBER_BAD, DECIMAL_UNKNOWN},
        {"-1", 0, NUMBER_BAD, DECIMAL_UNKNOWN},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        enum decimal_mark mark = DECIMAL_UNKNOWN;
        double value = 0;
        assert_int_equal(cells_number(cases[i].text, DECIMAL_POINT, &mark, &value),
                         cases[i].reading);
        assert_int_equal(mark, cases[i].shown);
        assert_true(cases[i].reading != NUMBER_GOOD || value == cases[i].value);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_usual_spellings_of_one_local_time_agree),
        cmocka_unit_test(offsets_fractions_and_missing_parts_are_kept),
        cmocka_unit_test(day_and_month_are_never_guessed),
        cmocka_unit_test(what_is_no_time_is_refused),
        cmocka_unit_test(a_format_is_followed),
        cmocka_unit_test(a_format_that_would_lose_part_of_the_time_is_refused),
        cmocka_unit_test(whatever_the_c_library_prints_is_read_back),
        cmocka_unit_test(lengths_are_read_with_their_units),
        cmocka_unit_test(lengths_may_have_days_or_be_iso_periods),
        cmocka_unit_test(numbers_show_their_decimal_mark_or_are_ambiguous),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
