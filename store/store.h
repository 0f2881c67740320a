/*
 * The writing side of the database, for one thread.
 *
 * All writing happens between store_begin() and store_commit(). Nothing in between reports a
 * failure: the commit does. It has then undone everything, in the file and in memory, so the same
 * calls can simply be made again.
 */
#ifndef PACXD_STORE_STORE_H
#define PACXD_STORE_STORE_H

#include <stddef.h>

#include "common/event.h"
#include "store/db.h"

struct store;

/* Refuses a file that is corrupt, foreign, too new or in use. `role` is the command's name. */
struct store *store_open(const char *path, const char *role, struct error *error);
void store_close(struct store *store);

/* The store's own connection, for queries. */
struct db *store_db(const struct store *store);

/* Lets SQLite use more memory, for an import. */
void store_expect_bulk(struct store *store);

void store_begin(struct store *store);
bool store_commit(struct store *store, struct error *error);

/* A feed's number, valid until the transaction ends. */
uint32_t store_feed(struct store *store, const char *name);

/* A class's number, which is added if it is new; 0 if that would pass the limit. */
uint32_t store_class(struct store *store, const char *switch_name, const char *name);

enum repeat_check {
    REPEATS_STORED,      /* every event is new */
    REPEATS_OTHER_FEEDS, /* skip what another feed had stored when the store was opened */
    REPEATS_SKIPPED,     /* skip what was stored before store_begin_log() */
};

enum store_result {
    STORED_NEW_SESSION,
    STORED_IN_SESSION,
    STORED_ORPHAN,
    STORED_BEFORE,
    STORE_REFUSED, /* past a limit; kept as a reject */
    STORE_RESULTS,
};

/* Stores an event and pairs it. `refusal` is set for STORE_REFUSED. */
enum store_result store_event(struct store *store, uint32_t feed, const struct log_event *event,
                              enum repeat_check check, const char **refusal);

/* Why an event was last refused since the last call, or NULL. */
const char *store_take_refusal(struct store *store);

/*
 * Bracket a saved log. If the history goes on past its last event, the sessions it leaves open
 * are cut, as their ends have gone by.
 */
void store_begin_log(struct store *store);
void store_end_log(struct store *store, int64_t last_ms);

/* An hour of one class in which a session was requested that is new or has changed. */
struct change {
    uint32_t class_id;
    int64_t hour_ms;
};

/* Once asked to, the store notes changes. The list may repeat itself, and is the caller's. */
void store_note_changes(struct store *store);
struct change *store_take_changes(struct store *store, size_t *count);

#endif
