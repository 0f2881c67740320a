#include "store/history/history.h"

#include <stdlib.h>

#include "common/clock.h"
#include "common/memory.h"
#include "common/text.h"
#include "store/coverage.h"
#include "store/history/aggregate_history.h"
#include "store/sql.h"

static int by_label(const void *left, const void *right)
{
    const struct class_record *a = left, *b = right;
    const int order = label_compare(a->switch_name, b->switch_name);

    return order != 0 ? order : label_compare(a->name, b->name);
}

/* A class that was missing from its switch's last hour of polls is no longer in use. */
static void note_last_poll(struct db *db, struct class_record *record)
{
    const struct poll last = history_last_poll(db, record->id);

    if (last.at_ms < record->last_ms - HOUR_MS)
        return;
    record->in_use = last.in_use;
    record->waiting = told_or_zero(last.queued);
}

struct class_record *history_classes(struct db *db, size_t *count)
{
    struct class_record *classes = NULL;
    struct coverage coverage = {0};
    uint32_t switch_id = 0;
    sqlite3_stmt *row = sql_query(
        db,
        "SELECT c.id, s.id, s.name, c.name, longest_ms, "
        "(SELECT total(units - returned) FROM open_session WHERE class = c.id AND outcome = 1), "
        "(SELECT count(*) FROM open_session WHERE class = c.id AND outcome = 0), revision, "
        "keeps, polled_peak, "
        "coalesce((SELECT ports FROM capacity WHERE class = c.id ORDER BY at_ms DESC LIMIT 1), ?) "
        "FROM class AS c JOIN switch AS s ON s.id = c.switch WHERE c.name != '' ORDER BY s.id",
        WITH(INT(NOT_TOLD)));

    for (*count = 0; sql_next(db, row);) {
        if (switch_id != row_id(row, 1)) {
            coverage = coverage_of(db, switch_id = row_id(row, 1), clock_wall_ms());
            coverage_free(&coverage);
        }
        if (coverage.first_ms != NO_TIME)
            *MEM_APPEND(classes, *count) = (struct class_record){row_id(row, 0),
                                                                 switch_id,
                                                                 mem_string(row_text(row, 2)),
                                                                 mem_string(row_text(row, 3)),
                                                                 coverage.first_ms,
                                                                 coverage.last_ms,
                                                                 row_integer(row, 4),
                                                                 row_integer(row, 5),
                                                                 row_integer(row, 6),
                                                                 row_integer(row, 7),
                                                                 (enum history_kind)row_id(row, 8),
                                                                 row_id(row, 9),
                                                                 (uint32_t)row_integer(row, 10)};
    }
    for (size_t i = 0; i < *count; i++)
        if (classes[i].keeps == HISTORY_OF_COUNTS)
            note_last_poll(db, &classes[i]);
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

struct history_hour *history_hours(struct db *db, uint32_t class_id, struct span span,
                                   size_t *count)
{
    const int64_t peak =
        sql_integer(db, "SELECT polled_peak FROM class WHERE id = ?", WITH(INT(class_id)));
    const int64_t block_ports = poll_block_ports((uint32_t)MAX(peak, 0));
    struct history_hour *hours = NULL;
    sqlite3_stmt *row = sql_query(
        db,
        "SELECT hour, sessions, revision FROM class_hour WHERE class = ? AND hour BETWEEN ? AND ? "
        "ORDER BY hour",
        WITH(INT(class_id), INT(span.from_ms / HOUR_MS), INT((span.to_ms - 1) / HOUR_MS)));

    for (*count = 0; sql_next(db, row);)
        *MEM_APPEND(hours, *count) = (struct history_hour){
            row_integer(row, 0) * HOUR_MS, row_integer(row, 1) / block_ports, row_integer(row, 2)};
    return hours;
}

int64_t history_class_deletions(struct db *db)
{
    return MAX(meta_integer(db, "class_deletions"), 0) + MAX(meta_integer(db, "rewrites"), 0);
}

int64_t history_orphans(struct db *db, uint32_t class_id, struct span span)
{
    return sql_integer(db,
                       "SELECT count(*) FROM orphan WHERE class = ? AND at_ms >= ? AND at_ms < ?",
                       WITH(INT(class_id), INT(span.from_ms), INT(span.to_ms)));
}

int64_t history_switch_orphans(struct db *db, uint32_t switch_id, struct span span)
{
    return sql_integer(db,
                       "SELECT count(*) FROM orphan WHERE class IN (SELECT id FROM class WHERE "
                       "switch = ?) AND at_ms >= ? AND at_ms < ?",
                       WITH(INT(switch_id), INT(span.from_ms), INT(span.to_ms)));
}

struct span *history_gaps(struct db *db, uint32_t switch_id, struct span span, size_t *count)
{
    if (sql_integer(db, "SELECT keeps FROM switch WHERE id = ?", WITH(INT(switch_id))) ==
        HISTORY_OF_COUNTS)
        return history_unpolled(db, switch_id, span, count);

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
