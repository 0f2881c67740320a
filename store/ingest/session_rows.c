#include "store/ingest/session_rows.h"

#define DELETED_AT_ONCE "2000"

struct session session_rows_decode(const int64_t values[SESSION_COLUMN_COUNT])
{
    const int64_t requested_ms = values[0], wait_ms = values[4], length_ms = values[5];
    const uint32_t outcome = (uint32_t)values[3];

    return (struct session){.requested_ms = requested_ms,
                            .connected_ms = wait_ms == NO_TIME ? NO_TIME : requested_ms + wait_ms,
                            .ended_ms = length_ms == NO_TIME ? NO_TIME : requested_ms + length_ms,
                            .terminal = (uint32_t)values[1],
                            .units = (uint32_t)values[2] & 0xffffffU,
                            .outcome = (outcome < OUTCOMES ? outcome : OUTCOME_CUT) & 0xffU};
}

struct session session_rows_read(sqlite3_stmt *row, int first_column)
{
    int64_t values[SESSION_COLUMN_COUNT];

    for (int i = 0; i < SESSION_COLUMN_COUNT; i++)
        values[i] = row_integer(row, first_column + i);
    return session_rows_decode(values);
}

void session_rows_start(struct rows *rows, struct db *db)
{
    rows_start(rows, db, (struct rows_table){"session", 9, "", .grouped = true});
}

void session_rows_add(struct rows *rows, struct class_row *class_row, int64_t id,
                      const struct session *session)
{
    const int64_t length_ms = session_rows_offset(session, session->ended_ms);

    rows_add(rows,
             (const int64_t[]){class_row->id, session->requested_ms, id, session->terminal,
                               session->port, session->units, session->outcome,
                               session_rows_offset(session, session->connected_ms), length_ms});
    class_row->longest_ms = MAX(class_row->longest_ms, length_ms);
    tally_add(&class_row->unsaved, session, 1);
    hours_note(&class_row->hours, session->requested_ms, 1);
}

bool session_rows_have(struct rows *rows, const struct class_row *class_row, int64_t id,
                       const struct session *s)
{
    return sql_integer(rows->db,
                       "SELECT (terminal, port, units, outcome, wait_ms, length_ms) IS "
                       "(?, ?, ?, ?, ?, ?) FROM session WHERE class = ? AND requested_ms = ? "
                       "AND id = ?",
                       WITH(INT(s->terminal), INT(s->port), INT(s->units), INT(s->outcome),
                            INT(session_rows_offset(s, s->connected_ms)),
                            INT(session_rows_offset(s, s->ended_ms)), INT(class_row->id),
                            INT(s->requested_ms), INT(id))) == 1;
}

/* Runs a DELETE that returns SESSION_COLUMNS. */
static int64_t account_for(struct db *db, sqlite3_stmt *row, struct class_row *class_row,
                           bool untally)
{
    int64_t count = 0;

    for (; sql_next(db, row); count++) {
        const struct session session = session_rows_read(row, 0);
        hours_note(&class_row->hours, session.requested_ms, -1);
        class_row->lost_longest |= session.ended_ms != NO_TIME &&
                                   session.ended_ms - session.requested_ms >= class_row->longest_ms;
        if (untally)
            tally_add(&class_row->unsaved, &session, -1);
    }
    return count;
}

bool session_rows_erase(struct rows *rows, struct class_row *class_row, int64_t id,
                        const struct session *session)
{
    struct db *db = rows->db;
    const struct value *values =
        WITH(INT(id), INT(class_row->id), INT(session->requested_ms), INT(session->terminal));

    /* A line that states the wait moves the request, and then the index by terminal finds it. */
    return account_for(
               db,
               sql_query(db,
                         "DELETE FROM session WHERE id = ?1 AND class = ?2 AND requested_ms "
                         "= ?3 AND +terminal = ?4 RETURNING " SESSION_COLUMNS,
                         values),
               class_row, true) > 0 ||
           account_for(db,
                       sql_query(db,
                                 "DELETE FROM open_session WHERE id = ? RETURNING " SESSION_COLUMNS,
                                 WITH(INT(id))),
                       class_row, false) > 0 ||
           account_for(
               db,
               sql_query(db,
                         "DELETE FROM session INDEXED BY session_by_terminal WHERE id >> 12 "
                         "= ?1 >> 12 AND terminal = ?4 AND class = ?2 AND id = ?1 "
                         "RETURNING " SESSION_COLUMNS,
                         values),
               class_row, true) > 0;
}

void session_rows_erase_begun(struct rows *rows, const struct numbered_event *event)
{
    session_rows_erase(
        rows, event->class_row, event->seq,
        &(struct session){.requested_ms = event->at_ms, .terminal = event->terminal});
}

int64_t session_rows_delete(struct rows *rows, struct class_row *class_row, struct span requested,
                            int64_t ended_before_ms)
{
    rows_flush(rows);
    return account_for(
        rows->db,
        sql_query(rows->db,
                  "DELETE FROM session WHERE class = ?1 AND (requested_ms, id) IN (SELECT "
                  "requested_ms, id FROM session WHERE class = ?1 AND requested_ms >= ?2 AND "
                  "requested_ms < ?3 AND requested_ms + length_ms < ?4 LIMIT " DELETED_AT_ONCE
                  ") RETURNING " SESSION_COLUMNS,
                  WITH(INT(class_row->id), INT(MAX(requested.from_ms, NO_TIME + 1)),
                       INT(requested.to_ms), INT(ended_before_ms))),
        class_row, false);
}
