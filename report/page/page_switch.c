/* The overview's table of a switch's classes: what happened, then the advice. */
#include <math.h>

#include "common/memory.h"
#include "report/page/chart.h"
#include "report/page/parts.h"

/* A column that would be empty for every class is left out. */
struct shown {
    bool live, refused, abandoned, full, now, record;
    bool allows_wait;
};

static struct shown shown_for(const struct report *report,
                              const struct switch_report *switch_report, bool live)
{
    struct shown shown = {.live = live};

    for (const struct class_report *c = switch_report->classes;
         c < switch_report->classes + switch_report->class_count; c++) {
        shown.refused |= c->observed.refused > 0;
        shown.abandoned |= c->observed.abandoned > 0;
        shown.full |= c->observed.time_full > 0;
        shown.now |= c->current.ports != NO_PORTS;
        shown.record |= c->forecast.record.count > 0;
        shown.allows_wait |= c->rules.within_ms > 0;
    }
    shown.record &= report->config->model.basis == BASIS_FORECAST;
    return shown;
}

static void name_columns(struct page_columns *columns, const struct vocabulary *words,
                         const struct shown *shown)
{
    const struct brief requests = vocabulary_plural(words->request);
    const struct {
        const char *heading;
        bool shown;
    } figures[] = {
        {requests.text, true},         {"Refused", shown->refused},
        {"Gave up", shown->abandoned}, {shown->allows_wait ? "In time" : "At once", true},
        {"Full", shown->full},         {"Peak", true},
        {"In use", shown->live},       {"Waiting", shown->live},
        {"Now", shown->now},           {"Advised", true},
        {"Change", shown->now},        {"Expect", true},
        {"Record", shown->record}};

    page_text_column(columns, words->class_word);
    for (size_t i = 0; i < COUNT_OF(figures); i++)
        if (figures[i].shown)
            page_column(columns, figures[i].heading);
    page_text_column(columns, "Use over time");
}

static void write_happened(struct html_table *table, const struct class_report *class_report,
                           const struct shown *shown)
{
    const struct outcome_shares *observed = &class_report->observed;

    html_cell(table,
              text_count(class_report->demand.all.requests + class_report->demand.all.hidden).text);
    if (shown->refused)
        html_cell(table, page_share(observed->refused).text);
    if (shown->abandoned)
        html_cell(table, page_share(observed->abandoned).text);
    page_judged_cell(table, text_percent(observed->in_time).text,
                     observed->in_time >= 0 && !observed->met_target);
    if (shown->full)
        html_cell(table, page_share(observed->time_full).text);
    html_cell(table, text_count(class_report->peak_in_use).text);
    if (!shown->live)
        return;
    html_cell(table, text_count(class_report->in_use).text);
    html_cell(table, text_count(class_report->waiting).text);
}

static void write_advice(struct html_table *table, const struct story *story,
                         const struct shown *shown)
{
    const struct class_report *class_report = story->class_report;
    const struct track_record *record = &class_report->forecast.record;

    if (shown->now)
        html_cell(table, words_ports(class_report->current.ports).text);
    html_cell(table, words_ports(class_report->advised.ports).text);
    if (shown->now) {
        html_cell_start(table);
        page_change(class_report, table->out);
        html_cell_end(table);
    }
    page_judged_cell(table, story_expected(story, &class_report->advised.outlook).text,
                     class_falls_short(class_report, &class_report->advised.outlook));
    if (shown->record)
        html_cell(table, text_percent(record->count > 0 ? record->achieved : NAN).text);
}

static void write_row(struct html_table *table, const struct story *story,
                      const struct shown *shown)
{
    const struct class_report *class_report = story->class_report;

    html_cell_start(table);
    html(table->out, "<span id='");
    page_class_id("row", story->switch_report, class_report, table->out);
    html(table->out, "'>");
    page_class_link(story->switch_report, class_report, table->out);
    html(table->out, "</span>");
    html_cell_end(table);
    write_happened(table, class_report, shown);
    write_advice(table, story, shown);
    html_cell_start(table);
    if (class_report->chart_data)
        chart_sparkline(story, table->out);
    html_cell_end(table);
}

static void write_footnote(const struct switch_report *switch_report, const struct shown *shown,
                           FILE *out)
{
    const struct vocabulary *words = &switch_report->words;
    int64_t uncharted = 0, flagged = 0;

    for (const struct class_report *c = switch_report->classes;
         c < switch_report->classes + switch_report->class_count; c++) {
        uncharted += !c->chart_data && c->traffic.requests > 0;
        flagged += c->warnings.count > 0;
    }
    html(out, "<p class='note'>Observed for %s. Red is under target.",
         text_duration(switch_report->observed.total_s).text);
    if (shown->full)
        html(out, " Full is the time with every %s taken.", words->port);
    html(out, "<span class='spare'> Expect is the share that the advice should serve %s.",
         shown->allows_wait ? "in time" : "at once");
    if (shown->record)
        html(out, " Record is what past advice would have served.");
    if (shown->live)
        html(out, " In use and waiting are as of the newest event.");
    html(out, "</span>");
    if (shown->now)
        html(out, " A dashed line is today's count.");
    if (flagged > 0)
        html(out, " <span class='flag'></span> marks a %s with a warning.", words->class_word);
    if (uncharted > 0)
        html(out, " The page charts %s, which leaves %s here with figures only.",
             vocabulary_count(REPORT_MOST_CHARTS, words->class_word).text,
             text_count(uncharted).text);
    html(out, "</p>\n");
}

void page_switch_caveats(const struct report *report, const struct switch_report *switch_report,
                         FILE *out)
{
    page_unsaid_warnings(report, &switch_report->warnings, out);
    html(out, "<p class='history'>%s</p>\n", words_history(report, switch_report).text);
}

void page_switch(const struct report *report, const struct switch_report *switch_report, bool live,
                 FILE *out)
{
    const struct shown shown = shown_for(report, switch_report, live);
    struct page_columns columns = {0};

    html(out, "<section class='card switch'><h2>%s</h2><p class='scope'>%s</p>\n",
         words_opening(words_switch(switch_report)).text, words_totals(report, switch_report).text);
    if (report->switch_count > 1)
        page_switch_caveats(report, switch_report, out);
    page_unsaid_warnings(report, &switch_report->gathered, out);
    name_columns(&columns, &switch_report->words, &shown);

    struct html_table table = html_table_start(out, "classes", columns.headings);
    for (size_t c = 0; c < switch_report->class_count; c++)
        write_row(&table, &(struct story){report, switch_report, &switch_report->classes[c]},
                  &shown);
    html_table_end(&table);
    write_footnote(switch_report, &shown, out);
    html(out, "</section>\n");
}
