#include "store/format1.h"

#include <stdlib.h>

#include "common/clock.h"
#include "common/hash.h"
#include "store/coverage.h"
#include "store/stretches.h"

/* The last stretch of one feed on one switch. */
struct latest {
    int64_t key;
    uint32_t switch_id;
    struct stretch stretch;
    UT_hash_handle hh;
};

static void save(struct db *db, struct latest *latest)
{
    stretches_save(&(struct stretches){&latest->stretch, 1, 0, false, 0, {0, 0}}, db,
                   latest->switch_id);
}

/* All that a feed stored is taken for one log, since format 1 does not tell its files apart. */
static void find_stretches(struct db *db)
{
    struct latest *by_key = NULL, *latest;
    sqlite3_stmt *row = sql_query(
        db,
        "SELECT at_ms, switch, feed FROM event CROSS JOIN class ON class.id = event.class "
        "ORDER BY at_ms",
        NULL);

    while (sql_next(db, row)) {
        const int64_t at_ms = row_integer(row, 0);
        const uint32_t switch_id = row_id(row, 1), feed = row_id(row, 2);
        const int64_t key = (int64_t)switch_id << 31 | feed;
        HASH_FIND(hh, by_key, &key, sizeof key, latest);
        if (!latest) {
            latest = mem_array(1, sizeof *latest);
            latest->key = key;
            latest->switch_id = switch_id;
            HASH_ADD(hh, by_key, key, sizeof key, latest);
        }
        if (!latest->stretch.changed || at_ms - latest->stretch.to_ms >= STRETCH_SILENCE_MS) {
            save(db, latest);
            latest->stretch = (struct stretch){.kind = STRETCH_READ,
                                               .feed = feed,
                                               .log = feed,
                                               .from_ms = at_ms,
                                               .order_ms = NO_TIME,
                                               .read_ms = NO_TIME,
                                               .changed = true};
        }
        latest->stretch.to_ms = at_ms;
        latest->stretch.events++;
    }
    for (latest = by_key; latest; latest = latest->hh.next)
        save(db, latest);
    HASH_FREE_ALL(by_key, free);
    sql_script(db, "UPDATE stretch SET read_ms = (SELECT last_line_ms FROM feed WHERE id = feed)");
}

/* The events lack what pairing needs, so it can only ever go on from the sessions now open. */
static void seal(struct db *db, uint32_t switch_id)
{
    struct coverage coverage = coverage_of(db, switch_id, clock_wall_ms());
    const struct value *values = WITH(INT(switch_id), INT(coverage.last_ms));

    if (coverage.last_ms != NO_TIME) {
        sql_run(db, "UPDATE switch SET paired_ms = ?2, sealed_ms = ?2 - 1 WHERE id = ?1", values);
        sql_run(db, "INSERT INTO checkpoint VALUES (?1, ?2 - 1, ?2, NULL)", values);
        sql_run(db,
                "INSERT INTO checkpoint_session SELECT ?1, ?2 - 1, id, class, requested_ms, "
                "terminal, port, units, outcome, wait_ms, length_ms, pairing, key, returned, "
                "dequeued, linger_ms, NULL FROM open_session WHERE class IN (SELECT id FROM class "
                "WHERE switch = ?1)",
                values);
    }
    coverage_free(&coverage);
}

/* Each row is added in turn, since grouping would sort them all. */
static void count_hours(struct db *db)
{
    sql_script(db, "INSERT INTO class_hour SELECT class, requested_ms / 3600000, 1, 1 FROM "
                   "any_session WHERE true ON CONFLICT DO UPDATE SET sessions = sessions + 1");
}

void format1_complete(struct db *db)
{
    find_stretches(db);
    count_hours(db);
    for (int64_t id = 0; (id = sql_integer(db, "SELECT min(id) FROM switch WHERE id > ?",
                                           WITH(INT(id)))) != NO_TIME;)
        seal(db, (uint32_t)id);
}

void format1_stand_in(struct db *db)
{
    sql_script(
        db,
        "CREATE TEMP TABLE class_ports (switch, class, since_ms, ports, recorded_ms, lasting);"
        "CREATE TEMP TABLE orphan (class, at_ms, seq);"
        "CREATE TEMP TABLE stretch (id INTEGER PRIMARY KEY, switch INTEGER, kind, feed INTEGER, "
        "log, pass, from_ms INTEGER, to_ms INTEGER, events, order_ms, read_ms);"
        "CREATE INDEX temp.stretch_by_switch ON stretch (switch, from_ms);"
        "CREATE TEMP VIEW event AS SELECT *, NULL AS pairing, NULL AS wait_ms, NULL AS key "
        "FROM main.event;"
        "CREATE TEMP VIEW class AS SELECT *, 0 AS revision, 0 AS polled_peak FROM main.class;"
        "CREATE TEMP VIEW class_hour AS SELECT class, requested_ms / 3600000 AS hour, "
        "count(*) AS sessions, 0 AS revision FROM any_session GROUP BY 1, 2");
    find_stretches(db);
}
