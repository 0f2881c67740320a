/* Makes the plan of every class: its ports for each interval of the days after a window. */
#ifndef PACXD_REPORT_ANALYSIS_SITE_PLAN_H
#define PACXD_REPORT_ANALYSIS_SITE_PLAN_H

#include "report/analysis/plan_value.h"

/* What the configuration asks for. */
struct plan_request site_plan_request(const struct config *config);

/* It borrows from the configuration and the request. Free it whether or not this succeeds. */
bool site_plan_build(struct db *db, const struct config *config, const struct plan_request *request,
                     struct site_plan *result, struct error *error);
void site_plan_free(struct site_plan *result);

#endif
