/* Running SQL. Private to store/. */
#ifndef PACXD_STORE_SQL_H
#define PACXD_STORE_SQL_H

#include <sqlite3.h>
#include <stdint.h>

#include "common/civil.h"
#include "store/db.h"

struct statement;

/* Is given one row of integers, in which null is NO_TIME. It may not use the connection. */
typedef void row_visitor(void *context, const int64_t *values);

struct db {
    sqlite3 *handle;
    char *path;
    int lock_fd; /* -1 for a reader */
    enum writer_role role;
    bool widened; /* see db_widen() */
    struct statement *statements;
    row_visitor *visitor; /* during sql_visit() */
    void *visitor_context;
    bool failed;
    struct error failure;
};

struct blob {
    uint8_t *bytes;
    size_t size;
};

struct value {
    enum {
        VALUE_END,
        VALUE_INTEGER, /* NO_TIME is null */
        VALUE_REAL,    /* null unless finite */
        VALUE_TEXT,    /* NULL is null; it must outlive the statement's rows */
        VALUE_BLOB,    /* likewise */
    } type;
    union {
        int64_t integer;
        double real;
        const char *text;
        const struct blob *blob;
    };
};

/* clang-format off */
#define INT(x) {VALUE_INTEGER, .integer = (int64_t)(x)}
#define REAL(x) {VALUE_REAL, .real = (x)}
#define TEXT(x) {VALUE_TEXT, .text = (x)}
#define BLOB(x) {VALUE_BLOB, .blob = (x)}
#define WITH(...) ((const struct value[]){__VA_ARGS__, {VALUE_END, {0}}})
/* clang-format on */

/* Notes SQLite's last error, unless `code` is a success. Returns true if all is still well. */
bool sql_ok(struct db *db, int code);

/*
 * Statements are prepared once, and found again by the address of their text, which must
 * therefore last as long as the connection. `values` is WITH(...) or NULL.
 */
sqlite3_stmt *sql_query(struct db *db, const char *text, const struct value *values);
bool sql_next(struct db *db, sqlite3_stmt *rows); /* resets the statement after its last row */
void sql_finalize_all(struct db *db);

/*
 * Runs "SELECT visit(column, ...) FROM ...", which takes much less work than stepping to each row.
 * The rows come in the order of the index that the query searches; it cannot have an ORDER BY.
 */
void sql_visit(struct db *db, const char *text, const struct value *values, row_visitor *visitor,
               void *context);
void sql_define_visit(struct db *db); /* once for a connection */

/* Returns how many rows were changed. */
int64_t sql_run(struct db *db, const char *text, const struct value *values);
void sql_script(struct db *db, const char *text);

/* The first column of the first row; NO_TIME or NULL if there is none, or it is null. */
int64_t sql_integer(struct db *db, const char *text, const struct value *values);
char *sql_string(struct db *db, const char *text, const struct value *values);

/* Columns of the current row. Null is NO_TIME, NaN and NULL. The string is the caller's. */
int64_t row_integer(sqlite3_stmt *row, int column);
uint32_t row_id(sqlite3_stmt *row, int column);
double row_real(sqlite3_stmt *row, int column);
char *row_string(sqlite3_stmt *row, int column);
const char *row_text(sqlite3_stmt *row, int column); /* "" for null; until the next row */

int64_t meta_integer(struct db *db, const char *key);
void meta_set(struct db *db, const char *key, struct value value);
int64_t meta_raise(struct db *db, const char *key); /* adds 1 to a count, and returns it */

/* Creates or upgrades the file. */
struct db *db_open_writer(const char *path, enum writer_role role, struct error *error);

/* Begins a transaction, in turn with other processes. */
void db_begin_writing(struct db *db);

/* Gives a writer the memory and the WAL that large transactions need, or takes them back. */
void db_widen(struct db *db, bool widened);

#endif
