/* The times of one switch's plan: the history that it is made from, and the days that it is for. */
#ifndef PACXD_REPORT_ANALYSIS_PLAN_FRAME_H
#define PACXD_REPORT_ANALYSIS_PLAN_FRAME_H

#include "models/plan/periods.h"
#include "report/analysis/scope.h"

struct plan_switch {
    struct db *db;
    const struct config *config;
    const struct class_record *any_class;
    int64_t interval_ms;
};

/* A past span of time. Its periods are open for as long as they were observed. */
struct plan_past {
    struct view view;
    struct plan_periods periods;
};

struct plan_past plan_past_of(const struct plan_switch *from, const struct scope *scope);
void plan_past_free(struct plan_past *past);

struct plan_frame {
    struct plan_past history;
    struct plan_periods coming, week; /* as plan_question has them */
};

struct plan_frame plan_frame_of(const struct plan_switch *from, struct scope history,
                                struct span coming);
void plan_frame_free(struct plan_frame *frame);

/* Periods that are open within the configured hours. */
struct plan_periods plan_open_periods(const struct config *config, struct span span,
                                      int64_t interval_ms);

#endif
