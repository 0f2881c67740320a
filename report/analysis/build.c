#include "report/analysis/build.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/stop.h"
#include "report/analysis/advice.h"
#include "report/analysis/budget.h"
#include "report/analysis/class_warnings.h"
#include "report/analysis/evidence.h"
#include "report/analysis/measure.h"
#include "report/analysis/network.h"
#include "report/analysis/switch_warnings.h"
#include "store/ingest/same_log.h"

enum {
    /* Replay is exact at any count while a class's requests are kept, and from its days otherwise.
     */
    MOST_KEPT_REQUESTS = 600000,
    MOST_COMPARED_CLASSES = 1000, /* for those that go out together; each is held against each */
};

struct builder {
    struct db *db;
    struct report *report;
    struct scope scope;
    size_t charts_left;
};

/* What the steps need of each class of a switch until its ports are shared out. */
struct work {
    struct class_history *histories;
    struct sizing *sizings;
    size_t kept_requests;
};

static void add_past_advice(struct db *db, struct class_report *class_report)
{
    class_report->past = mem_array(REPORT_PAST_RUNS, sizeof *class_report->past);
    if (class_report->source->own)
        class_report->past_count = results_past_advice(db, class_report->source->own->id,
                                                       class_report->past, REPORT_PAST_RUNS);
}

/* Lists the class if it has sessions in the window, or is configured. */
static void add_class(struct builder *builder, struct switch_report *switch_report,
                      struct work *work, struct history_request *request)
{
    const size_t place = switch_report->class_count;
    struct class_history *history = &work->histories[place];
    struct class_report *class_report = &switch_report->classes[place];

    request->with_chart = builder->charts_left > 0;
    class_history_read(history, request);
    if (history->window.sessions == 0) {
        free(history->window.chart_data);
        history->window.chart_data = NULL;
    }
    if (history->window.sessions == 0 && !request->from.source->configured) {
        switch_report->classes_before +=
            history->earlier_peak > 0 || request->from.source->own->longest_ms > 0;
        class_history_free(history);
        return;
    }
    measure_class(builder->report, switch_report, request, history, class_report,
                  &work->sizings[place]);
    switch_report->class_count++;
    switch_report->requests += class_report->traffic.requests;
    if (class_report->chart_data) {
        builder->charts_left--;
        add_past_advice(builder->db, class_report);
    }
    days_free(&history->days);
    if (work->kept_requests + history->window.demand.count <= MOST_KEPT_REQUESTS) {
        work->kept_requests += history->window.demand.count;
    } else {
        free(history->window.demand.requests);
        history->window.demand = (struct demand){0};
    }
}

static void find_companions(struct switch_report *switch_report)
{
    struct class_report *classes = switch_report->classes;

    for (size_t i = 1; i < MIN(switch_report->class_count, MOST_COMPARED_CLASSES); i++)
        for (size_t j = 0; j < i && !classes[i].companion; j++)
            if (!classes[j].companion && signs_go_together(classes[i].signs, classes[j].signs))
                classes[i].companion = &classes[j];
}

static void advise_switch(const struct report *report, struct switch_report *switch_report,
                          struct work *work)
{
    class_history_count_populations(&report->config->model, work->histories, work->sizings,
                                    switch_report->class_count);
    for (size_t i = 0; i < switch_report->class_count; i++) {
        struct class_report *class_report = &switch_report->classes[i];
        class_report->rules.population = work->sizings[i].rules.population;
        memcpy(class_report->need, work->sizings[i].need, sizeof class_report->need);
        advice_decide(report, switch_report, class_report, &work->sizings[i]);
    }
    if (switch_report->words.format == FORMAT_FLEXLM)
        find_companions(switch_report);
    budget_share(report, switch_report, work->sizings);
    for (size_t i = 0; i < switch_report->class_count && !stop_is_requested(); i++) {
        if (switch_report->classes[i].sized)
            evidence_weigh(report, switch_report, &switch_report->classes[i], &work->sizings[i]);
        class_warnings_find(report, switch_report, &switch_report->classes[i]);
    }
    switch_warnings_find(report, switch_report);
}

static void analyse_switch(struct builder *builder, struct switch_report *switch_report,
                           const struct class_record *any_class)
{
    const struct report *report = builder->report;
    const size_t most = switch_report->sources.count;
    struct observed_time earlier = class_history_earlier(
        builder->db, report->config, &builder->scope, any_class, switch_report->observed.window);
    struct work work = {mem_array(most, sizeof *work.histories),
                        mem_array(most, sizeof *work.sizings), 0};
    struct history_request request = {
        {builder->db, report->config, NULL, &switch_report->observed, SESSIONS_ALL},
        &earlier,
        report->request.growth,
        false,
        report->request.cache};

    switch_report->classes = mem_array(most, sizeof *switch_report->classes);
    for (size_t i = 0; i < most && !stop_is_requested(); i++) {
        request.from.source = &switch_report->sources.list[i];
        add_class(builder, switch_report, &work, &request);
    }
    if (switch_report->class_count > 0 && !stop_is_requested())
        advise_switch(report, switch_report, &work);
    for (size_t i = 0; i < switch_report->class_count; i++) {
        sizing_end(&work.sizings[i]);
        class_history_free(&work.histories[i]);
    }
    free(work.histories);
    free(work.sizings);
    observed_time_free(&earlier);
}

static void warn_of_same_log(const struct builder *builder, const struct class_record *any_class)
{
    char *other = same_log_by_switch(builder->db, any_class->switch_id);
    char *back = NULL;

    for (size_t i = 0; other && !back && &builder->report->records[i] < any_class; i++)
        if (strcmp(builder->report->records[i].switch_name, other) == 0)
            back = same_log_by_switch(builder->db, builder->report->records[i].switch_id);
    if (other && !(back && strcmp(back, any_class->switch_name) == 0))
        warnings_add(&builder->report->warnings,
                     "The switches %s and %s seem to hold the same log, so its advice is given "
                     "twice; 'pacxd forget --switch' removes one.",
                     other, any_class->switch_name);
    free(other);
    free(back);
}

static void add_switch(struct builder *builder, const struct class_record *records, size_t count)
{
    struct report *report = builder->report;
    const struct report_request *request = &report->request;
    const struct switch_config *settings = config_switch(report->config, records->switch_name);
    struct switch_report switch_report = {
        .label = records->switch_name,
        .words = vocabulary_of(builder->db, report->config, records),
        .budget = request->budget != NO_PORTS || !settings ? request->budget : settings->ports,
        .max_cost = settings ? settings->max_cost : NAN,
        .sources = pools_list(
            settings, records, count, request->pools, request->pool_count,
            civil_floor(zone_local_ms(report->config->zone, builder->scope.window.to_ms - 1),
                        DAY_MS)),
        .first_ms = records->first_ms,
        .observed = observed_time_of(builder->db, report->config, &builder->scope, records)};

    switch_report.words.ports_add_up |= switch_report.budget != NO_PORTS;
    switch_report.orphans =
        history_switch_orphans(builder->db, records->switch_id, switch_report.observed.window);
    if (count < report->record_count)
        warn_of_same_log(builder, records);
    analyse_switch(builder, &switch_report, records);
    if (switch_report.class_count > 0) {
        *MEM_APPEND(report->switches, report->switch_count) = switch_report;
        report->shown.from_ms = MIN(report->shown.from_ms, switch_report.observed.window.from_ms);
        return;
    }
    warnings_add(&report->warnings,
                 "Switch %s has no session in the window; --to or --window can reach its history.",
                 switch_report.label);
    observed_time_free(&switch_report.observed);
    pools_free(&switch_report.sources);
    free(switch_report.classes);
}

static void warn_of_unseen_switches(struct report *report)
{
    for (size_t i = 0, r = 0; i < report->config->switch_count && report->record_count > 0; i++) {
        const char *label = report->config->switches[i].label;
        while (r < report->record_count && label_compare(report->records[r].switch_name, label) < 0)
            r++;
        if (r == report->record_count || strcmp(report->records[r].switch_name, label) != 0)
            warnings_add(
                &report->warnings,
                "The configured switch %s has no events, so its ports are not used. The log "
                "has a switch named %s; a feed's switch: key sets the name.",
                label, report->records[0].switch_name);
    }
}

struct report *report_build(struct db *db, struct config *config,
                            const struct report_request *request, struct error *error)
{
    struct report *report = mem_array(1, sizeof *report);
    struct builder builder = {db, report, .charts_left = request->charts ? REPORT_MOST_CHARTS : 0};

    *report = (struct report){
        .config = config_hold(config), .request = *request, .shown = {NO_TIME, NO_TIME}};
    if (scope_find(db, &config->model, request->asked, &builder.scope)) {
        report->records = history_classes(db, &report->record_count);
        report->shown.from_ms = report->shown.to_ms =
            builder.scope.window.to_ms - builder.scope.closed;
        for (size_t i = 0, count; i < report->record_count; i += count)
            add_switch(&builder, &report->records[i],
                       count = classes_of_switch(&report->records[i], report->record_count - i));
        if (report->switch_count == 0)
            report->shown.from_ms = builder.scope.window.from_ms;
        warn_of_unseen_switches(report);
        network_trace(report);
    }
    if (request->cache)
        summary_cache_sweep(request->cache);
    if (db_check(db, error) && (!stop_is_requested() || error_set(error, "pacxd is stopping")))
        return report;
    report_free(report);
    return NULL;
}
