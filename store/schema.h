/* The format version of a database, and the steps from each to the next. Private to store/. */
#ifndef PACXD_STORE_SCHEMA_H
#define PACXD_STORE_SCHEMA_H

#include <stddef.h>

#include "store/sql.h"

enum {
    SCHEMA_APPLICATION_ID = 0x50414358 /* "PACX" */
};

int64_t schema_version(void);

struct migration {
    const char *sql;
    void (*complete)(struct db *db); /* what SQL cannot do; or NULL */
};

/* Takes a database from its version, 0 if it is empty, to the last of `steps`, or leaves it be. */
void schema_apply(struct db *db, const struct migration *steps, size_t step_count);
void schema_upgrade(struct db *db);

/* Gives a reader of an older file temporary stand-ins for what later formats have added. */
void schema_stand_in(struct db *db);

#endif
