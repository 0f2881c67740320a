#include "report/analysis/report.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

bool what_if_names(const struct what_if *what_if, const struct switch_report *switch_report,
                   const struct class_report *class_report)
{
    return strcmp(label_plain(what_if->name), class_report->label) == 0 ||
           strcmp(pools_label_on(what_if->name, switch_report->label), class_report->label) == 0;
}

double class_misses(const struct class_report *class_report)
{
    const struct outcome_shares *observed = &class_report->observed;

    return (observed->requests > 0 ? (1 - observed->in_time) * (double)observed->requests : 0) +
           (double)class_report->demand.hidden;
}

bool class_met_target(const struct class_report *class_report)
{
    return class_misses(class_report) <=
           (1 - class_report->rules.target) *
                   (double)(class_report->observed.requests + class_report->demand.hidden) +
               1e-9;
}

double class_cost(const struct class_report *class_report, uint32_t ports)
{
    return class_report->config->price > 0 && ports != NO_PORTS
               ? class_report->config->price * ports
               : NAN;
}

void warnings_add(struct warnings *warnings, const char *format, ...)
{
    char text[1024];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    *MEM_APPEND(warnings->list, warnings->count) = mem_string(text);
}

static void free_warnings(struct warnings *warnings)
{
    for (size_t i = 0; i < warnings->count; i++)
        free(warnings->list[i]);
    free(warnings->list);
}

static void free_class(struct class_report *class_report)
{
    for (size_t i = 0; i < class_report->top_count; i++)
        free(class_report->top[i].name);
    for (size_t i = 0; i < class_report->never_free.holder_count; i++)
        free(class_report->never_free.holders[i].name);
    free(class_report->never_free.holders);
    port_hours_free(&class_report->port_hours);
    free(class_report->signs);
    free(class_report->table);
    free(class_report->chart_data);
    free(class_report->past);
    free_warnings(&class_report->warnings);
    free_warnings(&class_report->notes);
}

void report_free(struct report *report)
{
    if (!report)
        return;
    for (size_t s = 0; s < report->switch_count; s++) {
        struct switch_report *switch_report = &report->switches[s];
        for (size_t c = 0; c < switch_report->class_count; c++)
            free_class(&switch_report->classes[c]);
        pools_free(&switch_report->sources);
        free(switch_report->classes);
        observed_time_free(&switch_report->observed);
        free_warnings(&switch_report->warnings);
    }
    free(report->switches);
    free(report->links);
    free(report->paths);
    free_warnings(&report->warnings);
    history_free_classes(report->records, report->record_count);
    config_release(report->config);
    free(report);
}
