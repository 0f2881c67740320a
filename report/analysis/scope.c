#include "report/analysis/scope.h"

#include <stdlib.h>

#include "common/clock.h"
#include "common/memory.h"

/* Logs begin and end with an event, so they are taken to cover a quiet night beyond it. */
#define MARGIN_MS DAY_MS

struct scope scope_ending(const struct model_config *model, int64_t from_ms, int64_t to_ms)
{
    return (struct scope){
        .window = {from_ms != NO_TIME ? from_ms : to_ms - model->window_ms, to_ms},
        .from_given = from_ms != NO_TIME};
}

bool scope_find(struct db *db, const struct model_config *model, struct span asked,
                struct scope *scope)
{
    const int64_t newest_ms = coverage_newest_ms(db, clock_wall_ms(), NULL);
    const bool closed = asked.to_ms == NO_TIME;

    *scope =
        scope_ending(model, asked.from_ms, closed ? MAX(newest_ms, asked.from_ms) : asked.to_ms);
    scope->closed = closed;
    scope->window.to_ms += closed;
    return newest_ms != NO_TIME;
}

int64_t scope_end_date(const struct zone *zone, int64_t to_ms)
{
    return civil_floor(zone_local_ms(zone, to_ms - 1), DAY_MS) / DAY_MS + 1;
}

static void note_event(void *backlog, int64_t at_ms)
{
    backlog_add(backlog, at_ms);
}

static struct spans find_outages(struct db *db, uint32_t switch_id, struct span window)
{
    struct spans recorded = {0}, gaps = {0};
    size_t count;
    struct span *list = history_gaps(db, switch_id, window, &count);

    for (size_t i = 0; i < count; i++)
        spans_add(&recorded, list[i]);
    for (size_t i = 0; i < recorded.count; i++) {
        const struct span gap = recorded.list[i];
        struct backlog backlog = backlog_start(gap);
        history_event_times(db, switch_id, 0, (struct span){gap.from_ms + 1, gap.to_ms}, note_event,
                            &backlog);
        spans_add(&gaps, backlog_remaining_gap(backlog));
    }
    free(list);
    free(recorded.list);
    return gaps;
}

static void add_within(struct spans *spans, struct span span, struct span window)
{
    spans_add(spans,
              (struct span){MAX(span.from_ms, window.from_ms), MIN(span.to_ms, window.to_ms)});
}

static struct spans find_unread(const struct coverage *coverage, struct span window)
{
    struct spans unread = {0};

    if (coverage->first_ms - window.from_ms > MARGIN_MS)
        add_within(&unread, (struct span){NO_TIME, coverage->first_ms}, window);
    for (size_t i = 0; i < coverage->hole_count; i++)
        add_within(&unread, coverage->holes[i], window);
    if (window.to_ms - coverage->watched_ms > MARGIN_MS)
        add_within(&unread, (struct span){coverage->watched_ms, END_OF_TIME}, window);
    return unread;
}

static struct spans union_of(const struct spans *a, const struct spans *b)
{
    struct spans both = {0};

    for (size_t i = 0, j = 0; i < a->count || j < b->count;)
        spans_add(&both, j == b->count || (i < a->count && a->list[i].from_ms < b->list[j].from_ms)
                             ? a->list[i++]
                             : b->list[j++]);
    return both;
}

static int64_t overlap_ms(const struct spans *hours, const struct spans *spans)
{
    int64_t total_ms = 0;

    for (size_t i = 0; i < spans->count; i++)
        total_ms += spans_within_ms(hours, spans->list[i]);
    return total_ms;
}

/* The first time from `from_ms` on that is covered. */
static int64_t first_covered_ms(const struct coverage *coverage, int64_t from_ms)
{
    for (size_t i = 0; i < coverage->hole_count; i++)
        if (coverage->holes[i].from_ms < from_ms)
            from_ms = MAX(from_ms, coverage->holes[i].to_ms);
    return MAX(from_ms, coverage->first_ms);
}

struct observed_time observed_time_of(struct db *db, const struct config *config,
                                      const struct scope *scope,
                                      const struct class_record *any_class)
{
    struct coverage coverage = coverage_of(db, any_class->switch_id, clock_wall_ms());
    struct observed_time observed = {
        .window = scope->window, .early = coverage.early, .late = coverage.late};

    if (!scope->from_given)
        observed.window.from_ms =
            MIN(first_covered_ms(&coverage, observed.window.from_ms), observed.window.to_ms - 1);

    const struct span timed = {observed.window.from_ms, observed.window.to_ms - scope->closed};
    struct spans outages = find_outages(db, any_class->switch_id, timed);
    struct spans unread = find_unread(&coverage, timed);
    observed.hours = spans_of_hours(&config->model.hours, config->zone, observed.window);
    observed.gaps = union_of(&outages, &unread);

    const int64_t gap_ms = overlap_ms(&observed.hours, &observed.gaps);
    observed.gap_s = civil_seconds(gap_ms);
    observed.unread_s = civil_seconds(overlap_ms(&observed.hours, &unread));
    observed.total_s = civil_seconds(spans_within_ms(&observed.hours, timed) - gap_ms);
    free(outages.list);
    free(unread.list);
    coverage_free(&coverage);
    return observed;
}

void observed_time_free(struct observed_time *observed)
{
    free(observed->hours.list);
    free(observed->gaps.list);
}

int64_t observed_watched_ms(const struct observed_time *observed)
{
    return observed->window.to_ms - observed->window.from_ms -
           spans_within_ms(&observed->gaps, observed->window);
}

double scope_horizon(const struct model_config *model)
{
    return (double)MAX(model->horizon_ms, WEEK_MS) / DAY_MS;
}

struct view view_of(struct db *db, const struct config *config, const struct scope *scope,
                    const struct class_record *any_class)
{
    struct view view = {.observed = observed_time_of(db, config, scope, any_class)};
    const struct span window = view.observed.window;
    struct scope whole = *scope;

    view.learn_from_ms = view.history_from_ms = window.from_ms;
    view.as_of_ms = window.to_ms;
    view.end = scope_end_date(config->zone, window.to_ms);

    /* The history begins on a Monday, as its later pieces do, so that it stays the same all week.
     */
    const int64_t oldest_ms = (view.end - forecast_memory(scope_horizon(&config->model))) * DAY_MS;
    if (!scope->from_given) {
        view.history_from_ms =
            MIN(zone_utc_ms(config->zone, oldest_ms - civil_weekday(oldest_ms) * DAY_MS),
                window.from_ms);
        whole.window.from_ms = view.history_from_ms - LONGEST_LEAD_IN_MS;
    }
    view.whole = observed_time_of(db, config, &whole, any_class);
    view.history_from_ms = MAX(view.history_from_ms, view.whole.window.from_ms);
    return view;
}

void view_free(struct view *view)
{
    observed_time_free(&view->observed);
    observed_time_free(&view->whole);
}

size_t classes_of_switch(const struct class_record *first, size_t count)
{
    size_t same = 0;

    while (same < count && first[same].switch_id == first->switch_id)
        same++;
    return same;
}
