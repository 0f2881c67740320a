#include "store/sql.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/hash.h"

enum {
    MOST_VISITED_COLUMNS = 16 /* more than a session has */
};

struct statement {
    const char *text;
    sqlite3_stmt *prepared;
    UT_hash_handle hh;
};

static const char *remedy(int code)
{
    switch (code & 0xff) {
    case SQLITE_BUSY:
        return "; another program holds a write transaction on it";
    case SQLITE_FULL:
    case SQLITE_IOERR:
        return "; check the disk and its free space";
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
        return "; it is corrupt: restore a backup, or try the sqlite3 shell's .recover on a copy";
    case SQLITE_CANTOPEN:
    case SQLITE_READONLY:
        return "; check the permissions of it, its -wal and -shm files and its directory";
    default:
        return "";
    }
}

bool sql_ok(struct db *db, int code)
{
    if (code != SQLITE_OK && code != SQLITE_ROW && code != SQLITE_DONE && !db->failed) {
        db->failed = true;
        error_set(&db->failure, "%s: %s%s", db->path, sqlite3_errmsg(db->handle), remedy(code));
    }
    return !db->failed;
}

bool db_check(const struct db *db, struct error *error)
{
    if (db->failed)
        *error = db->failure;
    return !db->failed;
}

static sqlite3_stmt *prepare(struct db *db, const char *text)
{
    struct statement *statement;
    sqlite3_stmt *prepared;

    HASH_FIND_PTR(db->statements, &text, statement);
    if (statement) {
        sqlite3_reset(statement->prepared);
        return statement->prepared;
    }
    if (!sql_ok(db, sqlite3_prepare_v3(db->handle, text, -1, SQLITE_PREPARE_PERSISTENT, &prepared,
                                       NULL)))
        return NULL;
    statement = mem_array(1, sizeof *statement);
    statement->text = text;
    statement->prepared = prepared;
    HASH_ADD_PTR(db->statements, text, statement);
    return prepared;
}

sqlite3_stmt *sql_query(struct db *db, const char *text, const struct value *values)
{
    sqlite3_stmt *prepared = db->failed ? NULL : prepare(db, text);

    for (int place = 1; prepared && values && values->type != VALUE_END; values++, place++) {
        if (values->type == VALUE_INTEGER && values->integer != NO_TIME)
            sql_ok(db, sqlite3_bind_int64(prepared, place, values->integer));
        else if (values->type == VALUE_REAL && isfinite(values->real))
            sql_ok(db, sqlite3_bind_double(prepared, place, values->real));
        else if (values->type == VALUE_TEXT)
            sql_ok(db, sqlite3_bind_text(prepared, place, values->text, -1, SQLITE_STATIC));
        else if (values->type == VALUE_BLOB)
            sql_ok(db, sqlite3_bind_blob64(prepared, place, values->blob->bytes, values->blob->size,
                                           SQLITE_STATIC));
        else
            sql_ok(db, sqlite3_bind_null(prepared, place));
    }
    return prepared;
}

bool sql_next(struct db *db, sqlite3_stmt *rows)
{
    const int code = db->failed ? SQLITE_DONE : sqlite3_step(rows);

    if (code == SQLITE_ROW)
        return true;
    sql_ok(db, code);
    sqlite3_reset(rows);
    return false;
}

static void finalize(struct statement *statement)
{
    sqlite3_finalize(statement->prepared);
    free(statement);
}

void sql_finalize_all(struct db *db)
{
    HASH_FREE_ALL(db->statements, finalize);
}

int64_t sql_run(struct db *db, const char *text, const struct value *values)
{
    for (sqlite3_stmt *rows = sql_query(db, text, values); sql_next(db, rows);)
        continue;
    return db->failed ? 0 : sqlite3_changes64(db->handle);
}

static void visit_row(sqlite3_context *call, int count, sqlite3_value **columns)
{
    const struct db *db = sqlite3_user_data(call);
    int64_t values[MOST_VISITED_COLUMNS];

    for (int i = 0; i < MIN(count, MOST_VISITED_COLUMNS); i++) {
        values[i] = sqlite3_value_int64(columns[i]);
        if (values[i] == 0 && sqlite3_value_type(columns[i]) == SQLITE_NULL)
            values[i] = NO_TIME;
    }
    db->visitor(db->visitor_context, values);
}

static void end_visit(sqlite3_context *call)
{
    sqlite3_result_null(call);
}

void sql_define_visit(struct db *db)
{
    sql_ok(db, sqlite3_create_function(db->handle, "visit", -1, SQLITE_UTF8 | SQLITE_DIRECTONLY, db,
                                       NULL, visit_row, end_visit));
}

void sql_visit(struct db *db, const char *text, const struct value *values, row_visitor *visitor,
               void *context)
{
    db->visitor = visitor;
    db->visitor_context = context;
    sql_run(db, text, values);
}

void sql_script(struct db *db, const char *text)
{
    if (!db->failed)
        sql_ok(db, sqlite3_exec(db->handle, text, NULL, NULL, NULL));
}

int64_t sql_integer(struct db *db, const char *text, const struct value *values)
{
    sqlite3_stmt *rows = sql_query(db, text, values);
    const int64_t value = sql_next(db, rows) ? row_integer(rows, 0) : NO_TIME;

    sqlite3_reset(rows);
    return value;
}

char *sql_string(struct db *db, const char *text, const struct value *values)
{
    sqlite3_stmt *rows = sql_query(db, text, values);
    char *value = sql_next(db, rows) ? row_string(rows, 0) : NULL;

    sqlite3_reset(rows);
    return value;
}

int64_t row_integer(sqlite3_stmt *row, int column)
{
    const int64_t value = sqlite3_column_int64(row, column);

    return value == 0 && sqlite3_column_type(row, column) == SQLITE_NULL ? NO_TIME : value;
}

uint32_t row_id(sqlite3_stmt *row, int column)
{
    return (uint32_t)sqlite3_column_int64(row, column);
}

double row_real(sqlite3_stmt *row, int column)
{
    return sqlite3_column_type(row, column) == SQLITE_NULL ? NAN
                                                           : sqlite3_column_double(row, column);
}

const char *row_text(sqlite3_stmt *row, int column)
{
    const char *text = (const char *)sqlite3_column_text(row, column);

    return text ? text : "";
}

char *row_string(sqlite3_stmt *row, int column)
{
    return sqlite3_column_type(row, column) == SQLITE_NULL ? NULL
                                                           : mem_string(row_text(row, column));
}

int64_t meta_integer(struct db *db, const char *key)
{
    return sql_integer(db, "SELECT value FROM meta WHERE key = ?", WITH(TEXT(key)));
}

void meta_set(struct db *db, const char *key, struct value value)
{
    sql_run(db, "REPLACE INTO meta VALUES (?, ?)", WITH(TEXT(key), value));
}

int64_t meta_raise(struct db *db, const char *key)
{
    const int64_t count = meta_integer(db, key);

    meta_set(db, key, (struct value)INT(MAX(count, 0) + 1));
    return MAX(count, 0) + 1;
}
