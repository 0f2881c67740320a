#include "store/rows.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

static char *insert_text(const char *table, size_t columns, size_t count, const char *ending)
{
    char *text;
    size_t length;
    FILE *out = mem_stream(&text, &length);

    /* OR FAIL spares SQLite a journal for each statement; any failure ends the transaction. */
    fprintf(out, "INSERT OR FAIL INTO %s VALUES (", table);
    for (size_t i = 0; i < count * columns; i++)
        fputs(i == 0 ? "?" : i % columns == 0 ? "), (?" : ", ?", out);
    fprintf(out, ")%s", ending);
    fclose(out);
    return text;
}

void rows_start(struct rows *rows, struct db *db, const char *table, size_t columns,
                const char *ending)
{
    *rows = (struct rows){.db = db,
                          .insert_many = insert_text(table, columns, ROWS_AT_ONCE, ending),
                          .insert_one = insert_text(table, columns, 1, ending),
                          .columns = columns};
}

void rows_end(struct rows *rows)
{
    free(rows->insert_many);
    free(rows->insert_one);
}

void rows_insert(struct db *db, const char *text, const int64_t *values, size_t count)
{
    sqlite3_stmt *statement = sql_query(db, text, NULL);

    for (int i = 0; statement && i < (int)count; i++) {
        if (values[i] == NO_TIME)
            sqlite3_bind_null(statement, i + 1);
        else
            sqlite3_bind_int64(statement, i + 1, values[i]);
    }
    sql_next(db, statement);
}

void rows_add(struct rows *rows, const int64_t *values)
{
    memcpy(rows->values + rows->used, values, rows->columns * sizeof *values);
    rows->used += rows->columns;
    if (rows->used == ROWS_AT_ONCE * rows->columns) {
        rows_insert(rows->db, rows->insert_many, rows->values, rows->used);
        rows->used = 0;
    }
}

void rows_flush(struct rows *rows)
{
    for (size_t at = 0; at < rows->used; at += rows->columns)
        rows_insert(rows->db, rows->insert_one, rows->values + at, rows->columns);
    rows->used = 0;
}
