/* A class's demand as a plan replays it: the report's, read in pieces where it is too much to hold.
 */
#ifndef PACXD_REPORT_ANALYSIS_PLAN_DEMAND_H
#define PACXD_REPORT_ANALYSIS_PLAN_DEMAND_H

#include "models/plan/staffing.h"
#include "report/analysis/log_reader.h"

/* Give the first three, and leave the rest zero. */
struct plan_demand {
    struct sample_source from;
    const struct plan_periods *past; /* of its window */
    double growth;

    struct demand whole; /* once read, if it is one piece */
    int64_t completed;   /* sessions */
    bool some_leave;     /* in the replay */
};

/* As `read` of a struct plan_question. */
void plan_demand_read(void *plan_demand, plan_visitor *visit, void *context);
void plan_demand_free(struct plan_demand *source);

#endif
