/*
 * The sessions that a later event may still change: in memory, found by the keys that pairing
 * needs, and mirrored in open_session at each commit. One that begins and ends within a
 * transaction is written once, to `session`. Private to store/.
 */
#ifndef PACXD_STORE_INGEST_OPEN_SESSIONS_H
#define PACXD_STORE_INGEST_OPEN_SESSIONS_H

#include "store/ingest/session_rows.h"

enum key_type {
    KEY_TERMINAL, /* on a switch */
    KEY_PORT,     /* on a switch */
    KEY_ID,       /* on a switch */
    KEY_SECOND,   /* a class's waiting requests, by the second they arrived in */
    KEY_WAITING,  /* this and the next two: a terminal's sessions in a class, for PAIR_OLDEST */
    KEY_HOLDING,
    KEY_LINGERING,
};

struct key {
    uint64_t value;
    uint32_t scope; /* the id of the switch or the class */
    uint32_t type;  /* enum key_type */
};

struct link {
    struct entry *entry;
    struct bucket *bucket;
    struct link *prev, *next;
};

struct entry {
    int64_t id, begun_ms; /* the seq and the order of its first event */
    struct session session;
    struct class_row *class_row;
    enum pairing pairing;
    int64_t key;       /* a hash of the event's `id` */
    uint32_t returned; /* units given back ahead of the rest */
    bool dequeued;     /* the line that it left the queue has been seen */
    int64_t linger_ms; /* it has ended, but until then an event may revise it; or NO_TIME */

    /* Kept by open_sessions.c. */
    struct link links[3];
    struct entry *prev, *next;                 /* on its switch */
    struct entry *changed_prev, *changed_next; /* since the last commit */
    int64_t stored_ms; /* the time of request in its row of open_session; or NO_TIME */
    bool changed;
    bool unwritten; /* no earlier pairing has left a row of it */
};

struct open_sessions {
    struct db *db;
    struct classes *classes;
    struct rows rows;
    struct bucket **chains; /* a hash table, whose size is a power of two */
    size_t chain_count, bucket_count;
    struct entry *changed;
    size_t count, lingering;

    /* Set while events are paired again: it is told of each session whose old row goes. */
    void (*on_revised)(struct db *db, int64_t session_id);
    int64_t first_pairing; /* then, the seq of an event that began no session before; or 0 */
};

void open_sessions_start(struct open_sessions *open, struct db *db, struct classes *classes);
void open_sessions_end(struct open_sessions *open); /* before the classes are forgotten */

/* Forget before the classes do, and load after them. */
void open_sessions_forget(struct open_sessions *open);
void open_sessions_load(struct open_sessions *open);
void open_sessions_save(struct open_sessions *open);

/* The entries under a key, oldest first; NULL if there are none. */
const struct link *open_sessions_find(const struct open_sessions *open, enum key_type type,
                                      uint32_t scope, uint64_t value);

struct entry *open_sessions_add(struct open_sessions *open, const struct entry *model);

/* Call after any change to an entry. One that has ended and does not linger is freed. */
void open_sessions_update(struct open_sessions *open, struct entry *entry);

/* Writes a session that was never open. */
void open_sessions_write(struct open_sessions *open, const struct entry *entry);

/* Ends the entries whose time for revision has passed on the switch. */
void open_sessions_expire(struct open_sessions *open, const struct switch_row *switch_row);

/* Deletes an entry and its row, as if it had never been. */
void open_sessions_withdraw(struct open_sessions *open, struct entry *entry);

/* For pairing again: these put a switch's entries aside and back, and leave the rows be. */
void open_sessions_drop(struct open_sessions *open, const struct switch_row *switch_row);
void open_sessions_load_switch(struct open_sessions *open, const struct switch_row *switch_row);

/* Makes the entries that pairing again has left open the ones that are stored. */
void open_sessions_adopt(struct open_sessions *open, const struct switch_row *switch_row);

#define ENTRY_COLUMNS                                                                              \
    SESSION_COLUMNS ", id, class, port, pairing, key, returned, dequeued, linger_ms, begun_ms"
#define ENTRY_PLACES "?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?"

enum {
    ENTRY_COLUMN_COUNT = 15
};

/* An entry as those columns, and the rows of a query for them as entries. */
void open_sessions_values(const struct entry *entry, int64_t values[ENTRY_COLUMN_COUNT]);
void open_sessions_take_in(struct open_sessions *open, sqlite3_stmt *row);

#endif
