/*
 * The plan's own record. Each of the last few weeks is planned as `--to` its start would have
 * planned it, and its real requests are replayed on that plan.
 */
#ifndef PACXD_REPORT_ANALYSIS_PLAN_RECORD_H
#define PACXD_REPORT_ANALYSIS_PLAN_RECORD_H

#include "report/analysis/plan_class.h"

enum {
    PLAN_RECORD_WEEKS = 4
};

/* What all the classes of a switch share. The latest week is first. */
struct record_frames {
    struct record_frame {
        struct plan_frame frame;
        struct plan_past real;
    } weeks[PLAN_RECORD_WEEKS];
    size_t count;
};

/* The weeks before `end_ms` that have a week of history. `from_ms` is `--from`, or NO_TIME. */
struct record_frames plan_record_frames(const struct plan_switch *on, int64_t from_ms,
                                        int64_t end_ms);
void plan_record_free(struct record_frames *frames);

void plan_record_add(const struct plan_subject *subject, const struct record_frames *frames,
                     struct class_plan *each);

#endif
