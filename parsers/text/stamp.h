/* Dates and times as logs and spreadsheets spell them. */
#ifndef PACXD_PARSERS_TEXT_STAMP_H
#define PACXD_PARSERS_TEXT_STAMP_H

#include <stdbool.h>
#include <stdint.h>

#include "common/civil.h"

enum date_order {
    ORDER_UNKNOWN,
    ORDER_DMY,
    ORDER_MDY,
    ORDER_YMD,
};

extern const char *const date_order_names[5];

struct stamp {
    struct date date;       /* 0 for each part that the text left out */
    int64_t time_ms;        /* since midnight; NO_TIME for a date alone */
    int64_t offset_ms;      /* NO_TIME for a local time */
    bool to_the_minute;     /* the time has no seconds */
    bool ambiguous;         /* day and month could be either way round */
    enum date_order proves; /* the only order that the date can be in, if there was a choice */
};

/* These read from the start of `text`, and return what follows or NULL. */
const char *stamp_scan(const char *text, enum date_order order, struct stamp *stamp);
const char *stamp_scan_clock(const char *text, int64_t *time_ms); /* H:MM[:SS[.fff]] */

/* "10/20/2017 17:02" or "10/20 9:56:07", as licence servers write in every country. */
const char *stamp_scan_month_first(const char *text, struct stamp *stamp);

/* By strptime(3), with %f for a fraction of a second. */
const char *stamp_scan_format(const char *text, const char *format, struct stamp *stamp);

/* A length such as 01:02:03 (hours first, and past 24), 1-02:00:00, 0 days 00:02:20 or PT2M20S. */
bool stamp_length(const char *text, int64_t *length_ms);

/* What is wrong with a format, or NULL. */
const char *stamp_format_fault(const char *format);

#endif
