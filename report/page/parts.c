/* What several parts of the page show alike. */
#include "daemon/render/html.h"
#include "daemon/render/page.h"

void page_class_id(const char *kind, const struct switch_report *owner,
                   const struct class_report *of, FILE *out)
{
    html(out, "%s-", kind);
    html_id(out, owner->label);
    html(out, "-");
    html_id(out, of->label);
}

void page_change(const struct class_report *of, FILE *out)
{
    if (of->advised.ports == NO_PORTS || of->current.ports == NO_PORTS ||
        of->advised.ports == of->current.ports)
        html(out, "<span class='same'>%s</span>", words_change(of).text);
    else
        html(out, "<span class='badge %s'>%s</span>",
             of->advised.ports > of->current.ports ? "more" : "fewer", words_change(of).text);
}

void page_warnings(const struct warnings *warnings, FILE *out)
{
    for (size_t i = 0; i < warnings->count; i++)
        html(out, "<p class='warning'>%s</p>\n", warnings->list[i]);
}
