/* The overview's table of each switch's classes, and the network between the switches. */
#include <stdlib.h>

#include "common/memory.h"
#include "report/page/chart.h"
#include "report/page/html.h"
#include "report/page/parts.h"

enum {
    PATHS_SHOWN = 20
};

static void write_name(const struct switch_report *switch_report,
                       const struct class_report *class_report, FILE *out)
{
    const int64_t warnings = (int64_t)class_report->warnings.count;

    html(out, "<a id='");
    page_class_id("row", switch_report, class_report, out);
    html(out, "' href='#");
    page_class_id("class", switch_report, class_report, out);
    html(out, "'>%s</a>", words_class(class_report).text);
    if (warnings > 0)
        html(out, "<span class='flag' role='img' title='%s warning%s'></span>",
             text_count(warnings).text, text_plural(warnings));
}

static void write_row(struct html_table *table, const struct switch_report *switch_report,
                      const struct class_report *class_report)
{
    const bool short_of_target = class_report->rules.within_ms == 0 &&
                                 class_report->observed.at_once < class_report->rules.target;

    html_cell_start(table);
    write_name(switch_report, class_report, table->out);
    html_cell_end(table);
    html_cell(table, words_ports(class_report->current.ports).text);
    html_cell(table, words_ports(class_report->advised.ports).text);
    html_cell_start(table);
    page_change(class_report, table->out);
    html_cell_end(table);
    html_cell(table, text_count(class_report->in_use).text);
    html_cell(table, text_count(class_report->waiting).text);
    html_cell(table, text_count(class_report->peak_in_use).text);
    html_cell(table, text_count(class_report->traffic.requests).text);
    html_cell_start(table);
    html(table->out, short_of_target ? "<b class='bad'>%s</b>" : "%s",
         text_percent(class_report->observed.at_once).text);
    html_cell_end(table);
    html_cell_start(table);
    if (class_report->profile)
        chart_sparkline(class_report, table->out);
    html_cell_end(table);
}

static void write_footnote(const struct switch_report *switch_report, FILE *out)
{
    int64_t cut = 0, uncharted = 0;

    for (const struct class_report *c = switch_report->classes;
         c < switch_report->classes + switch_report->class_count; c++) {
        cut += c->traffic.outcomes[OUTCOME_CUT];
        uncharted += !c->profile && c->traffic.requests > 0;
    }
    html(out, "<p class='note'>Observed for %s.",
         text_duration(switch_report->observed.total_s).text);
    if (cut > 0)
        html(out, " The end of %s session%s was never reported.", text_count(cut).text,
             text_plural(cut));
    html(out, " In use and waiting are as of the newest event. <span class='flag'></span> marks a "
              "class with warnings, and a dashed line today's ports.");
    if (uncharted > 0)
        html(out, " The page charts %u classes, which leaves %s here with figures only.",
             (uint32_t)REPORT_MOST_PROFILES, text_count(uncharted).text);
    html(out, "</p>\n");
}

void page_switch(const struct report *report, const struct switch_report *switch_report, FILE *out)
{
    static const char *const headings[] = {
        "<Class", "Now",      "Advised",          "Change",         "In use", "Waiting",
        "Peak",   "Requests", "Observed no-wait", "<Use over time", NULL};

    html(out, "<section class='card switch'><h2>Switch %s</h2><p class='scope'>%s</p>\n",
         switch_report->label, words_totals(report, switch_report).text);
    page_warnings(&switch_report->warnings, out);

    struct html_table table = html_table_start(out, "classes", headings);
    for (size_t c = 0; c < switch_report->class_count; c++)
        write_row(&table, switch_report, &switch_report->classes[c]);
    html_table_end(&table);
    write_footnote(switch_report, out);
    html(out, "</section>\n");
}

static void write_links(const struct report *report, FILE *out)
{
    static const char *const headings[] = {"<Between", "<And", "Now", "Advised", NULL};

    html(out, "<section class='card'><h2>Interconnects</h2>"
              "<p class='scope'>The ports that join two switches, in both directions.</p>\n");

    struct html_table table = html_table_start(out, "links", headings);
    for (const struct link_report *link = report->links; link < report->links + report->link_count;
         link++) {
        html_cell(&table, link->ends[0]);
        html_cell(&table, link->ends[1]);
        html_cell(&table, link->current_ports < 0 ? "-" : text_count(link->current_ports).text);
        html_cell(&table, text_count(link->ports).text);
    }
    html_table_end(&table);
    html(out, "</section>\n");
}

static int weakest_first(const void *left, const void *right)
{
    const struct path_report *a = *(const struct path_report *const *)left,
                             *b = *(const struct path_report *const *)right;

    if (a->p_no_wait != b->p_no_wait)
        return a->p_no_wait < b->p_no_wait ? -1 : 1;
    return (a > b) - (a < b);
}

static void write_paths(const struct report *report, FILE *out)
{
    static const char *const headings[] = {"<From", "<To", "<Class", "Hops", "No-wait", NULL};
    const struct path_report **paths = mem_array(report->path_count, sizeof *paths);

    for (size_t i = 0; i < report->path_count; i++)
        paths[i] = &report->paths[i];
    qsort(paths, report->path_count, sizeof *paths, weakest_first);
    html(out, "<section class='card'><h2>Across the network</h2><p class='scope'>The chance of an "
              "instant connection with the advised ports, lowest first.</p>\n");

    struct html_table table = html_table_start(out, "paths", headings);
    for (size_t i = 0; i < MIN(report->path_count, PATHS_SHOWN); i++) {
        html_cell(&table, paths[i]->from);
        html_cell(&table, paths[i]->to);
        html_cell(&table, paths[i]->class_label);
        html_cell(&table, text_count(paths[i]->hops).text);
        html_cell(&table, text_percent(paths[i]->p_no_wait).text);
    }
    html_table_end(&table);
    if (report->path_count > PATHS_SHOWN)
        html(out, "<p class='note'><code>pacxd report</code> lists all %s paths.</p>",
             text_count((int64_t)report->path_count).text);
    html(out, "</section>\n");
    free(paths);
}

void page_network(const struct report *report, FILE *out)
{
    html(out, "<div id='network' class='columns'>\n");
    write_links(report, out);
    if (report->path_count > 0)
        write_paths(report, out);
    html(out, "</div>\n");
}
