/*
 * The rows of `event`, which keep all that pairing needs to go over them again. Private to store/.
 *
 * A switch's events are paired by `order_ms`, and then by `seq`. That is the event's own time,
 * except that a log's lines stay in their order when its clock steps back a little: the order
 * then stands still, and the row keeps the difference as `lag_ms`. The lag is -1 for an event that
 * comes before those of the same time that were stored earlier.
 */
#ifndef PACXD_STORE_INGEST_EVENTS_H
#define PACXD_STORE_INGEST_EVENTS_H

#include "store/ingest/classes.h"
#include "store/ingest/rows.h"

/* A log whose clock steps back further than this has begun again at an earlier date. */
#define STEP_BACK_MS (2 * HOUR_MS)

/* What pairing made of an event. The values are kept in the database. */
enum role {
    ROLE_JOINED,
    ROLE_BEGAN, /* a session, whose id is the event's seq */
    ROLE_ORPHAN,
    ROLE_UNPAIRED, /* not yet, or too many sessions were open */
};

/* The labels that an event can take from its session, as a set. Kept in the database. */
enum label {
    LABEL_CLASS = 1,
    LABEL_TERMINAL = 2,
    LABEL_PORT = 4,
    LABEL_UNITS = 8, /* which are 1 if the line states none */
};

/* An event with its labels turned into numbers; 0, or the class '', where it has none. */
struct numbered_event {
    int64_t at_ms, order_ms, wait_ms, hold_ms;
    int64_t seq, key;
    struct class_row *class_row;
    uint32_t terminal, port, units;
    enum event_kind kind;
    enum pairing pairing;
};

struct stored_event {
    struct numbered_event event; /* with the labels of its session */
    int64_t pass;
    uint32_t feed;
    uint32_t inherited; /* of enum label: those that the line lacked */
    enum role role;
};

struct events {
    struct db *db;
    struct rows plain, detailed; /* the second have a lag, a key or stated lengths */
};

void events_start(struct events *events, struct db *db);
void events_end(struct events *events);
void events_flush(struct events *events);
void events_drop_unsaved(struct events *events);

uint32_t events_lacking(const struct numbered_event *event); /* a set of enum label */

/*
 * Writes the rows of one line, as event_rows() counts them, and returns how many. Each row of a
 * whole session has the time since its arrival as `wait_ms`.
 */
size_t events_add(struct events *events, const struct stored_event *stored, int64_t times_ms[3]);

/* Rewrites a row, if pairing it again has changed it. */
void events_revise(struct events *events, const struct stored_event *before,
                   const struct stored_event *after);

/* Reads a switch's events in the order of pairing, but for whole sessions and those of format 1. */
struct event_scan {
    struct classes *classes;
    const struct switch_row *switch_row;
    struct span orders;
    int64_t at_ms, seq; /* of the last row that was fetched */
    bool fetched_all;
    struct stored_event *fetched;
    size_t next, count;
};

struct event_scan event_scan_start(struct classes *classes, const struct switch_row *switch_row,
                                   struct span orders);
bool event_scan_next(struct event_scan *scan, struct stored_event *stored);
void event_scan_end(struct event_scan *scan);

#endif
