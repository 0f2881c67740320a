#include "report/analysis/build.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "report/analysis/budget.h"
#include "report/analysis/evidence.h"
#include "report/analysis/network.h"
#include "report/analysis/warnings.h"

struct builder {
    struct db *db;
    struct report *report;
    struct scope scope;
    size_t profiles_left;
};

static struct class_report blank_class(const char *label, const struct class_record *record,
                                       const struct class_config *config)
{
    const struct allotment none = {NO_PORTS, {NAN, NAN, NAN}};

    return (struct class_report){.record = record,
                                 .config = config,
                                 .label = label,
                                 .by = {none, none, none, none},
                                 .advised = none,
                                 .current = {config->ports, none.outlook},
                                 .evidence = {NO_PORTS, NAN, NAN},
                                 .leaving.ports = NO_PORTS,
                                 .what_if.ports = NO_PORTS};
}

/* Lists the classes that have sessions in the window or are configured, as labels sort. */
static struct sample *gather_classes(const struct builder *builder,
                                     struct switch_report *switch_report,
                                     const struct class_record *records, size_t count)
{
    const struct config *config = builder->report->config;
    const struct switch_config *settings = config_switch(config, switch_report->label);
    const size_t configured = settings ? settings->class_count : 0;
    struct sample *samples = mem_array(count + configured, sizeof *samples);

    switch_report->classes = mem_array(count + configured, sizeof *switch_report->classes);
    for (size_t r = 0, c = 0; r < count || c < configured;) {
        const int order = r == count ? 1
                          : c == configured
                              ? -1
                              : label_compare(records[r].name, settings->classes[c].label);
        const struct class_record *record = order <= 0 ? &records[r++] : NULL;
        const struct class_config *own = order >= 0 ? &settings->classes[c++] : &class_defaults;
        struct sample *sample = &samples[switch_report->class_count];

        *sample = record ? sample_load(builder->db, config, &switch_report->observed, record)
                         : (struct sample){NULL,
                                           0,
                                           switch_report->observed.window,
                                           &switch_report->observed.hours,
                                           switch_report->observed.total_s,
                                           config->zone};
        if (sample->count > 0 || own != &class_defaults)
            switch_report->classes[switch_report->class_count++] =
                blank_class(record ? record->name : own->label, record, own);
    }
    return samples;
}

static void add_profile(struct builder *builder, struct class_report *class_report,
                        const struct sample *sample)
{
    builder->profiles_left--;
    class_report->profile = mem_array(1, sizeof *class_report->profile);
    profile_of(sample, class_report->profile);
    class_report->past = mem_array(REPORT_PAST_RUNS, sizeof *class_report->past);
    class_report->past_count = results_past_advice(builder->db, class_report->record->id,
                                                   class_report->past, REPORT_PAST_RUNS);
}

static void measure_class(struct builder *builder, struct class_report *class_report,
                          const struct sample *sample, struct sizing *sizing)
{
    const struct model_config *model = &builder->report->config->model;
    const struct traffic *traffic = &class_report->traffic;

    class_report->traffic = estimate_traffic(sample);
    class_report->peak_in_use = estimate_peak(sample);
    class_report->seeming_ports = traffic->no_wait < 1 ? estimate_ports(sample) : 0;
    class_report->rules = rules_of(model, class_report->config, traffic);
    class_report->rules.population =
        model->population == POPULATION_FINITE ? class_report->population.size : 0;
    class_report->rules.growth = builder->report->request.growth;
    class_report->sized = traffic->outcomes[OUTCOME_COMPLETED] > 0;
    class_report->thin = traffic->outcomes[OUTCOME_COMPLETED] < ENOUGH_SESSIONS ||
                         sample->window.to_ms - sample->window.from_ms < DAY_MS * 9 / 10;
    if (builder->profiles_left > 0 && sample->count > 0)
        add_profile(builder, class_report, sample);
    if (!class_report->sized)
        return;
    sizing_start(sizing, sample, traffic, &class_report->rules);
    memcpy(class_report->need, sizing->need, sizeof class_report->need);
    class_report->forecast = sizing->forecast;
}

static void analyse_switch(struct builder *builder, struct switch_report *switch_report,
                           struct sample *samples)
{
    const struct report *report = builder->report;
    struct population *populations = mem_array(switch_report->class_count, sizeof *populations);
    struct sizing *sizings = mem_array(switch_report->class_count, sizeof *sizings);

    population_count(samples, switch_report->class_count, report->config->model.reapportion,
                     populations);
    for (size_t i = 0; i < switch_report->class_count; i++) {
        switch_report->classes[i].population = populations[i];
        measure_class(builder, &switch_report->classes[i], &samples[i], &sizings[i]);
        sample_free(&samples[i]);
    }
    budget_share(report, switch_report, sizings);
    for (size_t i = 0; i < switch_report->class_count; i++) {
        if (switch_report->classes[i].sized)
            evidence_weigh(report, switch_report, &switch_report->classes[i], &sizings[i]);
        warnings_of_class(report, switch_report, &switch_report->classes[i]);
        sizing_end(&sizings[i]);
    }
    warnings_of_switch(switch_report);
    free(populations);
    free(sizings);
}

static void add_switch(struct builder *builder, const struct class_record *records, size_t count)
{
    struct report *report = builder->report;
    const struct switch_config *settings = config_switch(report->config, records->switch_name);
    struct switch_report switch_report = {
        .label = records->switch_name,
        .budget = report->request.budget != NO_PORTS || !settings ? report->request.budget
                                                                  : settings->ports,
        .observed = observed_time_of(builder->db, report->config, &builder->scope, records)};
    struct sample *samples = gather_classes(builder, &switch_report, records, count);

    if (switch_report.class_count > 0) {
        analyse_switch(builder, &switch_report, samples);
        *MEM_APPEND(report->switches, report->switch_count) = switch_report;
        report->shown.from_ms = MIN(report->shown.from_ms, switch_report.observed.window.from_ms);
    } else {
        warnings_add(
            &report->warnings,
            "Switch %s has no session in the window; --to or --window can reach its history.",
            switch_report.label);
        observed_time_free(&switch_report.observed);
        free(switch_report.classes);
    }
    free(samples);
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
    struct builder builder = {db, report,
                              .profiles_left = request->profiles ? REPORT_MOST_PROFILES : 0};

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
        if (builder.scope.strays > 0 && builder.scope.closed)
            warnings_add(&report->warnings,
                         "The newest %s event%s dated far beyond the others, and left out.",
                         text_count(builder.scope.strays).text,
                         builder.scope.strays == 1 ? " is" : "s are");
        warn_of_unseen_switches(report);
        network_trace(report);
    }
    if (db_check(db, error))
        return report;
    report_free(report);
    return NULL;
}
