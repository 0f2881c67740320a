/* The numbers that stand for the names of terminals, or of ports. Private to store/. */
#ifndef PACXD_STORE_INGEST_NAMES_H
#define PACXD_STORE_INGEST_NAMES_H

#include "store/sql.h"

struct name;

struct names {
    struct db *db;
    const struct name_table *table;
    struct name *cache; /* of bounded size */
    int64_t count;
    bool count_changed;
};

extern const struct name_table names_of_terminals, names_of_ports;

/* Starts from what the database holds; call again after a rollback. */
void names_load(struct names *names, struct db *db, const struct name_table *table);
void names_forget(struct names *names);
void names_save(struct names *names);

/* The id of a name used at a time; 0 for "". Returns false if it is one too many. */
bool names_id(struct names *names, const char *text, int64_t at_ms, uint32_t *id);

/* Deletes the names unused since a time, among some ids from `*next_id`. Returns false at the end.
 */
bool names_prune(struct names *names, int64_t before_ms, int64_t *next_id);

#endif
