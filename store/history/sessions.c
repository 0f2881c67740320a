#include "store/history/sessions.h"

#include "store/ingest/session_rows.h"

void sessions_append(struct session_list *sessions, struct session session)
{
    if (sessions->count == sessions->room)
        sessions->list =
            mem_resize(sessions->list, sessions->room = 2 * sessions->room + 64, sizeof session);
    sessions->list[sessions->count++] = session;
}

static void read_rows(struct db *db, sqlite3_stmt *row, struct session_list *sessions)
{
    while (sql_next(db, row)) {
        struct session session = session_rows_read(row, 0);
        session.port = row_id(row, 6);
        sessions_append(sessions, session);
    }
}

static void take_row(void *sessions, const int64_t *values)
{
    struct session session = session_rows_decode(values);

    session.port = (uint32_t)values[SESSION_COLUMN_COUNT];
    sessions_append(sessions, session);
}

void sessions_read(struct db *db, uint32_t class_id, struct span requested,
                   struct session_list *sessions)
{
    const struct value *values = WITH(INT(class_id), INT(requested.from_ms), INT(requested.to_ms));

    /* The table's key is the order of arrival. */
    sql_visit(db,
              "SELECT visit(" SESSION_COLUMNS ", port) FROM session WHERE class = ? "
              "AND requested_ms >= ? AND requested_ms < ?",
              values, take_row, sessions);
    read_rows(db,
              sql_query(db,
                        "SELECT " SESSION_COLUMNS ", port FROM open_session WHERE class = ? "
                        "AND requested_ms >= ? AND requested_ms < ? ORDER BY requested_ms",
                        values),
              sessions);
}

void sessions_read_in_progress(struct db *db, const struct class_record *class_record,
                               int64_t time_ms, struct session_list *sessions)
{
    read_rows(
        db,
        sql_query(
            db,
            "SELECT " SESSION_COLUMNS ", port FROM session WHERE class = ?1 "
            "AND requested_ms >= ?2 AND requested_ms < ?3 AND requested_ms + length_ms > ?3 "
            "UNION ALL SELECT " SESSION_COLUMNS ", port FROM open_session WHERE class = ?1 "
            "AND requested_ms < ?3 AND (length_ms IS NULL OR requested_ms + length_ms > ?3) ORDER "
            "BY 1",
            WITH(INT(class_record->id), INT(time_ms - class_record->longest_ms), INT(time_ms))),
        sessions);
}

/* Pairing merges a refusal into the last if it comes within this. */
#define MERGED_MS MINUTE_MS

static bool is_named_refusal(const struct session *session)
{
    return session->outcome == OUTCOME_REFUSED && session->terminal != 0;
}

/* Whether the refusal at this time is a session of its own. `first` is the first from then on. */
static bool is_session(const struct session *first, const struct session *end, int64_t at_ms,
                       uint32_t terminal)
{
    for (; first < end && first->requested_ms == at_ms; first++)
        if (first->terminal == terminal && first->outcome == OUTCOME_REFUSED)
            return true;
    return false;
}

/* Events have no index by class, so only the minute after each refusal is searched. */
void sessions_visit_repeats(struct db *db, uint32_t class_id, const struct session *sessions,
                            size_t count, int64_t to_ms, repeat_visitor *visit, void *context)
{
    const struct session *const end = sessions + count, *current = sessions;
    int64_t searched_ms = NO_TIME;

    for (const struct session *session = sessions; session < end; session++) {
        int64_t until_ms =
            is_named_refusal(session) ? MIN(session->requested_ms + MERGED_MS + 1, to_ms) : NO_TIME;
        while (searched_ms < until_ms) {
            sqlite3_stmt *row =
                sql_query(db,
                          "SELECT at_ms, terminal FROM event WHERE at_ms >= ? AND at_ms < ? "
                          "AND class = ? AND kind = ? AND terminal != 0 ORDER BY at_ms",
                          WITH(INT(MAX(searched_ms, session->requested_ms)), INT(until_ms),
                               INT(class_id), INT(EVENT_BUSY)));
            for (searched_ms = until_ms; sql_next(db, row);) {
                const int64_t at_ms = row_integer(row, 0);
                while (current < end && current->requested_ms < at_ms)
                    current++;
                if (!is_session(current, end, at_ms, row_id(row, 1)))
                    visit(context, at_ms, row_id(row, 1));
                until_ms = MAX(until_ms, MIN(at_ms + MERGED_MS + 1, to_ms));
            }
        }
    }
}

char *sessions_terminal_name(struct db *db, uint32_t terminal)
{
    return sql_string(db, "SELECT name FROM terminal WHERE id = ?", WITH(INT(terminal)));
}

uint32_t sessions_port_number(struct db *db, const char *name)
{
    return (uint32_t)MAX(sql_integer(db, "SELECT id FROM port WHERE name = ?", WITH(TEXT(name))),
                         0);
}
