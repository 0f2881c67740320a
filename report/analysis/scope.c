#include "report/analysis/scope.h"

#include <stdlib.h>

#include "common/clock.h"
#include "common/memory.h"

bool scope_find(struct db *db, const struct model_config *model, struct span asked,
                struct scope *scope)
{
    const int64_t newest_ms = history_newest_ms(db, clock_wall_ms(), &scope->strays);

    scope->closed = asked.to_ms == NO_TIME;
    scope->from_given = asked.from_ms != NO_TIME;
    scope->window.to_ms = scope->closed ? MAX(newest_ms, asked.from_ms) + 1 : asked.to_ms;
    scope->window.from_ms =
        scope->from_given ? asked.from_ms : scope->window.to_ms - scope->closed - model->window_ms;
    return newest_ms != NO_TIME;
}

static void note_event(void *backlog, int64_t at_ms)
{
    backlog_add(backlog, at_ms);
}

static struct spans find_gaps(struct db *db, uint32_t switch_id, struct span window)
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

struct observed_time observed_time_of(struct db *db, const struct config *config,
                                      const struct scope *scope,
                                      const struct class_record *any_class)
{
    struct observed_time observed = {.window = scope->window};

    if (!scope->from_given)
        observed.window.from_ms =
            MIN(MAX(observed.window.from_ms, any_class->first_ms), observed.window.to_ms - 1);

    const struct span timed = {observed.window.from_ms, observed.window.to_ms - scope->closed};
    int64_t gap_ms = 0;
    observed.hours = spans_of_hours(&config->model.hours, config->zone, observed.window);
    observed.gaps = find_gaps(db, any_class->switch_id, timed);
    for (size_t i = 0; i < observed.gaps.count; i++)
        gap_ms += spans_within_ms(&observed.hours, observed.gaps.list[i]);
    observed.gap_s = civil_seconds(gap_ms);
    observed.total_s = civil_seconds(spans_within_ms(&observed.hours, timed) - gap_ms);
    return observed;
}

void observed_time_free(struct observed_time *observed)
{
    free(observed->hours.list);
    free(observed->gaps.list);
}

size_t classes_of_switch(const struct class_record *first, size_t count)
{
    size_t same = 0;

    while (same < count && first[same].switch_id == first->switch_id)
        same++;
    return same;
}
