/* Each week of a plan as a grid of days by time, for the text and the page. */
#ifndef PACXD_REPORT_RENDER_PLAN_LAYOUT_H
#define PACXD_REPORT_RENDER_PLAN_LAYOUT_H

#include "report/analysis/plan_totals.h"

#define PLAN_NO_CELL SIZE_MAX

enum {
    PLAN_MOST_DAYS = 8 /* seven days that begin after midnight touch eight dates */
};

struct plan_day {
    int64_t local_ms;
    size_t first, end; /* its periods */
};

struct plan_row {
    int64_t order;
    struct brief time;            /* "09:30"; "02:30*" for its second time on one date */
    size_t cells[PLAN_MOST_DAYS]; /* a period, or PLAN_NO_CELL */
};

/* Without the times of day that have no port on any day, nor a part of a date that has none. */
struct plan_grid {
    struct plan_day days[PLAN_MOST_DAYS];
    size_t day_count;
    struct plan_row *rows; /* the caller's to free */
    size_t row_count;
    bool repeats; /* a row is of an hour that the clock repeats */
};

struct plan_grid plan_grid_of(const struct site_plan *site, const struct class_plan *each,
                              size_t week);
size_t plan_grid_weeks(const struct site_plan *site);

/* Whether the plan or the roster has a port in a period, which may be PLAN_NO_CELL. */
bool plan_grid_has_ports(const struct class_plan *each, size_t period);

/* The periods of the date that begins with this one. */
struct plan_day plan_day_from(const struct site_plan *site, size_t first);
bool plan_day_is_idle(const struct class_plan *each, const struct plan_day *day);

#endif
