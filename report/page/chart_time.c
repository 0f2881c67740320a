/* The charts of ports against time. */
#include <stdlib.h>

#include "common/memory.h"
#include "report/page/chart.h"
#include "report/page/html.h"
#include "report/page/plot.h"

enum {
    SPARKLINE_STEPS = CHART_STEPS / 3,
    LOWEST_TURNED_AWAY = 4, /* percent of a low panel: one try shows beside thousands */
};

static int64_t or_zero(uint32_t ports)
{
    return ports == NO_PORTS ? 0 : ports;
}

static int64_t most_in_step(const struct chart_data *chart_data, size_t step, size_t steps)
{
    int64_t most = 0;

    for (size_t i = step * CHART_STEPS / steps; i < (step + 1) * CHART_STEPS / steps; i++)
        most = MAX(most, chart_data->in_use[i]);
    return most;
}

static void draw_use(const struct plot *plot, const struct chart_data *chart_data, size_t steps)
{
    int64_t level = 0;

    plot_path_start(plot, "used");
    html(plot->out, "M0 100");
    for (size_t step = 0; step < steps; step++) {
        const int64_t most = most_in_step(chart_data, step, steps);
        if (most != level)
            html(plot->out, "H%gV%g", 100 * (double)step / (double)steps,
                 plot_y(plot, (double)most));
        level = most;
    }
    html(plot->out, "H100V100");
    plot_path_end(plot);
}

void chart_sparkline(const struct story *story, FILE *out)
{
    const struct class_report *class_report = story->class_report;
    const int64_t top =
        MAX(MAX(class_report->peak_in_use, or_zero(class_report->current.ports)), 1);
    const struct plot plot = {out, {0, 1}, {0, (double)top}};

    html(out, "<svg class='spark' role='img' aria-label='At most %s in use'>",
         vocabulary_count(class_report->peak_in_use, story->switch_report->words.port).text);
    draw_use(&plot, class_report->chart_data, SPARKLINE_STEPS);
    if (class_report->current.ports != NO_PORTS)
        plot_level(&plot, "now", class_report->current.ports);
    html(out, "</svg>");
}

static void draw_unobserved(const struct plot *plot, const struct unobserved *unobserved)
{
    plot_path_start(plot, "gap");
    for (size_t column = 0; column < UNOBSERVED_COLUMNS; column++) {
        const size_t first = column;
        while (column < UNOBSERVED_COLUMNS && unobserved->columns[column])
            column++;
        if (column > first)
            html(plot->out, "M%g 0V100H%gV0z", 100 * (double)first / UNOBSERVED_COLUMNS,
                 100 * (double)column / UNOBSERVED_COLUMNS);
    }
    plot_path_end(plot);
}

struct turned_away {
    int64_t total, most; /* the second is in one step */
    const char *name;
};

static struct turned_away turned_away_of(const struct class_report *class_report)
{
    const int64_t *outcomes = class_report->traffic.outcomes;
    struct turned_away away = {.name = outcomes[OUTCOME_ABANDONED] == 0 ? "Refused"
                                       : outcomes[OUTCOME_REFUSED] == 0 ? "Gave up"
                                                                        : "Refused or gave up"};

    for (size_t step = 0; step < CHART_STEPS; step++) {
        away.total += class_report->chart_data->turned_away[step];
        away.most = MAX(away.most, class_report->chart_data->turned_away[step]);
    }
    return away;
}

static void draw_turned_away(struct plot *plot, const struct chart_data *chart_data, int64_t most)
{
    plot->y = (struct scale){0, (double)most};
    plot_y_tick(plot, 0, "0");
    plot_y_tick(plot, (double)most, text_count(most).text);
    plot_path_start(plot, "away");
    for (size_t step = 0; step < CHART_STEPS; step++)
        if (chart_data->turned_away[step] > 0)
            html(plot->out, "M%g 100V%gH%gV100z", 100 * (double)step / CHART_STEPS,
                 MIN(plot_y(plot, (double)chart_data->turned_away[step]), 100 - LOWEST_TURNED_AWAY),
                 100 * (double)(step + 1) / CHART_STEPS);
    plot_path_end(plot);
}

static void start_time_key(const struct plot *plot, const struct zone *zone)
{
    char *unit = mem_printf("Time (%s)", zone_name(zone));

    plot_key_start(plot, unit);
    free(unit);
}

static void end_use(const struct plot *plot, const struct story *story,
                    const struct unobserved *unobserved, const struct turned_away *away)
{
    const struct class_report *class_report = story->class_report;
    const struct span window = story->switch_report->observed.window;
    const bool retried = class_report->traffic.requests > class_report->demand.all.requests;
    struct phrase note = {""};

    words_say(&note, "Each step is %s, and shows the most in use at once.",
              text_duration(civil_seconds(window.to_ms - window.from_ms) / CHART_STEPS).text);
    if (away->total > 0 && retried)
        words_say(&note, " Retries are drawn too, so one %s may count several times.",
                  story->switch_report->words.request);
    plot_key(plot, "used", "In use, peak", text_count(class_report->peak_in_use).text);
    if (away->total > 0)
        plot_key(plot, "away", away->name, vocabulary_count(away->total, "time").text);
    if (class_report->current.ports != NO_PORTS)
        plot_key(plot, "now", "Now", words_ports(class_report->current.ports).text);
    if (class_report->advised.ports != NO_PORTS)
        plot_key(plot, "advised", "Advised", words_ports(class_report->advised.ports).text);
    if (unobserved->total_ms > 0)
        plot_key(plot, "gap", "Not observed",
                 text_duration(civil_seconds(unobserved->total_ms)).text);
    plot_end(plot, note.text);
}

void chart_use(const struct story *story, const struct unobserved *unobserved, const char *subject,
               FILE *out)
{
    const struct class_report *class_report = story->class_report;
    const struct zone *zone = story->report->config->zone;
    const struct brief ports =
        words_capital(vocabulary_plural(story->switch_report->words.port).text);
    const struct turned_away away = turned_away_of(class_report);
    const int64_t marked =
        MAX(or_zero(class_report->current.ports), or_zero(class_report->advised.ports));
    struct phrase title = {""};

    words_say(&title, subject ? "%s in use, %s" : "%s in use", ports.text, subject);

    struct plot plot = plot_start(out, away.total > 0 ? "use panels" : "use", title.text,
                                  away.total > 0 ? away.name : ports.text);
    if (away.total > 0) {
        draw_turned_away(&plot, class_report->chart_data, away.most);
        plot_next_panel(&plot, ports.text);
    }
    plot_y_counts(&plot, MAX(class_report->peak_in_use, marked));
    plot_x_times(&plot, story->switch_report->observed.window, zone);
    if (unobserved->total_ms > 0)
        draw_unobserved(&plot, unobserved);
    draw_use(&plot, class_report->chart_data, CHART_STEPS);
    if (class_report->advised.ports != NO_PORTS)
        plot_level(&plot, "advised", class_report->advised.ports);
    if (class_report->current.ports != NO_PORTS)
        plot_level(&plot, "now", class_report->current.ports);
    start_time_key(&plot, zone);
    end_use(&plot, story, unobserved, &away);
}

static void scale_past(struct plot *plot, const struct class_report *class_report,
                       const struct zone *zone)
{
    struct span span = {END_OF_TIME, NO_TIME};
    int64_t most = or_zero(class_report->current.ports);

    for (const struct past_advice *past = class_report->past;
         past < class_report->past + class_report->past_count; past++) {
        span = (struct span){MIN(span.from_ms, past->run_ms), MAX(span.to_ms, past->run_ms)};
        most = MAX(most, past->ports);
    }

    const int64_t length_ms = span.to_ms - span.from_ms;
    const int64_t margin_ms = length_ms < MINUTE_MS ? DAY_MS / 2 : length_ms / 30;
    plot_y_counts(plot, most);
    plot_x_times(plot, (struct span){span.from_ms - margin_ms, span.to_ms + margin_ms}, zone);
}

static void draw_past(const struct plot *plot, const struct story *story)
{
    const struct class_report *class_report = story->class_report;

    plot_path_start(plot, "advised");
    for (size_t i = class_report->past_count; i-- > 0;)
        html(plot->out, i + 1 == class_report->past_count ? "M%g %g" : "H%gV%g",
             plot_x(plot, (double)class_report->past[i].run_ms),
             plot_y(plot, (double)class_report->past[i].ports));
    plot_path_end(plot);
    for (size_t i = class_report->past_count; i-- > 0;) {
        const struct past_advice *past = &class_report->past[i];
        char *tip =
            mem_printf("%s: %s", zone_minute(story->report->config->zone, past->run_ms).text,
                       vocabulary_count(past->ports, story->switch_report->words.port).text);
        plot_dot(plot, (double)past->run_ms, (double)past->ports, tip);
        free(tip);
    }
}

void chart_past_advice(const struct story *story, FILE *out)
{
    const struct class_report *class_report = story->class_report;
    const struct zone *zone = story->report->config->zone;
    struct plot plot =
        plot_start(out, "past", "Advice over past nights",
                   words_capital(vocabulary_plural(story->switch_report->words.port).text).text);

    scale_past(&plot, class_report, zone);
    if (class_report->current.ports != NO_PORTS)
        plot_level(&plot, "now", class_report->current.ports);
    draw_past(&plot, story);
    start_time_key(&plot, zone);
    plot_key(&plot, "advised", "Advised, last run", text_count(class_report->past[0].ports).text);
    if (class_report->current.ports != NO_PORTS)
        plot_key(&plot, "now", "Now", words_ports(class_report->current.ports).text);
    plot_end(&plot, "");
}
