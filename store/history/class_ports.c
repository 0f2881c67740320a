#include "store/history/class_ports.h"

#include "common/memory.h"
#include "store/coverage.h"
#include "store/sql.h"

void class_ports_record(struct db *db, const char *switch_name, const char *class_name,
                        uint32_t ports, int64_t now_ms)
{
    if (ports == sql_integer(db,
                             "SELECT ports FROM class_ports WHERE switch = ? AND class = ? "
                             "ORDER BY since_ms DESC LIMIT 1",
                             WITH(TEXT(switch_name), TEXT(class_name))))
        return;

    const int64_t id =
        sql_integer(db, "SELECT id FROM switch WHERE name = ?", WITH(TEXT(switch_name)));
    struct coverage coverage = coverage_of(db, (uint32_t)MAX(id, 0), now_ms);
    const int64_t since_ms = coverage.last_ms == NO_TIME ? 0 : MIN(coverage.last_ms + 1, now_ms);
    coverage_free(&coverage);
    sql_run(db, "DELETE FROM class_ports WHERE switch = ? AND class = ? AND since_ms >= ?",
            WITH(TEXT(switch_name), TEXT(class_name), INT(since_ms)));
    sql_run(db, "INSERT INTO class_ports VALUES (?, ?, ?, ?, ?)",
            WITH(TEXT(switch_name), TEXT(class_name), INT(since_ms), INT(ports), INT(now_ms)));
}

enum {
    MOST_STATED_CHANGES = 32 /* a count of agents may change at every poll */
};

static struct ports_change *stated_history(struct db *db, const char *switch_name,
                                           const char *class_name, size_t *count)
{
    struct ports_change newest[MOST_STATED_CHANGES], *changes = NULL;
    size_t found = 0;
    sqlite3_stmt *row = sql_query(
        db,
        "SELECT at_ms, ports FROM capacity WHERE class = (SELECT id FROM class WHERE name = ?2 AND "
        "switch = (SELECT id FROM switch WHERE name = ?1)) ORDER BY at_ms DESC",
        WITH(TEXT(switch_name), TEXT(class_name)));

    while (sql_next(db, row)) {
        const bool same = found > 0 && newest[found - 1].ports == row_id(row, 1);
        if (!same && found == MOST_STATED_CHANGES) {
            sqlite3_reset(row);
            break;
        }
        found += !same;
        newest[found - 1] = (struct ports_change){row_integer(row, 0), row_id(row, 1)};
    }
    while (found > 0)
        *MEM_APPEND(changes, *count) = newest[--found];
    return changes;
}

struct ports_change *class_ports_history(struct db *db, const char *switch_name,
                                         const char *class_name, size_t *count)
{
    struct ports_change *changes = NULL;
    sqlite3_stmt *row = sql_query(
        db, "SELECT since_ms, ports FROM class_ports WHERE switch = ? AND class = ? ORDER BY 1",
        WITH(TEXT(switch_name), TEXT(class_name)));

    for (*count = 0; sql_next(db, row);)
        *MEM_APPEND(changes, *count) = (struct ports_change){row_integer(row, 0), row_id(row, 1)};
    return changes ? changes : stated_history(db, switch_name, class_name, count);
}
