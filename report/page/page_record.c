/* The forecast's record for one class: its past advice beside what then happened. */
#include <math.h>

#include "report/page/parts.h"

static void write_shares(struct html_table *table, double requests, double promised,
                         double achieved, double target)
{
    html_cell(table, text_count(llround(requests)).text);
    html_cell(table, text_percent(promised).text);
    page_judged_cell(table, text_percent(achieved).text, achieved < target);
}

void page_record(const struct story *story, FILE *out)
{
    const struct sizing_rules *rules = &story->class_report->rules;
    const struct track_record *record = &story->class_report->forecast.record;
    const struct brief requests = page_plural_title(story->switch_report->words.request);
    const char *const headings[] = {"<From", "Advised", requests.text, "Promised", "Served", NULL};

    if (record->count == 0)
        return;
    html(out, "<div class='card'><h3>The forecast's record</h3>");

    struct html_table table =
        html_table_start(out, record->count > 1 ? "record totalled" : "record", headings);
    for (const struct track_record_row *row = record->rows; row < record->rows + record->count;
         row++) {
        html_cell(&table, civil_format(row->from * DAY_MS, "%Y-%m-%d").text);
        html_cell(&table, text_count(row->ports).text);
        write_shares(&table, row->requests, row->promised, row->achieved, rules->target);
    }
    if (record->count > 1) {
        html_cell(&table, "All");
        html_cell(&table, "");
        write_shares(&table, record->requests, record->promised, record->achieved, rules->target);
    }
    html_table_end(&table);
    html(out,
         "<p class='note'>Each row was forecast from the days before it alone. Served is the share "
         "that its advice would have served %s; red is under target.</p></div>\n",
         words_promptly(rules->within_ms).text);
}
