/* The overview's network between the switches. */
#include <stdlib.h>

#include "common/memory.h"
#include "report/page/parts.h"

enum {
    PATHS_SHOWN = 20 /* a screenful; their number grows with the square of the switches */
};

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
    static const char *const headings[] = {"<From", "<To", "<Class", "Hops", "At once", NULL};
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
