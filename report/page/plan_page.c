#include "report/page/plan_page.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "models/plan/headcount.h"
#include "report/page/html.h"
#include "report/page/plan_style.h"
#include "report/render/plan_layout.h"
#include "report/render/plan_tables.h"
#include "report/render/plan_words.h"
#include "report/render/warning_text.h"

static void write_figures(const struct site_plan *site, const struct class_plan *each, FILE *out)
{
    const struct plan_totals totals = plan_totals_whole(site, each);
    struct phrase hours = {""}, peak = {""}, shrinkage = {""}, busy = {"of the time busy"},
                  target = {""};

    words_say(&hours, "%s-hours", words_capital(each->words.port).text);
    words_say(&peak, "%s at the peak", vocabulary_count(totals.peak, each->words.port).text);
    words_say(&shrinkage, "with %.6g%% shrinkage", 100 * site->request.shrinkage);
    words_say(&target, "target %s", words_goal(each->goal.share, each->goal.within_ms).text);
    if (each->max_occupancy > 0)
        words_say(&busy, "; the cap is %.6g%%", 100 * each->max_occupancy);
    html(out, "<dl>");
    html_figure(out, words_capital(vocabulary_plural(each->words.request).text).text,
                plan_words_total(totals.rounded.requests).text, "forecast");
    html_figure(out, hours.text, plan_words_total(totals.rounded.port_hours).text, peak.text);
    if (site->request.shrinkage > 0)
        html_figure(out, "Hours to roster", plan_words_total(totals.rounded.rostered_hours).text,
                    shrinkage.text);
    html_figure(out, "Occupancy", plan_words_share(totals.occupancy).text, busy.text);
    html_figure(out, "Expected in time", plan_words_share(totals.in_time).text, target.text);
    html(out, "</dl>\n");
}

static void write_cell(const struct site_plan *site, const struct class_plan *each, size_t period,
                       uint32_t peak, FILE *out)
{
    if (!plan_grid_has_ports(each, period)) {
        html(out, period == PLAN_NO_CELL ? "<td></td>" : "<td class='h0'>–</td>");
        return;
    }

    const struct plan_interval *planned = &each->plan.intervals[period],
                               *shown = each->plan.roster ? &each->plan.roster[period] : planned;
    if (each->plan.roster)
        html(out, "<td class='%s'",
             shown->ports < planned->ports   ? "short"
             : shown->ports > planned->ports ? "h2"
                                             : "h0");
    else
        html(out, "<td class='h%u'",
             (uint32_t)ceil((double)PLAN_STYLE_SHADES * planned->ports / peak));
    html(out, " title='%s needed; occupancy %s'><small>%s</small> <b>%s",
         vocabulary_count(planned->ports, each->words.port).text,
         plan_words_share(headcount_occupancy(shown->load, shown->ports)).text,
         plan_words_amount(planned->requests).text, text_count(planned->ports).text);
    if (each->plan.roster)
        html(out, "/<wbr>%s", text_count(shown->ports).text);
    else if (site->request.shrinkage > 0)
        html(out, "/<wbr>%s",
             text_count(headcount_rostered(planned->ports, site->request.shrinkage)).text);
    html(out, "</b> <small>%s</small></td>", plan_words_share(shown->in_time).text);
}

/* Each column of the table of days becomes a row under the grid. */
static void write_day_totals(const struct site_plan *site, const struct class_plan *each,
                             const struct plan_grid *grid, FILE *out)
{
    const struct plan_table days = plan_table_grid_days(site, each, grid);

    html(out, "<tfoot>");
    for (size_t column = 1; column < days.columns; column++) {
        html(out, "<tr><th scope='row'>%s</th>", words_capital(days.cells[column].text).text);
        for (size_t i = days.columns + column; i < days.count; i += days.columns)
            html(out, "<td>%s</td>", days.cells[i].text);
        html(out, "</tr>\n");
    }
    html(out, "</tfoot>");
    free(days.cells);
}

static void write_grid(const struct site_plan *site, const struct class_plan *each, size_t week,
                       FILE *out)
{
    const struct plan_grid grid = plan_grid_of(site, each, week);
    const uint32_t peak = plan_totals_whole(site, each).peak;

    html(out, "<table class='week' style='--rows: %u'><thead><tr><th></th>",
         (uint32_t)MAX(grid.row_count, 1));
    for (const struct plan_day *day = grid.days; day < grid.days + grid.day_count; day++) {
        const struct date date = civil_date(day->local_ms);
        html(out, "<th scope='col'>%s<small>%u %s</small></th>",
             civil_weekdays[civil_weekday(day->local_ms)], (uint32_t)date.day,
             civil_months[date.month - 1]);
    }
    html(out, "</tr></thead><tbody>\n");
    for (size_t i = 0; i < grid.row_count; i++) {
        html(out, "<tr><th scope='row'>%s</th>", grid.rows[i].time.text);
        for (size_t day = 0; day < grid.day_count; day++)
            write_cell(site, each, grid.rows[i].cells[day], peak, out);
        html(out, "</tr>\n");
    }
    html(out, "</tbody>");
    write_day_totals(site, each, &grid, out);
    html(out, "</table>\n");
    if (grid.repeats)
        html(out, "<p class='note'>%s</p>\n", PLAN_WORDS_REPEATS);
    free(grid.rows);
}

static void write_key(const struct site_plan *site, const struct class_plan *each, FILE *out)
{
    html(out,
         "<p class='note'>Each cell has the forecast %s, the <b>%s needed%s</b>, and the share "
         "that should be served %s.%s</p>\n",
         vocabulary_plural(each->words.request).text, vocabulary_plural(each->words.port).text,
         each->plan.roster             ? " / on the roster"
         : site->request.shrinkage > 0 ? " / to roster"
                                       : "",
         words_promptly(each->goal.within_ms).text,
         each->plan.roster ? " The roster is short in amber cells, and idle in blue ones." : "");
}

static void write_table(struct plan_table table, FILE *out)
{
    if (table.count == 0)
        return;
    html(out, "<div class='list'><table>");
    if (table.title)
        html(out, "<caption>%s</caption>", table.title);
    for (size_t i = 0; i < table.count; i++) {
        if (i % table.columns == 0)
            html(out, "<tr>");
        html(out, i < table.columns ? "<th scope='col'>%s</th>" : "<td>%s</td>",
             table.cells[i].text);
        if ((i + 1) % table.columns == 0)
            html(out, "</tr>\n");
    }
    html(out, "</table></div>\n");
    free(table.cells);
}

static void write_sentences(struct phrase phrase, FILE *out)
{
    if (*phrase.text)
        html(out, "<p>%s</p>\n", phrase.text);
}

static void write_warnings(const struct warnings *warnings, FILE *out)
{
    for (size_t i = 0; i < warnings->count; i++)
        html(out, "<p class='warning'>%s</p>\n", warning_text(warnings, i).text);
}

static void write_class(const struct site_plan *site, uint32_t place, FILE *out)
{
    const struct class_plan *each = &site->classes[place];

    html(out, "<section id='class-%u'><h2>%s</h2>\n", place, plan_words_class(site, each).text);
    write_figures(site, each, out);
    write_sentences(plan_words_roster(site, each), out);
    write_sentences(plan_words_calendar(each), out);
    write_warnings(&each->warnings, out);
    write_key(site, each, out);
    for (size_t week = 0; week < plan_grid_weeks(site); week++)
        write_grid(site, each, week, out);
    html(out, "<p class='note'>%s</p>\n", plan_words_pooling(each).text);
    write_table(plan_table_spells(site, each), out);
    write_table(plan_table_record(site, each), out);
    html(out, "<p class='note'>%s</p></section>\n", plan_words_grounds(site, each).text);
}

void plan_page_render(const struct site_plan *site, FILE *out)
{
    const struct brief first = plan_words_day(site->periods.list[0].local_ms);
    const int64_t days = llround((double)(site->span.to_ms - site->span.from_ms) / DAY_MS);

    html(out,
         "<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'>\n"
         "<meta name='viewport' content='width=device-width, initial-scale=1'>\n"
         "<meta http-equiv='Content-Security-Policy' "
         "content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">\n"
         "<link rel='icon' href='data:,'><title>pacxd: plan from %s</title>\n<style>\n",
         first.text);
    fputs(plan_style, out);
    html(out, "</style></head>\n<body><header><b>pacxd</b><nav>");
    for (uint32_t i = 0; site->class_count > 1 && i < site->class_count; i++)
        html(out, "<a href='#class-%u'>%s</a>", i, site->classes[i].label);
    html(out, "</nav></header>\n<main><h1>Plan for %s from %s</h1>\n<p class='scope'>%s</p>\n",
         days == WEEK_MS / DAY_MS ? "the week" : vocabulary_count(MAX(days, 1), "day").text,
         first.text, plan_words_span(site).text);
    write_warnings(&site->warnings, out);
    for (uint32_t i = 0; i < site->class_count; i++)
        write_class(site, i, out);
    html(out, "</main><footer>Made by pacxd. Times are in %s.</footer></body></html>\n",
         zone_name(site->zone));
}
