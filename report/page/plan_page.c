#include "report/page/plan_page.h"

#include <math.h>
#include <stdlib.h>

#include "report/page/html.h"
#include "report/page/plan_style.h"
#include "report/render/plan_layout.h"
#include "report/render/warning_text.h"

static void write_figures(const struct site_plan *site, const struct class_plan *each, FILE *out)
{
    const struct plan_totals totals = site_plan_totals(site, each, 0, site->periods.count);
    struct phrase hours = {""}, peak = {""}, shrinkage = {""}, target = {""};

    words_say(&hours, "%s-hours", words_capital(each->words.port).text);
    words_say(&peak, "%s at the peak", vocabulary_count(totals.peak, each->words.port).text);
    words_say(&shrinkage, "with %.6g%% shrinkage", 100 * site->request.shrinkage);
    words_say(&target, "target %s", words_goal(each->goal.share, each->goal.within_ms).text);
    html(out, "<dl>");
    html_figure(out, words_capital(vocabulary_plural(each->words.request).text).text,
                plan_words_amount(totals.requests).text, "forecast for the week");
    html_figure(out, hours.text, plan_words_amount(totals.port_hours).text, peak.text);
    if (site->request.shrinkage > 0)
        html_figure(out, "Hours to roster", plan_words_amount(totals.rostered_hours).text,
                    shrinkage.text);
    html_figure(out, "Expected in time", plan_words_share(totals.in_time).text, target.text);
    html(out, "</dl>\n");
}

static void write_cell(const struct site_plan *site, const struct class_plan *each, size_t period,
                       uint32_t peak, FILE *out)
{
    if (period == PLAN_NO_CELL) {
        html(out, "<td></td>");
        return;
    }

    const struct plan_interval *interval = &each->plan.intervals[period];
    if (interval->ports == 0) {
        html(out, "<td class='h0'>–</td>");
        return;
    }

    const int64_t rostered = plan_rostered(interval->ports, site->request.shrinkage);
    html(out, "<td class='h%u' title='%s needed'><small>%s</small> <b>%s",
         (uint32_t)ceil((double)PLAN_STYLE_SHADES * interval->ports / peak),
         vocabulary_count(interval->ports, each->words.port).text,
         plan_words_amount(interval->requests).text, text_count(interval->ports).text);
    if (site->request.shrinkage > 0)
        html(out, "/<wbr>%s", text_count(rostered).text);
    html(out, "</b> <small>%s</small></td>", plan_words_share(interval->in_time).text);
}

static void write_day_totals(const struct site_plan *site, const struct class_plan *each,
                             const struct plan_grid *grid, FILE *out)
{
    const char *const names[] = {"Forecast", "Hours", "In time", "Roster"};
    const size_t count = site->request.shrinkage > 0 ? 4 : 3;

    html(out, "<tfoot>");
    for (size_t row = 0; row < count; row++) {
        html(out, "<tr><th scope='row'>%s</th>", names[row]);
        for (const struct plan_day *day = grid->days; day < grid->days + grid->day_count; day++) {
            const struct plan_totals totals = site_plan_totals(site, each, day->first, day->end);
            const struct brief figures[] = {
                plan_words_amount(totals.requests), plan_words_amount(totals.port_hours),
                plan_words_share(totals.peak > 0 ? totals.in_time : NAN),
                plan_words_amount(totals.rostered_hours)};
            html(out, "<td>%s</td>", figures[row].text);
        }
        html(out, "</tr>\n");
    }
    html(out, "</tfoot>");
}

static void write_grid(const struct site_plan *site, const struct class_plan *each, FILE *out)
{
    const struct plan_grid grid = plan_grid_of(site, each);
    const uint32_t peak = site_plan_totals(site, each, 0, site->periods.count).peak;

    html(out,
         "<p class='note'>Each cell has the forecast %s, the <b>%s needed%s</b>, and the share "
         "that should be served %s.</p>\n<table><thead><tr><th></th>",
         vocabulary_plural(each->words.request).text, vocabulary_plural(each->words.port).text,
         site->request.shrinkage > 0 ? " / to roster" : "",
         words_promptly(each->goal.within_ms).text);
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

static void write_class(const struct site_plan *site, uint32_t place, FILE *out)
{
    const struct class_plan *each = &site->classes[place];

    html(out, "<section id='class-%u'><h2>%s</h2>\n<p>%s</p>\n", place,
         plan_words_class(site, each).text, plan_words_need(site, each).text);
    for (size_t i = 0; i < each->warnings.count; i++)
        html(out, "<p class='warning'>%s</p>\n", warning_text(&each->warnings, i).text);
    write_figures(site, each, out);
    write_grid(site, each, out);
    html(out, "<p class='note'>%s</p></section>\n", plan_words_grounds(site, each).text);
}

void plan_page_render(const struct site_plan *site, FILE *out)
{
    const struct plan_day first = {.local_ms = zone_local_ms(site->zone, site->week.from_ms)};

    html(out,
         "<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'>\n"
         "<meta name='viewport' content='width=device-width, initial-scale=1'>\n"
         "<meta http-equiv='Content-Security-Policy' "
         "content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">\n"
         "<link rel='icon' href='data:,'><title>pacxd: plan from %s</title>\n<style>\n",
         plan_words_day(&first).text);
    fputs(plan_style, out);
    html(out, "</style></head>\n<body><header><b>pacxd</b><nav>");
    for (uint32_t i = 0; site->class_count > 1 && i < site->class_count; i++)
        html(out, "<a href='#class-%u'>%s</a>", i, site->classes[i].label);
    html(out,
         "</nav></header>\n<main><h1>Plan for the week from %s</h1>\n<p class='scope'>%s</p>\n",
         plan_words_day(&first).text, plan_words_week(site).text);
    for (uint32_t i = 0; i < site->class_count; i++)
        write_class(site, i, out);
    html(out, "</main><footer>Made by pacxd. Times are in %s.</footer></body></html>\n",
         zone_name(site->zone));
}
