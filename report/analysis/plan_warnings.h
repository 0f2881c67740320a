/* What the reader of a class's plan should know before relying on it. */
#ifndef PACXD_REPORT_ANALYSIS_PLAN_WARNINGS_H
#define PACXD_REPORT_ANALYSIS_PLAN_WARNINGS_H

#include "report/analysis/plan_frame.h"
#include "report/analysis/plan_value.h"

struct plan_grounds {
    const struct plan_frame *frame;
    int64_t interval_ms;
    int64_t completed; /* sessions in the history */
    uint32_t max;      /* as configured */
    uint32_t bound;    /* what the class's users can hold, or NO_PORTS */
    enum history_kind keeps;
};

void plan_warnings_add(struct class_plan *each, const struct plan_grounds *grounds);

#endif
