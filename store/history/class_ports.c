#include "store/history/class_ports.h"

#include "common/memory.h"
#include "common/text.h"
#include "store/coverage.h"
#include "store/sql.h"

#define OF_CLASS " WHERE switch = ?1 AND class = ?2"

static void add_change(struct db *db, const char *switch_name, const char *class_name,
                       struct ports_change change, int64_t now_ms, bool lasting)
{
    sql_run(db, "REPLACE INTO class_ports VALUES (?, ?, ?, ?, ?, ?)",
            WITH(TEXT(switch_name), TEXT(class_name), INT(change.since_ms), INT(change.ports),
                 INT(now_ms), INT(lasting)));
}

static int64_t last_ports(struct db *db, const struct value *names)
{
    return sql_integer(
        db, "SELECT ports FROM class_ports" OF_CLASS " ORDER BY since_ms DESC LIMIT 1", names);
}

/* A row that changes nothing is no change. */
static void drop_repeats(struct db *db, const struct value *names)
{
    sql_run(db,
            "DELETE FROM class_ports AS c" OF_CLASS
            " AND ports = (SELECT ports FROM class_ports" OF_CLASS
            " AND since_ms < c.since_ms ORDER BY since_ms DESC LIMIT 1)",
            names);
}

uint32_t class_ports_record(struct db *db, const char *switch_name, const char *class_name,
                            uint32_t ports, int64_t now_ms, int64_t lasting_ms)
{
    const struct value *names = WITH(TEXT(switch_name), TEXT(class_name));

    if (ports == last_ports(db, names)) {
        sql_run(db,
                "UPDATE class_ports SET lasting = 1" OF_CLASS
                " AND NOT lasting AND recorded_ms <= ?3",
                WITH(TEXT(switch_name), TEXT(class_name), INT(now_ms - lasting_ms)));
        return ports;
    }

    const int64_t id =
        sql_integer(db, "SELECT id FROM switch WHERE name = ?", WITH(TEXT(switch_name)));
    struct coverage coverage = coverage_of(db, (uint32_t)MAX(id, 0), now_ms);
    const int64_t corrected_ms =
        sql_integer(db, "SELECT min(since_ms) FROM class_ports" OF_CLASS " AND NOT lasting", names);
    const int64_t since_ms = corrected_ms != NO_TIME       ? corrected_ms
                             : coverage.last_ms == NO_TIME ? 0
                                                           : MIN(coverage.last_ms + 1, now_ms);
    coverage_free(&coverage);
    sql_run(db, "DELETE FROM class_ports" OF_CLASS " AND since_ms >= ?3",
            WITH(TEXT(switch_name), TEXT(class_name), INT(since_ms)));

    const int64_t before = last_ports(db, names);
    if (before != ports)
        add_change(db, switch_name, class_name, (struct ports_change){since_ms, ports}, now_ms,
                   false);
    return before == NO_TIME ? ports : (uint32_t)before;
}

void class_ports_correct(struct db *db, const char *switch_name, const char *class_name,
                         uint32_t ports, struct span span, int64_t now_ms)
{
    const struct value *names = WITH(TEXT(switch_name), TEXT(class_name));
    const struct value *end = WITH(TEXT(switch_name), TEXT(class_name), INT(span.to_ms));

    sql_run(db,
            "UPDATE class_ports SET lasting = 1, since_ms = iif(since_ms = (SELECT min(since_ms) "
            "FROM class_ports" OF_CLASS "), 0, since_ms)" OF_CLASS,
            names);
    if (span.to_ms != END_OF_TIME)
        sql_run(db,
                "REPLACE INTO class_ports SELECT switch, class, ?3, ports, recorded_ms, 1 FROM "
                "class_ports" OF_CLASS " AND since_ms <= ?3 ORDER BY since_ms DESC LIMIT 1",
                end);
    sql_run(db, "DELETE FROM class_ports" OF_CLASS " AND since_ms >= ?3 AND since_ms < ?4",
            WITH(TEXT(switch_name), TEXT(class_name), INT(span.from_ms), INT(span.to_ms)));
    add_change(db, switch_name, class_name, (struct ports_change){span.from_ms, ports}, now_ms,
               true);
    drop_repeats(db, names);
}

void class_ports_forget(struct db *db, uint32_t switch_id, struct span span)
{
    sql_run(db,
            "WITH history AS (SELECT min(from_ms) AS first_ms, max(to_ms) AS last_ms FROM stretch "
            "WHERE switch = ?1 AND kind = 0), "
            "period AS (SELECT switch, class, since_ms, iif(row_number() OVER counts = 1, 0, "
            "since_ms) AS from_ms, "
            "lead(since_ms, 1, ?4) OVER counts AS to_ms FROM class_ports WHERE switch = (SELECT "
            "name FROM switch WHERE id = ?1) "
            "WINDOW counts AS (PARTITION BY class ORDER BY since_ms)) "
            "DELETE FROM class_ports WHERE (switch, class, since_ms) IN (SELECT switch, class, "
            "since_ms FROM period, history "
            "WHERE max(from_ms, coalesce(first_ms, 0)) >= ?2 AND min(to_ms, coalesce(last_ms + 1, "
            "?4)) <= ?3)",
            WITH(INT(switch_id), INT(span.from_ms), INT(span.to_ms), INT(END_OF_TIME)));
}

void class_ports_delete_unused(struct db *db)
{
    sql_run(db,
            "DELETE FROM class_ports WHERE NOT lasting AND switch NOT IN (SELECT name FROM switch)",
            NULL);
}

void class_ports_visit(struct db *db,
                       void (*visit)(void *context, const struct recorded_ports *recorded),
                       void *context)
{
    sqlite3_stmt *row = sql_query(db,
                                  "SELECT switch, class, ports, iif(row_number() OVER counts > 1, "
                                  "since_ms, NULL), lead(since_ms) OVER counts, lasting "
                                  "FROM class_ports WINDOW counts AS (PARTITION BY switch, class "
                                  "ORDER BY since_ms) ORDER BY 1, 2, since_ms",
                                  NULL);

    while (sql_next(db, row))
        visit(context, &(struct recorded_ports){row_text(row, 0),
                                                row_text(row, 1),
                                                row_id(row, 2),
                                                {row_integer(row, 3), row_integer(row, 4)},
                                                row_id(row, 5) != 0});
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
                                         const char *class_name, uint32_t configured, size_t *count)
{
    struct ports_change *changes = NULL;
    sqlite3_stmt *row =
        sql_query(db, "SELECT since_ms, ports, lasting FROM class_ports" OF_CLASS " ORDER BY 1",
                  WITH(TEXT(switch_name), TEXT(label_plain(class_name))));

    for (*count = 0; sql_next(db, row);) {
        const int64_t since_ms = *count == 0 ? 0 : row_integer(row, 0);
        const uint32_t ports =
            row_id(row, 2) != 0 || configured == UINT32_MAX ? row_id(row, 1) : configured;
        if (*count == 0 || changes[*count - 1].ports != ports)
            *MEM_APPEND(changes, *count) = (struct ports_change){since_ms, ports};
    }
    return changes ? changes : stated_history(db, switch_name, label_plain(class_name), count);
}
