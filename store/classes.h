/* The writer's copy of the switches and their classes. Private to store/. */
#ifndef PACXD_STORE_CLASSES_H
#define PACXD_STORE_CLASSES_H

#include "common/hash.h"
#include "store/sql.h"
#include "store/store.h"
#include "store/tally.h"

struct entry;

struct switch_row {
    uint32_t id;
    int64_t first_ms, last_ms;
    int64_t earlier_last_ms; /* last_ms when the search for repeats was last set up */
    uint32_t last_feed;      /* that is known to be in feed_switch with it */
    bool changed;
    struct class_row *classes;
    struct entry *sessions; /* the sessions open on it, oldest first */
    UT_hash_handle hh;
    char name[];
};

struct class_row {
    uint32_t id;
    struct switch_row *switch_row;
    int64_t longest_ms, marked_hour_ms;
    struct tally unsaved;
    bool changed;
    UT_hash_handle hh;
    char name[];
};

struct classes {
    struct db *db;
    struct switch_row *switches;
    struct class_row **by_id; /* with holes */
    size_t id_count, named_count;
    bool marking;
    struct change *changes;
    size_t change_count;
};

/* Starts from what the database holds; call again after a rollback. */
void classes_load(struct classes *classes, struct db *db);
void classes_forget(struct classes *classes);
void classes_save(struct classes *classes);

/* Adds what is new. Returns NULL if that would pass the limit. */
struct class_row *classes_find(struct classes *classes, const char *switch_name, const char *name);
struct class_row *classes_by_id(const struct classes *classes, int64_t id);

void classes_note_event(struct classes *classes, struct switch_row *switch_row, uint32_t feed,
                        int64_t at_ms);

/* Notes that a session requested at this time is new or has changed. */
void classes_mark(struct classes *classes, struct class_row *row, int64_t requested_ms);
struct change *classes_take_changes(struct classes *classes, size_t *count);

#endif
