#include "report/analysis/plan_class.h"

#include <math.h>
#include <stdlib.h>

#include "common/limits.h"
#include "common/memory.h"
#include "models/plan/staffing.h"
#include "models/random.h"
#include "report/analysis/class_calendar.h"
#include "report/analysis/class_history.h"
#include "report/analysis/class_settings.h"
#include "report/analysis/plan_warnings.h"
#include "report/analysis/rule_findings.h"

/* Hands a class's demand to the planner, as one run of requests. */
struct plan_source {
    struct class_history history;
    const struct class_source *source;
    const struct view *view;
    int64_t patience_ms;
    bool some_leave;

    plan_visitor *visit;
    void *context;
};

/* Nobody leaves a queue unless `patience` says so, because a plan must not rely on that. */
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
    class_history_visit(&from->history, from->source, from->view, pass_on, from);
}

static struct plan_source open_source(const struct plan_subject *subject, const struct view *view,
                                      double growth)
{
    const struct history_request request = {
        .db = subject->on->db,
        .config = subject->on->config,
        .rules = {.growth = growth, .growth_slot_ms = subject->on->interval_ms},
        .choice = SESSIONS_ALL};

    return (struct plan_source){
        class_history_open(&request, subject->source, view->whole.window), subject->source, view,
        .patience_ms = class_patience_ms(request.config, &subject->source->config)};
}

static bool *known_past(const struct plan_subject *subject, const struct plan_periods *past)
{
    bool *known = mem_array(plan_day_count(past), sizeof *known);

    for (size_t day = 0; day < plan_day_count(past); day++)
        known[day] = class_calendar_find(subject->calendar, subject->source,
                                         plan_first_date(past) + (int64_t)day) != NULL;
    return known;
}

static double *coming_demand(const struct plan_subject *subject, const struct plan_periods *coming,
                             struct class_plan *each)
{
    double *demand = mem_array(plan_day_count(coming), sizeof *demand);

    class_calendar_coming(&(struct calendar_question){subject->on->db, subject->on->config,
                                                      subject->calendar, subject->source,
                                                      each->history},
                          plan_first_date(coming), plan_day_count(coming), each);
    for (size_t day = 0; day < plan_day_count(coming); day++)
        demand[day] = 1;
    for (size_t i = 0; i < each->known_count; i++)
        demand[each->known[i].date - plan_first_date(coming)] = each->known[i].demand;
    return demand;
}

static void name_left_out(const struct plan_subject *subject, struct class_plan *each)
{
    each->left_out_names = mem_array(each->plan.left_out_count, sizeof *each->left_out_names);
    for (size_t i = 0; i < each->plan.left_out_count; i++) {
        const struct calendar_entry *entry =
            class_calendar_find(subject->calendar, subject->source, each->plan.left_out[i].date);
        each->left_out_names[i] = entry ? entry->name : NULL;
    }
}

static struct plan_grounds read_grounds(struct plan_source *from, const struct plan_frame *frame,
                                        int64_t interval_ms, struct warnings *warnings)
{
    struct class_past past =
        class_history_read(&from->history, from->source, from->view, HISTORY_WINDOW);
    const struct plan_grounds grounds = {
        frame,
        interval_ms,
        past.window.sums.outcomes[OUTCOME_COMPLETED],
        from->source->config.max,
        class_past_bound(&past, rules_growth_factor(&from->history.request.rules)),
        past.keeps};
    const struct rule_findings rule =
        rule_findings_of(&from->source->rules, &past.window.effects, NULL, NULL, &warnings->words);

    rule_findings_warn(&rule, warnings);
    class_past_free(&past);
    return grounds;
}

struct class_plan plan_class_make(const struct plan_subject *subject,
                                  const struct plan_frame *frame, double growth,
                                  const uint32_t *roster)
{
    const struct config *config = subject->on->config;
    const struct class_config *own = &subject->source->config;
    struct class_plan each = {.switch_name = mem_string(subject->source->switch_name),
                              .label = mem_string(own->label),
                              .name = own->name,
                              .words = subject->words,
                              .history = frame->history.view.observed.window,
                              .goal = class_goal(config, own),
                              .max_occupancy = own->max_occupancy > 0 ? own->max_occupancy
                                                                      : config->model.max_occupancy,
                              .warnings.words = subject->words};
    struct plan_source from = open_source(subject, &frame->history.view, growth);
    const struct plan_grounds grounds =
        read_grounds(&from, frame, subject->on->interval_ms, &each.warnings);
    bool *known = known_past(subject, &frame->history.periods);
    double *demand = coming_demand(subject, &frame->coming, &each);

    each.plan = plan_make(&(struct plan_question){
        .past = &frame->history.periods,
        .coming = &frame->coming,
        .week = &frame->week,
        .interval_ms = subject->on->interval_ms,
        .target = each.goal.share,
        .within_ms = each.goal.within_ms,
        .least_ports = own->min,
        .most_ports = MIN(MIN(own->max, MAX(grounds.bound, own->min)), LIMIT_PORTS),
        .requests = {read_demand, &from},
        .most_occupancy = each.max_occupancy,
        .known = known,
        .demand = demand,
        .roster = roster});
    each.some_leave = from.some_leave;
    name_left_out(subject, &each);
    if (each.plan.intervals)
        plan_warnings_add(&each, &grounds);
    free(known);
    free(demand);
    class_history_close(&from.history);
    return each;
}

void plan_class_free(struct class_plan *each)
{
    free(each->switch_name);
    free(each->label);
    plan_free(&each->plan);
    free(each->left_out_names);
    free(each->known);
    free(each->record);
    free(each->spells);
    free(each->achieved);
    warnings_free(&each->warnings);
}

struct plan_outcome *plan_class_try(const struct plan_subject *subject,
                                    const struct plan_past *real,
                                    const struct plan_interval *intervals)
{
    struct plan_source from = open_source(subject, &real->view, 0);
    struct plan_outcome *outcomes =
        scoring_achieved(&real->periods, intervals,
                         class_goal(subject->on->config, &subject->source->config).within_ms,
                         (struct plan_reader){read_demand, &from});

    class_history_close(&from.history);
    return outcomes;
}
