/* What a few ports more or fewer would serve and cost, for one class. */
#include <math.h>

#include "report/page/parts.h"

struct shown {
    bool maxconn, replayed, cost, change;
};

static const char *role_of(const struct class_report *c, uint32_t ports)
{
    if (ports == c->advised.ports)
        return ports == c->current.ports ? "now, advised" : "advised";
    if (ports == c->current.ports)
        return "now";
    return c->what_if.asked && ports == c->what_if.ports ? "what if" : "";
}

static void write_row(struct html_table *table, const struct class_report *class_report,
                      const struct nearby_count *row, const struct shown *shown)
{
    const char *role = role_of(class_report, row->ports);

    html_cell_start(table);
    html(table->out, *role ? "<b>%s</b> <small class='role'>%s</small>" : "%s%s",
         text_count(row->ports).text, role);
    html_cell_end(table);
    if (shown->maxconn)
        html_cell(table, text_count(row->maxconn).text);
    page_judged_cell(table, text_percent(row->expected).text, row->under_target);
    if (shown->replayed)
        html_cell(table, text_percent(row->replayed).text);
    if (shown->cost)
        html_cell(table, vocabulary_money(row->cost, "").text);
    if (shown->change)
        html_cell(table, words_cost_change(row->cost_change, "").text);
}

static void write_note(const struct story *story, const struct shown *shown, FILE *out)
{
    const char *currency = story->report->config->currency;

    html(out, "<p class='note'>Expect is the share that should be served %s; red is under target.",
         words_promptly(story->class_report->rules.within_ms).text);
    if (shown->replayed)
        html(out, " Replay is the share of this window's %s that would have been.",
             vocabulary_plural(story->switch_report->words.request).text);
    if (shown->cost)
        html(out, *currency ? " Costs are in %s a year." : " Costs are for a year.%s", currency);
    html(out, "</p>");
}

void page_nearby(const struct story *story, FILE *out)
{
    const struct class_report *class_report = story->class_report;
    const struct brief ports = vocabulary_plural(story->switch_report->words.port);
    const struct shown shown = {class_report->maxconn > 0,
                                story->report->config->model.basis != BASIS_REPLAY,
                                !isnan(class_report->price), !isnan(class_report->cost_now)};
    struct page_columns columns = {0};

    page_text_column(&columns, ports.text);
    if (shown.maxconn)
        page_column(&columns, "Each server");
    page_column(&columns, "Expect");
    if (shown.replayed)
        page_column(&columns, "Replay");
    if (shown.cost)
        page_column(&columns, "Cost");
    if (shown.change)
        page_column(&columns, "Change");
    html(out, "<div class='card'><h3>With fewer or more %s</h3>", ports.text);

    struct html_table table = html_table_start(out, "nearby", columns.headings);
    for (size_t i = 0; i < class_report->nearby_count; i++)
        write_row(&table, class_report, &class_report->nearby[i], &shown);
    html_table_end(&table);
    write_note(story, &shown, out);
    html(out, "</div>\n");
}
