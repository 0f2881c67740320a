#include "report/analysis/pieces.h"

#include <stdlib.h>

#include "common/memory.h"
#include "report/analysis/scope.h"

enum {
    MOST_SESSIONS = 150000, /* in a piece of over an hour; they take some 20 MB to work on */
};

struct class_hours class_hours_read(struct db *db, const struct class_source *source,
                                    struct span span)
{
    struct class_hours all = {mem_array(1, sizeof *all.list), 0};

    for (size_t r = 0; r < source->record_count; r++) {
        size_t count;
        struct history_hour *hours = history_hours(db, source->records[r]->id, span, &count);
        all.list = mem_resize(all.list, all.count + count, sizeof *hours);
        for (size_t i = 0; i < count; i++)
            all.list[all.count++] = hours[i];
        free(hours);
    }
    if (source->record_count > 1) /* each hour begins with its start */
        qsort(all.list, all.count, sizeof *all.list, mem_compare_int64);
    return all;
}

/* The place of the first hour that starts at or after a time. */
static size_t place_from(const struct class_hours *hours, int64_t time_ms)
{
    return mem_count_below(hours->list, hours->count, sizeof *hours->list, time_ms);
}

struct class_hours class_hours_in(const struct class_hours *hours, struct span span)
{
    const size_t first = place_from(hours, civil_floor(span.from_ms, HOUR_MS));

    return (struct class_hours){hours->list + first,
                                MAX(place_from(hours, span.to_ms), first) - first};
}

int64_t class_hours_sessions(const struct class_hours *hours, struct span span)
{
    const struct class_hours part = class_hours_in(hours, span);
    int64_t sessions = 0;

    for (size_t i = 0; i < part.count; i++)
        sessions += part.list[i].sessions;
    return sessions;
}

int64_t class_hours_reach_ms(const struct class_hours *hours, struct span span, int64_t sessions)
{
    const struct class_hours part =
        class_hours_in(hours, (struct span){span.from_ms, civil_floor(span.to_ms, HOUR_MS)});

    for (size_t i = part.count; i-- > 0;)
        if ((sessions -= part.list[i].sessions) < 0)
            return part.list[i].start_ms + HOUR_MS;
    return span.from_ms;
}

int64_t piece_end_ms(const struct class_hours *hours, const struct zone *zone, struct span rest)
{
    static const int64_t lengths_ms[] = {WEEK_MS, DAY_MS, 6 * HOUR_MS, HOUR_MS};
    struct class_hours coming = class_hours_in(hours, rest);

    /* An hour whose sessions were deleted is still listed, and must not move the cuts. */
    for (; coming.count > 0 && coming.list->sessions == 0; coming.count--)
        coming.list++;
    if (coming.count == 0)
        return rest.to_ms;

    /* Time without a session joins the piece that has the next one. */
    const int64_t next_ms = MAX(coming.list[0].start_ms, rest.from_ms);
    const int64_t local_ms = zone_local_ms(zone, next_ms);
    const int64_t monday_ms = civil_floor(local_ms, DAY_MS) - civil_weekday(local_ms) * DAY_MS;
    int64_t end_ms = rest.to_ms;
    for (size_t i = 0; i < COUNT_OF(lengths_ms); i++) {
        const int64_t local_end_ms =
            monday_ms + civil_floor(local_ms - monday_ms, lengths_ms[i]) + lengths_ms[i];
        const int64_t cut_ms = zone_utc_ms(zone, local_end_ms);
        end_ms = MIN(cut_ms > next_ms ? cut_ms : next_ms + HOUR_MS, rest.to_ms);
        if (class_hours_sessions(&coming, (struct span){next_ms, end_ms}) <= MOST_SESSIONS)
            break;
    }
    return end_ms;
}

int64_t piece_lead_in_ms(const struct class_hours *hours, int64_t from_ms, int64_t least_ms,
                         enum lead_in sessions)
{
    const struct span longest = {from_ms - LONGEST_LEAD_IN_MS, from_ms};

    return MAX(MIN(class_hours_reach_ms(hours, longest, sessions), from_ms - least_ms),
               longest.from_ms);
}
