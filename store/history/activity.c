#include "store/history/activity.h"

#include <string.h>

#include "common/memory.h"
#include "common/text.h"
#include "store/ingest/session_rows.h"

struct activity_mark activity_mark(struct db *db)
{
    struct activity_mark mark = {0};
    sqlite3_stmt *row = sql_query(
        db,
        "SELECT (SELECT total(events) FROM feed), (SELECT count(*) FROM class), "
        "(SELECT total(value) FROM meta WHERE key IN ('revision', 'class_deletions', 'rewrites')) "
        "|| "
        "(SELECT printf(' %d %d %d', sum(events), sum(orphans), max(alive_ms)) FROM feed) || "
        "(SELECT printf(' %d %d %d', sum(from_ms), sum(to_ms), sum(events)) FROM stretch) || "
        "(SELECT printf(' %d %d', sum(started_ms), sum(ended_ms)) FROM gap) || "
        "(SELECT printf(' %d %d', sum(since_ms), sum(ports)) FROM class_ports) || "
        "(SELECT printf(' %d', max(id)) FROM run)",
        NULL);

    while (sql_next(db, row))
        mark = (struct activity_mark){text_hash(row_text(row, 2), strlen(row_text(row, 2))),
                                      row_integer(row, 0), row_integer(row, 1)};
    return mark;
}

void activity_waits(struct db *db, uint32_t class_id, int64_t from_ms,
                    struct session_list *sessions)
{
    sqlite3_stmt *row = sql_query(
        db,
        "SELECT " SESSION_COLUMNS " FROM session WHERE class = ?1 AND requested_ms >= ?2 "
        "AND (wait_ms > 0 OR outcome = ?3) UNION ALL SELECT " SESSION_COLUMNS " FROM open_session "
        "WHERE class = ?1 AND (wait_ms > 0 OR outcome IN (?3, ?4))",
        WITH(INT(class_id), INT(from_ms), INT(OUTCOME_ABANDONED), INT(OUTCOME_WAITING)));

    while (sql_next(db, row))
        sessions_append(sessions, session_rows_read(row, 0));
}

struct refusal *activity_refusals(struct db *db, int64_t from_ms, size_t *count)
{
    struct refusal *refusals = NULL;
    sqlite3_stmt *row =
        sql_query(db, "SELECT at_ms, class, units FROM event WHERE at_ms >= ? AND kind = ?",
                  WITH(INT(from_ms), INT(EVENT_BUSY)));

    for (*count = 0; sql_next(db, row);)
        *MEM_APPEND(refusals, *count) =
            (struct refusal){row_integer(row, 0), row_id(row, 1), row_id(row, 2)};
    return refusals;
}
