#include "store/ingest/same_log.h"

#include "common/clock.h"
#include "store/coverage.h"
#include "store/sql.h"

/* So many events in a row do not agree by chance. */
#define SAMPLE "16"

/* The two may have been read in different zones, so each half hour up to this is tried. */
#define ZONES_APART_MS (14 * HOUR_MS)

enum {
    MOST_SWITCHES = 100 /* so many are named by their lines, and the search would be slow */
};

uint32_t same_log_by_event(struct db *db, const struct log_event *event, const char *only)
{
    const bool whole = event->pairing == PAIR_WHOLE;
    const int64_t id = sql_integer(
        db,
        "SELECT s.id FROM event AS e CROSS JOIN class AS c ON c.id = e.class CROSS JOIN switch AS "
        "s "
        "ON s.id = c.switch LEFT JOIN terminal AS t ON t.id = e.terminal WHERE at_ms = ?1 AND "
        "s.name != ?2 AND s.name = coalesce(?3, s.name) AND ?4 IN ('', c.name) AND "
        "?5 IN ('', t.name) AND iif(?6 ISNULL, kind = ?7, EXISTS (SELECT 1 FROM session WHERE "
        "class = c.id AND requested_ms = ?1 AND id = seq AND length_ms = ?6))",
        WITH(INT(event->at_ms), TEXT(event->switch_name), TEXT(only), TEXT(event->class_name),
             TEXT(event->terminal), INT(whole ? event_told_ms(event) - event->at_ms : NO_TIME),
             INT(event->kind)));

    return id == NO_TIME ? 0 : (uint32_t)id;
}

#define TWIN_QUERY(order)                                                                          \
    "WITH RECURSIVE shift(ms) AS (SELECT -?4 UNION ALL SELECT ms + 1800000 FROM shift WHERE ms < " \
    "?4) "                                                                                         \
    "SELECT s.name FROM (SELECT at_ms, seq, kind, terminal, units, name FROM event CROSS JOIN "    \
    "class ON class.id = event.class WHERE at_ms BETWEEN ?2 AND ?3 AND switch = ?1 ORDER BY "      \
    "at_ms " order " LIMIT " SAMPLE ") AS own CROSS JOIN shift "                                   \
    "CROSS JOIN event AS e ON e.at_ms = own.at_ms + ms "                                           \
    "CROSS JOIN class AS c ON c.id = e.class CROSS JOIN switch AS s ON s.id = c.switch "           \
    "WHERE s.id != ?1 AND (e.kind, e.terminal, e.units, c.name) = "                                \
    "(own.kind, own.terminal, own.units, own.name) "                                               \
    "GROUP BY s.id, ms HAVING count(DISTINCT own.seq) = " SAMPLE " ORDER BY s.name LIMIT 1"

char *same_log_by_switch(struct db *db, uint32_t switch_id)
{
    const int64_t switches = sql_integer(db, "SELECT count(*) FROM switch", NULL);

    if (switches < 2 || switches > MOST_SWITCHES)
        return NULL;

    struct coverage coverage = coverage_of(db, switch_id, clock_wall_ms());
    const struct value *values =
        WITH(INT(switch_id), INT(coverage.first_ms), INT(coverage.last_ms), INT(ZONES_APART_MS));
    char *name = sql_string(db, TWIN_QUERY("ASC"), values);

    coverage_free(&coverage);
    return name ? name : sql_string(db, TWIN_QUERY("DESC"), values);
}
