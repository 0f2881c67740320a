#include "report/analysis/site_plan.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "report/analysis/plan_demand.h"

/* Older weeks add little to the shape of a week, and bring another season's level. */
#define LONGEST_HISTORY_MS (16 * WEEK_MS)

/* With less, the margin rests on how two weeks happened to differ. */
#define SOUND_HISTORY_MS (20 * DAY_MS)

/* Of the coming open time. Less than this is the odd interval, which its neighbours cover. */
#define UNSEEN_WORTH_SAYING 0.1

/* A weekly rise below this is not worth a sentence. */
#define RISE_WORTH_SAYING 1.01

struct switch_work {
    struct db *db;
    const struct config *config;
    struct observed_time observed;
    struct plan_periods past;
    struct vocabulary words;
};

static struct plan_periods past_periods(const struct site_plan *site,
                                        const struct observed_time *observed)
{
    const struct plan_periods past =
        plan_periods_of(site->zone, observed->window, site->request.interval_ms);
    const struct class_log time = {
        .window = observed->window, .hours = &observed->hours, .gaps = &observed->gaps};

    for (size_t i = 0; i < past.count; i++)
        past.list[i].open_ms = class_log_observed_ms(&time, past.list[i].span);

    /* A log's first event makes the scrap of an interval that it falls in look like a rush. */
    if (past.count > 2 &&
        2 * (past.list[0].span.to_ms - past.list[0].span.from_ms) < site->request.interval_ms)
        past.list[0].open_ms = 0;
    return past;
}

static void lay_out_week(struct site_plan *site, const struct hours *hours, int64_t after_ms)
{
    site->week = plan_week_after(site->zone, after_ms, site->request.interval_ms);
    site->periods = plan_periods_of(site->zone, site->week, site->request.interval_ms);

    const struct spans open = spans_of_hours(hours, site->zone, site->week);
    for (size_t i = 0; i < site->periods.count; i++)
        site->periods.list[i].open_ms = spans_within_ms(&open, site->periods.list[i].span);
    free(open.list);
}

/* The share of the coming open time whose weekday and time of day were never observed. */
static double unseen_share(const struct site_plan *site, const struct plan_periods *past)
{
    bool *seen = mem_array((size_t)(WEEK_MS / site->request.interval_ms), sizeof *seen);
    int64_t open_ms = 0, unseen_ms = 0;

    for (size_t i = 0; i < past->count; i++)
        seen[past->list[i].slot] |= past->list[i].open_ms > 0;
    for (size_t i = 0; i < site->periods.count; i++) {
        open_ms += site->periods.list[i].open_ms;
        unseen_ms += seen[site->periods.list[i].slot] ? 0 : site->periods.list[i].open_ms;
    }
    free(seen);
    return (double)unseen_ms / (double)MAX(open_ms, 1);
}

static void warn_of_history(const struct site_plan *site, const struct switch_work *work,
                            struct class_plan *each)
{
    const int64_t length_ms =
        llround((double)(each->history.to_ms - each->history.from_ms) *
                MIN(each->plan.observed_s /
                        civil_seconds(spans_within_ms(&work->observed.hours, each->history)),
                    1));
    const double unseen = unseen_share(site, &work->past);

    if (each->plan.erratic)
        warnings_add(&each->warnings,
                     "The weeks are too unlike to foretell one another. The plan only fits the "
                     "past, with %.0f%% more load, and may well serve less than it says.",
                     100 * PLAN_ONE_WEEK_ALLOWANCE);
    else if (!each->plan.tried)
        warnings_add(&each->warnings,
                     "The history is short: with %s observed, the plan could not be tried on "
                     "another week, so %.0f%% is added to the load. Four weeks are better.",
                     text_duration(each->plan.observed_s).text, 100 * PLAN_ONE_WEEK_ALLOWANCE);
    else if (length_ms < SOUND_HISTORY_MS)
        warnings_add(&each->warnings,
                     "The history is short: %s show little of how weeks differ. Four weeks are "
                     "better.",
                     vocabulary_count((length_ms + DAY_MS / 2) / DAY_MS, "day").text);
    if (unseen >= UNSEEN_WORTH_SAYING)
        warnings_add(&each->warnings,
                     "%.0f%% of the week was never observed, and is planned like the other days "
                     "and hours.",
                     100 * unseen);
}

static void warn_of_traffic(const struct plan_demand *demand, struct class_plan *each)
{
    const struct vocabulary *words = &each->words;

    if (demand->completed < ENOUGH_SESSIONS)
        warnings_add(&each->warnings, "The plan rests on only %s, and is rough.",
                     vocabulary_count(demand->completed, "completed session").text);
    if (each->plan.silent_days > 0)
        warnings_add(&each->warnings,
                     "%s had far fewer %s than usual for the weekday, and %s left out as closed or "
                     "not logged.",
                     vocabulary_count(each->plan.silent_days, "day").text,
                     vocabulary_plural(words->request).text,
                     each->plan.silent_days == 1 ? "is" : "are");
    if (each->plan.rise >= RISE_WORTH_SAYING)
        warnings_add(&each->warnings,
                     "The %s rose by %.0f%% a week, and the plan expects that to go on.",
                     vocabulary_plural(words->request).text, 100 * (each->plan.rise - 1));
    if (each->plan.reached)
        return;
    if (demand->from.source->config.max < LIMIT_PORTS)
        warnings_add(&each->warnings, "The plan misses the target, with a max of %s.",
                     vocabulary_count(demand->from.source->config.max, words->port).text);
    else
        warnings_add(&each->warnings,
                     "The plan misses the target: too many %s came at times that had none in "
                     "other weeks. Give the %s a min, or use a longer --interval.",
                     vocabulary_plural(words->request).text, words->class_word);
}

static void add_class(struct site_plan *site, const struct switch_work *work,
                      const struct class_source *source)
{
    struct plan_demand demand = {{work->db, work->config, source, &work->observed, SESSIONS_ALL},
                                 &work->past,
                                 .growth = site->request.growth};
    const struct sizing_rules rules = sample_sizing_rules(&demand.from, NAN);
    const struct plan plan =
        plan_make(&(struct plan_question){.past = &work->past,
                                          .coming = &site->periods,
                                          .interval_ms = site->request.interval_ms,
                                          .target = rules.target,
                                          .within_ms = rules.within_ms,
                                          .least_ports = source->config.min,
                                          .most_ports = MIN(source->config.max, LIMIT_PORTS),
                                          .read = plan_demand_read,
                                          .source = &demand});

    if (plan.intervals) {
        struct class_plan *each = MEM_APPEND(site->classes, site->class_count);
        *each = (struct class_plan){.switch_name = mem_string(source->switch_name),
                                    .label = mem_string(source->config.label),
                                    .name = source->config.name,
                                    .words = work->words,
                                    .history = work->observed.window,
                                    .goal = {rules.target, rules.within_ms},
                                    .some_leave = demand.some_leave,
                                    .plan = plan};
        warn_of_history(site, work, each);
        warn_of_traffic(&demand, each);
    }
    plan_demand_free(&demand);
}

static bool is_wanted(const struct plan_request *request, const struct class_source *source)
{
    return !request->only_class || strcmp(pools_label_on(request->only_class, source->switch_name),
                                          source->config.label) == 0;
}

static void add_switch(struct site_plan *site, struct switch_work work, const struct scope *scope,
                       const struct class_record *records, size_t count)
{
    const struct switch_config *settings = config_switch(work.config, records->switch_name);
    struct class_sources sources = pools_list(settings, records, count, site->request.pools,
                                              site->request.pool_count, NO_TIME);

    work.observed = observed_time_of(work.db, work.config, scope, records);
    work.past = past_periods(site, &work.observed);
    work.words = vocabulary_of(work.db, work.config, records);
    for (size_t i = 0; i < sources.count && work.past.count > 0; i++)
        if (is_wanted(&site->request, &sources.list[i]))
            add_class(site, &work, &sources.list[i]);
    free(work.past.list);
    observed_time_free(&work.observed);
    pools_free(&sources);
}

bool site_plan_build(struct db *db, const struct config *config, const struct plan_request *request,
                     struct site_plan *result, struct error *error)
{
    struct scope scope;
    size_t total;

    *result = (struct site_plan){.zone = config->zone, .request = *request};
    if (!scope_find(db, &config->model, request->asked, &scope))
        return db_check(db, error) &&
               error_set(error, "the database has no events to plan from; import a log first");

    /* A plan needs rates, and the time before a log began would water them down. */
    scope.from_given = false;
    scope.window.from_ms = MAX(scope.window.from_ms, scope.window.to_ms - LONGEST_HISTORY_MS);
    lay_out_week(result, &config->model.hours, scope.window.to_ms - scope.closed);

    struct class_record *records = history_classes(db, &total);
    for (size_t i = 0, count; i < total; i += count) {
        count = classes_of_switch(&records[i], total - i);
        add_switch(result, (struct switch_work){.db = db, .config = config}, &scope, &records[i],
                   count);
    }
    history_free_classes(records, total);
    if (!db_check(db, error))
        return false;
    if (result->class_count == 0 && request->only_class)
        return error_set(error,
                         "--class: the window has no request of a class '%s'; the plan without "
                         "this option lists the classes",
                         request->only_class);
    return result->class_count > 0 ||
           error_set(error, "no request came from %s to %s; check --from, --to and --hours",
                     zone_minute(config->zone, scope.window.from_ms).text,
                     zone_minute(config->zone, scope.window.to_ms).text);
}

void site_plan_free(struct site_plan *result)
{
    for (size_t i = 0; i < result->class_count; i++) {
        struct class_plan *each = &result->classes[i];
        free(each->switch_name);
        free(each->label);
        free(each->plan.intervals);
        for (size_t w = 0; w < each->warnings.count; w++)
            free(each->warnings.list[w]);
        free(each->warnings.list);
    }
    free(result->classes);
    free(result->periods.list);
}

struct plan_totals site_plan_totals(const struct site_plan *site, const struct class_plan *each,
                                    size_t first, size_t end)
{
    struct plan_totals totals = {0};

    for (size_t i = first; i < end; i++) {
        const struct plan_interval *interval = &each->plan.intervals[i];
        const struct span span = site->periods.list[i].span;
        const double hours = (double)(span.to_ms - span.from_ms) / HOUR_MS;
        totals.requests += interval->requests;
        totals.in_time += interval->requests > 0 ? interval->requests * interval->in_time : 0;
        totals.port_hours += hours * interval->ports;
        totals.rostered_hours +=
            hours * (double)plan_rostered(interval->ports, site->request.shrinkage);
        totals.peak = MAX(totals.peak, interval->ports);
    }
    totals.in_time = totals.requests > 0 ? totals.in_time / totals.requests : NAN;
    return totals;
}
