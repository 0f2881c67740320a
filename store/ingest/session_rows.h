/*
 * Adds and deletes the rows of sessions, and keeps each class's tally and hours in step with them.
 * Private to store/.
 */
#ifndef PACXD_STORE_INGEST_SESSION_ROWS_H
#define PACXD_STORE_INGEST_SESSION_ROWS_H

#include "store/ingest/events.h"

#define SESSION_COLUMNS "requested_ms, terminal, units, outcome, wait_ms, length_ms"

enum {
    SESSION_COLUMN_COUNT = 6
};

/* These read those columns, and leave the port 0. */
struct session session_rows_decode(const int64_t values[SESSION_COLUMN_COUNT]);
struct session session_rows_read(sqlite3_stmt *row, int first_column);

/* A time of a session as its row has it. */
static inline int64_t session_rows_offset(const struct session *session, int64_t time_ms)
{
    return time_ms == NO_TIME ? NO_TIME : time_ms - session->requested_ms;
}

/* `rows` gathers the inserts into `session`. */
void session_rows_start(struct rows *rows, struct db *db);
void session_rows_add(struct rows *rows, struct class_row *class_row, int64_t id,
                      const struct session *session);

/* Whether exactly this ended session is stored. */
bool session_rows_have(struct rows *rows, const struct class_row *class_row, int64_t id,
                       const struct session *session);

/*
 * Deletes a session, ended or open, and returns false if it has no row. Only the terminal of
 * `session` must be the row's; its time of request is a hint.
 */
bool session_rows_erase(struct rows *rows, struct class_row *class_row, int64_t id,
                        const struct session *session);
void session_rows_erase_begun(struct rows *rows, const struct numbered_event *event);

/*
 * Deletes some of the ended sessions requested in a span that ended before a time, and returns how
 * many. They stay in the tally.
 */
int64_t session_rows_delete(struct rows *rows, struct class_row *class_row, struct span requested,
                            int64_t ended_before_ms);

#endif
