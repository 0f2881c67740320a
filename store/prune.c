#include "store/prune.h"

#include "store/state.h"

#define STEP_ROWS "2000"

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
    if (sql_run(
            db,
            "DELETE FROM estimate WHERE (minute, class) IN (SELECT minute, class FROM estimate "
            "WHERE minute >= ?1 AND minute < (SELECT max(minute) FROM estimate WHERE minute < ?2) "
            "LIMIT " STEP_ROWS ")",
            WITH(INT(next), INT(end))) == 0)
        meta_set(db, key, (struct value)INT(end));
    return true;
}

static bool thin_estimates(struct store *store, struct pruning *pruning, int64_t before_ms)
{
    (void)before_ms;
    return thin(store->db, "thinned_to_hours", 60, (pruning->now_ms - 2 * DAY_MS) / MINUTE_MS) ||
           thin(store->db, "thinned_to_days", 1440, (pruning->now_ms - 60 * DAY_MS) / MINUTE_MS);
}

static bool prune_sessions(struct store *store, struct pruning *pruning, int64_t before_ms)
{
    for (struct switch_row *row = store->classes.switches; row && pruning->cursor == 0;
         row = row->hh.next) {
        struct entry *entry, *next;
        DL_FOREACH_SAFE (row->sessions, entry, next)
            if (entry->session.requested_ms < before_ms)
                pairing_cut(&store->open, entry, entry->session.requested_ms);
        if (row->first_ms != NO_TIME && row->first_ms < before_ms) {
            row->first_ms = before_ms;
            row->changed = true;
        }
    }
    rows_flush(&store->open.ended);
    for (; (size_t)pruning->cursor < store->classes.id_count; pruning->cursor++)
        if (sql_run(store->db,
                    "DELETE FROM session WHERE class = ?1 AND (requested_ms, id) IN (SELECT "
                    "requested_ms, id "
                    "FROM session WHERE class = ?1 AND requested_ms < ?2 LIMIT " STEP_ROWS ")",
                    WITH(INT(pruning->cursor), INT(before_ms))) > 0)
            return true;
    return false;
}

static bool prune_rows(struct store *store, struct pruning *pruning, int64_t before_ms)
{
    static const char *const deletes[] = {
        "DELETE FROM event WHERE (at_ms, seq) IN "
        "(SELECT at_ms, seq FROM event WHERE at_ms < ? LIMIT " STEP_ROWS ")",
        "DELETE FROM estimate WHERE (minute, class) IN "
        "(SELECT minute, class FROM estimate WHERE minute < ? / 60000 LIMIT " STEP_ROWS ")",
        "DELETE FROM reject WHERE id IN (SELECT id FROM reject WHERE received_ms < ? "
        "LIMIT " STEP_ROWS ")",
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

bool prune_step(struct store *store, struct pruning *pruning)
{
    static stage *const stages[] = {thin_estimates, prune_sessions, prune_rows, prune_terminals,
                                    prune_ports};

    /* Age is counted from the newest event if that is earlier, so a wrong clock deletes nothing. */
    const int64_t newest_ms = sql_integer(store->db, "SELECT max(at_ms) FROM event", NULL);
    const int64_t before_ms = MIN(pruning->now_ms, newest_ms) - pruning->retention_ms;
    const size_t count = pruning->retention_ms > 0 && newest_ms != NO_TIME ? COUNT_OF(stages) : 1;

    for (; pruning->stage < count; pruning->stage++, pruning->cursor = 0)
        if (stages[pruning->stage](store, pruning, before_ms))
            return true;
    return false;
}
