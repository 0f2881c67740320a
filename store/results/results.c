#include "store/results/results.h"

#include <math.h>

#include "common/memory.h"
#include "store/sql.h"

void results_save_estimate(struct db *db, int64_t now_ms, const struct estimate *estimate)
{
    sql_run(db, "REPLACE INTO estimate VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            WITH(INT(now_ms / MINUTE_MS), INT(estimate->class_id), INT(now_ms),
                 REAL(estimate->arrivals_per_hour), REAL(estimate->mean_hold_s),
                 REAL(estimate->busiest_per_hour), INT(estimate->in_use), INT(estimate->waiting)));
}

void results_drop_unchanged_estimates(struct db *db, int64_t now_ms)
{
    static const char before[] = "SELECT max(minute) FROM estimate WHERE minute < ?";
    const int64_t last = sql_integer(db, before, WITH(INT(now_ms / MINUTE_MS)));

    sql_run(db,
            "DELETE FROM estimate AS e WHERE minute = ? AND (arrivals_per_hour, mean_hold_s, "
            "busiest_per_hour, in_use, waiting, true) IS (SELECT arrivals_per_hour, mean_hold_s, "
            "busiest_per_hour, in_use, waiting, true FROM estimate WHERE minute = ? AND class = "
            "e.class)",
            WITH(INT(sql_integer(db, before, WITH(INT(last)))), INT(last)));
}

int64_t results_estimated_ms(struct db *db)
{
    return sql_integer(db, "SELECT computed_ms FROM estimate ORDER BY minute DESC LIMIT 1", NULL);
}

struct estimate results_estimate(struct db *db, int64_t estimated_ms, uint32_t class_id)
{
    struct estimate estimate = {class_id, NAN, NAN, NAN, 0, 0};
    sqlite3_stmt *row =
        sql_query(db,
                  "SELECT arrivals_per_hour, mean_hold_s, busiest_per_hour, in_use, waiting "
                  "FROM estimate WHERE minute = ? AND class = ?",
                  WITH(INT(estimated_ms / MINUTE_MS), INT(class_id)));

    while (sql_next(db, row))
        estimate = (struct estimate){class_id,         row_real(row, 0),    row_real(row, 1),
                                     row_real(row, 2), row_integer(row, 3), row_integer(row, 4)};
    return estimate;
}

int64_t results_next_run_id(struct db *db)
{
    const int64_t last =
        sql_integer(db, "SELECT seq FROM sqlite_sequence WHERE name = 'run'", NULL);

    return MAX(last, 0) + 1;
}

void results_save_run(struct db *db, const struct run_record *run)
{
    sql_run(db, "INSERT INTO run VALUES (?, ?, ?, ?)",
            WITH(INT(run->id), INT(run->run_ms), TEXT(run->cause), TEXT(run->headline)));
}

void results_save_advice(struct db *db, int64_t run_id, const struct stored_advice *advice)
{
    sql_run(db, "INSERT INTO advice VALUES (?, ?, ?, ?, ?, ?, ?)",
            WITH(INT(advice->class_id), INT(run_id), TEXT(advice->basis), INT(advice->ports),
                 REAL(advice->p_no_wait), REAL(advice->mean_wait_s), INT(advice->chosen)));
}

struct run_record results_last_run(struct db *db)
{
    struct run_record run = {NO_TIME, NO_TIME, "", ""};
    sqlite3_stmt *row =
        sql_query(db, "SELECT id, run_ms, cause, headline FROM run ORDER BY id DESC LIMIT 1", NULL);

    while (sql_next(db, row)) {
        run.id = row_integer(row, 0);
        run.run_ms = row_integer(row, 1);
        snprintf(run.cause, sizeof run.cause, "%s", row_text(row, 2));
        snprintf(run.headline, sizeof run.headline, "%s", row_text(row, 3));
    }
    return run;
}

int64_t results_advised(struct db *db, int64_t run_id, uint32_t class_id)
{
    const int64_t ports =
        sql_integer(db, "SELECT ports FROM advice WHERE class = ? AND run = ? AND chosen",
                    WITH(INT(class_id), INT(run_id)));

    return MAX(ports, -1);
}

size_t results_past_advice(struct db *db, uint32_t class_id, struct past_advice *past, size_t most)
{
    size_t count = 0;
    sqlite3_stmt *row =
        sql_query(db,
                  "SELECT run_ms, ports FROM advice JOIN run ON run.id = advice.run "
                  "WHERE class = ? AND chosen ORDER BY advice.run DESC LIMIT ?",
                  WITH(INT(class_id), INT(most)));

    while (sql_next(db, row))
        past[count++] = (struct past_advice){row_integer(row, 0), row_integer(row, 1)};
    return count;
}

int64_t results_scheduled_ms(struct db *db)
{
    return meta_integer(db, "scheduled_ms");
}

void results_set_scheduled(struct db *db, int64_t time_ms)
{
    meta_set(db, "scheduled_ms", (struct value)INT(time_ms));
}

int64_t results_planned_ms(struct db *db)
{
    return meta_integer(db, "planned_ms");
}

void results_set_planned(struct db *db, int64_t time_ms)
{
    meta_set(db, "planned_ms", (struct value)INT(time_ms));
}

#define LOAD_FIELD(name)                                                                           \
    {                                                                                              \
        "load_" #name, offsetof(struct writer_load, name)                                          \
    }

static const struct {
    const char *key;
    size_t offset;
} load_fields[] = {LOAD_FIELD(commits),      LOAD_FIELD(commit_us),        LOAD_FIELD(lines),
                   LOAD_FIELD(line_us),      LOAD_FIELD(running_s),        LOAD_FIELD(peak_lines),
                   LOAD_FIELD(peak_burst_s), LOAD_FIELD(longest_commit_us)};

struct writer_load results_load(struct db *db)
{
    struct writer_load load = {0};

    for (size_t i = 0; i < COUNT_OF(load_fields); i++) {
        const int64_t value = meta_integer(db, load_fields[i].key);
        *(int64_t *)((char *)&load + load_fields[i].offset) = MAX(value, 0);
    }
    return load;
}

void results_save_load(struct db *db, const struct writer_load *load)
{
    for (size_t i = 0; i < COUNT_OF(load_fields); i++)
        meta_set(db, load_fields[i].key,
                 (struct value)INT(*(const int64_t *)((const char *)load + load_fields[i].offset)));
}
