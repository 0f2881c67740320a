#include "store/repeats.h"

#include <stdlib.h>
#include <string.h>

static void flip(struct repeats *repeats, int64_t seq)
{
    repeats->answered[seq / 8] ^= (uint8_t)(1U << seq % 8);
}

static void undo_to(struct repeats *repeats, size_t count)
{
    while (repeats->unsaved_count > count)
        flip(repeats, repeats->unsaved[--repeats->unsaved_count]);
}

void repeats_settle(struct repeats *repeats, bool committed)
{
    if (!committed)
        undo_to(repeats, 0);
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

    return class_row && class_row->owner == event->class_row->owner &&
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

bool repeats_take(struct repeats *repeats, const struct numbered_event *rows, size_t count,
                  uint32_t except_feed)
{
    const size_t unsaved_before = repeats->unsaved_count;

    if (!repeats->answered)
        repeats->answered = mem_array((size_t)repeats->horizon / 8 + 1, 1);
    for (const struct numbered_event *event = rows; event < rows + count; event++) {
        struct cursor *cursor =
            &repeats->cursors[text_hash(&event->at_ms, sizeof event->at_ms) % REPEATS_CURSORS];
        const int64_t start = cursor->at_ms == event->at_ms ? cursor->seq + 1 : 0;
        int64_t seq = search(repeats, event, except_feed, start, repeats->horizon);
        if (seq < 0 && (start == 0 || (seq = search(repeats, event, except_feed, 0, start)) < 0)) {
            undo_to(repeats, unsaved_before);
            return false;
        }
        *cursor = (struct cursor){event->at_ms, seq};
        flip(repeats, *MEM_APPEND(repeats->unsaved, repeats->unsaved_count) = seq);
    }
    return true;
}
