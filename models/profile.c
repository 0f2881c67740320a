#include "models/profile.h"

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

struct drawing {
    const struct sample *sample;
    struct profile *profile;
};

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

static void draw_use(void *context, struct span span, int64_t in_use)
{
    const struct drawing *drawing = context;
    const struct span window = drawing->sample->window;
    struct profile *profile = drawing->profile;

    for (size_t step = step_of(window, span.from_ms); step <= step_of(window, span.to_ms - 1);
         step++)
        profile->in_use[step] = MAX(profile->in_use[step], in_use);
    draw_week(profile, drawing->sample->zone, span, in_use);
}

static void add_to_bins(int64_t *bins, int64_t length_ms)
{
    size_t bin = 0;

    while (bin + 1 < PROFILE_BINS && length_ms > profile_bounds_ms[bin])
        bin++;
    bins[bin]++;
}

void profile_of(const struct sample *sample, struct profile *profile)
{
    memset(profile, 0, sizeof *profile);
    memset(profile->week, 0xff, sizeof profile->week);
    estimate_use(sample, draw_use, &(struct drawing){sample, profile});
    for (size_t i = 0; i < sample->count; i++) {
        const struct session *session = &sample->sessions[i];
        if (!sample_counts(sample, session))
            continue;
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
