#include "store/ingest/readings.h"

#include "common/memory.h"
#include "store/sql.h"

int64_t readings_id(struct db *db, int64_t log, const struct reading_label *label, bool followed)
{
    const struct value *values = WITH(TEXT(label->options), TEXT(label->class_name),
                                      TEXT(label->file), INT(followed), INT(log));
    const int64_t id = sql_integer(
        db, "SELECT id FROM reading WHERE (options, class, file, followed, log) = (?, ?, ?, ?, ?)",
        values);

    return id != NO_TIME ? id
                         : sql_integer(db,
                                       "INSERT INTO reading (options, class, file, followed, log) "
                                       "VALUES (?, ?, ?, ?, ?) RETURNING id",
                                       values);
}

void readings_set_cut(struct db *db, int64_t log, const struct cut_line *cut)
{
    sql_run(db,
            "UPDATE reading SET (cut_after, cut_line, cut_bytes, cut_start, cut_length) = (?, ?, "
            "?, ?, ?) WHERE log = ?",
            WITH(INT(cut->after), INT(cut->line), INT(cut->bytes), INT(cut->start),
                 INT(cut->length), INT(log)));
}

struct cut_line *readings_cut_lines(struct db *db, size_t *count)
{
    struct cut_line *cuts = NULL;
    sqlite3_stmt *row = sql_query(db,
                                  "SELECT id, cut_after, cut_line, cut_bytes, cut_start, "
                                  "cut_length FROM reading WHERE cut_length NOTNULL "
                                  "ORDER BY cut_after < 0, cut_after",
                                  NULL);

    for (*count = 0; sql_next(db, row);)
        *MEM_APPEND(cuts, *count) =
            (struct cut_line){row_integer(row, 0),           (uint64_t)row_integer(row, 1),
                              (uint64_t)row_integer(row, 2), (uint64_t)row_integer(row, 3),
                              (uint64_t)row_integer(row, 4), row_id(row, 5)};
    return cuts;
}

bool readings_may_know(struct db *db, const struct reading_label *label, bool followed)
{
    return sql_integer(db,
                       "SELECT 1 FROM reading WHERE forgotten OR NOT (?4 AND followed AND "
                       "(options, class, file) = (?1, ?2, ?3))",
                       WITH(TEXT(label->options), TEXT(label->class_name), TEXT(label->file),
                            INT(followed))) == 1;
}

char *readings_former_options(struct db *db, const struct reading_label *label)
{
    return sql_string(db,
                      "SELECT nullif(options, ?) FROM reading WHERE followed AND file = ? ORDER BY "
                      "id DESC LIMIT 1",
                      WITH(TEXT(label->options), TEXT(label->file)));
}

void readings_visit(struct db *db,
                    void (*visit)(void *context, const struct reading_label *label, bool followed,
                                  struct span span),
                    void *context)
{
    sqlite3_stmt *row =
        sql_query(db,
                  "SELECT file, options, class, followed, min(from_ms), max(to_ms) FROM "
                  "receipt_block JOIN reading "
                  "ON reading.id = reading WHERE from_ms NOTNULL GROUP BY reading ORDER BY reading",
                  NULL);

    while (sql_next(db, row))
        visit(context,
              &(struct reading_label){row_text(row, 0), row_text(row, 1), row_text(row, 2)},
              row_id(row, 3) != 0, (struct span){row_integer(row, 4), row_integer(row, 5)});
}

void readings_drop(struct db *db, int64_t log)
{
    sql_run(db, "DELETE FROM receipt_block WHERE reading IN (SELECT id FROM reading WHERE log = ?)",
            WITH(INT(log)));
    readings_delete_unused(db);
}

void readings_delete_unused(struct db *db)
{
    sql_run(db, "DELETE FROM reading WHERE id NOT IN (SELECT reading FROM receipt_block)", NULL);
}
