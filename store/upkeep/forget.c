#include "store/upkeep/forget.h"

#include <stdlib.h>

#include "store/history/class_ports.h"
#include "store/ingest/aggregates.h"
#include "store/ingest/checkpoints.h"
#include "store/ingest/settle.h"
#include "store/upkeep/erase.h"

/* The rows of a whole session go with its arrival. */
#define EVENTS_IN_SPAN                                                                             \
    "at_ms >= ?2 AND at_ms <= ?3 + (SELECT max(longest_ms) FROM class WHERE switch = ?1) AND "     \
    "at_ms - iif(pairing = 3, wait_ms, 0) BETWEEN ?2 AND ?3 - 1 AND " OF_SWITCH

_Static_assert(PAIR_WHOLE == 3 && STRETCH_READ == 0 && STRETCH_FORGOTTEN == 1 &&
                   STRETCH_PRUNED == 2 && HISTORY_OF_EVENTS == 0,
               "as in the SQL here");

enum {
    STEP_EVENTS = 5000,
    STEP_RECEIPTS = 50000,
};

static void survey_rows(struct db *db, const char *query, const struct value *values,
                        struct forgettable *found, int64_t *count)
{
    for (sqlite3_stmt *row = sql_query(db, query, values); sql_next(db, row);) {
        if ((*count = sqlite3_column_int64(row, 0)) == 0)
            continue;
        found->first_ms = row_integer(row, 1);
        found->last_ms = row_integer(row, 2);
    }
}

/* Only an hour that the span cuts through has to be taken apart. */
#define POLL_TIMES_IN_SPAN                                                                         \
    "(SELECT json_array_length(polls) AS n, first_ms, last_ms FROM hours WHERE first_ms >= ?2 "    \
    "AND "                                                                                         \
    "last_ms < ?3 UNION ALL SELECT 1, at_ms, at_ms FROM (SELECT hour * 3600000 + "                 \
    "CAST(round((value "                                                                           \
    "->> 0) * 1000) AS INTEGER) AS at_ms FROM hours, json_each(polls) WHERE first_ms < ?2 OR "     \
    "last_ms >= ?3) WHERE at_ms >= ?2 AND at_ms < ?3)"

static void survey_switch(struct db *db, const struct value *values, struct forgettable *found)
{
    found->sessions = sql_integer(db,
                                  "SELECT count(*) FROM any_session WHERE " OF_SWITCH
                                  " AND requested_ms >= ?2 AND requested_ms < ?3",
                                  values);
    survey_rows(db, "SELECT count(*), min(at_ms), max(at_ms) FROM event WHERE " EVENTS_IN_SPAN,
                values, found, &found->events);
    survey_rows(
        db,
        "WITH hours AS NOT MATERIALIZED (SELECT * FROM poll_hour WHERE class IN (SELECT id FROM "
        "class WHERE switch = ?1 AND name != '') AND hour BETWEEN ?2 / 3600000 AND ?3 / 3600000) "
        "SELECT sum(n), min(first_ms), max(last_ms) FROM " POLL_TIMES_IN_SPAN,
        values, found, &found->polls);
    survey_rows(db,
                "SELECT count(*), min(start_ms), max(start_ms) FROM total WHERE " OF_SWITCH
                " AND start_ms >= ?2 AND start_ms < ?3",
                values, found, &found->totals);
}

struct forgettable *forget_survey(struct db *db, const char *switch_name, struct span span,
                                  size_t *count)
{
    struct forgettable *list = NULL;
    sqlite3_stmt *row =
        sql_query(db, "SELECT id, name FROM switch WHERE name = coalesce(?, name) ORDER BY name",
                  WITH(TEXT(switch_name)));

    for (*count = 0; sql_next(db, row);) {
        struct forgettable *found = MEM_APPEND(list, *count);
        *found = (struct forgettable){row_string(row, 1), .first_ms = NO_TIME, .last_ms = NO_TIME};
        survey_switch(db, WITH(INT(row_id(row, 0)), INT(span.from_ms), INT(span.to_ms)), found);
    }
    return list;
}

/* Returns whether any receipt of the block is of the span. */
static bool forget_block(struct store *store, const struct switch_row *switch_row, struct span span,
                         struct receipt_block *block, enum receipt_kind forgotten, int64_t *seen)
{
    const struct receipt *receipt = &block->receipt;
    bool any = false;

    for (; receipt_block_next(block); ++*seen) {
        const struct class_row *row = classes_by_id(&store->classes, receipt->class_id);
        if (receipt->kind <= RECEIPT_REJECT || !row || row->switch_row != switch_row ||
            receipt->at_ms < span.from_ms || receipt->at_ms >= span.to_ms)
            continue;
        if (receipt->kind == RECEIPT_GAP)
            erase_gap(store->db, receipt);
        receipt_block_mark(block, forgotten);
        any = true;
    }
    return any;
}

/* An import may read the span's lines afresh, but the feed that followed them may not. */
static bool forget_receipts(struct store *store, const struct switch_row *switch_row,
                            struct forgetting *forgetting)
{
    struct db *db = store->db;

    for (int64_t seen = 0; seen < STEP_RECEIPTS;) {
        sqlite3_stmt *row = sql_query(
            db,
            "SELECT " RECEIPT_BLOCK_COLUMNS
            ", followed FROM receipt_block CROSS JOIN reading ON reading.id = reading "
            "WHERE receipt_block.id > ? AND to_ms >= ? AND from_ms < ? ORDER BY 1 LIMIT 1",
            WITH(INT(forgetting->reached_block), INT(forgetting->span.from_ms),
                 INT(forgetting->span.to_ms)));
        if (!sql_next(db, row))
            return false;

        struct receipt_block block = receipt_block_read(row);
        const enum receipt_kind kind = row_id(row, 3) != 0 ? RECEIPT_FORGOTTEN : RECEIPT_VOID;
        sqlite3_reset(row);
        forgetting->reached_block = block.id;
        if (forget_block(store, switch_row, forgetting->span, &block, kind, &seen)) {
            receipt_block_save(&block, db);
            sql_run(db, "UPDATE reading SET forgotten = 1 WHERE id = ?", WITH(INT(block.reading)));
        }
        receipt_block_free(&block);
    }
    return true;
}

static bool delete_events(struct store *store, struct switch_row *switch_row,
                          struct forgetting *forgetting)
{
    int64_t count = 0;
    sqlite3_stmt *row = sql_query(
        store->db,
        "DELETE FROM event WHERE (at_ms, seq) IN (SELECT at_ms, seq FROM event WHERE (at_ms, seq) "
        "> "
        "(max(?4, ?2), 0) AND +" EVENTS_IN_SPAN " LIMIT ?5) " ERASE_RETURNING,
        WITH(INT(switch_row->id), INT(forgetting->span.from_ms), INT(forgetting->span.to_ms),
             INT(forgetting->reached_ms), INT(STEP_EVENTS)));

    for (; sql_next(store->db, row); count++) {
        erase_note_event(store, switch_row, row);
        forgetting->reached_ms = MAX(forgetting->reached_ms, row_integer(row, 0));
    }
    return count > 0;
}

/* These are the sessions whose first events were pruned, or are of format 1. */
static bool delete_sessions(struct store *store, const struct switch_row *switch_row,
                            struct span span)
{
    struct entry *entry, *next;

    for (struct class_row *row = switch_row->classes; row; row = row->hh.next)
        if (session_rows_delete(&store->open.rows, row, span, END_OF_TIME) > 0)
            return true;
    for (struct class_row *row = switch_row->classes; row; row = row->hh.next)
        if (aggregates_delete(&store->classes, row, span))
            return store->classes.rewritten = true;
    DL_FOREACH_SAFE (switch_row->sessions, entry, next)
        if (entry->session.requested_ms >= span.from_ms && entry->session.requested_ms < span.to_ms)
            open_sessions_withdraw(&store->open, entry);
    return false;
}

/* What is left of a stretch begins and ends with an event, as if no more had been read. */
static void trim_stretches(struct db *db, uint32_t switch_id, const struct value *values)
{
    static const char *const steps[] = {
        "INSERT INTO stretch (switch, kind, log, pass, from_ms, to_ms, events) SELECT ?1, 1, 0, 0, "
        "max(min(from_ms), ?2), min(max(to_ms), ?3 - 1), 0 FROM stretch WHERE switch = ?1 AND "
        "kind = 0 AND to_ms >= ?2 AND from_ms < ?3 GROUP BY switch",

        "INSERT INTO stretch SELECT NULL, switch, kind, feed, log, pass, from_ms, ?2, NULL, NULL, "
        "read_ms FROM stretch WHERE switch = ?1 AND kind = 0 AND from_ms < ?2 AND to_ms >= ?3",

        "UPDATE stretch SET events = NULL, order_ms = NULL, from_ms = iif(from_ms < ?2 AND to_ms < "
        "?3, from_ms, ?3), to_ms = iif(to_ms < ?3, ?2 - 1, to_ms) WHERE switch = ?1 AND kind = 0 "
        "AND to_ms >= ?2 AND from_ms < ?3",

        "DELETE FROM stretch WHERE switch = ?1 AND kind = 2 AND from_ms < ?3 AND to_ms >= ?2",
    };

    for (size_t i = 0; i < COUNT_OF(steps); i++)
        sql_run(db, steps[i], values);
    erase_shrink_stretches(db, switch_id);
}

/* A log that ran through the span is two logs now. The later keeps the name, as it may go on. */
static void split_logs(struct db *db, uint32_t switch_id, struct span span)
{
    for (int64_t log = 0, last = sql_integer(db, "SELECT max(log) FROM stretch", NULL);
         (log = sql_integer(db,
                            "SELECT min(log) FROM stretch WHERE switch = ? AND from_ms < ? AND "
                            "log > ? AND log <= ?",
                            WITH(INT(switch_id), INT(span.from_ms), INT(log), INT(last)))) !=
         NO_TIME;)
        sql_run(db, "UPDATE stretch SET log = ? WHERE switch = ? AND from_ms < ? AND log = ?",
                WITH(INT(pass_begin(db, 0).log), INT(switch_id), INT(span.from_ms), INT(log)));
}

/* A seal within the span moves back to its start, or goes if there is nothing behind it. */
static void move_seal(struct db *db, struct switch_row *switch_row, struct span span,
                      const struct value *values)
{
    sql_run(db,
            "DELETE FROM checkpoint_session WHERE switch = ?1 AND requested_ms >= ?2 AND "
            "requested_ms < ?3",
            values);
    if (switch_row->sealed_ms < span.from_ms || switch_row->sealed_ms + 1 >= span.to_ms)
        return;

    const int64_t last_ms = sql_integer(
        db, "SELECT max(to_ms) FROM stretch WHERE switch = ? AND kind = 0 AND from_ms < ?",
        WITH(INT(switch_row->id), INT(span.from_ms)));
    const struct value *move = WITH(INT(switch_row->id), INT(switch_row->sealed_ms), INT(last_ms));
    checkpoints_delete(db, switch_row->id,
                       (struct span){last_ms, switch_row->sealed_ms + (last_ms == NO_TIME)});
    sql_run(
        db,
        "UPDATE checkpoint SET order_ms = ?3, paired_ms = ?3 WHERE switch = ?1 AND order_ms = ?2",
        move);
    sql_run(db, "UPDATE checkpoint_session SET order_ms = ?3 WHERE switch = ?1 AND order_ms = ?2",
            move);
    switch_row->sealed_ms = last_ms;
    settle_unsettle(switch_row, span.from_ms);
}

static void delete_switch(struct db *db, uint32_t switch_id)
{
    static const char *const deletes[] = {
        "DELETE FROM advice WHERE " OF_SWITCH,
        "DELETE FROM stretch WHERE switch = ?1",
        "UPDATE switch SET unsettled_from_ms = NULL, unsettled_to_ms = NULL WHERE id = ?1",
    };

    for (size_t i = 0; i < COUNT_OF(deletes); i++)
        sql_run(db, deletes[i], WITH(INT(switch_id)));
    checkpoints_delete(db, switch_id, (struct span){NO_TIME, END_OF_TIME});
}

static void complete(struct store *store, struct switch_row *switch_row, struct span span)
{
    struct db *db = store->db;
    const struct value *values = WITH(INT(switch_row->id), INT(span.from_ms), INT(span.to_ms));

    sql_run(db, "DELETE FROM orphan WHERE " OF_SWITCH " AND at_ms >= ?2 AND at_ms < ?3", values);
    sql_run(db, "DELETE FROM capacity WHERE " OF_SWITCH " AND at_ms >= ?2 AND at_ms < ?3", values);
    sql_run(db,
            "DELETE FROM saved_log WHERE first_ms >= ?2 AND first_ms < ?3 AND "
            "coalesce(switch = (SELECT name FROM switch WHERE id = ?1), true)",
            values);
    class_ports_forget(db, switch_row->id, span);
    trim_stretches(db, switch_row->id, values);
    split_logs(db, switch_row->id, span);
    move_seal(db, switch_row, span, values);
    if (span.from_ms <= switch_row->paired_ms && span.to_ms > switch_row->sealed_ms) {
        settle_unsettle(switch_row, MAX(span.from_ms, switch_row->sealed_ms + 1));
        settle_unsettle(switch_row, MIN(span.to_ms, switch_row->paired_ms));
    }
    store_flush(store);
    for (struct class_row *row = switch_row->classes; row; row = row->hh.next)
        classes_find_longest(db, row);
    if (span.from_ms == 0 && span.to_ms == END_OF_TIME)
        delete_switch(db, switch_row->id);
    erase_what_is_unused(db);
}

bool forget_step(struct store *store, struct forgetting *forgetting)
{
    struct switch_row *switch_row = classes_switch(&store->classes, forgetting->switch_name);
    bool more = true;

    if (!switch_row)
        return false;
    store_hold_counters(store, switch_row);
    if (!forgetting->receipts_gone)
        forgetting->receipts_gone = !forget_receipts(store, switch_row, forgetting);
    else if (!forgetting->events_gone)
        forgetting->events_gone = !delete_events(store, switch_row, forgetting);
    else if (!(more = delete_sessions(store, switch_row, forgetting->span)))
        complete(store, switch_row, forgetting->span);
    store_flush(store);
    store_reload(store);
    return more;
}
