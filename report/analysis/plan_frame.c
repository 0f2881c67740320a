#include "report/analysis/plan_frame.h"

#include <stdlib.h>

#include "common/memory.h"
#include "models/log/class_log.h"

/* Older weeks add little to the shape of a week, and bring another season's level. */
#define LONGEST_HISTORY_MS (16 * WEEK_MS)

struct plan_past plan_past_of(const struct plan_switch *from, const struct scope *scope)
{
    struct plan_past past = {.view = view_of(from->db, from->config, scope, from->any_class)};
    const struct observed_time *observed = &past.view.observed;
    const struct class_log time = {
        .window = observed->window, .hours = &observed->hours, .gaps = &observed->gaps};

    past.periods = plan_periods_of(from->config->zone, observed->window, from->interval_ms);
    for (size_t i = 0; i < past.periods.count; i++)
        past.periods.list[i].open_ms = class_log_observed_ms(&time, past.periods.list[i].span);
    return past;
}

void plan_past_free(struct plan_past *past)
{
    view_free(&past->view);
    free(past->periods.list);
}

struct plan_periods plan_open_periods(const struct config *config, struct span span,
                                      int64_t interval_ms)
{
    const struct plan_periods periods = plan_periods_of(config->zone, span, interval_ms);
    const struct spans open = spans_of_hours(&config->model.hours, config->zone, span);

    for (size_t i = 0; i < periods.count; i++)
        periods.list[i].open_ms = spans_within_ms(&open, periods.list[i].span);
    free(open.list);
    return periods;
}

struct plan_frame plan_frame_of(const struct plan_switch *from, struct scope history,
                                struct span coming)
{
    const struct span week =
        plan_days_after(from->config->zone, coming.from_ms, from->interval_ms, WEEK_MS / DAY_MS);

    /* A plan needs rates, and the time before a log began would water them down. */
    history.from_given = false;
    history.window.from_ms = MAX(history.window.from_ms, history.window.to_ms - LONGEST_HISTORY_MS);

    const struct plan_frame frame = {plan_past_of(from, &history),
                                     plan_open_periods(from->config, coming, from->interval_ms),
                                     plan_open_periods(from->config, week, from->interval_ms)};

    /* A log's first event makes the scrap of an interval that it falls in look like a rush. */
    struct plan_period *first = frame.history.periods.list;
    if (frame.history.periods.count > 2 &&
        2 * (first->span.to_ms - first->span.from_ms) < from->interval_ms)
        first->open_ms = 0;
    return frame;
}

void plan_frame_free(struct plan_frame *frame)
{
    plan_past_free(&frame->history);
    free(frame->coming.list);
    free(frame->week.list);
}
