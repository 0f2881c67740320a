#include "store/history/odd_silences.h"

#include "common/clock.h"
#include "common/memory.h"
#include "store/coverage.h"
#include "store/sql.h"

enum {
    WEEKS_AROUND = 4,   /* on each side; further off, the switch may have been another size */
    BUSY_REQUESTS = 10, /* where so many are usual, none come by chance once in 20,000 times */
};

static bool is_covered(const struct coverage *coverage, struct span span, int64_t end_ms)
{
    for (size_t i = 0; i < coverage->hole_count; i++)
        if (coverage->holes[i].from_ms < span.to_ms && coverage->holes[i].to_ms > span.from_ms)
            return false;
    return span.from_ms >= coverage->first_ms && span.to_ms <= MIN(coverage->last_ms, end_ms);
}

/* An hour is left out at each end, since the clocks may have changed between the weeks. */
static int64_t requests_in(struct db *db, uint32_t switch_id, struct span span)
{
    return sql_integer(
        db,
        "SELECT coalesce(sum(sessions), 0) FROM class_hour WHERE class IN (SELECT id FROM class "
        "WHERE switch = ?) AND hour > ? AND hour < ?",
        WITH(INT(switch_id), INT(span.from_ms / HOUR_MS + 1), INT(span.to_ms / HOUR_MS - 1)));
}

/* Returns NO_TIME if there is no other week. It stops at the first that was not busy. */
static int64_t fewest_in_other_weeks(struct db *db, uint32_t switch_id,
                                     const struct coverage *coverage, struct span silence,
                                     int64_t end_ms)
{
    int64_t fewest = END_OF_TIME;

    for (int64_t week = -WEEKS_AROUND; week <= WEEKS_AROUND && fewest >= BUSY_REQUESTS; week++) {
        const struct span other = {silence.from_ms + week * WEEK_MS,
                                   silence.to_ms + week * WEEK_MS};
        if (week == 0 || !is_covered(coverage, other, end_ms))
            continue;

        const int64_t requests = requests_in(db, switch_id, other);
        fewest = MIN(fewest, requests);
    }
    return fewest == END_OF_TIME ? NO_TIME : fewest;
}

struct odd_silence *odd_silences_find(struct db *db, uint32_t switch_id, struct span window,
                                      size_t *count)
{
    struct coverage coverage = coverage_of(db, switch_id, clock_wall_ms());
    struct odd_silence *found = NULL;

    *count = 0;
    for (size_t i = 0; i < coverage.silence_count; i++) {
        const struct span silence = coverage.silences[i];
        if (silence.to_ms <= window.from_ms || silence.to_ms > window.to_ms)
            continue;

        const int64_t fewest =
            fewest_in_other_weeks(db, switch_id, &coverage, silence, window.to_ms);
        if (fewest >= BUSY_REQUESTS)
            *MEM_APPEND(found, *count) = (struct odd_silence){silence, fewest};
    }
    coverage_free(&coverage);
    return found;
}
