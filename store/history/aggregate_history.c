#include "store/history/aggregate_history.h"

#include <stdlib.h>

#include "common/memory.h"
#include "store/sql.h"

/* No silence up to this is a gap. Prometheus, too, lets a sample stand for five minutes. */
#define LEAST_GAP_MS (5 * MINUTE_MS)

enum {
    GAP_SPACINGS = 3, /* two polls may go missing in a row before there is a gap */
    NEIGHBOURS = 8,   /* spacings on each side of a silence that show what is usual there */
};

/*
 * The upper quartile of the spacings around the one that follows a poll. The median would do for
 * one class, but a switch's classes may be polled a minute apart, which makes half of them short.
 */
static int64_t usual_spacing_ms(const struct polls *polls, size_t place)
{
    int64_t spacings_ms[2 * NEIGHBOURS];
    size_t count = 0;

    for (size_t i = place - MIN(place, NEIGHBOURS); i <= place + NEIGHBOURS && i + 1 < polls->count;
         i++)
        if (i != place)
            spacings_ms[count++] = polls->list[i + 1].at_ms - polls->list[i].at_ms;
    if (count == 0)
        return LEAST_GAP_MS;
    qsort(spacings_ms, count, sizeof *spacings_ms, mem_compare_int64);
    return spacings_ms[(count - 1) * 3 / 4];
}

/* When the gap after a poll begins, or NO_TIME if there is none. */
static int64_t gap_after_ms(const struct polls *polls, size_t place)
{
    const int64_t at_ms = polls->list[place].at_ms;
    const int64_t silence_ms =
        place + 1 < polls->count ? polls->list[place + 1].at_ms - at_ms : END_OF_TIME;

    if (silence_ms <= LEAST_GAP_MS)
        return NO_TIME;

    const int64_t usual_ms = usual_spacing_ms(polls, place);
    return silence_ms > GAP_SPACINGS * usual_ms ? at_ms + usual_ms : NO_TIME;
}

/* An hour has one poll at least, so this many hours on each side hold the neighbours. */
static struct polls read_with_neighbours(struct db *db, uint32_t class_id, struct span span)
{
    struct polls polls = {0};
    sqlite3_stmt *row = sql_query(
        db,
        "SELECT hour, polls FROM poll_hour WHERE class = ?1 AND hour >= coalesce((SELECT hour FROM "
        "poll_hour WHERE class = ?1 AND hour < ?2 ORDER BY hour DESC LIMIT 1 OFFSET ?4), 0) AND "
        "hour <= coalesce((SELECT hour FROM poll_hour WHERE class = ?1 AND hour > ?3 ORDER BY hour "
        "LIMIT 1 OFFSET ?4), ?5) ORDER BY hour",
        WITH(INT(class_id), INT(span.from_ms / HOUR_MS), INT(span.to_ms / HOUR_MS), INT(NEIGHBOURS),
             INT(END_OF_TIME)));

    while (sql_next(db, row))
        poll_text_read(row_text(row, 1), row_integer(row, 0), &polls);
    return polls;
}

struct polls history_polls(struct db *db, uint32_t class_id, struct span span, int64_t *settled_ms)
{
    const struct polls all = read_with_neighbours(db, class_id, span);
    const size_t first = polls_place(&all, span.from_ms), end = polls_place(&all, span.to_ms);
    struct polls marked = {0};

    for (size_t i = first - MIN(first, 1); all.list && i < end; i++) {
        const int64_t gap_ms = gap_after_ms(&all, i);
        const struct poll *last = marked.count > 0 ? &marked.list[marked.count - 1] : NULL;
        if (!last || last->in_use != all.list[i].in_use || last->queued != all.list[i].queued)
            *polls_append(&marked) = all.list[i];
        if (gap_ms < span.to_ms && gap_ms != NO_TIME)
            *polls_append(&marked) = (struct poll){gap_ms, NOT_TOLD, NOT_TOLD, NOT_TOLD, NOT_TOLD};
    }
    *settled_ms =
        all.list && end + NEIGHBOURS < all.count ? all.list[end + NEIGHBOURS].at_ms : END_OF_TIME;
    free(all.list);
    return marked;
}

struct poll history_last_poll(struct db *db, uint32_t class_id)
{
    struct poll last = {NO_TIME, 0, NOT_TOLD, NOT_TOLD, NOT_TOLD};
    struct polls polls = {0};

    for (sqlite3_stmt *row = sql_query(
             db, "SELECT hour, polls FROM poll_hour WHERE class = ? ORDER BY hour DESC LIMIT 1",
             WITH(INT(class_id)));
         sql_next(db, row);)
        poll_text_read(row_text(row, 1), row_integer(row, 0), &polls);
    if (polls.count > 0)
        last = polls.list[polls.count - 1];
    free(polls.list);
    return last;
}

struct span *history_unpolled(struct db *db, uint32_t switch_id, struct span span, size_t *count)
{
    const int64_t id = sql_integer(db, "SELECT id FROM class WHERE name = '' AND switch = ?",
                                   WITH(INT(switch_id)));
    int64_t unused_ms;
    const struct polls polls = history_polls(db, (uint32_t)MAX(id, 0), span, &unused_ms);
    struct span *gaps = NULL;

    *count = 0;
    for (size_t i = 0; i < polls.count; i++)
        if (polls.list[i].in_use == NOT_TOLD)
            *MEM_APPEND(gaps, *count) =
                (struct span){MAX(polls.list[i].at_ms, span.from_ms),
                              i + 1 < polls.count ? polls.list[i + 1].at_ms : span.to_ms};
    free(polls.list);
    return gaps;
}

struct total *history_totals(struct db *db, uint32_t class_id, struct span span, size_t *count)
{
    struct total *totals = NULL;
    sqlite3_stmt *row = sql_query(
        db,
        "SELECT start_ms, coalesce(hold_ms, (SELECT hold_ms FROM total WHERE class = ?1 AND "
        "start_ms BETWEEN t.start_ms - ?4 AND t.start_ms AND hold_ms NOTNULL ORDER BY start_ms "
        "DESC "
        "LIMIT 1)), length_ms, offered FROM total AS t WHERE class = ?1 AND start_ms >= ?2 AND "
        "start_ms < ?3 AND offered > 0 ORDER BY start_ms",
        WITH(INT(class_id), INT(span.from_ms), INT(span.to_ms), INT(WEEK_MS)));

    for (*count = 0; sql_next(db, row);)
        *MEM_APPEND(totals, *count) = (struct total){row_integer(row, 0), row_integer(row, 1),
                                                     row_id(row, 2), row_id(row, 3), NOT_TOLD};
    return totals;
}

struct abandonment history_abandonment(struct db *db, uint32_t class_id, struct span span)
{
    struct abandonment sums = {0};

    for (sqlite3_stmt *row =
             sql_query(db,
                       "SELECT total(offered), total(abandoned) FROM total WHERE class = ? AND "
                       "start_ms >= ? AND start_ms < ? AND abandoned NOTNULL",
                       WITH(INT(class_id), INT(span.from_ms), INT(span.to_ms)));
         sql_next(db, row);)
        sums = (struct abandonment){row_integer(row, 0), row_integer(row, 1)};
    return sums;
}

void history_visit_holders(struct db *db, uint32_t class_id, struct span span,
                           void (*visit)(void *context, const char *holder, double port_ms),
                           void *context)
{
    sqlite3_stmt *row = sql_query(
        db,
        "SELECT holder, total(units * max(min(last_ms, ?3) - max(start_ms, ?2), 0)) FROM checkout "
        "WHERE class = ?1 AND start_ms < ?3 AND last_ms >= ?2 GROUP BY holder",
        WITH(INT(class_id), INT(span.from_ms), INT(span.to_ms)));

    while (sql_next(db, row))
        visit(context, row_text(row, 0), row_real(row, 1));
}
