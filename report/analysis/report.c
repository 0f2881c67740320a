#include "report/analysis/report.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

bool what_if_names(const struct what_if *what_if, const struct switch_report *switch_report,
                   const struct class_report *class_report)
{
    const size_t length = strlen(switch_report->label);
    const bool qualified =
        strncmp(what_if->name, switch_report->label, length) == 0 && what_if->name[length] == '/';

    return strcmp(label_plain(what_if->name), class_report->label) == 0 ||
           (qualified && strcmp(label_plain(what_if->name + length + 1), class_report->label) == 0);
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

void report_free(struct report *report)
{
    if (!report)
        return;
    for (size_t s = 0; s < report->switch_count; s++) {
        struct switch_report *switch_report = &report->switches[s];
        for (size_t c = 0; c < switch_report->class_count; c++) {
            free(switch_report->classes[c].table);
            free(switch_report->classes[c].profile);
            free(switch_report->classes[c].past);
            free_warnings(&switch_report->classes[c].warnings);
        }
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
