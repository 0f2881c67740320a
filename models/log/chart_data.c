#include "models/log/chart_data.h"

#include <string.h>

#include "common/memory.h"

const int64_t profile_bounds_ms[PROFILE_BINS] = {0,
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
        (time_ms - window.from_ms) * PROFILE_STEPS / MAX(window.to_ms - window.from_ms, 1);

    return (size_t)MIN(MAX(step, 0), PROFILE_STEPS - 1);
}

/* The clock is read anew for each hour, as it may change. Two weeks reach every hour even so. */
static void draw_week(struct profile *profile, const struct zone *zone, struct span span,
                      int64_t in_use)
{
    for (int64_t at_ms = span.from_ms; at_ms < MIN(span.to_ms, span.from_ms + 2 * WEEK_MS);) {
        const int64_t local_ms = zone_local_ms(zone, at_ms);
        const int64_t of_day_ms = local_ms - civil_floor(local_ms, DAY_MS);
        int64_t *cell = &profile->week[civil_weekday(local_ms)][of_day_ms / HOUR_MS];
        *cell = MAX(*cell, in_use);
        at_ms += HOUR_MS - of_day_ms % HOUR_MS;
    }
}

static void draw_steps(struct profile *profile, struct span span, int64_t in_use)
{
    for (size_t step = step_of(profile->window, span.from_ms);
         step <= step_of(profile->window, span.to_ms - 1); step++)
        profile->in_use[step] = MAX(profile->in_use[step], in_use);
}

static int64_t step_start_ms(struct span window, size_t step)
{
    return window.from_ms +
           ((window.to_ms - window.from_ms) * (int64_t)step + PROFILE_STEPS - 1) / PROFILE_STEPS;
}

/* Stretches within one step and one quarter of an hour are drawn as one, as there may be millions.
 */
static void draw_use(struct profile *profile, const struct zone *zone, const struct usage *usage)
{
    for (size_t i = 0; i < usage->count;) {
        struct span span = usage_span(usage, i);
        const int64_t end_ms =
            MIN(step_start_ms(profile->window, step_of(profile->window, span.from_ms) + 1),
                civil_floor(span.from_ms, HOUR_MS / 4) + HOUR_MS / 4);
        int64_t most = usage->list[i++].in_use;
        for (; i < usage->count && usage->list[i + 1].from_ms <= end_ms; i++) {
            most = MAX(most, usage->list[i].in_use);
            span.to_ms = usage->list[i + 1].from_ms;
        }
        draw_steps(profile, span, most);
        draw_week(profile, zone, span, most);
    }
}

static void add_to_bins(int64_t *bins, int64_t length_ms)
{
    size_t bin = 0;

    while (bin + 1 < PROFILE_BINS && length_ms > profile_bounds_ms[bin])
        bin++;
    bins[bin]++;
}

struct profile *profile_new(struct span window)
{
    struct profile *profile = mem_array(1, sizeof *profile);

    profile->window = window;
    memset(profile->week, 0xff, sizeof profile->week);
    return profile;
}

void profile_add(struct profile *profile, const struct profile *part)
{
    for (size_t step = 0; step < PROFILE_STEPS; step++) {
        const struct span span = {step_start_ms(part->window, step),
                                  step_start_ms(part->window, step + 1)};
        draw_steps(profile, span, part->in_use[step]);
        profile->turned_away[step_of(profile->window, span.from_ms)] += part->turned_away[step];
    }
    for (size_t day = 0; day < COUNT_OF(part->week); day++)
        for (size_t hour = 0; hour < COUNT_OF(part->week[0]); hour++)
            profile->week[day][hour] = MAX(profile->week[day][hour], part->week[day][hour]);
    for (size_t bin = 0; bin < PROFILE_BINS; bin++) {
        profile->holds[bin] += part->holds[bin];
        profile->waits[bin] += part->waits[bin];
    }
}

void profile_draw(struct profile *profile, const struct sample *sample, const struct usage *usage)
{
    draw_use(profile, sample->zone, usage);
    for (size_t i = 0; i < sample->count; i++) {
        const struct session *session = &sample->sessions[i];
        if (!sample_scores(sample, session->requested_ms))
            continue;
        if (session->outcome == OUTCOME_REFUSED || session->outcome == OUTCOME_ABANDONED)
            profile->turned_away[step_of(profile->window, session->requested_ms)]++;
        if (session->outcome == OUTCOME_COMPLETED)
            add_to_bins(profile->holds, session->ended_ms - session->connected_ms);
        if (session_wait_ms(session) != NO_TIME)
            add_to_bins(profile->waits, session_wait_ms(session));
    }
}

void profile_blank_gaps(struct profile *profile, const struct zone *zone, struct span window,
                        const struct spans *gaps)
{
    struct profile seen = {0};

    for (size_t i = 0; i <= gaps->count; i++)
        draw_week(&seen, zone,
                  (struct span){i > 0 ? gaps->list[i - 1].to_ms : window.from_ms,
                                i < gaps->count ? gaps->list[i].from_ms : window.to_ms},
                  1);
    for (size_t day = 0; day < COUNT_OF(seen.week); day++)
        for (size_t hour = 0; hour < COUNT_OF(seen.week[0]); hour++)
            if (seen.week[day][hour] == 0)
                profile->week[day][hour] = -1;
}
