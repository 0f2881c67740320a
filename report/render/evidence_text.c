#include "report/render/evidence_text.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "report/render/table.h"
#include "report/render/warning_text.h"

#define CERTAIN 0.999995 /* prints as 1.00000, so further rows would say nothing */

enum {
    PORTS_IN_A_LINE = 12, /* columns that fit a terminal */
    /* The columns from which a table that is too wide goes on below. */
    TRAFFIC_MEAN_WAIT = 6,
    BASES_PORTS = 5,

    TOP_IN_A_LINE = 3,
};

static void add_with_range(struct table *table, struct brief value, double middle,
                           struct interval range)
{
    const struct brief margin = words_margin(middle, range);

    table_cell(table, "%s%s%s", value.text, *margin.text ? " " : "", margin.text);
}

static void print_traffic(const struct switch_report *switch_report, FILE *out)
{
    struct table *table = table_new(
        "<class|sessions|retries|unlogged|rate|mean hold|mean wait|most in 30 min|users|terminals");

    fprintf(out, "\nObserved in %s, with 95%% intervals:\n\n",
            text_duration(switch_report->observed.total_s).text);
    for (const struct class_report *c = switch_report->classes;
         c < switch_report->classes + switch_report->class_count; c++) {
        const struct traffic *traffic = &c->traffic;
        const int64_t retries = c->retries;
        table_text(table, c->label);
        table_text(table, text_count(traffic->requests).text);
        table_text(table, retries > 0 ? text_count(retries).text : "-");
        table_text(table, c->demand.all.hidden > 0 ? text_count(c->demand.all.hidden).text : "-");
        add_with_range(table, words_rate(traffic->rate), traffic->rate, traffic->rate_range);
        add_with_range(table, text_duration(traffic->mean_hold_s), traffic->mean_hold_s,
                       traffic->hold_range);
        table_text(table, c->refuses ? "-" : text_duration(traffic->mean_wait_s).text);
        table_text(table, text_count(traffic->busiest_requests).text);
        table_text(table, c->users > 0 ? text_count(c->users).text : "-");
        table_text(table, c->terminals > 0 ? text_count(c->terminals).text : "-");
    }
    table_print_fitted(table, TRAFFIC_MEAN_WAIT, "  ", out);
}

static void print_bases(const struct switch_report *switch_report, FILE *out)
{
    struct table *table =
        table_new("<class|average|busiest|replay|forecast|today|observed|by replay|by average");

    fprintf(out,
            "\nThe %s on each basis; then the share served at once with today's, and by two "
            "models:\n\n",
            vocabulary_plural(switch_report->words.port).text);
    for (const struct class_report *c = switch_report->classes;
         c < switch_report->classes + switch_report->class_count; c++) {
        table_text(table, c->label);
        for (enum basis basis = 0; basis < BASES; basis++)
            table_text(table, words_ports(c->by[basis].ports).text);
        table_text(table, words_ports(c->evidence.ports).text);
        table_text(table, text_percent(c->observed.at_once).text);
        table_text(table, text_percent(c->evidence.replay_no_wait).text);
        table_text(table, text_percent(c->evidence.steady_no_wait).text);
    }
    table_print_fitted(table, BASES_PORTS, "  ", out);
}

static void print_notes(const struct class_report *class_report, FILE *out)
{
    for (size_t i = 0; i < class_report->notes.count; i++) {
        struct phrase phrase = {""};
        words_say(&phrase, "%s: %s", class_report->label,
                  warning_text(&class_report->notes, i).text);
        table_paragraph("- ", phrase.text, out);
    }
}

static void print_months(const struct story *story, FILE *out)
{
    const struct port_hours *port_hours = &story->class_report->port_hours;
    struct phrase phrase = {""};

    for (const struct month_peak *month = port_hours->months;
         month < port_hours->months + port_hours->month_count; month++)
        words_say(&phrase, "%s%s %d: %s",
                  *phrase.text ? ", " : "Monthly peaks: ", civil_months[month->first.month - 1],
                  month->first.year, text_count(month->peak).text);
    if (story->class_report->current.ports != NO_PORTS)
        words_say(&phrase, "; today it has %s",
                  text_count(story->class_report->current.ports).text);
    words_say(&phrase, ".");
    table_paragraph("", phrase.text, out);
}

static void print_further_ports(const struct story *story, FILE *out)
{
    uint32_t counts[WORDS_FURTHER_PORTS];
    const size_t count = words_further_ports(story->class_report, counts);

    if (count > 0)
        fprintf(out, "Hours for which each further %s was in use:\n",
                story->switch_report->words.port);
    for (size_t first = 0; first < count; first += PORTS_IN_A_LINE) {
        const size_t end = MIN(first + PORTS_IN_A_LINE, count);
        struct table *table = table_new("<number");
        for (size_t i = first; i < end; i++)
            table_add_column(table, text_count(counts[i]).text);
        table_text(table, "hours");
        for (size_t i = first; i < end; i++)
            table_text(
                table,
                words_figure(port_hours_from(&story->class_report->port_hours, counts[i])).text);
        table_print(table, "  ", out);
    }
}

static void print_heaviest(const struct story *story, size_t most, FILE *out)
{
    const struct class_report *class_report = story->class_report;
    struct phrase phrase = {""};

    words_say(&phrase,
              "Heaviest %s: ", vocabulary_plural(story->switch_report->words.terminal).text);
    for (size_t i = 0; i < MIN(class_report->top_count, most); i++)
        words_say(&phrase, "%s%s %s (%s h)", i > 0 ? ", " : "", class_report->top[i].name,
                  text_percent(class_report->top[i].share).text,
                  words_figure(class_report->top[i].port_hours).text);
    words_say(&phrase, ".");
    if (class_report->top_count > 0)
        table_paragraph("", phrase.text, out);
}

static void print_use(const struct story *story, size_t heaviest, FILE *out)
{
    const struct class_report *class_report = story->class_report;

    if (class_report->peak_ms != NO_TIME)
        fprintf(out, "The peak was %s, %s.\n",
                vocabulary_count(class_report->peak_in_use, story->switch_report->words.port).text,
                words_peak_time(story->report, class_report).text);
    print_months(story, out);
    print_further_ports(story, out);
    print_heaviest(story, heaviest, out);
}

void evidence_text_of_switch(const struct report *report, const struct switch_report *switch_report,
                             FILE *out)
{
    size_t notes = 0;

    print_traffic(switch_report, out);
    print_bases(switch_report, out);
    for (size_t i = 0; i < switch_report->class_count; i++) {
        if (notes == 0 && (notes = switch_report->classes[i].notes.count) > 0)
            fputc('\n', out);
        print_notes(&switch_report->classes[i], out);
    }
    for (const struct class_report *c = switch_report->classes;
         c < switch_report->classes + switch_report->class_count; c++) {
        if (MAX(c->peak_in_use, c->earlier_peak) == 0)
            continue;
        fprintf(out, "\nThe use of %s:\n", words_class(c).text);
        print_use(&(struct story){report, switch_report, c}, TOP_IN_A_LINE, out);
    }
}

static void print_record(const struct track_record *record, FILE *out)
{
    if (record->count == 0)
        return;

    struct table *table = table_new("<from|advised|promised|achieved|requests");
    fputs("\nThe forecast's record:\n\n", out);
    for (const struct track_record_row *row = record->rows; row < record->rows + record->count;
         row++) {
        table_text(table, civil_format(row->from * DAY_MS, "%Y-%m-%d").text);
        table_text(table, text_count(row->ports).text);
        table_text(table, text_percent(row->promised).text);
        table_text(table, text_percent(row->achieved).text);
        table_text(table, text_count(llround(row->requests)).text);
    }
    table_print(table, "  ", out);
}

void evidence_text_of_class(const struct story *story, FILE *out)
{
    const struct class_report *class_report = story->class_report;
    struct table *table = table_new("ports|average|wait|busiest|wait|replay|wait|forecast|wait|<");
    struct phrase heading = {""};
    const uint32_t today = class_report->current.ports;
    const uint32_t marked = MAX(class_report->advised.ports, today == NO_PORTS ? 0 : today);

    words_say(&heading, "%s, by its %s: the chance and the mean wait. The target is %s.",
              story_name(story).text, vocabulary_plural(story->switch_report->words.port).text,
              words_goal(class_report->rules.target, class_report->rules.within_ms).text);
    fputc('\n', out);
    table_paragraph("", words_opening(heading).text, out);
    table_paragraph("", story_forecast(story).text, out);
    if (*story_evidence(story).text)
        table_paragraph("", story_evidence(story).text, out);
    print_notes(class_report, out);
    fputc('\n', out);
    for (const struct table_row *row = class_report->table;
         row < class_report->table + class_report->table_count; row++) {
        table_text(table, words_ports(row->ports).text);
        for (enum basis basis = 0; basis < BASES; basis++) {
            table_cell(table, "%.5f", row->by[basis].chance);
            table_text(table, words_wait(row->by[basis].mean_wait_s).text);
        }
        table_text(table, row->ports == class_report->advised.ports   ? "advised"
                          : row->ports == class_report->current.ports ? "now"
                                                                      : "");
        if (row->ports > marked && row->by[story->report->config->model.basis].chance >= CERTAIN)
            break;
    }
    table_print(table, "  ", out);
    print_record(&class_report->forecast.record, out);
    fputc('\n', out);
    print_use(story, REPORT_TOP_TERMINALS, out);
}
