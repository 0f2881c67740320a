/* The charts of ports against time. */
#include <stdlib.h>

#include "common/memory.h"
#include "report/page/chart.h"
#include "report/page/html.h"
#include "report/page/plot.h"
#include "report/render/words.h"

enum {
    SPARKLINE_STEPS = PROFILE_STEPS / 3,
    GAP_COLUMNS = 400, /* a gap shades whole columns, so that the shortest shows */
};

static int64_t or_zero(uint32_t ports)
{
    return ports == NO_PORTS ? 0 : ports;
}

static int64_t most_in_step(const struct profile *profile, size_t step, size_t steps)
{
    int64_t most = 0;

    for (size_t i = step * PROFILE_STEPS / steps; i < (step + 1) * PROFILE_STEPS / steps; i++)
        most = MAX(most, profile->in_use[i]);
    return most;
}

static void draw_use(const struct plot *plot, const struct profile *profile, size_t steps)
{
    int64_t level = 0;

    plot_path_start(plot, "used");
    html(plot->out, "M0 100");
    for (size_t step = 0; step < steps; step++) {
        const int64_t most = most_in_step(profile, step, steps);
        if (most != level)
            html(plot->out, "H%gV%g", 100 * (double)step / (double)steps,
                 plot_y(plot, (double)most));
        level = most;
    }
    html(plot->out, "H100V100");
    plot_path_end(plot);
}

void chart_sparkline(const struct class_report *class_report, FILE *out)
{
    const int64_t top =
        MAX(MAX(class_report->peak_in_use, or_zero(class_report->current.ports)), 1);
    const struct plot plot = {out, {0, 1}, {0, (double)top}};

    html(out, "<svg class='spark' role='img' aria-label='Ports in use, at most %s'>",
         text_count(class_report->peak_in_use).text);
    draw_use(&plot, class_report->profile, SPARKLINE_STEPS);
    if (class_report->current.ports != NO_PORTS)
        plot_level(&plot, "now", class_report->current.ports);
    html(out, "</svg>");
}

static size_t column_of(const struct plot *plot, int64_t time_ms)
{
    const double column = plot_x(plot, (double)time_ms) * GAP_COLUMNS / 100;

    return (size_t)MIN(MAX(column, 0), GAP_COLUMNS - 1);
}

static void draw_gaps(const struct plot *plot, const struct spans *gaps)
{
    plot_path_start(plot, "gap");
    for (size_t i = 0; i < gaps->count;) {
        const size_t first = column_of(plot, gaps->list[i].from_ms);
        size_t last = first;
        while (i < gaps->count && column_of(plot, gaps->list[i].from_ms) <= last + 1)
            last = column_of(plot, gaps->list[i++].to_ms - 1);
        html(plot->out, "M%g 0V100H%gV0z", 100 * (double)first / GAP_COLUMNS,
             100 * (double)(last + 1) / GAP_COLUMNS);
    }
    plot_path_end(plot);
}

static void start_time_key(const struct plot *plot, const struct zone *zone)
{
    char *unit = mem_printf("Time (%s)", zone_name(zone));

    plot_key_start(plot, unit);
    free(unit);
}

static void end_use(const struct plot *plot, const struct class_report *class_report,
                    const struct observed_time *observed)
{
    const double step_s =
        civil_seconds(observed->window.to_ms - observed->window.from_ms) / PROFILE_STEPS;
    char *note =
        mem_printf("Each step is the most in use at once during %s.", text_duration(step_s).text);

    plot_key(plot, "used", "In use, peak", text_count(class_report->peak_in_use).text);
    if (class_report->current.ports != NO_PORTS)
        plot_key(plot, "now", "Now", words_ports(class_report->current.ports).text);
    if (class_report->advised.ports != NO_PORTS)
        plot_key(plot, "advised", "Advised", words_ports(class_report->advised.ports).text);
    if (observed->gaps.count > 0)
        plot_key(
            plot, "gap", "Feed down",
            text_duration(civil_seconds(spans_within_ms(&observed->gaps, observed->window))).text);
    plot_end(plot, note);
    free(note);
}

void chart_use(const struct class_report *class_report, const struct observed_time *observed,
               const struct zone *zone, FILE *out)
{
    const int64_t marked =
        MAX(or_zero(class_report->current.ports), or_zero(class_report->advised.ports));
    struct plot plot = plot_start(out, "use wide", "Ports in use", "Ports");

    plot_y_counts(&plot, MAX(class_report->peak_in_use, marked));
    plot_x_times(&plot, observed->window, zone);
    if (observed->gaps.count > 0)
        draw_gaps(&plot, &observed->gaps);
    draw_use(&plot, class_report->profile, PROFILE_STEPS);
    if (class_report->advised.ports != NO_PORTS)
        plot_level(&plot, "advised", class_report->advised.ports);
    if (class_report->current.ports != NO_PORTS)
        plot_level(&plot, "now", class_report->current.ports);
    start_time_key(&plot, zone);
    end_use(&plot, class_report, observed);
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

static void draw_past(const struct plot *plot, const struct class_report *class_report,
                      const struct zone *zone)
{
    plot_path_start(plot, "advised");
    for (size_t i = class_report->past_count; i-- > 0;)
        html(plot->out, i + 1 == class_report->past_count ? "M%g %g" : "H%gV%g",
             plot_x(plot, (double)class_report->past[i].run_ms),
             plot_y(plot, (double)class_report->past[i].ports));
    plot_path_end(plot);
    for (size_t i = class_report->past_count; i-- > 0;) {
        const struct past_advice *past = &class_report->past[i];
        char *tip = mem_printf("%s: %s port%s", zone_minute(zone, past->run_ms).text,
                               text_count(past->ports).text, text_plural(past->ports));
        plot_dot(plot, (double)past->run_ms, (double)past->ports, tip);
        free(tip);
    }
}

void chart_past_advice(const struct class_report *class_report, const struct zone *zone, FILE *out)
{
    static const char title[] = "Advice over past nights";

    if (class_report->past_count == 0) {
        plot_absent(out, "past wide", title,
                    "No run has advised on this class yet. The daemon adds a point at each run.");
        return;
    }

    struct plot plot = plot_start(out, "past wide", title, "Ports");
    scale_past(&plot, class_report, zone);
    if (class_report->current.ports != NO_PORTS)
        plot_level(&plot, "now", class_report->current.ports);
    draw_past(&plot, class_report, zone);
    start_time_key(&plot, zone);
    plot_key(&plot, "advised", "Advised, last run", text_count(class_report->past[0].ports).text);
    if (class_report->current.ports != NO_PORTS)
        plot_key(&plot, "now", "Now", words_ports(class_report->current.ports).text);
    plot_end(&plot, "");
}
