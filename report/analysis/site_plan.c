#include "report/analysis/site_plan.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "models/random.h"
#include "report/analysis/class_settings.h"

/* Older weeks add little to the shape of a week, and bring another season's level. */
#define LONGEST_HISTORY_MS (16 * WEEK_MS)

/* With less, the margin rests on how two weeks happened to differ. */
#define SOUND_HISTORY_MS (20 * DAY_MS)

/* Of the coming open time. Less than this is the odd interval, which its neighbours cover. */
#define UNSEEN_WORTH_SAYING 0.1

/* A weekly rise below this is not worth a sentence. */
#define RISE_WORTH_SAYING 1.01

#define ADD(code, ...) WARN(&each->warnings, code, SEVERITY_WARNING, __VA_ARGS__)

struct switch_work {
    struct db *db;
    const struct config *config;
    struct view view;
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
                        civil_seconds(spans_within_ms(&work->view.observed.hours, each->history)),
                    1));
    const double unseen = unseen_share(site, &work->past);

    if (each->plan.erratic)
        ADD(WARNING_PLAN_ERRATIC, AMOUNT("added", each->plan.allowance));
    else if (!each->plan.tried)
        ADD(WARNING_PLAN_UNTRIED, AMOUNT("observed_s", each->plan.observed_s),
            AMOUNT("added", each->plan.allowance));
    else if (length_ms < SOUND_HISTORY_MS)
        ADD(WARNING_PLAN_SHORT_HISTORY, AMOUNT("days", round((double)length_ms / DAY_MS)));
    if (unseen >= UNSEEN_WORTH_SAYING)
        ADD(WARNING_PLAN_UNSEEN, AMOUNT("share", unseen));
}

static void warn_of_traffic(struct class_plan *each, const struct class_config *own,
                            int64_t completed)
{
    if (completed < ENOUGH_SESSIONS)
        ADD(WARNING_PLAN_FEW_SESSIONS, AMOUNT("count", completed));
    if (each->plan.silent_days > 0)
        ADD(WARNING_PLAN_SILENT_DAYS, AMOUNT("count", each->plan.silent_days));
    if (each->plan.rise >= RISE_WORTH_SAYING)
        ADD(WARNING_PLAN_RISE, AMOUNT("rise", each->plan.rise - 1));
    if (!each->plan.reached && own->max < LIMIT_PORTS)
        ADD(WARNING_PLAN_AT_MAX, AMOUNT("max", own->max));
    else if (!each->plan.reached)
        ADD(WARNING_PLAN_MISSES, NO_FIGURES);
}

/* Hands a class's demand to the planner, as one run of requests. */
struct plan_source {
    struct class_history *history;
    const struct class_source *source;
    const struct view *view;
    int64_t patience_ms;
    bool some_leave;

    plan_visitor *visit;
    void *context;
};

/* Where there is a queue nobody leaves it unless `patience` says so: a plan must not rely on that.
 */
static void pass_on(void *context, struct span window, struct demand *demand)
{
    struct plan_source *from = context;
    size_t kept = 0;

    demand_drop_lead_in(demand, window.from_ms,
                        window.from_ms == from->view->observed.window.from_ms);
    for (size_t i = 0; i < demand->count; i++) {
        struct request request = demand->requests[i];
        struct random random = random_for(request.at_ms, i);
        if (!demand->refuses && from->patience_ms != PATIENCE_MEASURED_MS) {
            request.leaves = from->patience_ms > 0;
            request.patience_ms = llround(random_exponential(&random, (double)from->patience_ms));
        }
        from->some_leave |= request.leaves;
        if (request.growth != GROWTH_REMOVED)
            demand->requests[kept++] = request;
    }
    from->visit(from->context, demand->requests, kept);
}

static void read_demand(void *source, plan_visitor *visit, void *context)
{
    struct plan_source *from = source;

    from->visit = visit;
    from->context = context;
    class_history_visit(from->history, from->source, from->view, pass_on, from);
}

static void add_class(struct site_plan *site, const struct switch_work *work,
                      const struct class_source *source)
{
    const struct history_request request = {work->db,
                                            work->config,
                                            {site->request.growth, site->request.interval_ms},
                                            SESSIONS_ALL,
                                            NULL};
    const struct class_config *own = &source->config;
    const struct goal goal = class_goal(work->config, own);
    struct class_history history = class_history_open(&request, source, work->view.whole.window);
    struct class_past past = class_history_read(&history, source, &work->view, HISTORY_WINDOW);
    struct plan_source from = {&history, source, &work->view,
                               .patience_ms = class_patience_ms(work->config, own)};
    const uint32_t bound = class_past_bound(&past, rules_growth_factor(&request.rules));
    const struct plan plan = plan_make(
        &(struct plan_question){.past = &work->past,
                                .coming = &site->periods,
                                .interval_ms = site->request.interval_ms,
                                .target = goal.share,
                                .within_ms = goal.within_ms,
                                .least_ports = own->min,
                                .most_ports = MIN(MIN(own->max, MAX(bound, own->min)), LIMIT_PORTS),
                                .read = read_demand,
                                .source = &from});

    if (plan.intervals) {
        struct class_plan *each = MEM_APPEND(site->classes, site->class_count);
        *each = (struct class_plan){.switch_name = mem_string(source->switch_name),
                                    .label = mem_string(own->label),
                                    .name = own->name,
                                    .words = work->words,
                                    .history = work->view.observed.window,
                                    .goal = goal,
                                    .some_leave = from.some_leave,
                                    .plan = plan,
                                    .warnings.words = work->words};
        if (past.keeps != HISTORY_OF_EVENTS)
            ADD(past.keeps == HISTORY_OF_COUNTS ? WARNING_FROM_COUNTS : WARNING_FROM_TOTALS,
                NO_FIGURES);
        warn_of_history(site, work, each);
        warn_of_traffic(each, own, past.window.sums.outcomes[OUTCOME_COMPLETED]);
    }
    class_past_free(&past);
    class_history_close(&history);
}

static bool is_wanted(const struct plan_request *request, const struct class_source *source)
{
    return !request->only_class ||
           label_compare(pools_label_on(request->only_class, source->switch_name),
                         source->config.label) == 0;
}

static void add_switch(struct site_plan *site, struct switch_work work, const struct scope *scope,
                       const struct class_record *records, size_t count)
{
    work.view = view_of(work.db, work.config, scope, records);

    struct class_sources sources =
        pools_list(&(struct switch_classes){work.db, work.config, records, count,
                                            (work.view.end - 1) * DAY_MS},
                   site->request.pools, site->request.pool_count);
    work.past = past_periods(site, &work.view.observed);
    work.words = vocabulary_of(work.db, work.config, records);
    for (size_t i = 0; i < sources.count && work.past.count > 0; i++)
        if (is_wanted(&site->request, &sources.list[i]))
            add_class(site, &work, &sources.list[i]);
    free(work.past.list);
    view_free(&work.view);
    class_sources_free(&sources);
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
        warnings_free(&each->warnings);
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
