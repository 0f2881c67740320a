#include "store/ingest/counters.h"

#include <stdlib.h>

#include "store/ingest/session_rows.h"

struct class_counters {
    uint32_t switch_id, class_id;
    struct tally tally;
};

struct tally counters_read(struct db *db, uint32_t class_id)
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
        struct session session = session_rows_read(row, 0);
        if (session.outcome == OUTCOME_ABANDONED) /* it may yet turn out to have been served */
            session.outcome = OUTCOME_WAITING;
        tally_add(&tally, &session, 1);
    }
    return tally;
}

void counters_hold(struct held_counters *held, struct db *db, const struct switch_row *switch_row)
{
    for (size_t i = 0; i < held->count; i++)
        if (held->list[i].switch_id == switch_row->id)
            return;
    for (const struct class_row *row = switch_row->classes; row; row = row->hh.next)
        *MEM_APPEND(held->list, held->count) =
            (struct class_counters){switch_row->id, row->id, counters_read(db, row->id)};
}

/* Sessions that have not ended show only in the sum of all outcomes, so only that is kept up. */
static struct tally shortfall_of(const struct tally *before, const struct tally *now)
{
    struct tally lost = {{0}};
    int64_t requests = 0;

    for (size_t slot = TALLY_OUTCOME + OUTCOME_COMPLETED; slot < TALLY_SLOTS; slot++)
        lost.slot[slot] = MAX(before->slot[slot] - now->slot[slot], 0);
    for (size_t slot = TALLY_OUTCOME; slot < TALLY_OUTCOME + OUTCOMES; slot++)
        requests += before->slot[slot] - now->slot[slot] - lost.slot[slot];
    lost.slot[TALLY_OUTCOME + OUTCOME_WAITING] = MAX(requests, 0);
    return lost;
}

void counters_make_good(struct held_counters *held, struct db *db)
{
    for (size_t i = 0; i < held->count; i++) {
        const struct tally now = counters_read(db, held->list[i].class_id);
        const struct tally lost = shortfall_of(&held->list[i].tally, &now);
        if (sql_integer(db, "SELECT 1 FROM class WHERE id = ?",
                        WITH(INT(held->list[i].class_id))) == 1)
            tally_save(&lost, db, held->list[i].class_id);
    }
    free(held->list);
    *held = (struct held_counters){0};
}
