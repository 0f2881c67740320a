/* The writer's copy of the switches and their classes. Private to store/. */
#ifndef PACXD_STORE_INGEST_CLASSES_H
#define PACXD_STORE_INGEST_CLASSES_H

#include "common/hash.h"
#include "store/ingest/hours.h"
#include "store/poll_text.h"
#include "store/stretches.h"
#include "store/tally.h"

struct entry;

struct switch_row {
    uint32_t id;
    struct stretches stretches;
    enum history_kind keeps;
    int64_t noted_minute_ms; /* the last in which it is known to have been polled */
    uint32_t last_feed;      /* that is known to be in feed_switch with it */
    bool changed;
    struct class_row *classes;
    struct entry *sessions; /* the sessions open on it, oldest first */
    size_t session_count;

    /* How far pairing has got, in the order of events.h. A time is NO_TIME if there is none. */
    int64_t paired_ms;        /* the last event */
    int64_t clock_ms;         /* that event's own time, by which lingering sessions expire */
    int64_t sealed_ms;        /* see checkpoints.h */
    struct span unsettled;    /* see settle.h */
    int64_t most_lag_ms;      /* of its events */
    int64_t since_checkpoint; /* a count of events */

    UT_hash_handle hh;
    char name[];
};

/* The hour of a class's polls that is in memory; see aggregates.h. */
struct polled_hour {
    bool is_open, changed;
    int64_t hour;
    struct polls polls;
    int64_t saved_rises; /* as `class_hour` has them */
};

struct class_row {
    uint32_t id;
    struct switch_row *switch_row;
    int64_t longest_ms;
    bool lost_longest; /* a session that long has been deleted */
    struct tally unsaved;
    struct hour_changes hours;

    struct polled_hour polled;
    uint32_t polled_peak;
    int64_t newest_ms;            /* of its polls, once an hour is open */
    struct ports_change capacity; /* the last that was written, with its midnight in UTC */

    UT_hash_handle hh;
    char name[];
};

struct classes {
    struct db *db;
    struct switch_row *switches;
    struct class_row **by_id; /* with holes */
    size_t id_count, named_count;
    size_t free_id; /* none below it is free */
    bool rewritten; /* see aggregates.h */
};

/* Starts from what the database holds; call again after a rollback. */
void classes_load(struct classes *classes, struct db *db);
void classes_forget(struct classes *classes);
void classes_save(struct classes *classes, struct rows *hour_rows);

/* Adds what is new. Returns NULL if that would pass the limit. */
struct class_row *classes_find(struct classes *classes, const char *switch_name, const char *name);
struct class_row *classes_by_id(const struct classes *classes, int64_t id);

/* Finds `longest_ms` anew, since it decides how much an analysis reads. Rows must be flushed. */
void classes_find_longest(struct db *db, struct class_row *row);

struct switch_row *classes_switch(const struct classes *classes, const char *name); /* or NULL */

/* Records that a feed has brought events of the switch, so that its gaps are the switch's. */
void classes_note_feed(struct classes *classes, struct switch_row *switch_row, uint32_t feed);

/* Deletes the classes and switches that nothing refers to any more. Load again afterwards. */
void classes_delete_unused(struct db *db);

#endif
