#include "store/repeats.h"

#include <stdlib.h>
#include <string.h>

static void flip(struct repeats *repeats, int64_t seq)
{
    repeats->answered[seq / 8] ^= (uint8_t)(1U << seq % 8);
}

void repeats_settle(struct repeats *repeats, bool committed)
{
    for (size_t i = 0; !committed && i < repeats->unsaved_count; i++)
        flip(repeats, repeats->unsaved[i]);
    free(repeats->unsaved);
    repeats->unsaved = NULL;
    repeats->unsaved_count = 0;
}

void repeats_restart(struct repeats *repeats, int64_t horizon)
{
    repeats_settle(repeats, true);
    free(repeats->answered);
    repeats->answered = NULL;
    repeats->horizon = horizon;
    memset(repeats->cursors, 0, sizeof repeats->cursors);
}

/* A stored event has the labels of its session too, so one that the line lacks matches any. */
static bool is_same(const struct repeats *repeats, sqlite3_stmt *row,
                    const struct numbered_event *event)
{
    const struct class_row *class_row = classes_by_id(repeats->classes, row_integer(row, 1));

    return class_row && class_row->switch_row == event->class_row->switch_row &&
           (!*event->class_row->name || class_row == event->class_row) &&
           (event->terminal == 0 || event->terminal == row_id(row, 2)) &&
           (event->port == 0 || event->port == row_id(row, 3)) &&
           (event->pairing < PAIR_OLDEST || event->units == row_id(row, 4));
}

static int64_t search(const struct repeats *repeats, const struct numbered_event *event,
                      uint32_t except_feed, int64_t from_seq, int64_t to_seq)
{
    sqlite3_stmt *row = sql_query(
        repeats->db,
        "SELECT seq, class, terminal, port, units FROM event "
        "WHERE at_ms = ? AND seq >= ? AND seq < ? AND kind = ? AND feed != ?",
        WITH(INT(event->at_ms), INT(from_seq), INT(to_seq), INT(event->kind), INT(except_feed)));

    while (sql_next(repeats->db, row)) {
        const int64_t seq = row_integer(row, 0);
        if (!(repeats->answered[seq / 8] >> seq % 8 & 1) && is_same(repeats, row, event)) {
            sqlite3_reset(row);
            return seq;
        }
    }
    return -1;
}

/* The rows of one line were stored one after another. Returns the first's seq, or -1. */
static int64_t search_run(const struct repeats *repeats, const struct numbered_event *rows,
                          size_t count, uint32_t except_feed, int64_t from_seq, int64_t to_seq)
{
    for (int64_t seq; (seq = search(repeats, rows, except_feed, from_seq, to_seq)) >= 0;
         from_seq = seq + 1) {
        int64_t next = seq + 1;
        while (next < seq + (int64_t)count && next < repeats->horizon &&
               search(repeats, &rows[next - seq], except_feed, next, next + 1) >= 0)
            next++;
        if (next == seq + (int64_t)count)
            return seq;
    }
    return -1;
}

bool repeats_take(struct repeats *repeats, const struct numbered_event *rows, size_t count,
                  uint32_t except_feed)
{
    struct cursor *cursor =
        &repeats->cursors[text_hash(&rows->at_ms, sizeof rows->at_ms) % REPEATS_CURSORS];
    const int64_t start = cursor->at_ms == rows->at_ms ? cursor->seq + 1 : 0;

    if (!repeats->answered)
        repeats->answered = mem_array((size_t)repeats->horizon / 8 + 1, 1);

    int64_t seq = search_run(repeats, rows, count, except_feed, start, repeats->horizon);
    if (seq < 0 &&
        (start == 0 || (seq = search_run(repeats, rows, count, except_feed, 0, start)) < 0))
        return false;
    *cursor = (struct cursor){rows->at_ms, seq};
    for (size_t i = 0; i < count; i++)
        flip(repeats, *MEM_APPEND(repeats->unsaved, repeats->unsaved_count) = seq++);
    return true;
}
