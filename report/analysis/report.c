#include "report/analysis/report.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

bool what_if_names(const struct what_if *what_if, const struct class_report *class_report)
{
    return label_compare(what_if->name, class_report->label) == 0 ||
           pools_names(what_if->name, class_report->source);
}

static void free_class(struct class_report *class_report)
{
    for (size_t i = 0; i < class_report->top_count; i++)
        free(class_report->top[i].name);
    for (size_t i = 0; i < class_report->never_free.holder_count; i++)
        free(class_report->never_free.holders[i].name);
    free(class_report->never_free.holders);
    holder_names_free(&class_report->names);
    port_hours_free(&class_report->port_hours);
    rule_findings_free(&class_report->rule);
    remedies_free(&class_report->remedies);
    shortages_free(&class_report->shortages);
    pool_sides_free(class_report->sides);
    free(class_report->table);
    free(class_report->nearby);
    free(class_report->chart_data);
    free(class_report->past);
    warnings_free(&class_report->warnings);
    warnings_free(&class_report->notes);
}

void report_free(struct report *report)
{
    if (!report)
        return;
    for (size_t s = 0; s < report->switch_count; s++) {
        struct switch_report *switch_report = &report->switches[s];
        for (size_t c = 0; c < switch_report->class_count; c++)
            free_class(&switch_report->classes[c]);
        class_sources_free(&switch_report->sources);
        free(switch_report->classes);
        observed_time_free(&switch_report->observed);
        warnings_free(&switch_report->warnings);
        warnings_free(&switch_report->gathered);
    }
    for (size_t i = 0; i < report->pool_count; i++)
        pool_sides_free(report->pools[i]);
    free(report->pools);
    aliases_free(report->aliases);
    free(report->aliases);
    free(report->switches);
    free(report->moves);
    free(report->steps);
    free(report->links);
    free(report->paths);
    warnings_free(&report->warnings);
    history_free_classes(report->records, report->record_count);
    config_release(report->config);
    free(report);
}

double class_expects(const struct report *report, const struct class_report *class_report,
                     const struct outlook *outlook)
{
    return report->config->model.basis >= BASIS_REPLAY || class_report->rules.within_ms > 0
               ? outlook->chance
               : outlook->p_no_wait;
}

bool class_goes_by_the_hour(const struct switch_report *switch_report,
                            const struct class_report *class_report)
{
    bool varies = strcmp(switch_report->words.port, "agent") == 0;

    for (size_t i = 0; i < class_report->warnings.count; i++)
        varies |= class_report->warnings.list[i].code == WARNING_PORTS_VARY;
    return varies && class_report->sized && class_report->current.ports == NO_PORTS;
}
