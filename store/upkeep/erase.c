#include "store/upkeep/erase.h"

#include "store/history/zones.h"
#include "store/ingest/checkpoints.h"
#include "store/ingest/settle.h"

/* A stretch's count only tells it from a few strays. */
#define MOST_RECOUNTED "10000"

void erase_note_event(struct store *store, struct switch_row *switch_row, sqlite3_stmt *row)
{
    const struct numbered_event event = {.at_ms = row_integer(row, 0),
                                         .seq = row_integer(row, 1),
                                         .class_row =
                                             classes_by_id(&store->classes, row_integer(row, 2)),
                                         .terminal = row_id(row, 3)};

    if (event.class_row && row_integer(row, 4) == ROLE_BEGAN) {
        session_rows_erase_begun(&store->open.rows, &event);
        checkpoints_spoil(store->db, event.seq);
    }
    if (row_integer(row, 5) != PAIR_WHOLE && row_integer(row, 5) != NO_TIME)
        settle_unsettle(switch_row, event.at_ms + sqlite3_column_int64(row, 6));
}

void erase_gap(struct db *db, const struct receipt *receipt)
{
    sql_run(db, "DELETE FROM gap WHERE id = ? AND ended_ms = ?",
            WITH(INT(receipt->id), INT(receipt->at_ms)));
}

void erase_shrink_stretches(struct db *db, uint32_t switch_id)
{
    static const char *const steps[] = {
        /* A switch of polls or totals is done here, and the next step then passes it over. */
        "WITH known AS (SELECT first_ms AS a, last_ms AS b FROM poll_hour WHERE class = (SELECT id "
        "FROM class WHERE switch = ?1 AND name = '') UNION ALL SELECT start_ms, start_ms + "
        "length_ms "
        "- 1 FROM total WHERE " OF_SWITCH ") UPDATE stretch SET (from_ms, to_ms, events) = (SELECT "
        "max(min(a), from_ms), min(max(b), to_ms), " MOST_RECOUNTED
        " FROM known WHERE b >= from_ms "
        "AND a <= to_ms) WHERE switch = ?1 AND events ISNULL AND (SELECT keeps FROM "
        "switch WHERE id = ?1) != 0",

        "UPDATE stretch SET from_ms = (SELECT min(at_ms) FROM event WHERE at_ms BETWEEN from_ms "
        "AND "
        "to_ms AND " OF_SWITCH
        "), to_ms = (SELECT max(at_ms) FROM event WHERE at_ms BETWEEN from_ms "
        "AND to_ms AND " OF_SWITCH "), events = (SELECT count(*) FROM (SELECT 1 FROM event WHERE "
        "at_ms BETWEEN from_ms AND to_ms AND coalesce(event.pass, 0) = stretch.pass AND " OF_SWITCH
        " LIMIT " MOST_RECOUNTED ")) WHERE switch = ?1 AND events ISNULL",

        "DELETE FROM stretch WHERE switch = ?1 AND from_ms ISNULL",
    };

    for (size_t i = 0; i < COUNT_OF(steps); i++)
        sql_run(db, steps[i], WITH(INT(switch_id)));
}

void erase_what_is_unused(struct db *db)
{
    classes_delete_unused(db);
    readings_delete_unused(db);
    zones_delete_unused(db);
}
