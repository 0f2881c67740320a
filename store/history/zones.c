#include "store/history/zones.h"

#include "store/sql.h"

char *zones_current(struct db *db)
{
    return sql_string(db, "SELECT name FROM zone ORDER BY id DESC LIMIT 1", NULL);
}

void zones_set(struct db *db, const char *name)
{
    sql_run(db, "DELETE FROM zone", NULL);
    sql_run(db, "INSERT INTO zone (name) VALUES (?)", WITH(TEXT(name)));
}

void zones_set_for_import(struct db *db, const char *name, int64_t first_log,
                          const char *switch_name, struct span span)
{
    sql_run(
        db,
        "INSERT INTO zone SELECT DISTINCT NULL, switch, ?4, ?5, ?2, (SELECT max(id) FROM pass), ?1 "
        "FROM stretch WHERE log >= ?2 OR "
        "switch = (SELECT id FROM switch WHERE name = ?3)",
        WITH(TEXT(name), INT(first_log), TEXT(switch_name), INT(span.from_ms), INT(span.to_ms)));
}

void zones_delete_unused(struct db *db)
{
    sql_run(
        db,
        "DELETE FROM zone WHERE switch NOTNULL AND NOT EXISTS (SELECT 1 FROM stretch WHERE "
        "switch = zone.switch AND kind = 0 AND to_ms >= zone.from_ms AND from_ms <= zone.to_ms)",
        NULL);
}

void zones_withdraw(struct db *db, int64_t reading)
{
    sql_run(db,
            "DELETE FROM zone WHERE (SELECT log FROM reading WHERE id = ?) BETWEEN first_log AND "
            "last_log",
            WITH(INT(reading)));
}
