#include "store/history.h"

#include <stdlib.h>

#include "store/open_sessions.h"

enum {
    MOST_STRAYS = 8
};

static int by_label(const void *left, const void *right)
{
    const struct class_record *a = left, *b = right;
    const int order = label_compare(a->switch_name, b->switch_name);

    return order != 0 ? order : label_compare(a->name, b->name);
}

struct class_record *history_classes(struct db *db, size_t *count)
{
    struct class_record *classes = NULL;
    sqlite3_stmt *row = sql_query(
        db,
        "SELECT c.id, s.id, s.name, c.name, first_ms, last_ms, longest_ms, "
        "(SELECT total(units - returned) FROM open_session WHERE class = c.id AND outcome = 1), "
        "(SELECT count(*) FROM open_session WHERE class = c.id AND outcome = 0) "
        "FROM class AS c JOIN switch AS s ON s.id = c.switch WHERE c.name != '' AND first_ms NOT "
        "NULL",
        NULL);

    for (*count = 0; sql_next(db, row);)
        *MEM_APPEND(classes, *count) = (struct class_record){row_id(row, 0),
                                                             row_id(row, 1),
                                                             mem_string(row_text(row, 2)),
                                                             mem_string(row_text(row, 3)),
                                                             row_integer(row, 4),
                                                             row_integer(row, 5),
                                                             row_integer(row, 6),
                                                             row_integer(row, 7),
                                                             row_integer(row, 8)};
    if (classes)
        qsort(classes, *count, sizeof *classes, by_label);
    return classes;
}

void history_free_classes(struct class_record *classes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        free(classes[i].switch_name);
        free(classes[i].name);
    }
    free(classes);
}

int64_t history_newest_ms(struct db *db, int64_t now_ms, int64_t *strays)
{
    int64_t times_ms[3 * MOST_STRAYS] = {NO_TIME};
    size_t count = 0, newest = 0;
    sqlite3_stmt *row = sql_query(db, "SELECT at_ms FROM event ORDER BY at_ms DESC LIMIT ?",
                                  WITH(INT(COUNT_OF(times_ms))));

    while (sql_next(db, row))
        times_ms[count++] = row_integer(row, 0);
    for (size_t i = 1; i <= MOST_STRAYS && 2 * i <= count; i++) {
        const int64_t leap_ms = times_ms[i - 1] - times_ms[i];
        if ((times_ms[i - 1] > now_ms + DAY_MS && leap_ms > DAY_MS &&
             times_ms[i] <= now_ms + DAY_MS) ||
            (leap_ms > 360 * DAY_MS && 3 * i <= count && llabs(times_ms[i - 1] - now_ms) > WEEK_MS))
            newest = i;
    }
    *strays = (int64_t)newest;
    return times_ms[newest];
}

struct span *history_gaps(struct db *db, uint32_t switch_id, struct span span, size_t *count)
{
    struct span *gaps = NULL;
    sqlite3_stmt *row =
        sql_query(db,
                  "SELECT max(started_ms, ?2), min(coalesce(ended_ms, ?3), ?3) FROM gap "
                  "WHERE (ended_ms > ?2 OR ended_ms IS NULL) AND started_ms < ?3 "
                  "AND feed IN (SELECT feed FROM feed_switch WHERE switch = ?1) ORDER BY 1",
                  WITH(INT(switch_id), INT(span.from_ms), INT(span.to_ms)));

    for (*count = 0; sql_next(db, row);)
        *MEM_APPEND(gaps, *count) = (struct span){row_integer(row, 0), row_integer(row, 1)};
    return gaps;
}

void history_event_times(struct db *db, uint32_t switch_id, uint32_t feed, struct span span,
                         void (*visit)(void *context, int64_t at_ms), void *context)
{
    sqlite3_stmt *row = sql_query(
        db,
        "SELECT at_ms FROM event WHERE at_ms >= ?1 AND at_ms < ?2 AND (?3 = 0 OR feed = ?3) "
        "AND (?4 = 0 OR class IN (SELECT id FROM class WHERE switch = ?4)) ORDER BY at_ms",
        WITH(INT(span.from_ms), INT(span.to_ms), INT(feed), INT(switch_id)));

    while (sql_next(db, row))
        visit(context, row_integer(row, 0));
}

int64_t history_event_count(struct db *db, uint32_t feed)
{
    return sql_integer(db, "SELECT count(*) FROM event WHERE feed = ?", WITH(INT(feed)));
}

struct tally history_tally(struct db *db, uint32_t class_id)
{
    struct tally tally = {{0}};
    sqlite3_stmt *row =
        sql_query(db, "SELECT slot, total FROM tally WHERE class = ? AND slot BETWEEN 0 AND ?",
                  WITH(INT(class_id), INT(TALLY_SLOTS - 1)));

    while (sql_next(db, row))
        tally.slot[row_id(row, 0)] = row_integer(row, 1);
    row = sql_query(db, "SELECT " SESSION_COLUMNS " FROM open_session WHERE class = ?",
                    WITH(INT(class_id)));
    while (sql_next(db, row)) {
        struct session session = open_sessions_read_session(row, 0);
        if (session.outcome == OUTCOME_ABANDONED) /* it may yet turn out to have been served */
            session.outcome = OUTCOME_WAITING;
        tally_add(&tally, &session);
    }
    return tally;
}

char *history_zone(struct db *db)
{
    return sql_string(db, "SELECT value FROM meta WHERE key = 'zone'", NULL);
}

void history_set_zone(struct db *db, const char *name)
{
    meta_set(db, "zone", (struct value)TEXT(name));
}
