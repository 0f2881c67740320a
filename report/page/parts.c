/* What several parts of the page show alike. */
#include "report/page/parts.h"
#include "report/page/html.h"

void page_class_id(const char *kind, const struct switch_report *switch_report,
                   const struct class_report *class_report, FILE *out)
{
    html(out, "%s-", kind);
    html_id(out, switch_report->label);
    html(out, "-");
    html_id(out, class_report->label);
}

void page_change(const struct class_report *class_report, FILE *out)
{
    if (class_report->advised.ports == NO_PORTS || class_report->current.ports == NO_PORTS ||
        class_report->advised.ports == class_report->current.ports)
        html(out, "<span class='same'>%s</span>", words_change(class_report).text);
    else
        html(out, "<span class='badge %s'>%s</span>",
             class_report->advised.ports > class_report->current.ports ? "more" : "fewer",
             words_change(class_report).text);
}

void page_warnings(const struct warnings *warnings, FILE *out)
{
    for (size_t i = 0; i < warnings->count; i++)
        html(out, "<p class='warning'>%s</p>\n", warnings->list[i]);
}
