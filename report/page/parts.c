/* What several parts of the page show alike. */
#include "report/page/parts.h"
#include "report/render/warning_text.h"

#include <assert.h>

#define LEAST_SHARE 0.001 /* that one decimal of a percentage can show */

static void add_column(struct page_columns *columns, const char *mark, const char *heading)
{
    assert(columns->count < PAGE_MOST_COLUMNS);

    struct brief *name = &columns->names[columns->count];
    snprintf(name->text, sizeof name->text, "%s%.62s", mark, words_capital(heading).text);
    columns->headings[columns->count++] = name->text;
}

void page_text_column(struct page_columns *columns, const char *heading)
{
    add_column(columns, "<", heading);
}

void page_column(struct page_columns *columns, const char *heading)
{
    add_column(columns, "", heading);
}

void page_class_id(const char *kind, const struct switch_report *switch_report,
                   const struct class_report *class_report, FILE *out)
{
    html(out, "%s-", kind);
    html_id(out, switch_report->label);
    html(out, "-");
    html_id(out, class_report->label);
}

static void page_flag(const struct class_report *class_report, FILE *out)
{
    if (class_report->warnings.count > 0)
        html(out, "<span class='flag' role='img' title='%s'></span>",
             vocabulary_count((int64_t)class_report->warnings.count, "warning").text);
}

void page_class_link(const struct switch_report *switch_report,
                     const struct class_report *class_report, FILE *out)
{
    html(out, "<a href='#");
    page_class_id("class", switch_report, class_report, out);
    html(out, "'>%s</a>", words_class(class_report).text);
    page_flag(class_report, out);
}

void page_class_cell(struct html_table *table, const struct switch_report *switch_report,
                     const struct class_report *class_report)
{
    html_cell_start(table);
    page_class_link(switch_report, class_report, table->out);
    html_cell_end(table);
}

void page_judged_cell(struct html_table *table, const char *text, bool bad)
{
    html_cell_start(table);
    html(table->out, bad ? "<b class='bad'>%s</b>" : "%s", text);
    html_cell_end(table);
}

void page_card_heading(const struct report *report, const struct switch_report *switch_report,
                       const char *title, FILE *out)
{
    html(out, "<h2>%s", title);
    if (report->switch_count > 1)
        html(out, ", %s", words_switch(switch_report).text);
    html(out, "</h2>\n");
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
        html(out, "<p class='warning'>%s</p>\n", warning_text(warnings, i).text);
}

void page_unsaid_warnings(const struct report *report, const struct warnings *warnings, FILE *out)
{
    for (size_t i = 0; i < warnings->count; i++)
        if (!warnings->list[i].gathered &&
            !(warnings == report->caveat.warnings && i == report->caveat.place))
            html(out, "<p class='warning'>%s</p>\n", warning_text(warnings, i).text);
}

void page_sureness(const struct story *story, FILE *out)
{
    html(out, "<p class='told'>%s</p>", story_sureness(story).text);
    if (story->class_report->reason == REASON_UNUSED)
        html(out, "<p>Work that comes round rarely may not show in this log.</p>");
}

struct brief page_plural_title(const char *word)
{
    return words_capital(vocabulary_plural(word).text);
}

struct brief page_share(double share)
{
    if (!(share > 0))
        return (struct brief){"-"};
    return share < LEAST_SHARE ? (struct brief){"<0.1%"} : text_percent(share);
}

struct brief page_expiry(const struct report *report, const struct class_report *class_report)
{
    if (class_report->expires_ms == NO_TIME)
        return (struct brief){"-"};
    return civil_format(zone_local_ms(report->config->zone, class_report->expires_ms), "%Y-%m-%d");
}

bool page_is_renewal(const struct switch_report *switch_report)
{
    return vocabulary_is_of_licences(&switch_report->words) || switch_report->cost_advised > 0;
}
