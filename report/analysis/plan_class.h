/* Takes one class's demand from its history to the planner. */
#ifndef PACXD_REPORT_ANALYSIS_PLAN_CLASS_H
#define PACXD_REPORT_ANALYSIS_PLAN_CLASS_H

#include "report/analysis/plan_frame.h"
#include "report/analysis/plan_value.h"

struct plan_subject {
    const struct plan_switch *on;
    const struct class_source *source;
    const struct calendar *calendar;
    struct vocabulary words;
};

/* `roster` has ports for each coming period, or is NULL. With no request, there are no intervals.
 */
struct class_plan plan_class_make(const struct plan_subject *subject,
                                  const struct plan_frame *frame, double growth,
                                  const uint32_t *roster);
void plan_class_free(struct class_plan *each);

/* Replays the requests that really came, on ports for each period. The array is the caller's. */
struct plan_outcome *plan_class_try(const struct plan_subject *subject,
                                    const struct plan_past *real,
                                    const struct plan_interval *intervals);

#endif
