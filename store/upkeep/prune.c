#include "store/upkeep/prune.h"

#include "store/coverage.h"
#include "store/ingest/aggregates.h"
#include "store/ingest/checkpoints.h"
#include "store/ingest/settle.h"
#include "store/locks.h"

#define STEP_ROWS "2000"
#define STEP_BLOCKS "200" /* each may fill a page */

/* Each stage returns true if it has more to do. */
typedef bool stage(struct store *store, struct pruning *pruning, int64_t before_ms);

/* Of each class's estimates in a period, only the last is kept. */
static bool thin(struct db *db, const char *key, int64_t period, int64_t before_minute)
{
    const int64_t done = meta_integer(db, key);
    const int64_t next = sql_integer(db, "SELECT min(minute) FROM estimate WHERE minute >= ?",
                                     WITH(INT(MAX(done, 0))));
    const int64_t end = civil_floor(next, period) + period;

    if (next == NO_TIME || end > before_minute)
        return false;
    if (sql_run(db,
                "DELETE FROM estimate WHERE (minute, class) IN (SELECT minute, class FROM estimate "
                "WHERE minute >= ?1 AND minute < ?2 EXCEPT SELECT max(minute), "
                "class FROM estimate WHERE minute >= ?1 AND minute < ?2 GROUP BY class "
                "LIMIT " STEP_ROWS ")",
                WITH(INT(next), INT(end))) == 0)
        meta_set(db, key, (struct value)INT(end));
    return true;
}

static bool thin_estimates(struct store *store, struct pruning *pruning, int64_t before_ms UNUSED)
{
    return thin(store->db, "thinned_to_hours", 60, (pruning->now_ms - 2 * DAY_MS) / MINUTE_MS) ||
           thin(store->db, "thinned_to_days", 1440, (pruning->now_ms - 60 * DAY_MS) / MINUTE_MS);
}

/* Nothing says that a session outlasted the coverage of its switch. */
static void seal_at_end(struct store *store, struct switch_row *row, int64_t now_ms,
                        int64_t before_ms)
{
    struct coverage coverage = coverage_of(store->db, row->id, now_ms);

    if (coverage.watched_ms < before_ms)
        pairing_cut_all(&store->open, row, row->paired_ms);
    checkpoint_take(&store->open, row, row->sealed_ms = row->paired_ms);
    row->changed = true;
    coverage_free(&coverage);
}

static bool has_expired_events(const struct stretches *stretches, int64_t before_ms)
{
    for (size_t i = 0; i < stretches->count; i++)
        if (stretches->list[i].kind == STRETCH_READ && stretches->list[i].from_ms < before_ms)
            return true;
    return false;
}

/* Pairing must be able to start again without the events that are to go. */
static bool seal_switches(struct store *store, struct pruning *pruning, int64_t before_ms)
{
    if (settle_step(store))
        return true;
    store_flush(store);
    for (struct switch_row *row = store->classes.switches; row; row = row->hh.next) {
        const bool goes_on = row->paired_ms >= before_ms;
        if (row->id <= pruning->cursor || row->paired_ms == NO_TIME ||
            row->sealed_ms >= before_ms - 1)
            continue;
        /* A needless seal would cut the sessions of an older log that is imported later. */
        if (goes_on && !has_expired_events(&row->stretches, before_ms))
            continue;
        if (goes_on)
            settle_seal(store, row, before_ms - 1);
        else if (row->paired_ms >= row->sealed_ms)
            seal_at_end(store, row, pruning->now_ms, before_ms);
        checkpoints_delete(store->db, row->id, (struct span){NO_TIME, row->sealed_ms});
        pruning->cursor = row->id;
        if (goes_on)
            return true;
    }
    return false;
}

static bool prune_sessions(struct store *store, struct pruning *pruning, int64_t before_ms)
{
    for (; (size_t)pruning->cursor < store->classes.id_count; pruning->cursor++) {
        struct class_row *row = classes_by_id(&store->classes, pruning->cursor);
        if (row &&
            session_rows_delete(&store->open.rows, row, (struct span){0, before_ms}, before_ms) > 0)
            return true;
        if (row && aggregates_delete(&store->classes, row, (struct span){0, before_ms}))
            return true;
    }
    return false;
}

/* A log that goes on keeps its last expired stretch, or the silence after that would be a hole. */
static bool prune_coverage(struct store *store, struct pruning *pruning UNUSED, int64_t before_ms)
{
    static const char *const steps[] = {
        "DELETE FROM stretch AS s WHERE to_ms < ?1 AND (EXISTS (SELECT 1 FROM stretch WHERE switch "
        "= s.switch AND log = s.log AND from_ms > s.from_ms AND from_ms < ?1) OR NOT (EXISTS "
        "(SELECT 1 FROM stretch WHERE switch = s.switch AND log = s.log AND to_ms >= ?1) OR EXISTS "
        "(SELECT 1 FROM open_session JOIN class ON class.id = class WHERE switch = s.switch)))",
        "UPDATE stretch SET kind = 2 WHERE to_ms < ?1 AND kind = 0",
        "UPDATE stretch SET from_ms = ?1 WHERE from_ms < ?1 AND to_ms >= ?1",
        "DELETE FROM class_hour WHERE class IN (SELECT id FROM class) AND hour < ?1 / 3600000 "
        "AND sessions = 0",
        "DELETE FROM orphan WHERE class IN (SELECT id FROM class) AND at_ms < ?1",

        /* A log of events states its ports only now and then, so the last statement is kept. */
        "DELETE FROM capacity AS c WHERE class IN (SELECT id FROM class) AND at_ms < ?1 AND "
        "(at_ms < (SELECT max(at_ms) FROM capacity WHERE class = c.class) OR class NOT IN (SELECT "
        "class.id FROM class JOIN switch ON switch.id = class.switch WHERE keeps = 0 AND switch.id "
        "IN (SELECT switch FROM stretch)))",

        /* A session that is kept keeps its names, however long ago it began. */
        "UPDATE terminal SET until_ms = ?1 WHERE until_ms < ?1 AND id IN (SELECT terminal FROM "
        "any_session WHERE class IN (SELECT id FROM class) AND requested_ms < ?1)",
        "UPDATE port SET until_ms = ?1 WHERE until_ms < ?1 AND id IN (SELECT port FROM "
        "any_session WHERE class IN (SELECT id FROM class) AND requested_ms < ?1)",
    };

    _Static_assert(STRETCH_READ == 0 && STRETCH_PRUNED == 2 && HISTORY_OF_EVENTS == 0,
                   "as in the SQL above");
    store_flush(store);
    for (size_t i = 0; i < COUNT_OF(steps); i++)
        sql_run(store->db, steps[i], WITH(INT(before_ms)));
    sql_script(store->db, "DELETE FROM pass WHERE id NOT IN (SELECT pass FROM stretch UNION SELECT "
                          "coalesce(pass, 0) FROM feed)");
    classes_delete_unused(store->db);
    readings_delete_unused(store->db);
    store_reload(store);
    return false;
}

static bool prune_rows(struct store *store, struct pruning *pruning, int64_t before_ms)
{
    static const char *const deletes[] = {
        "DELETE FROM event WHERE (at_ms, seq) IN "
        "(SELECT at_ms, seq FROM event WHERE at_ms < ?1 AND at_ms + coalesce(lag_ms, 0) < ?1 "
        "LIMIT " STEP_ROWS ")",
        "DELETE FROM estimate WHERE (minute, class) IN "
        "(SELECT minute, class FROM estimate WHERE minute < ? / 60000 LIMIT " STEP_ROWS ")",
        "DELETE FROM reject WHERE id IN (SELECT id FROM reject WHERE received_ms < ? "
        "LIMIT " STEP_ROWS ")",
        "DELETE FROM receipt_block WHERE id IN (SELECT id FROM receipt_block WHERE to_ms < ? "
        "LIMIT " STEP_BLOCKS ")",
        "DELETE FROM gap WHERE id IN (SELECT id FROM gap WHERE ended_ms < ? LIMIT " STEP_ROWS ")",
        "DELETE FROM delivery WHERE id IN "
        "(SELECT id FROM delivery WHERE created_ms < ? AND body IS NULL LIMIT " STEP_ROWS ")",
        "DELETE FROM advice WHERE run = (SELECT min(run) FROM advice) "
        "AND (SELECT run_ms FROM run WHERE id = advice.run) < ?",
        "DELETE FROM run WHERE id IN (SELECT id FROM run WHERE run_ms < ? "
        "AND NOT EXISTS (SELECT 1 FROM advice WHERE run = run.id) LIMIT " STEP_ROWS ")",
    };

    for (; (size_t)pruning->cursor < COUNT_OF(deletes); pruning->cursor++)
        if (sql_run(store->db, deletes[pruning->cursor], WITH(INT(before_ms))) > 0)
            return true;
    return false;
}

static bool prune_terminals(struct store *store, struct pruning *pruning, int64_t before_ms)
{
    return names_prune(&store->terminals, before_ms, &pruning->cursor);
}

static bool prune_ports(struct store *store, struct pruning *pruning, int64_t before_ms)
{
    return names_prune(&store->ports, before_ms, &pruning->cursor);
}

/*
 * Age is counted from the newest event if that is earlier, so a wrong clock deletes nothing. While
 * an import runs nothing expires, since the rest of its log could not be paired with what is gone.
 */
static int64_t cut_off_ms(struct store *store, const struct pruning *pruning)
{
    if (pruning->retention_ms == 0 || locks_command_is_running(store->db->lock_fd))
        return NO_TIME;
    store_flush(store);

    const int64_t newest_ms = coverage_newest_ms(store->db, pruning->now_ms, NULL);
    return MIN(pruning->now_ms, newest_ms) - pruning->retention_ms;
}

bool prune_step(struct store *store, struct pruning *pruning)
{
    static stage *const stages[] = {thin_estimates, seal_switches,   prune_sessions, prune_rows,
                                    prune_coverage, prune_terminals, prune_ports};

    if (pruning->stage == 0)
        pruning->before_ms = cut_off_ms(store, pruning);

    const int64_t before_ms = pruning->before_ms;
    const size_t count = before_ms > 0 ? COUNT_OF(stages) : 1;
    for (; pruning->stage < count; pruning->stage++, pruning->cursor = 0)
        if (stages[pruning->stage](store, pruning, before_ms))
            return true;
    return false;
}
