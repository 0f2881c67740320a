#include "report/analysis/build.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/stop.h"
#include "report/analysis/aggregate_findings.h"
#include "report/analysis/anonymous.h"
#include "report/analysis/class_remedies.h"
#include "report/analysis/class_rules.h"
#include "report/analysis/class_shortages.h"
#include "report/analysis/class_warnings.h"
#include "report/analysis/evidence.h"
#include "report/analysis/measure.h"
#include "report/analysis/network.h"
#include "report/analysis/outages.h"
#include "report/analysis/pool_sides.h"
#include "report/analysis/switch_warnings.h"
#include "report/analysis/totals.h"
#include "store/ingest/same_log.h"

enum {
    TODAY, /* the first date; the record's follow it, going back in time */
    MOST_DATES = 1 + TRACK_RECORD_MOST_ROWS,

    /*
     * A report searches for remedies in classes with this many sessions in all, and the page for
     * shortages likewise. That takes a second or two. The commands for each have no such limit.
     */
    SESSIONS_TO_SEARCH = 200000,
};

struct builder {
    struct db *db;
    struct report *report;
    struct scope scope;
    size_t charts_left;
    int64_t remedy_allowance, shortage_allowance; /* in sessions */

    struct history_request history;

    /* Of the switch in hand. */
    struct switch_report *switch_report;
    size_t advised_count; /* of its classes */
    struct budget_totals advised;
    struct curve sequels[MOST_DATES]; /* of the class in hand, for the record */
};

/* Gives today's scope, and then one for each date of the record, as `--to` would make it. */
static size_t list_scopes(const struct builder *builder, int64_t first_ms, struct scope *scopes)
{
    const struct config *config = builder->report->config;
    const struct scope *today = &builder->scope;
    const double horizon = scope_horizon(&config->model);
    const int64_t from_ms = today->from_given ? MAX(today->window.from_ms, first_ms) : first_ms;
    int64_t end = scope_end_date(config->zone, today->window.to_ms);
    const bool with_record =
        builder->report->request.purpose == PURPOSE_REPORT || builder->report->request.charts;
    size_t count = 0;

    scopes[count++] = *today;
    while (with_record && count <= track_record_length(horizon)) {
        end -= (int64_t)ceil(horizon);

        const int64_t to_ms = zone_utc_ms(config->zone, end * DAY_MS);
        if (to_ms - from_ms <= (TRACK_RECORD_LEAST_HISTORY - 1) * DAY_MS)
            break;
        scopes[count++] = scope_ending(&config->model,
                                       today->from_given ? today->window.from_ms : NO_TIME, to_ms);
    }
    return count;
}

/* An earlier date is wanted only if some request followed it, for its advice to be scored on. */
static bool is_wanted(void *context, const struct sized_class *coming)
{
    const struct builder *builder = context;

    return coming->date == TODAY || builder->sequels[coming->date].requests > 0;
}

static void add_past_advice(struct db *db, struct class_report *class_report)
{
    class_report->past = mem_array(REPORT_PAST_RUNS, sizeof *class_report->past);
    if (class_report->source->own)
        class_report->past_count = results_past_advice(db, class_report->source->own->id,
                                                       class_report->past, REPORT_PAST_RUNS);
}

static void clear_sequels(struct builder *builder)
{
    for (size_t d = 0; d < MOST_DATES; d++)
        free(builder->sequels[d].points);
    memset(builder->sequels, 0, sizeof builder->sequels);
}

static uint32_t need_as(const struct sized_class *sized, const struct class_source *source)
{
    const struct resized resized = switch_advice_resize(sized, source);

    free(resized.effects.users);
    return resized.need;
}

/* Only a licence server has holders, and they matter only if some terminal's checkouts overlap. */
static uint32_t need_by_holder(const struct builder *builder, const struct sized_class *sized)
{
    const enum basis basis = builder->report->config->model.basis;
    struct class_source by_holder = *sized->made->source;

    if (!sized->made->advice.sized)
        return NO_PORTS;
    if (by_holder.holders.count_by == COUNT_BY_USER_HOST || by_holder.component_count > 0 ||
        (by_holder.holders.count_by <= COUNT_BY_CHECKOUT && !sized->past->window.terminals.overlap))
        return sized->made->advice.sizing.need[basis];
    if (builder->switch_report->words.format != FORMAT_FLEXLM)
        return NO_PORTS;
    by_holder.holders = (struct holders){.count_by = COUNT_BY_USER_HOST};
    return need_as(sized, &by_holder);
}

/* Those who come back at once when they are cut off hold their ports as if there were no limit. */
static struct rule_findings who_pays(const struct builder *builder, const struct sized_class *sized)
{
    struct class_source unlimited = *sized->made->source;
    struct rule_findings findings =
        rule_findings_of(&unlimited.rules, &sized->past->window.effects, builder->db,
                         builder->report->aliases, &builder->switch_report->words);

    unlimited.rules.max_hold_ms = 0;
    if (findings.cut > 0)
        findings.ports_if_back = need_as(sized, &unlimited);
    return findings;
}

static struct remedies find_remedies(struct builder *builder, const struct sized_class *sized)
{
    const enum report_purpose purpose = builder->report->request.purpose;

    return class_remedies_find(
        &(struct remedy_request){sized, &builder->switch_report->words, builder->report->aliases,
                                 purpose == PURPOSE_OPTIONS ? NULL : &builder->remedy_allowance});
}

static struct shortages worst_shortages(struct builder *builder, const struct sized_class *sized)
{
    struct dated_advice *today = &sized->all->dates[TODAY];
    const struct summary *window = &sized->past->window;

    if (window->sessions > builder->shortage_allowance)
        return (struct shortages){0};
    builder->shortage_allowance -= window->sessions;
    return class_shortages_find(&(struct shortage_request){
        sized->history, &today->sources, sized->made->source, &today->view,
        &builder->switch_report->words, builder->report->aliases, NO_TIME, REPORT_WORST_SHORTAGES});
}

static void add_class(struct builder *builder, const struct sized_class *sized)
{
    struct switch_report *switch_report = builder->switch_report;
    const struct dated_advice *dates = sized->all->dates;

    clear_sequels(builder);
    if (!sized->made) {
        const struct class_record *own = dates[TODAY].sources.list[sized->place].own;
        switch_report->classes_before +=
            sized->past->earlier_peak > 0 ||
            (own && own->longest_ms > 0 && !dates[TODAY].sources.list[sized->place].filter.numbers);
        return;
    }
    if (!switch_report->classes)
        switch_report->classes = mem_array(sized->all->class_count, sizeof(struct class_report));

    struct class_report *class_report = &switch_report->classes[switch_report->class_count++];
    measure_history(builder->db, builder->report, switch_report, class_report, sized->made,
                    sized->past);
    class_report->names =
        switch_advice_names(&builder->history, class_report->source, &dates[TODAY].view);
    class_report->ports_by_holder = need_by_holder(builder, sized);
    class_report->rule = who_pays(builder, sized);
    class_report->remedies = find_remedies(builder, sized);
    if (class_report->chart_data) {
        class_report->shortages = worst_shortages(builder, sized);
        builder->charts_left--;
        add_past_advice(builder->db, class_report);
    }
    for (size_t d = 1; d < sized->all->date_count && class_report->sized; d++) {
        const struct days days =
            days_between(&sized->past->days, dates[d].view.end, dates[d - 1].view.end);
        builder->sequels[d] = days_sum(&days, NULL);
    }
}

static void visit_class(void *context, const struct sized_class *sized)
{
    struct builder *builder = context;

    if (sized->date == TODAY) {
        add_class(builder, sized);
    } else if (sized->made) {
        sized->made->sequel = builder->sequels[sized->date];
        builder->sequels[sized->date] = (struct curve){0};
    }
}

static void share_each_basis(const struct switch_advice *all, struct switch_report *switch_report,
                             struct class_report *classes)
{
    size_t count;
    struct advice **listed = switch_advice_listed(all, TODAY, &count);
    uint32_t *ports = mem_array(count, sizeof *ports);

    for (enum basis basis = 0; basis < BASES; basis++) {
        switch_report->totals[basis] +=
            budget_share_needs(&all->budget, listed, count, basis, ports).ports;
        for (size_t i = 0; i < count; i++)
            if (listed[i]->sized)
                classes[i].by[basis] =
                    (struct allotment){ports[i], sizing_at(&listed[i]->sizing, basis, ports[i])};
    }
    free(ports);
    free(listed);
}

static void advise_group(void *context, const struct switch_advice *all)
{
    struct builder *builder = context;
    const struct report *report = builder->report;
    struct switch_report *switch_report = builder->switch_report;

    if (builder->advised_count == switch_report->class_count)
        return;

    const struct budget_totals advised =
        switch_advice_settle(all, TODAY, report->config->model.basis);
    builder->advised.ports += advised.ports;
    builder->advised.cost += advised.cost;
    builder->advised.greedy |= advised.greedy;
    share_each_basis(all, switch_report, &switch_report->classes[builder->advised_count]);
    for (size_t d = 1; d < all->date_count; d++)
        switch_advice_settle(all, d, BASIS_FORECAST);
    for (size_t i = all->first; i < all->end && !stop_is_requested(); i++) {
        struct class_advice *made = all->dates[TODAY].classes[i];
        if (!made)
            continue;

        struct class_report *class_report = &switch_report->classes[builder->advised_count++];
        measure_advice(report, class_report, &made->advice);
        for (size_t d = all->date_count; d-- > 1;)
            if (all->dates[d].classes[i])
                track_record_add(&class_report->forecast.record, &all->dates[d].classes[i]->advice,
                                 &all->dates[d].classes[i]->sequel);
        if (class_report->sized)
            evidence_weigh(report, switch_report, class_report, &made->advice.sizing,
                           &(struct evidence_source){&builder->history, &all->dates[TODAY].view});
        aggregate_findings_withhold(builder->history.db, switch_report, class_report);
        class_warnings_find(report, switch_report, class_report);
        rule_findings_warn(&class_report->rule, &class_report->warnings);
        class_report->remedies.by_the_hour = class_goes_by_the_hour(switch_report, class_report);
        aggregate_findings_warn(builder->history.db, class_report);
    }
}

static void analyse_switch(struct builder *builder, const struct class_record *records,
                           size_t count)
{
    const struct report_request *asked = &builder->report->request;
    struct switch_report *switch_report = builder->switch_report;
    const struct advice_request request = {.history = builder->history,
                                           .records = records,
                                           .record_count = count,
                                           .pools = asked->pools,
                                           .pool_count = asked->pool_count,
                                           .budget = asked->budget,
                                           .read_to_ms = NO_TIME,
                                           .most_charts = builder->charts_left,
                                           .wanted = is_wanted,
                                           .visit = visit_class,
                                           .finish = advise_group,
                                           .context = builder};
    struct scope scopes[MOST_DATES];
    struct switch_advice all =
        switch_advice_of(&request, scopes, list_scopes(builder, records->first_ms, scopes));

    clear_sequels(builder);
    switch_report->budget = all.budget.ports;
    switch_report->max_cost = all.budget.max_cost;
    switch_report->words.ports_add_up |= all.budget.ports != NO_PORTS;
    totals_of_switch(switch_report, &builder->advised);
    if (switch_report->class_count > 0)
        switch_warnings_find(builder->db, records->switch_id, builder->report, switch_report);
    outages_warn(builder->db, &all.dates[TODAY].sources, switch_report->observed.window,
                 builder->report->config->zone,
                 switch_report->class_count > 0 ? &switch_report->warnings
                                                : &builder->report->warnings);
    switch_report->sources = all.dates[TODAY].sources; /* the class reports point into them */
    all.dates[TODAY].sources = (struct class_sources){0};
    switch_advice_free(&all);
}

static void warn_of_same_log(const struct builder *builder, const struct class_record *any_class)
{
    char *other = same_log_by_switch(builder->db, any_class->switch_id);
    char *back = NULL;

    for (size_t i = 0; other && !back && &builder->report->records[i] < any_class; i++)
        if (strcmp(builder->report->records[i].switch_name, other) == 0)
            back = same_log_by_switch(builder->db, builder->report->records[i].switch_id);
    if (other && !(back && strcmp(back, any_class->switch_name) == 0))
        WARN(&builder->report->warnings, WARNING_SAME_LOG, SEVERITY_WARNING, LABEL("first", other),
             LABEL("second", any_class->switch_name));
    free(other);
    free(back);
}

static void add_switch(struct builder *builder, const struct class_record *records, size_t count)
{
    struct report *report = builder->report;
    struct switch_report switch_report = {
        .label = records->switch_name,
        .words = vocabulary_of(builder->db, report->config, records),
        .first_ms = records->first_ms,
        .observed = observed_time_of(builder->db, report->config, &builder->scope, records)};

    switch_report.orphans =
        history_switch_orphans(builder->db, records->switch_id, switch_report.observed.window);
    if (count < report->record_count)
        warn_of_same_log(builder, records);
    builder->switch_report = &switch_report;
    builder->advised_count = 0;
    builder->advised = (struct budget_totals){0};
    analyse_switch(builder, records, count);
    builder->switch_report = NULL;
    if (switch_report.class_count > 0) {
        *MEM_APPEND(report->switches, report->switch_count) = switch_report;
        report->shown.from_ms = MIN(report->shown.from_ms, switch_report.observed.window.from_ms);
        return;
    }
    if (switch_report.sources.count > 0) /* or all its classes are in pools of other switches */
        WARN(&report->warnings, WARNING_EMPTY_SWITCH, SEVERITY_WARNING,
             LABEL("switch", switch_report.label));
    observed_time_free(&switch_report.observed);
    class_sources_free(&switch_report.sources);
}

static void warn_of_unseen_switches(struct report *report)
{
    for (size_t i = 0, r = 0; i < report->config->switch_count && report->record_count > 0; i++) {
        const char *label = report->config->switches[i].label;
        while (r < report->record_count && label_compare(report->records[r].switch_name, label) < 0)
            r++;
        if (r == report->record_count || strcmp(report->records[r].switch_name, label) != 0)
            WARN(&report->warnings, WARNING_UNSEEN_SWITCH, SEVERITY_WARNING, LABEL("switch", label),
                 LABEL("logged", report->records[0].switch_name));
    }
}

/* The commands refuse a rule that makes no sense. The daemon must go on, and say so. */
static void warn_of_rules(struct db *db, struct report *report)
{
    bool ruled = false, touched = false;
    struct error error;

    for (const struct switch_report *each = report->switches;
         each < report->switches + report->switch_count; each++) {
        for (const struct class_report *c = each->classes; c < each->classes + each->class_count;
             c++) {
            ruled |= use_rules_any(&c->source->rules);
            touched |= c->rule.removed + c->rule.cut + c->rule.delayed > 0;
        }
    }
    if (!class_rules_check(db, report->config, &error))
        WARN(&report->warnings, WARNING_RULE_UNUSABLE, SEVERITY_WARNING, LABEL("why", error.text));
    else if (ruled && !touched)
        WARN(&report->warnings, WARNING_RULES_IDLE, SEVERITY_WARNING, NO_FIGURES);
}

static struct report *build(struct db *db, struct config *config,
                            const struct report_request *request)
{
    struct report *report = mem_array(1, sizeof *report);
    struct builder builder = {
        db,
        report,
        .charts_left = request->charts ? REPORT_MOST_CHARTS : 0,
        .remedy_allowance = request->purpose == PURPOSE_REPORT ? SESSIONS_TO_SEARCH : 0,
        .shortage_allowance = SESSIONS_TO_SEARCH,
        .history = {db, config, {.growth = request->growth}, SESSIONS_ALL, request->cache}};

    *report = (struct report){.config = config_hold(config),
                              .request = *request,
                              .shown = {NO_TIME, NO_TIME},
                              .warnings.words = vocabulary_plain,
                              .aliases = mem_copy(&(struct aliases){.hides = request->anonymous},
                                                  sizeof(struct aliases))};
    if (scope_find(db, &config->model, request->asked, &builder.scope)) {
        report->records = class_sources_counted(db, config, &report->record_count);
        report->shown.from_ms = report->shown.to_ms =
            builder.scope.window.to_ms - builder.scope.closed;
        for (size_t i = 0, count; i < report->record_count; i += count)
            add_switch(&builder, &report->records[i],
                       count = classes_of_switch(&report->records[i], report->record_count - i));
        if (report->switch_count == 0)
            report->shown.from_ms = builder.scope.window.from_ms;
        warn_of_unseen_switches(report);
        warn_of_rules(db, report);
        network_trace(report);
    }
    totals_of_site(report);
    return report;
}

static struct report *build_counts(struct db *db, const struct report *like,
                                   const struct pool_spec *pools, size_t pool_count)
{
    return build(db, like->config,
                 &(struct report_request){.purpose = PURPOSE_COUNTS,
                                          .asked = like->request.asked,
                                          .budget = NO_PORTS,
                                          .growth = like->request.growth,
                                          .pools = pools,
                                          .pool_count = pool_count});
}

static void try_pools(struct db *db, struct report *report)
{
    size_t count;
    struct pool_spec *specs = pool_sides_to_try(report, &count);

    if (count > 0) {
        struct report *pooled = build_counts(db, report, specs, count);
        pool_sides_compare(pooled, report);
        pool_sides_offer(pooled, report);
        report_free(pooled);
    }
    for (size_t i = 0; i < count; i++)
        free((char *)specs[i].name);
    free(specs);
}

struct report *report_build(struct db *db, struct config *config,
                            const struct report_request *request, struct error *error)
{
    struct report *report = build(db, config, request);

    if (request->pool_count > 0) {
        struct report *apart = build_counts(db, report, NULL, 0);
        pool_sides_compare(report, apart);
        report_free(apart);
    } else if (request->purpose == PURPOSE_OPTIONS) {
        try_pools(db, report);
    }
    if (request->anonymous)
        anonymous_hide_switches(report);
    if (request->cache)
        summary_cache_sweep(request->cache);
    if (db_check(db, error) && (!stop_is_requested() || error_set(error, "pacxd is stopping")))
        return report;
    report_free(report);
    return NULL;
}
