/* How much of a class was used, and by whom. */
#include "report/page/chart.h"
#include "report/page/parts.h"

static void write_heaviest(const struct story *story, FILE *out)
{
    const struct class_report *class_report = story->class_report;
    const struct vocabulary *words = &story->switch_report->words;
    struct page_columns columns = {0};

    html(out, "<div class='card'><h3>Heaviest %s</h3>", vocabulary_plural(words->terminal).text);
    page_text_column(&columns, words->terminal);
    page_column(&columns, "Hours");
    page_column(&columns, "Share");

    struct html_table table = html_table_start(out, "heaviest", columns.headings);
    for (const struct named_use *use = class_report->top;
         use < class_report->top + class_report->top_count; use++) {
        html_cell(&table, use->name);
        html_cell(&table, words_figure(use->port_hours).text);
        html_cell(&table, page_share(use->share).text);
    }
    html_table_end(&table);
    html(out, "<p class='note'>An hour with two %s counts as two.</p></div>\n",
         vocabulary_plural(words->port).text);
}

void page_usage(const struct story *story, FILE *out)
{
    const struct class_report *class_report = story->class_report;

    if (class_report->chart_data && class_report->peak_in_use > 0) {
        chart_months(story, out);
        chart_further_ports(story, out);
    }
    if (class_report->top_count > 0 && class_report->terminals > 0)
        write_heaviest(story, out);
}
