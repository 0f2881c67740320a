#include "store/ingest/read_passes.h"

#include "common/memory.h"

struct pass pass_begin(struct db *db, int64_t log)
{
    sql_run(db, "INSERT INTO pass DEFAULT VALUES", NULL);

    const int64_t id = sqlite3_last_insert_rowid(db->handle);
    const struct pass pass = {id, log != 0 ? log : id, TURN_NONE, NO_TIME, NO_TIME, 0, 0};
    pass_save(db, &pass);
    return pass;
}

static struct pass pass_load(struct db *db, int64_t id)
{
    struct pass pass = {id, id, TURN_NONE, NO_TIME, NO_TIME, 0, 0};
    sqlite3_stmt *row =
        sql_query(db, "SELECT log, turn, told_ms, repeat_ms, alias, gap FROM pass WHERE id = ?",
                  WITH(INT(id)));

    while (sql_next(db, row))
        pass = (struct pass){id,
                             row_integer(row, 0),
                             (enum file_turn)row_id(row, 1),
                             row_integer(row, 2),
                             row_integer(row, 3),
                             row_id(row, 4),
                             row_id(row, 5)};
    return pass;
}

struct pass pass_of_log(struct db *db, int64_t log)
{
    const int64_t id =
        sql_integer(db, "SELECT id FROM pass WHERE id >= ?1 AND log = ?1 ORDER BY id DESC LIMIT 1",
                    WITH(INT(log)));

    return pass_load(db, MAX(id, log));
}

void pass_save(struct db *db, const struct pass *pass)
{
    sql_run(db, "REPLACE INTO pass VALUES (?, ?, ?, ?, ?, ?, ?)",
            WITH(INT(pass->id), INT(pass->log), INT(pass->turn), INT(pass->told_ms),
                 INT(pass->repeat_ms), INT(pass->alias), INT(pass->gap)));
}

struct pass pass_renew(struct db *db, uint32_t feed, int64_t log)
{
    const struct pass pass = pass_begin(db, log);

    sql_run(db, "UPDATE feed SET pass = ? WHERE id = ?", WITH(INT(pass.id), INT(feed)));
    return pass;
}

struct pass pass_of_feed(struct db *db, uint32_t feed)
{
    const int64_t id = sql_integer(db, "SELECT pass FROM feed WHERE id = ?", WITH(INT(feed)));

    return id == NO_TIME ? pass_renew(db, feed, 0) : pass_load(db, id);
}
