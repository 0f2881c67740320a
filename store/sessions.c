#include "store/sessions.h"

#include "store/open_sessions.h"

struct session *sessions_read(struct db *db, const struct class_record *class_record,
                              struct span span, bool in_progress, size_t *count)
{
    struct session *sessions = NULL;
    sqlite3_stmt *row = sql_query(
        db,
        "SELECT " SESSION_COLUMNS ", id, port FROM session WHERE class = ?1 AND requested_ms >= ?2 "
        "AND requested_ms < ?4 AND (requested_ms >= ?3 OR requested_ms + length_ms > ?3) UNION ALL "
        "SELECT " SESSION_COLUMNS
        ", id, port FROM open_session WHERE class = ?1 AND requested_ms < ?4 "
        "AND (requested_ms >= ?3 OR (?5 AND length_ms IS NULL)) ORDER BY requested_ms, id",
        WITH(INT(class_record->id),
             INT(span.from_ms - (in_progress ? class_record->longest_ms : 0)), INT(span.from_ms),
             INT(span.to_ms), INT(in_progress)));

    for (*count = 0; sql_next(db, row);) {
        *MEM_APPEND(sessions, *count) = open_sessions_read_session(row, 0);
        sessions[*count - 1].port = row_id(row, 7);
    }
    return sessions;
}
