#include "store/ingest/events.h"

#include <stdlib.h>
#include <string.h>

#define PLAIN_COLUMNS                                                                              \
    "at_ms, seq, feed, class, kind, terminal, port, units, pass, role, pairing, inherited"

enum {
    PLAIN_COUNT = 12,
    DETAILED_COUNT = 16,
    FETCHED_AT_ONCE = 2048,
};

void events_start(struct events *events, struct db *db)
{
    events->db = db;
    rows_start(&events->plain, db,
               (struct rows_table){"event (" PLAIN_COLUMNS ")", PLAIN_COUNT, "", .grouped = false});
    rows_start(&events->detailed, db,
               (struct rows_table){"event", DETAILED_COUNT, "", .grouped = false});
}

void events_end(struct events *events)
{
    rows_end(&events->plain);
    rows_end(&events->detailed);
}

void events_flush(struct events *events)
{
    rows_flush(&events->plain);
    rows_flush(&events->detailed);
}

void events_drop_unsaved(struct events *events)
{
    rows_drop(&events->plain);
    rows_drop(&events->detailed);
}

uint32_t events_lacking(const struct numbered_event *event)
{
    return (*event->class_row->name ? 0U : LABEL_CLASS) | (event->terminal ? 0U : LABEL_TERMINAL) |
           (event->port ? 0U : LABEL_PORT) | (event->units != 1 ? 0U : LABEL_UNITS);
}

static void add_orphan(struct db *db, const struct numbered_event *event)
{
    sql_run(db, "REPLACE INTO orphan VALUES (?, ?, ?)",
            WITH(INT(event->class_row->id), INT(event->at_ms), INT(event->seq)));
}

static void add_row(struct events *events, const struct stored_event *stored)
{
    const struct numbered_event *e = &stored->event;
    const bool plain =
        e->order_ms == e->at_ms && e->key == 0 && e->wait_ms == NO_TIME && e->hold_ms == NO_TIME;

    rows_add(plain ? &events->plain : &events->detailed,
             (const int64_t[]){e->at_ms, e->seq, stored->feed, e->class_row->id, e->kind,
                               e->terminal, e->port, e->units, stored->pass, stored->role,
                               e->pairing, stored->inherited, e->order_ms - e->at_ms, e->key,
                               e->wait_ms, e->hold_ms});
}

static void add_step(struct events *events, const struct stored_event *whole, enum event_kind kind,
                     int64_t after_ms, int64_t times_ms[3], size_t *count)
{
    struct stored_event row = *whole;

    row.role = *count == 0 ? ROLE_BEGAN : ROLE_JOINED;
    row.event.kind = kind;
    row.event.seq += (int64_t)*count;
    row.event.order_ms = row.event.at_ms += after_ms;
    row.event.wait_ms = after_ms;
    row.event.hold_ms = NO_TIME;
    if (kind == EVENT_QUEUE)
        row.event.port = 0;
    add_row(events, &row);
    times_ms[(*count)++] = row.event.at_ms;
}

size_t events_add(struct events *events, const struct stored_event *stored, int64_t times_ms[3])
{
    const struct numbered_event *event = &stored->event;
    size_t count = 0;

    if (event->pairing != PAIR_WHOLE) {
        add_row(events, stored);
        if (stored->role == ROLE_ORPHAN)
            add_orphan(events->db, event);
        times_ms[count++] = event->at_ms;
    } else if (event->kind == EVENT_BUSY) {
        add_step(events, stored, EVENT_BUSY, 0, times_ms, &count);
    } else {
        if (event->wait_ms > 0 || event->kind == EVENT_ABANDON)
            add_step(events, stored, EVENT_QUEUE, 0, times_ms, &count);
        add_step(events, stored, event->kind == EVENT_ABANDON ? EVENT_ABANDON : EVENT_CONNECT,
                 event->wait_ms, times_ms, &count);
        if (event->hold_ms != NO_TIME)
            add_step(events, stored, event->kind, event->wait_ms + event->hold_ms, times_ms,
                     &count);
    }
    return count;
}

void events_revise(struct events *events, const struct stored_event *before,
                   const struct stored_event *after)
{
    const struct numbered_event *old = &before->event, *new = &after->event;
    const bool was_orphan = before->role == ROLE_ORPHAN, is_orphan = after->role == ROLE_ORPHAN;
    struct db *db = events->db;

    if (old->class_row != new->class_row || old->terminal != new->terminal ||
        old->port != new->port || old->units != new->units)
        sql_run(db,
                "UPDATE event SET class = ?, terminal = ?, port = ?, units = ?, role = ? "
                "WHERE at_ms = ? AND seq = ?",
                WITH(INT(new->class_row->id), INT(new->terminal), INT(new->port), INT(new->units),
                     INT(after->role), INT(new->at_ms), INT(new->seq)));
    else if (before->role != after->role)
        sql_run(db, "UPDATE event SET role = ? WHERE at_ms = ? AND seq = ?",
                WITH(INT(after->role), INT(new->at_ms), INT(new->seq)));
    if (was_orphan == is_orphan)
        return;
    if (is_orphan)
        add_orphan(db, new);
    else
        sql_run(db, "DELETE FROM orphan WHERE class = ? AND at_ms = ? AND seq = ?",
                WITH(INT(old->class_row->id), INT(old->at_ms), INT(old->seq)));
    sql_run(db, "UPDATE feed SET orphans = max(orphans + ?, 0) WHERE id = ?",
            WITH(INT(is_orphan - was_orphan), INT(after->feed)));
}

struct event_scan event_scan_start(struct classes *classes, const struct switch_row *switch_row,
                                   struct span orders)
{
    return (struct event_scan){classes, switch_row, orders,
                               .at_ms = MAX(orders.from_ms - switch_row->most_lag_ms, -1)};
}

void event_scan_end(struct event_scan *scan)
{
    free(scan->fetched);
}

static int by_order(const void *left, const void *right)
{
    const struct numbered_event *a = left, *b = right;

    return a->order_ms != b->order_ms ? (a->order_ms < b->order_ms ? -1 : 1)
                                      : (a->seq > b->seq) - (a->seq < b->seq);
}

static struct stored_event read_row(const struct classes *classes, sqlite3_stmt *row)
{
    return (struct stored_event){
        .event = {.at_ms = row_integer(row, 0),
                  .seq = row_integer(row, 1),
                  .class_row = classes_by_id(classes, row_integer(row, 3)),
                  .kind = (enum event_kind)row_id(row, 4),
                  .terminal = row_id(row, 5),
                  .port = row_id(row, 6),
                  .units = row_id(row, 7),
                  .pairing = (enum pairing)row_id(row, 10),
                  .order_ms = row_integer(row, 0) + sqlite3_column_int64(row, 12),
                  .key = sqlite3_column_int64(row, 13),
                  .wait_ms = row_integer(row, 14),
                  .hold_ms = row_integer(row, 15)},
        .feed = row_id(row, 2),
        .pass = row_integer(row, 8),
        .role = (enum role)row_id(row, 9),
        .inherited = row_id(row, 11)};
}

static void fetch(struct event_scan *scan)
{
    struct db *db = scan->classes->db;
    size_t rows = 0;
    sqlite3_stmt *row = sql_query(
        db,
        "SELECT " PLAIN_COLUMNS ", lag_ms, key, wait_ms, hold_ms FROM event WHERE (at_ms, seq) > "
        "(?1, ?2) AND at_ms <= ?3 AND pairing != ?4 AND class IN (SELECT id FROM class WHERE "
        "switch = ?5) ORDER BY at_ms, seq LIMIT ?6",
        WITH(INT(scan->at_ms), INT(scan->seq), INT(scan->orders.to_ms), INT(PAIR_WHOLE),
             INT(scan->switch_row->id), INT(FETCHED_AT_ONCE)));

    scan->count -= scan->next;
    if (scan->count > 0)
        memmove(scan->fetched, scan->fetched + scan->next, scan->count * sizeof *scan->fetched);
    scan->next = 0;
    scan->fetched = mem_resize(scan->fetched, scan->count + FETCHED_AT_ONCE, sizeof *scan->fetched);
    for (; sql_next(db, row); rows++) {
        const struct stored_event stored = read_row(scan->classes, row);
        scan->at_ms = stored.event.at_ms;
        scan->seq = stored.event.seq;
        if (stored.event.class_row && stored.event.order_ms >= scan->orders.from_ms &&
            stored.event.order_ms < scan->orders.to_ms)
            scan->fetched[scan->count++] = stored;
    }
    scan->fetched_all = rows < FETCHED_AT_ONCE;
    qsort(scan->fetched, scan->count, sizeof *scan->fetched, by_order);
}

bool event_scan_next(struct event_scan *scan, struct stored_event *stored)
{
    /* A row that is not fetched yet has an order of at least the last one's time, less 1. */
    while (!scan->fetched_all && (scan->next == scan->count ||
                                  scan->fetched[scan->next].event.order_ms >= scan->at_ms - 1))
        fetch(scan);
    if (scan->next == scan->count)
        return false;
    *stored = scan->fetched[scan->next++];
    return true;
}
