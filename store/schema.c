#include "store/schema.h"

#include <stdio.h>

#include "common/memory.h"
#include "store/format1.h"

static const unsigned char first_format[] = {
#include "store/schema.inc"
    0};

static const unsigned char second_format[] = {
#include "store/format-2.inc"
    0};

static const unsigned char third_format[] = {
#include "store/format-3.inc"
    0};

static const unsigned char fourth_format[] = {
#include "store/format-4.inc"
    0};

/* Step n turns format n into n + 1. Only ever add to the end; CONTRIBUTING.md has the rest. */
static const struct migration migrations[] = {
    {(const char *)first_format, NULL},
    {(const char *)second_format, format1_complete},
    {(const char *)third_format, NULL},
    {(const char *)fourth_format, NULL},
};

int64_t schema_version(void)
{
    return COUNT_OF(migrations);
}

void schema_apply(struct db *db, const struct migration *steps, size_t step_count)
{
    const int64_t version = sql_integer(db, "PRAGMA user_version", NULL);
    char marks[96];

    if (version < 0 || (size_t)version >= step_count)
        return;
    sql_script(db, "BEGIN IMMEDIATE");
    for (size_t i = (size_t)version; i < step_count; i++) {
        sql_script(db, steps[i].sql);
        if (steps[i].complete)
            steps[i].complete(db);
    }
    snprintf(marks, sizeof marks, "PRAGMA application_id = %d; PRAGMA user_version = %zu; COMMIT",
             SCHEMA_APPLICATION_ID, step_count);
    sql_script(db, marks);
    if (!sqlite3_get_autocommit(db->handle))
        sqlite3_exec(db->handle, "ROLLBACK", NULL, NULL, NULL);
}

void schema_stand_in(struct db *db)
{
    const int64_t version = sql_integer(db, "PRAGMA user_version", NULL);

    if (version == 1)
        format1_stand_in(db);
    if (version == 2)
        sql_script(db, "CREATE TEMP VIEW class AS SELECT *, 0 AS polled_peak FROM main.class");
    if (version < 3)
        sql_script(db, "CREATE TEMP VIEW switch AS SELECT *, 0 AS keeps FROM main.switch;"
                       "CREATE TEMP TABLE poll_hour (class, hour, first_ms, last_ms, peak, polls);"
                       "CREATE TEMP TABLE total (class, start_ms, length_ms, offered, abandoned, "
                       "hold_ms);"
                       "CREATE TEMP TABLE capacity (class, at_ms, ports)");
    if (version == 2 || version == 3)
        sql_script(db,
                   "CREATE TEMP VIEW class_ports AS SELECT *, 1 AS lasting FROM main.class_ports");
    if (version < 4)
        sql_script(db, "CREATE TEMP TABLE reading (id, options, class, file, followed);"
                       "CREATE TEMP TABLE receipt_block (reading, from_ms, to_ms);"
                       "CREATE TEMP VIEW zone AS SELECT 1 AS id, NULL AS switch, value AS name "
                       "FROM meta WHERE key = 'zone'");
}

void schema_upgrade(struct db *db)
{
    schema_apply(db, migrations, COUNT_OF(migrations));
}
