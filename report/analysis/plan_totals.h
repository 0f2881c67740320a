/* The sums of a plan's intervals. */
#ifndef PACXD_REPORT_ANALYSIS_PLAN_TOTALS_H
#define PACXD_REPORT_ANALYSIS_PLAN_TOTALS_H

#include "report/analysis/plan_value.h"

struct plan_amounts {
    double requests, port_hours, rostered_hours;
    double given_hours, short_hours, idle_hours; /* a roster's, and its differences from the plan */
    double real_requests;                        /* in a roster's days, if they are past */
};

/* A share that does not exist is NaN. */
struct plan_totals {
    struct plan_amounts exact;

    /* Hours to a tenth, and requests whole unless they are few. Those of days add up to the whole.
     */
    struct plan_amounts rounded;

    uint32_t peak;
    double in_time, occupancy;
    double given_in_time, given_occupancy, achieved; /* of a roster */
};

/* Of the periods from `first` up to `end`. */
struct plan_totals plan_totals_of(const struct site_plan *site, const struct class_plan *each,
                                  size_t first, size_t end);
struct plan_totals plan_totals_whole(const struct site_plan *site, const struct class_plan *each);

#endif
