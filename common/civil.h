/*
 * The Gregorian calendar. A time is milliseconds since 1970: in UTC, or, where its name says
 * `local`, as a wall clock shows it.
 */
#ifndef PACXD_COMMON_CIVIL_H
#define PACXD_COMMON_CIVIL_H

#include <stdbool.h>
#include <stdint.h>

#include "common/text.h"

#define SECOND_MS INT64_C(1000)
#define MINUTE_MS (60 * SECOND_MS)
#define HOUR_MS (60 * MINUTE_MS)
#define DAY_MS (24 * HOUR_MS)
#define WEEK_MS (7 * DAY_MS)

/* A time or a duration that does not exist. It is less than all that do. */
#define NO_TIME (INT64_MIN / 4)
#define END_OF_TIME (INT64_MAX / 4)

struct date {
    int32_t year, month, day; /* month and day count from 1 */
};

/* From a time up to, but not including, another. */
struct span {
    int64_t from_ms, to_ms;
};

extern const char *const civil_weekdays[8]; /* "Mon" first; ends with NULL */
extern const char *const civil_months[13];

bool civil_valid(struct date date);
int64_t civil_midnight_ms(struct date date);
struct date civil_date(int64_t time_ms);
int32_t civil_weekday(int64_t time_ms); /* 0 is Monday */

/* The last multiple of `step_ms` at or before a time. */
static inline int64_t civil_floor(int64_t time_ms, int64_t step_ms)
{
    const int64_t rest_ms = time_ms % step_ms;

    return time_ms - (rest_ms < 0 ? rest_ms + step_ms : rest_ms);
}

/* NaN for NO_TIME. */
double civil_seconds(int64_t duration_ms);

struct brief civil_iso(int64_t utc_ms); /* 2026-03-02T09:15:04.250Z */
struct brief civil_format(int64_t time_ms, const char *strftime_format);

#endif
