#include "store/ingest/classes.h"

#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/text.h"

static struct switch_row *add_switch(struct classes *classes, int64_t id, const char *name)
{
    const size_t length = strlen(name);
    struct switch_row *row = mem_array(1, sizeof *row + length + 1);

    row->id = (uint32_t)id;
    row->paired_ms = row->clock_ms = row->sealed_ms = row->noted_minute_ms = NO_TIME;
    row->unsettled = (struct span){NO_TIME, NO_TIME};
    memcpy(row->name, name, length + 1);
    HASH_ADD(hh, classes->switches, name, length, row);
    return row;
}

static struct class_row *add_class(struct classes *classes, struct switch_row *switch_row,
                                   int64_t id, const char *name)
{
    const size_t length = strlen(name);
    struct class_row *row = mem_array(1, sizeof *row + length + 1);

    row->id = (uint32_t)id;
    row->switch_row = switch_row;
    row->capacity.since_ms = NO_TIME;
    memcpy(row->name, name, length + 1);

    /* The class keeps the spelling that came first, and "02" and "2" both find it. */
    const char *key = label_plain(row->name);
    HASH_ADD_KEYPTR(hh, switch_row->classes, key, strlen(key), row);
    while (classes->id_count <= row->id)
        *MEM_APPEND(classes->by_id, classes->id_count) = NULL;
    classes->by_id[row->id] = row;
    classes->named_count += length > 0;
    return row;
}

static void free_class(struct class_row *row)
{
    free(row->hours.list);
    free(row->polled.polls.list);
    free(row);
}

static void free_switch(struct switch_row *row)
{
    HASH_FREE_ALL(row->classes, free_class);
    stretches_free(&row->stretches);
    free(row);
}

void classes_forget(struct classes *classes)
{
    HASH_FREE_ALL(classes->switches, free_switch);
    free(classes->by_id);
    memset(classes, 0, sizeof *classes);
}

void classes_load(struct classes *classes, struct db *db)
{
    sqlite3_stmt *row = sql_query(
        db,
        "SELECT s.id, s.name, c.id, c.name, longest_ms, paired_ms, sealed_ms, unsettled_from_ms, "
        "unsettled_to_ms, most_lag_ms, since_checkpoint, keeps, polled_peak FROM switch AS s "
        "LEFT JOIN class AS c ON "
        "c.switch = s.id AND c.id BETWEEN 1 AND 1000000 ORDER BY s.id",
        NULL);

    classes_forget(classes);
    classes->db = db;
    for (struct switch_row *switch_row = NULL; sql_next(db, row);) {
        if (!switch_row || switch_row->id != row_id(row, 0)) {
            switch_row = add_switch(classes, row_integer(row, 0), row_text(row, 1));
            switch_row->paired_ms = row_integer(row, 5);
            switch_row->sealed_ms = row_integer(row, 6);
            switch_row->unsettled = (struct span){row_integer(row, 7), row_integer(row, 8)};
            switch_row->most_lag_ms = row_integer(row, 9);
            switch_row->since_checkpoint = row_integer(row, 10);
            switch_row->keeps = (enum history_kind)row_id(row, 11);
            stretches_load(&switch_row->stretches, db, switch_row->id);
        }
        if (row_id(row, 2) == 0)
            continue;

        struct class_row *added =
            add_class(classes, switch_row, row_integer(row, 2), row_text(row, 3));
        added->longest_ms = row_integer(row, 4);
        added->polled_peak = row_id(row, 12);
    }
}

static void save_switch(struct db *db, struct switch_row *row)
{
    sql_run(db,
            "UPDATE switch SET paired_ms = ?, sealed_ms = ?, unsettled_from_ms = ?, "
            "unsettled_to_ms = ?, most_lag_ms = ?, since_checkpoint = ?, keeps = ? WHERE id = ?",
            WITH(INT(row->paired_ms), INT(row->sealed_ms), INT(row->unsettled.from_ms),
                 INT(row->unsettled.to_ms), INT(row->most_lag_ms), INT(row->since_checkpoint),
                 INT(row->keeps), INT(row->id)));
    stretches_save(&row->stretches, db, row->id);
    row->changed = false;
}

static void save_class(struct db *db, struct class_row *row, int64_t revision)
{
    sql_run(db, "UPDATE class SET longest_ms = ?, revision = ?, polled_peak = ? WHERE id = ?",
            WITH(INT(row->longest_ms), INT(revision), INT(row->polled_peak), INT(row->id)));
    tally_save(&row->unsaved, db, row->id);
    row->unsaved = (struct tally){{0}};
}

void classes_save(struct classes *classes, struct rows *hour_rows)
{
    int64_t revision = NO_TIME;

    for (struct switch_row *row = classes->switches; row; row = row->hh.next)
        if (row->changed)
            save_switch(classes->db, row);
    for (size_t id = 0; id < classes->id_count; id++) {
        struct class_row *row = classes->by_id[id];
        if (!row || row->hours.count == 0)
            continue;
        if (revision == NO_TIME)
            revision = meta_raise(classes->db, "revision");
        save_class(classes->db, row, revision);
        hours_save(&row->hours, hour_rows, row->id, revision);
    }
    rows_flush(hour_rows);
}

struct switch_row *classes_switch(const struct classes *classes, const char *name)
{
    struct switch_row *row;

    HASH_FIND_STR(classes->switches, name, row);
    return row;
}

struct class_row *classes_find(struct classes *classes, const char *switch_name, const char *name)
{
    struct db *db = classes->db;
    struct switch_row *switch_row = classes_switch(classes, switch_name);
    struct class_row *row = NULL;

    if (switch_row)
        HASH_FIND_STR(switch_row->classes, label_plain(name), row);
    if (row)
        return row;
    if ((*name && classes->named_count >= LIMIT_CLASSES) ||
        (!switch_row && HASH_COUNT(classes->switches) >= LIMIT_CLASSES))
        return NULL;
    if (!switch_row) {
        sql_run(db, "INSERT INTO switch (name) VALUES (?)", WITH(TEXT(switch_name)));
        switch_row = add_switch(classes, sqlite3_last_insert_rowid(db->handle), switch_name);
    }

    /* Ids index arrays, so those of deleted classes are used again. */
    size_t id = MAX(classes->free_id, 1);
    while (id < classes->id_count && classes->by_id[id])
        id++;
    classes->free_id = id + 1;
    sql_run(db, "INSERT INTO class (id, switch, name) VALUES (?, ?, ?)",
            WITH(INT(id), INT(switch_row->id), TEXT(name)));
    return add_class(classes, switch_row, (int64_t)id, name);
}

struct class_row *classes_by_id(const struct classes *classes, int64_t id)
{
    return id >= 0 && (size_t)id < classes->id_count ? classes->by_id[id] : NULL;
}

void classes_find_longest(struct db *db, struct class_row *row)
{
    row->lost_longest = false;
    if (sql_integer(db, "SELECT 1 FROM session WHERE class = ? AND length_ms >= ?",
                    WITH(INT(row->id), INT(row->longest_ms))) == 1)
        return;
    row->longest_ms = sql_integer(db,
                                  "UPDATE class SET longest_ms = (SELECT max(ms) FROM (SELECT "
                                  "max(length_ms) AS ms FROM session WHERE class = ?1 "
                                  "UNION ALL SELECT ?2 * max(hold_ms) FROM total WHERE class = ?1 "
                                  "UNION ALL SELECT 0)) WHERE id = ?1 RETURNING longest_ms",
                                  WITH(INT(row->id), INT(LONGEST_HOLD_MEANS)));
}

void classes_note_feed(struct classes *classes, struct switch_row *switch_row, uint32_t feed)
{
    if (switch_row->last_feed != feed)
        sql_run(classes->db, "INSERT OR IGNORE INTO feed_switch VALUES (?, ?)",
                WITH(INT(switch_row->id), INT(feed)));
    switch_row->last_feed = feed;
}

#define UNUSED_CLASS                                                                               \
    "NOT EXISTS (SELECT 1 FROM session WHERE class = c.id) "                                       \
    "AND NOT EXISTS (SELECT 1 FROM open_session WHERE class = c.id) "                              \
    "AND NOT EXISTS (SELECT 1 FROM orphan WHERE class = c.id) "                                    \
    "AND NOT EXISTS (SELECT 1 FROM poll_hour WHERE class = c.id) "                                 \
    "AND NOT EXISTS (SELECT 1 FROM total WHERE class = c.id) "                                     \
    "AND NOT EXISTS (SELECT 1 FROM checkout WHERE class = c.id) "                                  \
    "AND NOT EXISTS (SELECT 1 FROM capacity WHERE class = c.id) "                                  \
    "AND NOT EXISTS (SELECT 1 FROM advice WHERE class = c.id) "                                    \
    "AND (name != '' OR NOT EXISTS (SELECT 1 FROM stretch WHERE switch = c.switch))"

/* The events have no index by class, so they are searched only when a class has nothing else. */
void classes_delete_unused(struct db *db)
{
    if (sql_integer(db, "SELECT 1 FROM class AS c WHERE " UNUSED_CLASS, NULL) != 1 ||
        sql_run(db,
                "DELETE FROM class AS c WHERE " UNUSED_CLASS " AND id NOT IN (SELECT class FROM "
                "checkpoint_session UNION SELECT class FROM event)",
                NULL) == 0)
        return;
    meta_raise(db, "class_deletions");
    sql_script(db, "DELETE FROM tally WHERE class NOT IN (SELECT id FROM class);"
                   "DELETE FROM class_hour WHERE class NOT IN (SELECT id FROM class);"
                   "DELETE FROM estimate WHERE class NOT IN (SELECT id FROM class);"
                   "DELETE FROM switch WHERE id NOT IN (SELECT switch FROM class);"
                   "DELETE FROM feed_switch WHERE switch NOT IN (SELECT id FROM switch);"
                   "DELETE FROM zone WHERE switch NOT IN (SELECT id FROM switch);"
                   "DELETE FROM stretch WHERE switch NOT IN (SELECT id FROM switch);"
                   "DELETE FROM checkpoint WHERE switch NOT IN (SELECT id FROM switch)");
}
