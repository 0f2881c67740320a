#include "cli/advise/finding.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>

#include "common/memory.h"
#include "report/analysis/vocabulary.h"

struct finding *findings_add(struct findings *findings, enum topic topic)
{
    struct finding *finding = MEM_APPEND(findings->list, findings->count);

    *finding = (struct finding){.topic = topic, .text = mem_string("")};
    return finding;
}

void findings_free(struct findings *findings)
{
    for (size_t i = 0; i < findings->count; i++) {
        struct finding *finding = &findings->list[i];
        free(finding->switch_name);
        free(finding->class_name);
        free(finding->feed);
        free(finding->text);
        free(finding->figures);
        free(finding->settings);
    }
    free(findings->list);
}

PRINTF_LIKE(2, 0) static void append(struct finding *finding, const char *format, va_list arguments)
{
    char more[1024], *before = finding->text;

    vsnprintf(more, sizeof more, format, arguments);
    finding->text = mem_printf("%s%s", before, more);
    free(before);
}

void finding_say(struct finding *finding, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    append(finding, format, arguments);
    va_end(arguments);
}

void finding_lack(struct finding *finding, const char *format, ...)
{
    va_list arguments;

    finding->lacks_data = true;
    va_start(arguments, format);
    append(finding, format, arguments);
    va_end(arguments);
}

void finding_figure(struct finding *finding, const char *name, double value)
{
    *MEM_APPEND(finding->figures, finding->figure_count) = (struct finding_figure){name, value};
}

void finding_set(struct finding *finding, const char *key, uint32_t value, const char *unit)
{
    *MEM_APPEND(finding->settings, finding->setting_count) =
        (struct finding_setting){key, value, unit};
}

struct brief finding_count(double count, const char *word)
{
    return vocabulary_count(llround(count), word);
}
