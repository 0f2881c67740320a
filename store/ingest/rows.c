#include "store/ingest/rows.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

enum {
    ROWS_AT_ONCE = 64,   /* in one statement; more would fall out of the processor's cache */
    GROUPED_ROWS = 4096, /* long runs for a switch's classes, in a third of a megabyte */
    GROUPS = 256,        /* first values this far apart share a group, which only costs time */
};

static char *insert_text(const struct rows_table *table, size_t count)
{
    const size_t columns = table->columns;
    char *text;
    size_t length;
    FILE *out = mem_stream(&text, &length);

    /* OR FAIL spares SQLite a journal for each statement; any failure ends the transaction. */
    fprintf(out, "INSERT OR FAIL INTO %s VALUES (", table->name);
    for (size_t i = 0; i < count * columns; i++)
        fputs(i == 0 ? "?" : i % columns == 0 ? "), (?" : ", ?", out);
    fprintf(out, ")%s", table->ending);
    fclose(out);
    return text;
}

void rows_start(struct rows *rows, struct db *db, struct rows_table table)
{
    const size_t room = table.grouped ? GROUPED_ROWS : ROWS_AT_ONCE;

    *rows = (struct rows){.db = db,
                          .table = table,
                          .insert_many = insert_text(&table, ROWS_AT_ONCE),
                          .insert_one = insert_text(&table, 1),
                          .values = mem_resize(NULL, room * table.columns, sizeof(int64_t)),
                          .room = room,
                          .bound = mem_resize(NULL, ROWS_AT_ONCE * table.columns, sizeof(int64_t))};
}

void rows_end(struct rows *rows)
{
    free(rows->insert_many);
    free(rows->insert_one);
    free(rows->values);
    free(rows->bound);
}

static void bind_integer(sqlite3_stmt *statement, size_t index, int64_t value)
{
    if (value == NO_TIME)
        sqlite3_bind_null(statement, (int)index + 1);
    else
        sqlite3_bind_int64(statement, (int)index + 1, value);
}

void rows_insert(struct db *db, const char *text, const int64_t *values, size_t count)
{
    sqlite3_stmt *statement = sql_query(db, text, NULL);

    for (size_t i = 0; statement && i < count; i++)
        bind_integer(statement, i, values[i]);
    sql_next(db, statement);
}

/* A statement that has run keeps its values, and about half of them are the same the next time. */
static void insert_many(struct rows *rows, const uint16_t *order)
{
    sqlite3_stmt *statement = sql_query(rows->db, rows->insert_many, NULL);
    const size_t columns = rows->table.columns;

    if (!statement)
        return;

    const bool has_run = sqlite3_stmt_status(statement, SQLITE_STMTSTATUS_RUN, true) > 0;
    for (size_t row = 0, index = 0; row < ROWS_AT_ONCE; row++) {
        const int64_t *values = rows->values + order[row] * columns;
        for (size_t column = 0; column < columns; column++, index++)
            if (!has_run || rows->bound[index] != values[column])
                bind_integer(statement, index, rows->bound[index] = values[column]);
    }
    sql_next(rows->db, statement);
}

static size_t group_of(const struct rows *rows, size_t row)
{
    return (uint64_t)rows->values[row * rows->table.columns] % GROUPS;
}

/* A counting sort, which keeps the order within each group. */
static void order_by_group(const struct rows *rows, uint16_t *order)
{
    uint16_t starts[GROUPS + 1] = {0};

    for (size_t row = 0; row < rows->count; row++)
        starts[group_of(rows, row) + 1]++;
    for (size_t group = 0; group < GROUPS; group++)
        starts[group + 1] += starts[group];
    for (size_t row = 0; row < rows->count; row++)
        order[starts[group_of(rows, row)]++] = (uint16_t)row;
}

void rows_flush(struct rows *rows)
{
    const size_t columns = rows->table.columns;
    uint16_t order[GROUPED_ROWS];
    size_t done = 0;

    for (size_t row = 0; row < rows->count; row++)
        order[row] = (uint16_t)row;
    if (rows->table.grouped && rows->count > ROWS_AT_ONCE)
        order_by_group(rows, order);
    for (; done + ROWS_AT_ONCE <= rows->count; done += ROWS_AT_ONCE)
        insert_many(rows, order + done);
    for (; done < rows->count; done++)
        rows_insert(rows->db, rows->insert_one, rows->values + order[done] * columns, columns);
    rows_drop(rows);
}

void rows_add(struct rows *rows, const int64_t *values)
{
    const size_t columns = rows->table.columns;

    memcpy(rows->values + rows->count * columns, values, columns * sizeof *values);
    if (++rows->count == rows->room)
        rows_flush(rows);
}

void rows_drop(struct rows *rows)
{
    rows->count = 0;
}
