#include "report/analysis/warning.h"

#include <stdlib.h>

#include "common/memory.h"

void warnings_add(struct warnings *warnings, enum warning_code code, enum severity severity,
                  const struct figure *figures)
{
    struct warning *warning = MEM_APPEND(warnings->list, warnings->count);

    *warning = (struct warning){.code = code, .severity = severity, .gathers_as = code};
    for (; figures->name; figures++)
        *MEM_APPEND(warning->figures, warning->figure_count) = (struct figure){
            figures->name, figures->number, figures->text ? mem_string(figures->text) : NULL};
}

const struct warning *warnings_first_grave(const struct warnings *warnings)
{
    for (size_t i = 0; i < warnings->count; i++)
        if (warnings->list[i].severity == SEVERITY_GRAVE)
            return &warnings->list[i];
    return NULL;
}

size_t warnings_own_count(const struct warnings *warnings)
{
    size_t count = 0;

    for (size_t i = 0; i < warnings->count; i++)
        count += !warnings->list[i].gathered;
    return count;
}

void warnings_free(struct warnings *warnings)
{
    for (struct warning *each = warnings->list; each < warnings->list + warnings->count; each++) {
        for (size_t i = 0; i < each->figure_count; i++)
            free((char *)each->figures[i].text);
        free(each->figures);
    }
    free(warnings->list);
}
