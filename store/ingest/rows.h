/* Rows of integers, gathered so that one statement inserts many. Private to store/. */
#ifndef PACXD_STORE_INGEST_ROWS_H
#define PACXD_STORE_INGEST_ROWS_H

#include <stddef.h>

#include "store/sql.h"

struct rows_table {
    const char *name; /* which may list the columns */
    size_t columns;
    const char *ending; /* follows the values */

    /*
     * Whether to hold many rows back, and insert those with the same first value together. Each
     * search of the B-tree then goes the way of the last, through pages that are at hand.
     */
    bool grouped;
};

struct rows {
    struct db *db;
    struct rows_table table;
    char *insert_many, *insert_one;
    int64_t *values;
    size_t count, room; /* in rows */
    int64_t *bound;     /* the values that `insert_many` has now */
};

void rows_start(struct rows *rows, struct db *db, struct rows_table table);
void rows_end(struct rows *rows); /* only once the connection is closed */

void rows_add(struct rows *rows, const int64_t *values); /* NO_TIME is null */
void rows_flush(struct rows *rows);
void rows_drop(struct rows *rows); /* those that are not inserted yet */

/* Runs one statement with such values. */
void rows_insert(struct db *db, const char *text, const int64_t *values, size_t count);

#endif
