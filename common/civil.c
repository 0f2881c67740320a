#include "common/civil.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

const char *const civil_weekdays[8] = {"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"};
const char *const civil_months[13] = {"Jan", "Feb", "Mar", "Apr", "May", "Jun",
                                      "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};

bool civil_valid(struct date date)
{
    static const int32_t lengths[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    const bool leap = date.year % 4 == 0 && (date.year % 100 != 0 || date.year % 400 == 0);

    return date.year >= 1900 && date.year <= 9999 && date.month >= 1 && date.month <= 12 &&
           date.day >= 1 && date.day <= lengths[date.month - 1] + (leap && date.month == 2);
}

int64_t civil_midnight_ms(struct date date)
{
    /* In years that begin in March, the leap day comes last and the months fit one formula. */
    const int64_t year = date.year - (date.month <= 2);
    const int64_t day_of_year = (153 * ((date.month + 9) % 12) + 2) / 5 + date.day - 1;

    return (365 * year + year / 4 - year / 100 + year / 400 + day_of_year - 719468) * DAY_MS;
}

static struct tm broken_down(int64_t time_ms)
{
    const time_t seconds = civil_floor(time_ms, SECOND_MS) / SECOND_MS;
    struct tm fields = {0};

    gmtime_r(&seconds, &fields);
    return fields;
}

struct date civil_date(int64_t time_ms)
{
    const struct tm fields = broken_down(time_ms);

    return (struct date){fields.tm_year + 1900, fields.tm_mon + 1, fields.tm_mday};
}

int32_t civil_weekday(int64_t time_ms)
{
    const int64_t shifted_ms = time_ms + 3 * DAY_MS; /* 1970 began on a Thursday */

    return (int32_t)((shifted_ms - civil_floor(shifted_ms, WEEK_MS)) / DAY_MS);
}

double civil_seconds(int64_t duration_ms)
{
    return duration_ms == NO_TIME ? NAN : (double)duration_ms / 1e3;
}

struct brief civil_format(int64_t time_ms, const char *strftime_format)
{
    const struct tm fields = broken_down(time_ms);
    struct brief brief = {""};

    strftime(brief.text, sizeof brief.text, strftime_format, &fields);
    return brief;
}

struct brief civil_iso(int64_t utc_ms)
{
    struct brief brief;

    snprintf(brief.text, sizeof brief.text, "%.32s.%03dZ",
             civil_format(utc_ms, "%Y-%m-%dT%H:%M:%S").text,
             (int)(utc_ms - civil_floor(utc_ms, SECOND_MS)));
    return brief;
}
