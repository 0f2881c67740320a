/* The ways in which one class could meet its target, and who pays for each. */
#include <math.h>

#include "report/page/parts.h"
#include "report/render/remedy_words.h"
#include "report/render/server_lines.h"

static void write_row(struct html_table *table, const struct story *story,
                      const struct remedy *remedy, bool checked)
{
    const bool buys = remedy->kind == REMEDY_BUY;

    html_cell(table, words_capital(remedy_words_title(story, remedy).text).text);
    html_cell(table, words_ports(remedy->ports).text);
    if (!isnan(remedy->cost))
        html_cell(table, vocabulary_money(remedy->cost, "").text);
    html_cell(table, remedy_words_saving(buys ? NAN : remedy->saving).text);
    if (checked)
        page_judged_cell(table, remedy_words_saving(remedy->later_saving).text, remedy->fades);
    html_cell(table, text_percent(remedy->chance).text);
    html_cell(table, buys ? "-" : text_percent(remedy->affected).text);
}

static void write_payers(const struct story *story, const struct remedy *remedy, FILE *out)
{
    struct server_lines lines = server_lines_of(story, remedy);

    html(out, "<p class='payers'><b>%s.</b> %s %s</p>\n",
         words_capital(remedy_words_title(story, remedy).text).text,
         remedy_words_payers(story, remedy).text, lines.caveat ? lines.caveat : "");
    if (lines.place) {
        html(out, "<p class='note'>In %s:</p><pre>", lines.place);
        for (size_t i = 0; i < lines.count; i++)
            html(out, "%s\n", lines.list[i]);
        html(out, "</pre>\n");
    }
    server_lines_free(&lines);
}

void page_remedies(const struct story *story, FILE *out)
{
    const struct remedies *remedies = &story->class_report->remedies;
    const struct remedy *const end = remedies->list + remedies->count;
    struct page_columns columns = {0};
    bool others = false, checked = false;

    for (const struct remedy *each = remedies->list; each < end; each++) {
        others |= each->kind != REMEDY_BUY && each->kind != REMEDY_POOL;
        checked |= !isnan(each->later_saving);
    }
    if (remedies->unsearched == UNSEARCHED_LARGE)
        html(out, "<p class='note'>%s</p>\n", remedy_words_none(story).text);
    if (!others)
        return;
    page_text_column(&columns, "Way");
    page_column(&columns, vocabulary_plural(story->switch_report->words.port).text);
    if (!isnan(remedies_buy(remedies)->cost))
        page_column(&columns, "A year");
    page_column(&columns, "Saves");
    if (checked)
        page_column(&columns, "2nd half");
    page_column(&columns, "Expect");
    page_column(&columns, "Touches");
    html(out, "<div class='card remedies'><h3>Ways to meet the target</h3>");

    struct html_table table = html_table_start(out, "ways stacks thirds", columns.headings);
    for (const struct remedy *each = remedies->list; each < end; each++)
        if (each->kind != REMEDY_POOL)
            write_row(&table, story, each, checked);
    html_table_end(&table);
    html(out, "<p class='note'>%s</p>\n", remedy_words_legend(checked));
    for (const struct remedy *each = remedies->list; each < end; each++)
        if (each->kind != REMEDY_POOL && each->kind != REMEDY_BUY)
            write_payers(story, each, out);
    html(out, "</div>\n");
}
