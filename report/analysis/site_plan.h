/* Each class's ports for each interval of the seven days after a window. */
#ifndef PACXD_REPORT_ANALYSIS_SITE_PLAN_H
#define PACXD_REPORT_ANALYSIS_SITE_PLAN_H

#include "models/plan/staffing.h"
#include "report/analysis/report.h"

struct plan_request {
    struct span asked; /* NO_TIME at an end that is left to the data */
    int64_t interval_ms;
    double shrinkage, growth;
    const char *only_class; /* CLASS or SWITCH/CLASS; NULL is all */
    const struct pool_spec *pools;
    size_t pool_count;
};

struct class_plan {
    char *switch_name, *label;
    const char *name; /* or NULL */
    struct vocabulary words;
    struct span history;
    struct goal goal;
    bool some_leave; /* in the replay */
    struct plan plan;
    struct warnings warnings;
};

struct site_plan {
    const struct zone *zone;
    struct plan_request request;
    struct span week;
    struct plan_periods periods;
    struct class_plan *classes; /* by switch, and then as labels sort; at least one */
    size_t class_count;
};

/* It borrows from the configuration. Free it whether or not this succeeds. */
bool site_plan_build(struct db *db, const struct config *config, const struct plan_request *request,
                     struct site_plan *result, struct error *error);
void site_plan_free(struct site_plan *result);

struct plan_totals {
    double requests, in_time; /* the second is a share; NaN without requests */
    double port_hours, rostered_hours;
    uint32_t peak;
};

/* Of the periods from `first` up to `end`. */
struct plan_totals site_plan_totals(const struct site_plan *site, const struct class_plan *each,
                                    size_t first, size_t end);

#endif
