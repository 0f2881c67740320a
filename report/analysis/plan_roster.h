/* Holds a roster against a class's plan, and against the requests that came if its days are past.
 */
#ifndef PACXD_REPORT_ANALYSIS_PLAN_ROSTER_H
#define PACXD_REPORT_ANALYSIS_PLAN_ROSTER_H

#include "report/analysis/plan_class.h"

/* The roster's rows for a class, or NULL. */
const struct roster_class *plan_roster_find(const struct roster *roster,
                                            const struct class_source *source);

/* The ports of each period, with none where there is no row. The array is the caller's. */
uint32_t *plan_roster_ports(const struct roster_class *rows, const struct plan_periods *periods);

/* Fails at a gap, unless that is outside the hours, or is a night in which no port is needed. */
bool plan_roster_check(const struct site_plan *site, const struct roster_class *rows,
                       const struct class_plan *each, struct error *error);

/* Adds the spells, and what the roster achieved. `real` has the roster's own periods. */
void plan_roster_add(const struct plan_subject *subject, const struct plan_periods *coming,
                     const struct plan_past *real, struct class_plan *each);

#endif
