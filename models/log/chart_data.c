#include "models/log/chart_data.h"

#include <string.h>

#include "common/memory.h"

const int64_t chart_data_bounds_ms[CHART_BINS] = {0,
                                                  10,
                                                  100,
                                                  SECOND_MS,
                                                  3 * SECOND_MS,
                                                  10 * SECOND_MS,
                                                  30 * SECOND_MS,
                                                  MINUTE_MS,
                                                  3 * MINUTE_MS,
                                                  10 * MINUTE_MS,
                                                  30 * MINUTE_MS,
                                                  HOUR_MS,
                                                  3 * HOUR_MS,
                                                  8 * HOUR_MS,
                                                  DAY_MS,
                                                  END_OF_TIME};

static size_t step_of(struct span window, int64_t time_ms)
{
    const int64_t step =
        (time_ms - window.from_ms) * CHART_STEPS / MAX(window.to_ms - window.from_ms, 1);

    return (size_t)MIN(MAX(step, 0), CHART_STEPS - 1);
}

/* The clock is read anew for each hour, as it may change. Two weeks reach every hour even so. */
static void draw_week(struct chart_data *chart_data, const struct zone *zone, struct span span,
                      int64_t in_use)
{
    for (int64_t at_ms = span.from_ms; at_ms < MIN(span.to_ms, span.from_ms + 2 * WEEK_MS);) {
        const int64_t local_ms = zone_local_ms(zone, at_ms);
        const int64_t of_day_ms = local_ms - civil_floor(local_ms, DAY_MS);
        int64_t *cell = &chart_data->week[civil_weekday(local_ms)][of_day_ms / HOUR_MS];
        *cell = MAX(*cell, in_use);
        at_ms += HOUR_MS - of_day_ms % HOUR_MS;
    }
}

static void draw_steps(struct chart_data *chart_data, struct span span, int64_t in_use)
{
    for (size_t step = step_of(chart_data->window, span.from_ms);
         step <= step_of(chart_data->window, span.to_ms - 1); step++)
        chart_data->in_use[step] = MAX(chart_data->in_use[step], in_use);
}

static int64_t step_start_ms(struct span window, size_t step)
{
    return window.from_ms +
           ((window.to_ms - window.from_ms) * (int64_t)step + CHART_STEPS - 1) / CHART_STEPS;
}

/* Stretches within one step and one quarter of an hour are drawn as one, as there may be millions.
 */
static void draw_use(struct chart_data *chart_data, const struct zone *zone,
                     const struct in_use *use)
{
    for (size_t i = 0; i < use->count;) {
        struct span span = in_use_span(use, i);
        const int64_t end_ms =
            MIN(step_start_ms(chart_data->window, step_of(chart_data->window, span.from_ms) + 1),
                civil_floor(span.from_ms, HOUR_MS / 4) + HOUR_MS / 4);
        int64_t most = use->list[i++].most;
        for (; i < use->count && use->list[i + 1].from_ms <= end_ms; i++) {
            most = MAX(most, use->list[i].most);
            span.to_ms = use->list[i + 1].from_ms;
        }
        draw_steps(chart_data, span, most);
        draw_week(chart_data, zone, span, most);
    }
}

static void add_to_bins(int64_t *bins, int64_t length_ms)
{
    size_t bin = 0;

    while (bin + 1 < CHART_BINS && length_ms > chart_data_bounds_ms[bin])
        bin++;
    bins[bin]++;
}

struct chart_data *chart_data_new(struct span window)
{
    struct chart_data *chart_data = mem_array(1, sizeof *chart_data);

    chart_data->window = window;
    memset(chart_data->week, 0xff, sizeof chart_data->week);
    return chart_data;
}

void chart_data_add(struct chart_data *chart_data, const struct chart_data *part)
{
    for (size_t step = 0; step < CHART_STEPS; step++) {
        const struct span span = {step_start_ms(part->window, step),
                                  step_start_ms(part->window, step + 1)};
        draw_steps(chart_data, span, part->in_use[step]);
        chart_data->turned_away[step_of(chart_data->window, span.from_ms)] +=
            part->turned_away[step];
    }
    for (size_t day = 0; day < COUNT_OF(part->week); day++)
        for (size_t hour = 0; hour < COUNT_OF(part->week[0]); hour++)
            chart_data->week[day][hour] = MAX(chart_data->week[day][hour], part->week[day][hour]);
    for (size_t bin = 0; bin < CHART_BINS; bin++) {
        chart_data->holds[bin] += part->holds[bin];
        chart_data->waits[bin] += part->waits[bin];
    }
}

void chart_data_draw(struct chart_data *chart_data, const struct class_log *log,
                     const struct in_use *use)
{
    draw_use(chart_data, log->zone, use);
    for (size_t i = 0; i < log->count; i++) {
        const struct session *session = &log->sessions[i];
        if (!class_log_scores(log, session->requested_ms))
            continue;
        if (session->outcome == OUTCOME_REFUSED || session->outcome == OUTCOME_ABANDONED)
            chart_data->turned_away[step_of(chart_data->window, session->requested_ms)]++;
        if (session->outcome == OUTCOME_COMPLETED)
            add_to_bins(chart_data->holds, session->ended_ms - session->connected_ms);
        if (session_wait_ms(session) != NO_TIME)
            add_to_bins(chart_data->waits, session_wait_ms(session));
    }
}

void chart_data_blank_gaps(struct chart_data *chart_data, const struct zone *zone,
                           struct span window, const struct spans *gaps)
{
    struct chart_data seen = {0};

    for (size_t i = 0; i <= gaps->count; i++)
        draw_week(&seen, zone,
                  (struct span){i > 0 ? gaps->list[i - 1].to_ms : window.from_ms,
                                i < gaps->count ? gaps->list[i].from_ms : window.to_ms},
                  1);
    for (size_t day = 0; day < COUNT_OF(seen.week); day++)
        for (size_t hour = 0; hour < COUNT_OF(seen.week[0]); hour++)
            if (seen.week[day][hour] == 0)
                chart_data->week[day][hour] = -1;
}
