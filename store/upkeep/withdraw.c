#include "store/upkeep/withdraw.h"

#include <stdlib.h>

#include "store/history/zones.h"
#include "store/ingest/aggregates.h"
#include "store/ingest/session_rows.h"
#include "store/upkeep/erase.h"

/* The time in which one reading has lost something on one switch; both ends are in it. */
struct loss {
    struct switch_row *switch_row;
    int64_t reading;
    struct span span;
};

struct withdrawal {
    struct store *store;
    struct loss *losses;
    size_t loss_count;
    struct switch_row *polled; /* that has lost polls in `polled_hour`; or NULL */
    int64_t polled_hour;
    size_t count;
};

static struct loss *loss_of(struct withdrawal *withdrawal, struct switch_row *switch_row,
                            int64_t reading)
{
    for (size_t i = withdrawal->loss_count; i-- > 0;)
        if (withdrawal->losses[i].switch_row == switch_row &&
            withdrawal->losses[i].reading == reading)
            return &withdrawal->losses[i];
    store_hold_counters(withdrawal->store, switch_row);

    struct loss *loss = MEM_APPEND(withdrawal->losses, withdrawal->loss_count);
    *loss = (struct loss){switch_row, reading, {END_OF_TIME, NO_TIME}};
    return loss;
}

/* The further rows of a whole session are found by its times. Returns the time of the last. */
static int64_t delete_event(struct store *store, struct class_row *class_row,
                            const struct receipt *receipt)
{
    struct db *db = store->db;
    const struct value *key = WITH(INT(class_row->id), INT(receipt->at_ms), INT(receipt->id));
    int64_t offsets_ms[3] = {0};

    for (sqlite3_stmt *row = receipt->rows > 1
                                 ? sql_query(db,
                                             "SELECT coalesce(wait_ms, 0), length_ms FROM session "
                                             "WHERE (class, requested_ms, id) = (?, ?, ?)",
                                             key)
                                 : NULL;
         row && sql_next(db, row);) {
        offsets_ms[1] = row_integer(row, 0);
        offsets_ms[2] = row_integer(row, 1);
    }
    for (sqlite3_stmt *row =
             sql_query(db,
                       "DELETE FROM event WHERE at_ms IN (?1, ?1 + ?2, ?1 + ?3) AND seq >= ?4 AND "
                       "seq < ?4 + ?5 " ERASE_RETURNING,
                       WITH(INT(receipt->at_ms), INT(offsets_ms[1]), INT(offsets_ms[2]),
                            INT(receipt->id), INT(receipt->rows)));
         sql_next(db, row);) {
        erase_note_event(store, class_row->switch_row, row);
        if (row_integer(row, 4) == ROLE_ORPHAN)
            sql_run(db, "DELETE FROM orphan WHERE (class, at_ms, seq) = (?, ?, ?)",
                    WITH(INT(row_integer(row, 2)), INT(receipt->at_ms), INT(receipt->id)));
    }
    return receipt->at_ms + offsets_ms[2];
}

static void leave_polled_hour(struct withdrawal *withdrawal)
{
    if (withdrawal->polled)
        aggregates_note_polled(&withdrawal->store->classes, withdrawal->polled,
                               withdrawal->polled_hour);
    withdrawal->polled = NULL;
}

static void delete_aggregate(struct withdrawal *withdrawal, struct class_row *row,
                             const struct receipt *receipt)
{
    struct classes *classes = &withdrawal->store->classes;
    const struct value *values = WITH(INT(row->id), INT(receipt->at_ms), INT(receipt->id));

    if (receipt->kind == RECEIPT_POLL) {
        if (withdrawal->polled != row->switch_row ||
            withdrawal->polled_hour != receipt->at_ms / HOUR_MS)
            leave_polled_hour(withdrawal);
        withdrawal->polled = row->switch_row;
        withdrawal->polled_hour = receipt->at_ms / HOUR_MS;
        aggregates_remove_poll(classes, row, receipt->at_ms);
    }
    if (receipt->kind == RECEIPT_POLL || receipt->kind == RECEIPT_CAPACITY)
        sql_run(classes->db, "DELETE FROM capacity WHERE class = ? AND at_ms = ?",
                WITH(INT(row->id), INT(receipt->at_ms)));
    if (receipt->kind == RECEIPT_CHECKOUT)
        sql_run(classes->db,
                "DELETE FROM checkout WHERE class = ?1 AND start_ms = ?2 - ?3 AND first_ms = ?2",
                values);
    if (receipt->kind == RECEIPT_TOTAL)
        aggregates_remove_total(classes, row, receipt->at_ms, receipt->id);
}

static void withdraw(struct withdrawal *withdrawal, struct receipt_block *block)
{
    struct store *store = withdrawal->store;
    const struct receipt *receipt = &block->receipt;
    struct class_row *row = classes_by_id(&store->classes, receipt->class_id);

    withdrawal->count++;
    receipt_block_mark(block, RECEIPT_VOID);
    if (receipt->kind == RECEIPT_REJECT)
        sql_run(store->db, "DELETE FROM reject WHERE id = ? AND received_ms = ?",
                WITH(INT(receipt->id), INT(receipt->at_ms)));
    if (receipt->kind == RECEIPT_GAP)
        erase_gap(store->db, receipt);
    if (receipt->kind < RECEIPT_REPEAT || !row)
        return;

    struct span *span = &loss_of(withdrawal, row->switch_row, block->reading)->span;
    const int64_t last_ms =
        receipt->kind == RECEIPT_EVENT ? delete_event(store, row, receipt) : receipt->at_ms;
    delete_aggregate(withdrawal, row, receipt);
    *span = (struct span){MIN(span->from_ms, receipt->at_ms), MAX(span->to_ms, last_ms)};
}

/* Where a log has no event of its own left, it must not vouch for the time between others. */
static void mend_coverage(struct db *db, const struct loss *loss)
{
    const struct value *values = WITH(INT(loss->switch_row->id), INT(loss->span.from_ms),
                                      INT(loss->span.to_ms), INT(loss->reading));

    sql_run(db,
            "UPDATE stretch SET events = NULL, order_ms = NULL WHERE switch = ?1 AND kind = 0 AND "
            "to_ms >= ?2 AND from_ms <= ?3 AND ?4 NOTNULL",
            values);
    erase_shrink_stretches(db, loss->switch_row->id);
    sql_run(
        db,
        "DELETE FROM stretch WHERE switch = ?1 AND kind = 0 AND to_ms >= ?2 AND from_ms <= ?3 AND "
        "log = (SELECT log FROM reading WHERE id = ?4) AND NOT EXISTS (SELECT 1 FROM event WHERE "
        "at_ms "
        "BETWEEN from_ms AND to_ms AND pass = stretch.pass) AND NOT EXISTS (SELECT 1 FROM total "
        "WHERE " OF_SWITCH " AND start_ms BETWEEN from_ms AND to_ms AND pass = stretch.pass)",
        values);
}

static void finish(struct withdrawal *withdrawal)
{
    struct store *store = withdrawal->store;

    leave_polled_hour(withdrawal);
    store_flush(store);
    for (size_t i = 0; i < withdrawal->loss_count; i++) {
        const struct loss *loss = &withdrawal->losses[i];
        for (struct class_row *row = loss->switch_row->classes; row; row = row->hh.next) {
            if (row->polled_peak > 0)
                aggregates_lower_peak(store->db, row);
            if (row->lost_longest || loss->switch_row->keeps == HISTORY_OF_TOTALS)
                classes_find_longest(store->db, row);
        }
        mend_coverage(store->db, loss);
    }
    zones_delete_unused(store->db);
    free(withdrawal->losses);
    store_reload(store);
}

/* Reads the one block that a query finds, if any. */
static bool find_block(struct db *db, const char *query, int64_t key, struct receipt_block *block)
{
    bool found = false;

    for (sqlite3_stmt *row = sql_query(db, query, WITH(INT(key))); sql_next(db, row); found = true)
        *block = receipt_block_read(row);
    return found;
}

static void put_back(struct db *db, struct receipt_block *block)
{
    receipt_block_save(block, db);
    receipt_block_free(block);
}

#define SELECT_BLOCK "SELECT " RECEIPT_BLOCK_COLUMNS " FROM receipt_block WHERE "

void withdraw_receipts(struct store *store, const struct receipt_place *places, size_t count)
{
    struct withdrawal withdrawal = {.store = store};
    struct receipt_block block;

    store_flush(store);
    for (size_t i = 0, end = 0; i < count; i = end) {
        while (end < count && places[end].block == places[i].block)
            end++;
        if (!find_block(store->db, SELECT_BLOCK "id = ?", places[i].block, &block))
            continue;
        while (i < end && receipt_block_next(&block)) {
            if (places[i].place == block.place && places[i].line == block.receipt.print.line)
                withdraw(&withdrawal, &block);
            while (i < end && places[i].place <= block.place)
                i++;
        }
        put_back(store->db, &block);
    }
    for (size_t i = 0; i < withdrawal.loss_count; i++)
        zones_withdraw(store->db, withdrawal.losses[i].reading);
    finish(&withdrawal);
}

bool withdraw_log(struct store *store, int64_t log)
{
    struct withdrawal withdrawal = {.store = store};
    struct receipt_block block;

    store_flush(store);
    while (withdrawal.count < WITHDRAW_STEP &&
           find_block(store->db,
                      SELECT_BLOCK
                      "reading IN (SELECT id FROM reading WHERE log = ?) ORDER BY id DESC LIMIT 1",
                      log, &block)) {
        while (receipt_block_next(&block))
            withdraw(&withdrawal, &block);
        put_back(store->db, &block);
    }
    if (withdrawal.count < WITHDRAW_STEP)
        sql_run(store->db, "DELETE FROM stretch WHERE log = ?", WITH(INT(log)));
    finish(&withdrawal);
    return withdrawal.count >= WITHDRAW_STEP;
}

void withdraw_cut_line(struct store *store, const struct cut_line *cut)
{
    struct withdrawal withdrawal = {.store = store};
    struct receipt_block block;

    store_flush(store);
    if (sql_run(store->db,
                "UPDATE reading SET cut_length = NULL WHERE id = ? AND cut_length NOTNULL",
                WITH(INT(cut->reading))) > 0 &&
        find_block(store->db, SELECT_BLOCK "reading = ? ORDER BY id DESC LIMIT 1", cut->reading,
                   &block)) {
        while (receipt_block_next(&block))
            if (block.receipt.print.line == cut->line)
                withdraw(&withdrawal, &block);
        put_back(store->db, &block);
    }
    finish(&withdrawal);
}

void withdraw_conclude(struct store *store)
{
    store_flush(store);
    erase_what_is_unused(store->db);
    store_reload(store);
}
