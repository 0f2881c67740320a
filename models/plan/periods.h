/* Time cut into the intervals of a plan, which follow the wall clock. */
#ifndef PACXD_MODELS_PLAN_PERIODS_H
#define PACXD_MODELS_PLAN_PERIODS_H

#include <stddef.h>

#include "common/zone.h"

struct plan_period {
    struct span span;
    int64_t local_ms; /* its start on the wall clock */
    size_t slot;      /* its place in the local week, from Monday's midnight */
    int64_t open_ms;  /* the part within the hours; of a past one, only what was observed */
};

struct plan_periods {
    struct plan_period *list; /* the caller's to free; each begins where the last one ends */
    size_t count;
};

/*
 * `interval_ms` divides a day. An hour that autumn repeats has its slots twice, and one that spring
 * skips has none. Every period is left wholly open.
 */
struct plan_periods plan_periods_of(const struct zone *zone, struct span span, int64_t interval_ms);

/* So many local days, from the first interval that starts at or after a time. */
struct span plan_days_after(const struct zone *zone, int64_t time_ms, int64_t interval_ms,
                            int64_t days);

/* Dates are local, and count in days from 1970. */
int64_t plan_first_date(const struct plan_periods *periods);
size_t plan_day_count(const struct plan_periods *periods);

/* By how many dates, and by how many whole weeks, a period follows the first. */
size_t plan_period_day(const struct plan_periods *periods, size_t place);
size_t plan_period_week(const struct plan_periods *periods, size_t place);

/* The place of the period that has a time; the first or the last for a time outside them all. */
size_t plan_period_at(const struct plan_periods *periods, int64_t time_ms);

#endif
