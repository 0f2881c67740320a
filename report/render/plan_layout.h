/* What a plan's text and page share: its sentences, and its intervals as a grid of days by time. */
#ifndef PACXD_REPORT_RENDER_PLAN_LAYOUT_H
#define PACXD_REPORT_RENDER_PLAN_LAYOUT_H

#include "report/analysis/site_plan.h"
#include "report/render/words.h"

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

/* Without the times of day that need no port on any day, nor a part of a date that needs none. */
struct plan_grid {
    struct plan_day days[PLAN_MOST_DAYS];
    size_t day_count;
    struct plan_row *rows; /* the caller's to free */
    size_t row_count;
    bool repeats; /* a row is of an hour that the clock repeats */
};

struct plan_grid plan_grid_of(const struct site_plan *site, const struct class_plan *each);

struct brief plan_words_day(const struct plan_day *day); /* "Mon 1 Feb" */
struct brief plan_words_amount(double amount);           /* "0.3", "12", "1,520" */
struct brief plan_words_share(double share);             /* "85%", "99.3%", ">99.9%"; "-" */

struct phrase plan_words_week(const struct site_plan *site);
struct phrase plan_words_class(const struct site_plan *site, const struct class_plan *each);
struct phrase plan_words_need(const struct site_plan *site, const struct class_plan *each);
struct phrase plan_words_grounds(const struct site_plan *site, const struct class_plan *each);

#define PLAN_WORDS_REPEATS "* The clocks go back, and this time comes a second time."

#endif
