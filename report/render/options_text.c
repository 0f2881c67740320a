/* For each class, a table of the ways to meet its target, and then who pays for each. */
#include <math.h>

#include "common/memory.h"
#include "report/render/options_render.h"
#include "report/render/remedy_words.h"
#include "report/render/server_lines.h"
#include "report/render/table.h"
#include "report/render/warning_text.h"

enum {
    MOST_LINES = 12, /* of a server's configuration; JSON and CSV have all */
    COLUMNS = 7,
};

static void print_table(const struct story *story, FILE *out)
{
    const struct remedies *remedies = &story->class_report->remedies;
    const struct brief ports = vocabulary_plural(story->switch_report->words.port);
    const char *const headings[COLUMNS - 1] = {ports.text, "a year", "saves",
                                               "2nd half", "expect", "touches"};
    struct table *table = table_new("<way");

    for (size_t i = 0; i < COUNT_OF(headings); i++)
        table_add_column(table, headings[i]);
    for (const struct remedy *each = remedies->list; each < remedies->list + remedies->count;
         each++) {
        if (each->kind == REMEDY_POOL)
            continue;
        table_text(table, remedy_words_title(story, each).text);
        table_text(table, words_ports(each->ports).text);
        table_text(table, vocabulary_money(each->cost, "").text);
        table_text(table, remedy_words_saving(each->kind == REMEDY_BUY ? NAN : each->saving).text);
        table_text(table, remedy_words_saving(each->later_saving).text);
        table_text(table, text_percent(each->chance).text);
        table_text(table, each->kind == REMEDY_BUY ? "-" : text_percent(each->affected).text);
    }
    table_print_fitted(table, COLUMNS, "  ", out);
}

static void print_details(const struct story *story, const struct remedy *remedy, FILE *out)
{
    struct server_lines lines = server_lines_of(story, remedy);
    const struct phrase payers = remedy_words_payers(story, remedy);
    struct phrase phrase = {""};

    words_say(&phrase, "%s:%s%s", words_capital(remedy_words_title(story, remedy).text).text,
              *payers.text ? " " : "", payers.text);
    if (lines.caveat)
        words_say(&phrase, " %s", lines.caveat);
    if (lines.place)
        words_say(&phrase, " In %s:", lines.place);
    if (*payers.text || lines.place) {
        fputc('\n', out);
        table_paragraph("  ", phrase.text, out);
    }
    for (size_t i = 0; i < MIN(lines.count, MOST_LINES); i++)
        fprintf(out, "      %s\n", lines.list[i]);
    if (lines.count > MOST_LINES)
        fprintf(out, "      and %zu more, which --json and --csv have\n", lines.count - MOST_LINES);
    server_lines_free(&lines);
}

static void print_class(const struct story *story, bool details, FILE *out)
{
    const struct class_report *c = story->class_report;
    const struct phrase none = remedy_words_none(story);
    struct phrase phrase = words_opening(story_name(story));

    if (c->current.ports != NO_PORTS)
        words_say(&phrase, " has %s, and",
                  vocabulary_count(c->current.ports, story->switch_report->words.port).text);
    words_say(&phrase, " peaked at %s. Its target is %s.", text_count(c->peak_in_use).text,
              words_goal(c->rules.target, c->rules.within_ms).text);
    if (c->sides)
        words_say(&phrase, " %s",
                  remedy_words_pool(c->sides, &story->switch_report->words,
                                    story->report->config->currency)
                      .text);
    words_join(&phrase, none.text);
    fputc('\n', out);
    table_paragraph("", phrase.text, out);
    for (size_t i = 0; i < c->warnings.count; i++)
        if (c->warnings.list[i].severity == SEVERITY_GRAVE)
            table_paragraph("  ! ", warning_text(&c->warnings, i).text, out);
    fputc('\n', out);
    print_table(story, out);
    for (size_t i = 0; details && i < c->remedies.count; i++)
        if (c->remedies.list[i].kind != REMEDY_POOL)
            print_details(story, &c->remedies.list[i], out);
}

static void print_pools(const struct report *report, FILE *out)
{
    for (size_t i = 0; i < report->pool_count; i++) {
        const struct pool_sides *sides = report->pools[i];
        struct phrase phrase = {""};
        words_say(
            &phrase, "Pooling %s, if any %s can serve them all. %s",
            vocabulary_count((int64_t)sides->member_count, report->totals.words.class_word).text,
            report->totals.words.port,
            remedy_words_pool(sides, &report->totals.words, report->config->currency).text);
        fputc('\n', out);
        table_paragraph("", phrase.text, out);
    }
}

static void print_total(const struct report *report, FILE *out)
{
    const struct site_totals *totals = &report->totals;
    struct phrase phrase = {""};

    if (totals->classes < 2 || totals->cost_cheapest >= totals->cost_buying)
        return;
    words_say(&phrase, "With the cheaper ways it all costs %s a year, against %s with none.",
              vocabulary_money(totals->cost_cheapest, report->config->currency).text,
              vocabulary_money(totals->cost_buying, report->config->currency).text);
    fputc('\n', out);
    table_paragraph("", phrase.text, out);
}

void options_render_text(const struct report *report, const char *only_class, bool details,
                         FILE *out)
{
    bool priced = false;

    if (report->switch_count == 0) {
        fputs(
            "The window has no requests. Load a log with 'pacxd import', or see 'pacxd report'.\n",
            out);
        return;
    }
    table_paragraph("", words_scope(report).text, out);
    for (const struct switch_report *each = report->switches;
         each < report->switches + report->switch_count; each++) {
        for (size_t i = 0; i < each->warnings.count; i++)
            table_paragraph("! ", warning_text(&each->warnings, i).text, out);
        for (const struct class_report *c = each->classes; c < each->classes + each->class_count;
             c++) {
            priced |= c->config->named_price > 0 || c->config->overflow_price > 0;
            if (c->remedies.count > 0 && options_shows(only_class, c))
                print_class(&(struct story){report, each, c}, details, out);
        }
    }
    print_pools(report, out);
    if (!only_class)
        print_total(report, out);
    if (!details)
        return;
    fputc('\n', out);
    table_paragraph("", remedy_words_legend(true), out);
    if (!priced)
        table_paragraph(
            "",
            "Give a class a price, and a named_price or an overflow_price, to try named "
            "seats and renting too.",
            out);
}
