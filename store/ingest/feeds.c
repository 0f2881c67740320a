#include "store/ingest/feeds.h"

#include <stdlib.h>

#include "common/limits.h"
#include "common/memory.h"
#include "store/sql.h"

const char *const feed_state_names[4] = {"unused", "up", "down"};

static void close_gap(struct db *db, uint32_t feed, int64_t end_ms)
{
    sql_run(db, "UPDATE gap SET ended_ms = max(?, started_ms) WHERE ended_ms IS NULL AND feed = ?",
            WITH(INT(end_ms), INT(feed)));
}

void feeds_retire(struct db *db, uint32_t feed, int64_t now_ms)
{
    sql_run(db, "UPDATE feed SET state = 'unused' WHERE id = ?", WITH(INT(feed)));
    close_gap(db, feed, now_ms);
}

static void open_gap(struct db *db, uint32_t feed, int64_t since_ms, const char *reason)
{
    sql_run(db,
            "INSERT INTO gap (feed, started_ms, reason) SELECT ?1, ?2, ?3 "
            "WHERE NOT EXISTS (SELECT 1 FROM gap WHERE ended_ms IS NULL AND feed = ?1)",
            WITH(INT(feed), INT(since_ms), TEXT(reason)));
}

void feeds_set_format(struct db *db, const char *feed, const char *format)
{
    sql_run(db, "REPLACE INTO meta VALUES ('format ' || ?, ?)", WITH(TEXT(feed), TEXT(format)));
}

void feeds_visit_formats(struct db *db, uint32_t switch_id,
                         void (*visit)(void *context, const char *feed, const char *format),
                         void *context)
{
    sqlite3_stmt *row =
        sql_query(db,
                  "SELECT name, value FROM feed LEFT JOIN meta ON key = 'format ' || name "
                  "WHERE id IN (SELECT feed FROM stretch WHERE switch = ?)",
                  WITH(INT(switch_id)));

    while (sql_next(db, row))
        visit(context, row_text(row, 0), *row_text(row, 1) ? row_text(row, 1) : NULL);
}

void feeds_declare(struct db *db, const struct feed_record *feed, bool loses_lines, int64_t now_ms)
{
    const int64_t alive_ms =
        sql_integer(db, "SELECT alive_ms FROM feed WHERE id = ?", WITH(INT(feed->id)));

    if (loses_lines && alive_ms != NO_TIME && alive_ms < now_ms)
        open_gap(db, feed->id, alive_ms, "pacxd was not running");
    sql_run(db,
            "UPDATE feed SET source = ?1, baud = ?2, character_bits = ?3, state = 'down', "
            "detail = 'starting', since_ms = ?4, alive_ms = ?4 WHERE id = ?5",
            WITH(TEXT(feed->source), INT(feed->baud), INT(feed->character_bits), INT(now_ms),
                 INT(feed->id)));
}

void feeds_alive(struct db *db, int64_t now_ms)
{
    sql_run(db,
            "UPDATE feed SET alive_ms = max(?, coalesce(last_line_ms, 0)) WHERE state != 'unused'",
            WITH(INT(now_ms)));
}

void feeds_set_state(struct db *db, uint32_t feed, enum feed_state state, int64_t since_ms,
                     const char *detail)
{
    sql_run(db,
            "UPDATE feed SET since_ms = iif(state = ?1, since_ms, ?2), state = ?1, detail = ?3 "
            "WHERE id = ?4",
            WITH(TEXT(feed_state_names[state]), INT(since_ms), TEXT(detail), INT(feed)));
    if (state == FEED_DOWN)
        open_gap(db, feed, since_ms, detail);
    else
        close_gap(db, feed, since_ms);
}

void feeds_add_gap(struct db *db, uint32_t feed, struct span span, const char *reason)
{
    sql_run(db, "INSERT INTO gap (feed, started_ms, ended_ms, reason) VALUES (?, ?, ?, ?)",
            WITH(INT(feed), INT(span.from_ms), INT(span.to_ms), TEXT(reason)));
}

void feeds_count(struct db *db, uint32_t feed, const struct feed_counts *more, int64_t now_ms)
{
    sql_run(db,
            "UPDATE feed SET lines = lines + ?1, events = events + ?2, ignored = ignored + ?3, "
            "rejects = rejects + ?4, orphans = orphans + ?5, missing = missing + ?6, "
            "dropped = dropped + ?7, bytes = bytes + ?8, bytes_squared = bytes_squared + ?9, "
            "last_line_ms = iif(?1 > 0, ?10, last_line_ms) WHERE id = ?11",
            WITH(INT(more->lines), INT(more->events), INT(more->ignored), INT(more->rejects),
                 INT(more->orphans), INT(more->missing), INT(more->dropped), INT(more->bytes),
                 REAL(more->bytes_squared), INT(now_ms), INT(feed)));
}

int64_t feeds_reject(struct db *db, uint32_t feed, int64_t now_ms, const char *line,
                     const char *reason)
{
    sql_run(db, "INSERT INTO reject (received_ms, feed, line, reason) VALUES (?, ?, ?, ?)",
            WITH(INT(now_ms), INT(feed), TEXT(line), TEXT(reason)));

    const int64_t id = sqlite3_last_insert_rowid(db->handle);
    if (id > LIMIT_REJECTS_KEPT)
        sql_run(db, "DELETE FROM reject WHERE id = ?", WITH(INT(id - LIMIT_REJECTS_KEPT)));
    return id;
}

void feeds_visit_rejects(struct db *db, const char *feed,
                         void (*visit)(void *context, const struct kept_reject *reject),
                         void *context)
{
    sqlite3_stmt *row = sql_query(db,
                                  "SELECT id, received_ms, line, reason FROM reject "
                                  "WHERE feed = (SELECT id FROM feed WHERE name = ?) ORDER BY id",
                                  WITH(TEXT(feed)));

    while (sql_next(db, row))
        visit(context, &(struct kept_reject){row_integer(row, 0), row_integer(row, 1),
                                             row_text(row, 2), row_text(row, 3)});
}

void feeds_drop_reject(struct db *db, int64_t id)
{
    sql_run(db, "DELETE FROM reject WHERE id = ?", WITH(INT(id)));
}

void feeds_set_bookmark(struct db *db, uint32_t feed, const char *position,
                        const char *parser_state, int64_t now_ms)
{
    sql_run(db,
            "UPDATE feed SET position = iif(?1 = '', position, ?1), parser_state = ?2, "
            "alive_ms = ?3 WHERE id = ?4",
            WITH(TEXT(position), TEXT(parser_state), INT(now_ms), INT(feed)));
}

struct bookmark feeds_bookmark(struct db *db, const char *name)
{
    struct bookmark bookmark = {0};
    sqlite3_stmt *row = sql_query(db,
                                  "SELECT position, parser_state, coalesce(last_line_ms, 0), "
                                  "sender_lost, follows FROM feed WHERE name = ?",
                                  WITH(TEXT(name)));

    while (sql_next(db, row))
        bookmark = (struct bookmark){row_string(row, 0), row_string(row, 1), row_integer(row, 2),
                                     row_id(row, 3) != 0, row_string(row, 4)};
    return bookmark;
}

void feeds_set_sender_lost(struct db *db, uint32_t feed, bool lost)
{
    sql_run(db, "UPDATE feed SET sender_lost = ? WHERE id = ?", WITH(INT(lost), INT(feed)));
}

void feeds_set_follows(struct db *db, uint32_t feed, const char *follows)
{
    const int64_t former =
        sql_integer(db, "SELECT id FROM feed WHERE follows = ? AND id != ? AND state = 'unused'",
                    WITH(TEXT(follows), INT(feed)));

    if (former != NO_TIME) {
        sql_run(db,
                "UPDATE feed SET (position, parser_state, pass) = "
                "(SELECT position, parser_state, pass FROM feed WHERE id = ?) WHERE id = ?",
                WITH(INT(former), INT(feed)));
        sql_run(db,
                "UPDATE feed SET position = NULL, parser_state = NULL, pass = NULL, follows = NULL "
                "WHERE id = ?",
                WITH(INT(former)));
    }
    sql_run(db, "UPDATE feed SET follows = ? WHERE id = ?", WITH(TEXT(follows), INT(feed)));
}

struct feed_record *feeds_list(struct db *db, size_t *count)
{
    struct feed_record *feeds = NULL;
    sqlite3_stmt *row = sql_query(
        db,
        "SELECT id, name, source, detail, state, since_ms, last_line_ms, lines, events, ignored, "
        "rejects, orphans, missing, dropped, bytes, bytes_squared, baud, character_bits "
        "FROM feed ORDER BY name",
        NULL);

    for (*count = 0; sql_next(db, row);) {
        const int32_t state = text_find(feed_state_names, row_text(row, 4));
        *MEM_APPEND(feeds, *count) =
            (struct feed_record){row_id(row, 0),
                                 row_string(row, 1),
                                 row_string(row, 2),
                                 row_string(row, 3),
                                 (enum feed_state)MAX(state, 0),
                                 row_integer(row, 5),
                                 row_integer(row, 6),
                                 {row_integer(row, 7), row_integer(row, 8), row_integer(row, 9),
                                  row_integer(row, 10), row_integer(row, 11), row_integer(row, 12),
                                  row_integer(row, 13), row_integer(row, 14), row_real(row, 15)},
                                 row_id(row, 16),
                                 row_id(row, 17)};
    }
    return feeds;
}

void feeds_free_list(struct feed_record *feeds, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        free(feeds[i].name);
        free(feeds[i].source);
        free(feeds[i].detail);
    }
    free(feeds);
}

size_t feeds_reject_reasons(struct db *db, struct reject_count *reasons, size_t most)
{
    size_t count = 0;
    sqlite3_stmt *row =
        sql_query(db, "SELECT reason, count(*) FROM reject GROUP BY 1 ORDER BY 2 DESC LIMIT ?",
                  WITH(INT(most)));

    for (; sql_next(db, row); count++) {
        snprintf(reasons[count].reason, sizeof reasons[count].reason, "%s", row_text(row, 0));
        reasons[count].count = row_integer(row, 1);
    }
    return count;
}

int64_t feeds_imported_gauge(struct db *db)
{
    return meta_integer(db, "imported_gauge");
}

void feeds_set_imported_gauge(struct db *db, int64_t mark)
{
    meta_set(db, "imported_gauge", (struct value)INT(mark));
}

void feeds_uncount(struct db *db, const char *feed, const struct feed_counts *before,
                   const struct feed_counts *after)
{
    const struct feed_counts less = {before->lines - after->lines,
                                     before->events - after->events,
                                     before->ignored - after->ignored,
                                     before->rejects - after->rejects,
                                     before->orphans - after->orphans,
                                     before->missing - after->missing,
                                     0,
                                     before->bytes - after->bytes,
                                     before->bytes_squared - after->bytes_squared};
    const int64_t id = sql_integer(db, "SELECT id FROM feed WHERE name = ? AND state = 'unused'",
                                   WITH(TEXT(feed)));

    if (id == NO_TIME)
        return;
    feeds_count(db, (uint32_t)id, &less, NO_TIME);
    sql_run(db, "UPDATE feed SET orphans = max(orphans, 0) WHERE id = ?", WITH(INT(id)));
    if (sql_run(db, "DELETE FROM feed WHERE id = ? AND source = 'import' AND lines = 0",
                WITH(INT(id))) > 0)
        sql_run(db, "DELETE FROM feed_switch WHERE feed = ?", WITH(INT(id)));
}

char *feeds_zone_of_old_log(struct db *db, int64_t fingerprint, int64_t first_ms, const char *zone)
{
    return sql_string(
        db, "SELECT zone FROM saved_log WHERE fingerprint = ? AND first_ms != ? AND zone != ?",
        WITH(INT(fingerprint), INT(first_ms), TEXT(zone)));
}
