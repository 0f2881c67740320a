#include "report/analysis/plan_record.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

/* A log's first week begins with its first event, and so may lack a night. */
#define LEAST_HISTORY_MS (6 * DAY_MS)

/* Each week costs as much as the plan itself, so a class with more requests gets only the last. */
#define REQUESTS_FOR_ALL_WEEKS 250000

struct record_frames plan_record_frames(const struct plan_switch *on, int64_t from_ms,
                                        int64_t end_ms)
{
    const struct zone *zone = on->config->zone;
    int64_t local_ms = civil_floor(zone_local_ms(zone, end_ms), on->interval_ms);
    struct record_frames frames = {0};

    for (; frames.count < PLAN_RECORD_WEEKS; local_ms -= WEEK_MS) {
        const struct span week = {zone_utc_ms(zone, local_ms - WEEK_MS),
                                  zone_utc_ms(zone, local_ms)};
        const struct scope history = scope_ending(&on->config->model, from_ms, week.from_ms),
                           real = scope_ending(&on->config->model, week.from_ms, week.to_ms);
        if (week.from_ms - MAX(history.window.from_ms, on->any_class->first_ms) < LEAST_HISTORY_MS)
            break;
        frames.weeks[frames.count++] =
            (struct record_frame){plan_frame_of(on, history, week), plan_past_of(on, &real)};
    }
    return frames;
}

void plan_record_free(struct record_frames *frames)
{
    for (size_t i = 0; i < frames->count; i++) {
        plan_frame_free(&frames->weeks[i].frame);
        plan_past_free(&frames->weeks[i].real);
    }
}

/* The forecast counts only for the time that was observed. */
static struct recorded_week sum_week(const struct record_frame *week,
                                     const struct plan_interval *intervals,
                                     const struct plan_outcome *outcomes)
{
    struct recorded_week sum = {.span = week->real.view.observed.window};

    for (size_t i = 0; i < week->frame.coming.count; i++) {
        const struct plan_period *period = &week->frame.coming.list[i];
        const double forecast = intervals[i].requests * (double)week->real.periods.list[i].open_ms /
                                (double)MAX(period->open_ms, 1);
        sum.port_hours +=
            intervals[i].ports * (double)(period->span.to_ms - period->span.from_ms) / HOUR_MS;
        sum.forecast += forecast;
        sum.promised += forecast > 0 ? forecast * intervals[i].in_time : 0;
        sum.requests += outcomes[i].requests;
        sum.achieved += outcomes[i].in_time;
    }
    sum.promised = sum.forecast > 0 ? sum.promised / sum.forecast : NAN;
    sum.achieved = sum.requests > 0 ? sum.achieved / sum.requests : NAN;
    return sum;
}

void plan_record_add(const struct plan_subject *subject, const struct record_frames *frames,
                     struct class_plan *each)
{
    const size_t count =
        each->plan.past_requests > REQUESTS_FOR_ALL_WEEKS ? MIN(frames->count, 1) : frames->count;

    for (size_t i = count; i-- > 0;) {
        const struct record_frame *week = &frames->weeks[i];
        struct class_plan then = plan_class_make(subject, &week->frame, 0, NULL);
        if (then.plan.intervals && week->real.view.observed.total_s > 0) {
            struct plan_outcome *outcomes =
                plan_class_try(subject, &week->real, then.plan.intervals);
            *MEM_APPEND(each->record, each->record_count) =
                sum_week(week, then.plan.intervals, outcomes);
            free(outcomes);
        }
        plan_class_free(&then);
    }
}
