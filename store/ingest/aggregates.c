#include "store/ingest/aggregates.h"

#include <stdlib.h>
#include <string.h>

#include "common/limits.h"

enum {
    MOST_POLLS_IN_AN_HOUR = 3600,
    STEP_ROWS = 500, /* deleted in one call */
};

/* About how many sessions the open hour will become. It only guides where the history is cut. */
static int64_t rises_of(const struct class_row *row)
{
    const struct polls *polls = &row->polled.polls;
    int64_t rises = polls->count > 0 && poll_wanted(polls->list) > 0; /* the first may be a rise */

    for (size_t i = 1; i < polls->count; i++)
        rises += MAX((int64_t)poll_wanted(&polls->list[i]) - poll_wanted(&polls->list[i - 1]), 0);
    return rises;
}

static void save_hour(struct db *db, struct class_row *row)
{
    struct polled_hour *open = &row->polled;
    const struct polls *polls = &open->polls;
    uint32_t peak = 0;

    if (!open->changed)
        return;
    open->changed = false;
    if (polls->count == 0) {
        sql_run(db, "DELETE FROM poll_hour WHERE class = ? AND hour = ?",
                WITH(INT(row->id), INT(open->hour)));
        sql_run(db, "DELETE FROM class_hour WHERE class = ? AND hour = ?",
                WITH(INT(row->id), INT(open->hour)));
        return;
    }
    for (size_t i = 0; i < polls->count; i++)
        peak = MAX(peak, poll_wanted(&polls->list[i]));

    char *text = poll_text_write(polls);
    sql_run(db, "REPLACE INTO poll_hour VALUES (?, ?, ?, ?, ?, ?)",
            WITH(INT(row->id), INT(open->hour), INT(polls->list[0].at_ms),
                 INT(polls->list[polls->count - 1].at_ms), INT(peak), TEXT(text)));
    free(text);

    const int64_t rises = rises_of(row);
    if (*row->name)
        hours_note(&row->hours, open->hour * HOUR_MS, rises - open->saved_rises);
    open->saved_rises = rises;
}

static struct polls *open_hour(struct db *db, struct class_row *row, int64_t at_ms)
{
    struct polled_hour *open = &row->polled;

    if (open->is_open && open->hour == at_ms / HOUR_MS)
        return &open->polls;
    save_hour(db, row);
    if (!open->is_open)
        row->newest_ms = sql_integer(
            db, "SELECT last_ms FROM poll_hour WHERE class = ? ORDER BY hour DESC LIMIT 1",
            WITH(INT(row->id)));
    open->is_open = true;
    open->hour = at_ms / HOUR_MS;
    open->polls.count = 0;
    if (open->hour * HOUR_MS <= row->newest_ms)
        for (sqlite3_stmt *found =
                 sql_query(db, "SELECT polls FROM poll_hour WHERE class = ? AND hour = ?",
                           WITH(INT(row->id), INT(open->hour)));
             sql_next(db, found);)
            poll_text_read(row_text(found, 0), open->hour, &open->polls);
    open->saved_rises = rises_of(row);
    return &open->polls;
}

static void insert_poll(struct class_row *row, size_t place, struct poll poll)
{
    polls_insert(&row->polled.polls, place, poll);
    row->polled.changed = true;
    row->newest_ms = MAX(row->newest_ms, poll.at_ms);
}

/* The class '' keeps one time in each minute, from which the switch's gaps are found. */
static void note_polled(struct classes *classes, struct switch_row *switch_row, int64_t at_ms)
{
    const int64_t minute_ms = civil_floor(at_ms, MINUTE_MS);

    if (switch_row->noted_minute_ms == minute_ms)
        return;
    switch_row->noted_minute_ms = minute_ms;

    struct class_row *row = classes_find(classes, switch_row->name, "");
    const struct polls *polls = open_hour(classes->db, row, at_ms);
    const size_t place = polls_place(polls, minute_ms);
    if (place == polls->count || polls->list[place].at_ms >= minute_ms + MINUTE_MS)
        insert_poll(row, place, (struct poll){at_ms, 0, NOT_TOLD, NOT_TOLD, NOT_TOLD});
}

static bool add_capacity(struct db *db, struct class_row *row, const struct poll *poll)
{
    const int64_t day_ms = civil_floor(poll->at_ms, DAY_MS);

    if (poll->capacity == NOT_TOLD ||
        (row->capacity.since_ms == day_ms && row->capacity.ports == poll->capacity))
        return false;
    row->capacity = (struct ports_change){day_ms, poll->capacity};
    return sql_run(db,
                   "INSERT INTO capacity VALUES (?, ?, ?3) ON CONFLICT DO UPDATE SET ports = ?3 "
                   "WHERE ports != ?3",
                   WITH(INT(row->id), INT(poll->at_ms), INT(poll->capacity))) > 0;
}

static enum store_result refuse(const char **refusal, const char *reason)
{
    *refusal = reason;
    return STORE_REFUSED;
}

static enum store_result add_poll(struct classes *classes, struct class_row *row,
                                  const struct poll *poll, const char **refusal)
{
    const struct polls *polls = open_hour(classes->db, row, poll->at_ms);
    const size_t place = polls_place(polls, poll->at_ms);
    const uint32_t peak = MAX(row->polled_peak, poll_wanted(poll));

    if (place < polls->count && polls->list[place].at_ms == poll->at_ms)
        return polls->list[place].in_use == poll->in_use
                   ? STORED_BEFORE
                   : refuse(refusal, "the class has another count for this time; name the column "
                                     "of classes with --columns class=HEADING, or give --switch");
    if (polls->count >= MOST_POLLS_IN_AN_HOUR)
        return refuse(refusal, "more counts of one class in an hour than the limit of 3600");
    classes->rewritten |= poll->at_ms < row->newest_ms ||
                          poll_block_ports(peak) != poll_block_ports(row->polled_peak);
    row->polled_peak = peak;
    insert_poll(row, place, *poll);
    add_capacity(classes->db, row, poll);
    note_polled(classes, row->switch_row, poll->at_ms);
    return STORED_IN_SESSION;
}

static int64_t told_or_null(uint32_t count)
{
    return count == NOT_TOLD ? NO_TIME : count;
}

/* A later export may have more requests, or more holds, of an interval that was not over. */
static enum store_result add_total(struct classes *classes, struct class_row *row, int64_t pass,
                                   const struct total *total, const char **refusal)
{
    struct db *db = classes->db;
    enum store_result result = STORED_IN_SESSION;
    int64_t replaced = 0;
    bool replaces = false;
    sqlite3_stmt *other = sql_query(
        db,
        "SELECT start_ms = ?2 AND length_ms = ?3, offered, hold_ms, pass FROM total WHERE class = "
        "?1 AND start_ms > ?2 - ?4 AND start_ms < ?2 + ?3 AND start_ms + length_ms > ?2",
        WITH(INT(row->id), INT(total->start_ms), INT(total->length_ms), INT(LONGEST_INTERVAL_MS)));

    while (sql_next(db, other)) {
        replaced = row_integer(other, 1);
        replaces = true;

        const bool same = replaced == total->offered && row_integer(other, 2) == total->hold_ms;
        if (row_integer(other, 0) == 0)
            result = refuse(refusal, "the interval overlaps another of its class, so its requests "
                                     "would count twice; first take that out with 'pacxd forget'");
        else if (row_integer(other, 3) == pass && !same)
            result = refuse(refusal, "the class has another row for this interval; name the column "
                                     "that tells them apart with --columns class=HEADING");
        else if (same || replaced > total->offered)
            result = STORED_BEFORE;
    }
    if (result != STORED_IN_SESSION)
        return result;
    classes->rewritten |= sql_integer(db, "SELECT max(start_ms) FROM total WHERE class = ?",
                                      WITH(INT(row->id))) >= total->start_ms;
    if (replaces)
        sql_run(db, "INSERT INTO former_total SELECT * FROM total WHERE class = ? AND start_ms = ?",
                WITH(INT(row->id), INT(total->start_ms)));
    sql_run(db, "REPLACE INTO total VALUES (?, ?, ?, ?, ?, ?, ?)",
            WITH(INT(row->id), INT(total->start_ms), INT(total->length_ms), INT(total->offered),
                 INT(told_or_null(total->abandoned)), INT(total->hold_ms), INT(pass)));
    hours_note(&row->hours, total->start_ms, total->offered - replaced);
    row->longest_ms = MAX(row->longest_ms, LONGEST_HOLD_MEANS * MAX(total->hold_ms, 0));
    return result;
}

void aggregates_remove_total(struct classes *classes, struct class_row *row, int64_t start_ms,
                             int64_t offered)
{
    struct db *db = classes->db;
    const struct value *values = WITH(INT(row->id), INT(start_ms), INT(offered));
    const struct value *key = WITH(INT(row->id), INT(start_ms));

    if (sql_run(db, "DELETE FROM total WHERE (class, start_ms, offered) = (?, ?, ?)", values) ==
        0) {
        sql_run(db, "DELETE FROM former_total WHERE (class, start_ms, offered) = (?, ?, ?)",
                values);
        return;
    }

    const int64_t former = sql_integer(
        db, "SELECT max(rowid) FROM former_total WHERE class = ? AND start_ms = ?", key);
    const int64_t restored = sql_integer(
        db, "INSERT INTO total SELECT * FROM former_total WHERE rowid = ? RETURNING offered",
        WITH(INT(former)));
    sql_run(db, "DELETE FROM former_total WHERE rowid = ?", WITH(INT(former)));
    hours_note(&row->hours, start_ms, MAX(restored, 0) - offered);
    classes->rewritten = true;
}

/* Returns whether the holder is new. */
static bool add_checkout(struct db *db, const struct class_row *row, const char *holder,
                         const struct checkout *checkout)
{
    return sql_integer(
               db,
               "INSERT INTO checkout VALUES (?, ?, ?, ?, ?5, ?6, ?6) ON CONFLICT DO UPDATE SET "
               "units = max(units, ?5), first_ms = min(first_ms, ?6), last_ms = max(last_ms, "
               "?6) WHERE ?6 NOT BETWEEN first_ms AND last_ms RETURNING first_ms = last_ms",
               WITH(INT(row->id), INT(checkout->start_ms), INT(checkout->handle), TEXT(holder),
                    INT(checkout->units), INT(checkout->seen_ms))) == 1;
}

enum store_result aggregates_add(struct classes *classes, struct class_row *row, int64_t pass,
                                 const struct aggregate *aggregate, const char **refusal)
{
    if (aggregate->kind == AGGREGATE_POLL)
        return add_poll(classes, row, &aggregate->of.poll, refusal);
    if (aggregate->kind == AGGREGATE_TOTAL)
        return add_total(classes, row, pass, &aggregate->of.total, refusal);

    const bool added =
        aggregate->kind == AGGREGATE_CHECKOUT
            ? add_checkout(classes->db, row, aggregate->terminal, &aggregate->of.checkout)
            : add_capacity(classes->db, row, &aggregate->of.poll);
    return added ? STORED_IN_SESSION : STORED_BEFORE;
}

bool aggregates_has(struct classes *classes, const char *switch_name,
                    const struct aggregate *aggregate)
{
    const struct switch_row *switch_row = classes_switch(classes, switch_name);
    const int64_t at_ms = aggregate->of.at_ms;
    struct class_row *row = NULL;

    if (switch_row)
        HASH_FIND_STR(switch_row->classes, aggregate->class_name, row);
    if (!row)
        return false;
    if (aggregate->kind == AGGREGATE_TOTAL)
        return sql_integer(classes->db,
                           "SELECT offered FROM total WHERE class = ? AND start_ms = ?",
                           WITH(INT(row->id), INT(at_ms))) == aggregate->of.total.offered;

    const struct polls *polls = open_hour(classes->db, row, at_ms);
    const size_t place = polls_place(polls, at_ms);
    return aggregate->kind == AGGREGATE_POLL && place < polls->count &&
           memcmp(&polls->list[place], &aggregate->of.poll, sizeof *polls->list) == 0;
}

void aggregates_flush(struct classes *classes)
{
    for (size_t id = 0; id < classes->id_count; id++)
        if (classes->by_id[id])
            save_hour(classes->db, classes->by_id[id]);
    if (classes->rewritten)
        meta_raise(classes->db, "rewrites");
    classes->rewritten = false;
}

static bool remove_polls(struct db *db, struct class_row *row, int64_t hour, struct span span)
{
    struct polls *polls = open_hour(db, row, hour * HOUR_MS);
    const size_t first = polls_place(polls, span.from_ms), end = polls_place(polls, span.to_ms);

    if (first >= end)
        return false;
    memmove(polls->list + first, polls->list + end, (polls->count - end) * sizeof *polls->list);
    polls->count -= end - first;
    return row->polled.changed = true;
}

void aggregates_lower_peak(struct db *db, struct class_row *row)
{
    save_hour(db, row);
    row->polled_peak = (uint32_t)sql_integer(
        db, "SELECT coalesce(max(peak), 0) FROM poll_hour WHERE class = ?", WITH(INT(row->id)));
    sql_run(db, "UPDATE class SET polled_peak = ? WHERE id = ?",
            WITH(INT(row->polled_peak), INT(row->id)));
}

void aggregates_remove_poll(struct classes *classes, struct class_row *row, int64_t at_ms)
{
    classes->rewritten |=
        remove_polls(classes->db, row, at_ms / HOUR_MS, (struct span){at_ms, at_ms + 1});
}

void aggregates_note_polled(struct classes *classes, struct switch_row *switch_row, int64_t hour)
{
    struct class_row *times = classes_find(classes, switch_row->name, "");

    remove_polls(classes->db, times, hour, (struct span){hour * HOUR_MS, (hour + 1) * HOUR_MS});
    switch_row->noted_minute_ms = NO_TIME;
    for (struct class_row *row = switch_row->classes; row; row = row->hh.next) {
        const struct polls *polls = open_hour(classes->db, row, hour * HOUR_MS);
        for (size_t i = 0; row != times && i < polls->count; i++)
            note_polled(classes, switch_row, polls->list[i].at_ms);
    }
}

/* Returns how many hours it changed. */
static int64_t delete_polls(struct db *db, struct class_row *row, struct span span)
{
    int64_t changed = 0;

    for (int64_t hour = span.from_ms / HOUR_MS - 1; changed < STEP_ROWS;) {
        hour = sql_integer(db, "SELECT min(hour) FROM poll_hour WHERE class = ? AND hour > ?",
                           WITH(INT(row->id), INT(hour)));
        if (hour == NO_TIME || hour * HOUR_MS >= span.to_ms)
            break;
        changed += remove_polls(db, row, hour, span);
    }
    save_hour(db, row);

    /* One wild count, once it is gone, must not keep the class in large blocks. */
    if (changed > 0 && row->polled_peak > POLL_MOST_BLOCKS)
        aggregates_lower_peak(db, row);
    return changed;
}

bool aggregates_delete(struct classes *classes, struct class_row *row, struct span span)
{
    struct db *db = classes->db;
    const struct value *values =
        WITH(INT(row->id), INT(span.from_ms), INT(span.to_ms), INT(STEP_ROWS));

    if (row->switch_row->keeps == HISTORY_OF_EVENTS)
        return false;

    int64_t deleted = delete_polls(db, row, span);
    for (sqlite3_stmt *gone = sql_query(
             db,
             "DELETE FROM total WHERE class = ?1 AND start_ms IN (SELECT start_ms FROM total WHERE "
             "class = ?1 AND start_ms >= ?2 AND start_ms < ?3 LIMIT ?4) RETURNING start_ms, "
             "offered",
             values);
         sql_next(db, gone); deleted++)
        hours_note(&row->hours, row_integer(gone, 0), -row_integer(gone, 1));

    sql_run(db, "DELETE FROM former_total WHERE class = ? AND start_ms >= ? AND start_ms < ?",
            WITH(INT(row->id), INT(span.from_ms), INT(span.to_ms)));

    /* A checkout goes with the last poll that listed it. */
    deleted += sql_run(db,
                       "DELETE FROM checkout WHERE class = ?1 AND (start_ms, handle, holder) IN "
                       "(SELECT start_ms, handle, holder FROM checkout WHERE class = ?1 AND "
                       "start_ms < ?3 AND last_ms >= ?2 AND last_ms < ?3 LIMIT ?4)",
                       values);
    return deleted > 0;
}
