#include "store/ingest/checkpoints.h"

/* These keep the copies to a hundredth of the writing, and a replay to a few thousand events. */
enum {
    FEWEST_EVENTS = 1024,
    EVENTS_PER_SESSION = 128,
};

bool checkpoint_is_due(const struct switch_row *switch_row)
{
    return switch_row->since_checkpoint >=
           MAX(FEWEST_EVENTS, EVENTS_PER_SESSION * (int64_t)switch_row->session_count);
}

int64_t checkpoint_digest(const struct switch_row *switch_row)
{
    uint64_t sum = (uint64_t)switch_row->paired_ms;
    int64_t values[ENTRY_COLUMN_COUNT];

    for (const struct entry *entry = switch_row->sessions; entry; entry = entry->next) {
        open_sessions_values(entry, values);
        sum += text_hash(values, sizeof values);
    }
    return (int64_t)(sum & INT64_MAX);
}

void checkpoint_take(struct open_sessions *open, struct switch_row *switch_row, int64_t order_ms)
{
    int64_t values[2 + ENTRY_COLUMN_COUNT] = {switch_row->id, order_ms};

    checkpoints_delete(open->db, switch_row->id, (struct span){order_ms, order_ms + 1});
    sql_run(open->db, "INSERT INTO checkpoint VALUES (?, ?, ?, ?)",
            WITH(INT(switch_row->id), INT(order_ms), INT(switch_row->paired_ms),
                 INT(checkpoint_digest(switch_row))));
    for (const struct entry *entry = switch_row->sessions; entry; entry = entry->next) {
        open_sessions_values(entry, values + 2);
        rows_insert(open->db,
                    "INSERT INTO checkpoint_session (switch, order_ms, " ENTRY_COLUMNS
                    ") VALUES (?, ?, " ENTRY_PLACES ")",
                    values, COUNT_OF(values));
    }
    switch_row->since_checkpoint = 0;
}

void checkpoint_load(struct open_sessions *open, const struct switch_row *switch_row,
                     int64_t order_ms)
{
    open_sessions_take_in(open, sql_query(open->db,
                                          "SELECT " ENTRY_COLUMNS " FROM checkpoint_session "
                                          "WHERE switch = ? AND order_ms = ? ORDER BY begun_ms, id",
                                          WITH(INT(switch_row->id), INT(order_ms))));
}

static struct checkpoint find(struct db *db, const char *query, uint32_t switch_id,
                              int64_t order_ms)
{
    struct checkpoint checkpoint = {NO_TIME, NO_TIME, NO_TIME};

    /* NO_TIME itself would be bound as null. */
    for (sqlite3_stmt *row =
             sql_query(db, query, WITH(INT(switch_id), INT(MAX(order_ms, NO_TIME + 1))));
         sql_next(db, row);)
        checkpoint =
            (struct checkpoint){row_integer(row, 0), row_integer(row, 1), row_integer(row, 2)};
    return checkpoint;
}

struct checkpoint checkpoint_before(struct db *db, uint32_t switch_id, int64_t order_ms)
{
    return find(db,
                "SELECT order_ms, paired_ms, digest FROM checkpoint "
                "WHERE switch = ? AND order_ms < ? ORDER BY order_ms DESC LIMIT 1",
                switch_id, order_ms);
}

struct checkpoint checkpoint_after(struct db *db, uint32_t switch_id, int64_t order_ms)
{
    return find(db,
                "SELECT order_ms, paired_ms, digest FROM checkpoint "
                "WHERE switch = ? AND order_ms > ? ORDER BY order_ms LIMIT 1",
                switch_id, order_ms);
}

int64_t checkpoint_find(struct db *db, int64_t order_ms, const struct entry *entry)
{
    return sql_integer(db,
                       "SELECT id FROM checkpoint_session WHERE switch = ? AND order_ms = ? AND "
                       "class = ? AND requested_ms = ? AND terminal = ? ORDER BY id != ?",
                       WITH(INT(entry->class_row->switch_row->id), INT(order_ms),
                            INT(entry->class_row->id), INT(entry->session.requested_ms),
                            INT(entry->session.terminal), INT(entry->id)));
}

void checkpoints_spoil(struct db *db, int64_t session_id)
{
    sql_run(db,
            "UPDATE checkpoint SET digest = NULL WHERE (switch, order_ms) IN "
            "(SELECT switch, order_ms FROM checkpoint_session WHERE id = ?)",
            WITH(INT(session_id)));
}

void checkpoints_delete(struct db *db, uint32_t switch_id, struct span orders)
{
    const struct value *values =
        WITH(INT(switch_id), INT(MAX(orders.from_ms, NO_TIME + 1)), INT(orders.to_ms));

    if (sql_run(db, "DELETE FROM checkpoint WHERE switch = ? AND order_ms >= ? AND order_ms < ?",
                values) > 0)
        sql_run(
            db,
            "DELETE FROM checkpoint_session WHERE switch = ? AND order_ms >= ? AND order_ms < ?",
            values);
}
