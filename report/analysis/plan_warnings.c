#include "report/analysis/plan_warnings.h"

#include <math.h>
#include <stdlib.h>

#include "common/limits.h"
#include "common/memory.h"
#include "models/plan/headcount.h"
#include "report/analysis/report.h"

/* With less, the margin rests on how two weeks happened to differ. */
#define SOUND_HISTORY_MS (20 * DAY_MS)

/* Of the coming open time. Less than this is the odd interval, which its neighbours cover. */
#define UNSEEN_WORTH_SAYING 0.1

/* A weekly rise below this is not worth a sentence. */
#define RISE_WORTH_SAYING 1.01

/* A plan may begin this long after its history, as one for the week after next does. */
#define STALE_AFTER_MS (2 * WEEK_MS)

#define ADD(code, ...) WARN(&each->warnings, code, SEVERITY_WARNING, __VA_ARGS__)

enum {
    DAYS_NAMED = 8 /* in one warning; the JSON lists them all */
};

/* The share of the coming open time whose weekday and time of day were never observed. */
static double unseen_share(const struct plan_grounds *grounds)
{
    const struct plan_periods *past = &grounds->frame->history.periods,
                              *week = &grounds->frame->week;
    bool *seen = mem_array((size_t)(WEEK_MS / grounds->interval_ms), sizeof *seen);
    int64_t open_ms = 0, unseen_ms = 0;

    for (size_t i = 0; i < past->count; i++)
        seen[past->list[i].slot] |= past->list[i].open_ms > 0;
    for (size_t i = 0; i < week->count; i++) {
        open_ms += week->list[i].open_ms;
        unseen_ms += seen[week->list[i].slot] ? 0 : week->list[i].open_ms;
    }
    free(seen);
    return (double)unseen_ms / (double)MAX(open_ms, 1);
}

static void warn_of_history(struct class_plan *each, const struct plan_grounds *grounds)
{
    const int64_t open_ms =
        spans_within_ms(&grounds->frame->history.view.observed.hours, each->history);
    const int64_t length_ms = llround((double)(each->history.to_ms - each->history.from_ms) *
                                      MIN(each->plan.observed_s / civil_seconds(open_ms), 1));
    const int64_t stale_ms = grounds->frame->coming.list[0].span.from_ms - each->history.to_ms;
    const double unseen = unseen_share(grounds);

    if (each->plan.erratic)
        ADD(WARNING_PLAN_ERRATIC, AMOUNT("added", each->plan.allowance));
    else if (!each->plan.tried)
        ADD(WARNING_PLAN_UNTRIED, AMOUNT("observed_s", each->plan.observed_s),
            AMOUNT("added", each->plan.allowance));
    else if (length_ms < SOUND_HISTORY_MS)
        ADD(WARNING_PLAN_SHORT_HISTORY, AMOUNT("days", round((double)length_ms / DAY_MS)));
    if (unseen >= UNSEEN_WORTH_SAYING)
        ADD(WARNING_PLAN_UNSEEN, AMOUNT("share", unseen));
    if (stale_ms > STALE_AFTER_MS)
        ADD(WARNING_PLAN_STALE, AMOUNT("days", round((double)stale_ms / DAY_MS)));
    if (grounds->completed < ENOUGH_SESSIONS)
        ADD(WARNING_PLAN_FEW_SESSIONS, AMOUNT("count", grounds->completed));
}

static void warn_of_odd_days(struct class_plan *each, enum day_kind kind, enum warning_code code)
{
    char *dates;
    size_t length, count = 0;
    FILE *out = mem_stream(&dates, &length);

    for (size_t i = 0; i < each->plan.left_out_count; i++) {
        const struct past_day *day = &each->plan.left_out[i];
        if (day->kind != kind || ++count > DAYS_NAMED)
            continue;
        fprintf(out, "%s%s %s", count > 1 ? ", " : "",
                civil_weekdays[civil_weekday(day->date * DAY_MS)],
                civil_format(day->date * DAY_MS, "%Y-%m-%d").text);
        if (!isnan(day->demand))
            fprintf(out, " at %.0f%%", 100 * day->demand);
    }
    fclose(out);
    if (count > 0)
        ADD(code, AMOUNT("count", count), LABEL("dates", dates),
            AMOUNT("unnamed", count - MIN(count, DAYS_NAMED)));
    free(dates);
}

static void warn_of_coming(struct class_plan *each)
{
    for (size_t i = 0; i < each->known_count; i++) {
        const struct known_day *day = &each->known[i];
        if (day->origin == DEMAND_UNKNOWN &&
            (day == each->known || day[-1].origin != DEMAND_UNKNOWN || day[-1].name != day->name))
            ADD(WARNING_PLAN_UNKNOWN_DEMAND,
                LABEL("date", civil_format(day->date * DAY_MS, "%Y-%m-%d").text));
    }
    if (each->plan.rise >= RISE_WORTH_SAYING)
        ADD(WARNING_PLAN_RISE, AMOUNT("rise", each->plan.rise - 1));
}

static void warn_of_limits(struct class_plan *each, const struct plan_grounds *grounds)
{
    bool too_busy = false, bounded = false;

    for (size_t i = 0; i < grounds->frame->coming.count; i++) {
        const struct plan_interval *interval = &each->plan.intervals[i];
        too_busy |= each->max_occupancy > 0 && interval->ports > 0 &&
                    headcount_within(interval->load, each->max_occupancy) > interval->ports;
        bounded |= interval->ports == grounds->bound;
    }
    if (!each->plan.reached && grounds->max < LIMIT_PORTS)
        ADD(WARNING_PLAN_AT_MAX, AMOUNT("max", grounds->max));
    else if (!each->plan.reached)
        ADD(WARNING_PLAN_MISSES, NO_FIGURES);
    if (bounded)
        WARN(&each->warnings, WARNING_PLAN_BOUNDED, SEVERITY_NOTE, AMOUNT("bound", grounds->bound));
    if (too_busy)
        ADD(WARNING_PLAN_TOO_BUSY, AMOUNT("max_occupancy", each->max_occupancy));
}

void plan_warnings_add(struct class_plan *each, const struct plan_grounds *grounds)
{
    if (grounds->keeps != HISTORY_OF_EVENTS)
        ADD(grounds->keeps == HISTORY_OF_COUNTS ? WARNING_FROM_COUNTS : WARNING_FROM_TOTALS,
            NO_FIGURES);
    warn_of_history(each, grounds);
    warn_of_odd_days(each, DAY_QUIET, WARNING_PLAN_SILENT_DAYS);
    warn_of_odd_days(each, DAY_BUSY, WARNING_PLAN_BUSY_DAYS);
    warn_of_coming(each);
    warn_of_limits(each, grounds);
}
