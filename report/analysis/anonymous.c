#include "report/analysis/anonymous.h"

#include <stdlib.h>

#include "common/memory.h"

/* The figures of warnings that may have a host's name in them. */
static const struct telltale {
    enum warning_code code;
    const char *figure;
    const char *instead; /* NULL for a switch, which has an alias */
} telltales[] = {
    {WARNING_SAME_LOG, "first", NULL},
    {WARNING_SAME_LOG, "second", NULL},
    {WARNING_EMPTY_SWITCH, "switch", NULL},
    {WARNING_UNSEEN_SWITCH, "switch", NULL},
    {WARNING_UNSEEN_SWITCH, "logged", NULL},
    {WARNING_MEMBER_MISSING, "class", "a name that is withheld"},
    {WARNING_LICENCE_DOUBT, "file", "the licence file"},
    {WARNING_SHARING_APPROXIMATED, "file", "the licence file"},
    {WARNING_LICENCE_MISSING, "why", "its path is withheld"},
    {WARNING_LICENCE_UNREAD, "line", "its place is withheld"},
};

static void hide_in_warning(struct aliases *aliases, const struct warning *warning)
{
    for (const struct telltale *each = telltales; each < telltales + COUNT_OF(telltales); each++) {
        for (struct figure *figure = warning->figures;
             each->code == warning->code && figure < warning->figures + warning->figure_count;
             figure++) {
            if (!text_same(figure->name, each->figure))
                continue;

            char *name = (char *)figure->text;
            figure->text =
                mem_string(each->instead ? each->instead : aliases_of_switch(aliases, name));
            free(name);
        }
    }
}

static void hide_in_warnings(struct aliases *aliases, const struct warnings *warnings)
{
    for (size_t i = 0; i < warnings->count; i++)
        hide_in_warning(aliases, &warnings->list[i]);
}

void anonymous_hide_switches(struct report *report)
{
    struct aliases *aliases = report->aliases;

    for (size_t i = 0; i < report->switch_count; i++)
        report->switches[i].label = aliases_of_switch(aliases, report->switches[i].label);
    for (const struct switch_report *each = report->switches;
         each < report->switches + report->switch_count; each++) {
        hide_in_warnings(aliases, &each->warnings);
        for (size_t i = 0; i < each->class_count; i++) {
            struct class_config *own =
                &each->sources.list[each->classes[i].source - each->sources.list].config;
            own->transit = own->transit ? aliases_of_switch(aliases, own->transit) : NULL;
            hide_in_warnings(aliases, &each->classes[i].warnings);
            hide_in_warnings(aliases, &each->classes[i].notes);
        }
    }
    for (struct link_report *link = report->links; link < report->links + report->link_count;
         link++)
        for (size_t end = 0; end < COUNT_OF(link->ends); end++)
            link->ends[end] = aliases_of_switch(aliases, link->ends[end]);
    for (struct path_report *path = report->paths; path < report->paths + report->path_count;
         path++) {
        path->from = aliases_of_switch(aliases, path->from);
        path->to = aliases_of_switch(aliases, path->to);
    }
    hide_in_warnings(aliases, &report->warnings);
}
