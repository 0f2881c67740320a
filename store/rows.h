/* Rows of integers, gathered so that one statement inserts many. Private to store/. */
#ifndef PACXD_STORE_ROWS_H
#define PACXD_STORE_ROWS_H

#include "store/sql.h"

enum {
    ROWS_AT_ONCE = 64,
    ROWS_MOST_COLUMNS = 16,
};

struct rows {
    struct db *db;
    char *insert_many, *insert_one;
    size_t columns, used;
    int64_t values[ROWS_AT_ONCE * ROWS_MOST_COLUMNS];
};

/* `table` may list the columns, and `ending` follows the values. */
void rows_start(struct rows *rows, struct db *db, const char *table, size_t columns,
                const char *ending);
void rows_end(struct rows *rows); /* only once the connection is closed */

void rows_add(struct rows *rows, const int64_t *values); /* NO_TIME is null */
void rows_flush(struct rows *rows);

/* Runs one statement with such values. */
void rows_insert(struct db *db, const char *text, const int64_t *values, size_t count);

#endif
