#include "store/classes.h"

#include <stdlib.h>
#include <string.h>

#include "common/limits.h"

static struct switch_row *add_switch(struct classes *classes, int64_t id, const char *name)
{
    const size_t length = strlen(name);
    struct switch_row *row = mem_array(1, sizeof *row + length + 1);

    row->id = (uint32_t)id;
    row->first_ms = row->last_ms = row->earlier_last_ms = NO_TIME;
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
    row->marked_hour_ms = NO_TIME;
    memcpy(row->name, name, length + 1);
    HASH_ADD(hh, switch_row->classes, name, length, row);
    while (classes->id_count <= row->id)
        *MEM_APPEND(classes->by_id, classes->id_count) = NULL;
    classes->by_id[row->id] = row;
    classes->named_count += length > 0;
    return row;
}

static void free_switch(struct switch_row *row)
{
    HASH_FREE_ALL(row->classes, free);
    free(row);
}

void classes_forget(struct classes *classes)
{
    const bool marking = classes->marking;

    HASH_FREE_ALL(classes->switches, free_switch);
    free(classes->by_id);
    free(classes->changes);
    memset(classes, 0, sizeof *classes);
    classes->marking = marking;
}

void classes_load(struct classes *classes, struct db *db)
{
    sqlite3_stmt *row =
        sql_query(db,
                  "SELECT s.id, s.name, first_ms, last_ms, c.id, c.name, longest_ms "
                  "FROM switch AS s JOIN class AS c ON c.switch = s.id WHERE c.id BETWEEN 1 AND "
                  "1000000 ORDER BY s.id",
                  NULL);

    classes_forget(classes);
    classes->db = db;
    for (struct switch_row *switch_row = NULL; sql_next(db, row);) {
        if (!switch_row || switch_row->id != row_id(row, 0)) {
            switch_row = add_switch(classes, row_integer(row, 0), row_text(row, 1));
            switch_row->first_ms = row_integer(row, 2);
            switch_row->earlier_last_ms = switch_row->last_ms = row_integer(row, 3);
        }
        add_class(classes, switch_row, row_integer(row, 4), row_text(row, 5))->longest_ms =
            row_integer(row, 6);
    }
}

static void save_class(struct db *db, struct class_row *row)
{
    sql_run(db, "UPDATE class SET longest_ms = ?1 WHERE id = ?2 AND longest_ms < ?1",
            WITH(INT(row->longest_ms), INT(row->id)));
    for (size_t slot = 0; slot < TALLY_SLOTS; slot++)
        if (row->unsaved.slot[slot] != 0)
            sql_run(
                db,
                "INSERT INTO tally VALUES (?, ?, ?3) ON CONFLICT DO UPDATE SET total = total + ?3",
                WITH(INT(row->id), INT(slot), INT(row->unsaved.slot[slot])));
    row->unsaved = (struct tally){{0}};
    row->changed = false;
}

void classes_save(struct classes *classes)
{
    for (struct switch_row *row = classes->switches; row; row = row->hh.next) {
        if (row->changed)
            sql_run(classes->db, "UPDATE switch SET first_ms = ?, last_ms = ? WHERE id = ?",
                    WITH(INT(row->first_ms), INT(row->last_ms), INT(row->id)));
        row->changed = false;
    }
    for (size_t id = 0; id < classes->id_count; id++)
        if (classes->by_id[id] && classes->by_id[id]->changed)
            save_class(classes->db, classes->by_id[id]);
}

struct class_row *classes_find(struct classes *classes, const char *switch_name, const char *name)
{
    struct db *db = classes->db;
    struct switch_row *switch_row;
    struct class_row *row = NULL;

    HASH_FIND_STR(classes->switches, switch_name, switch_row);
    if (switch_row)
        HASH_FIND_STR(switch_row->classes, name, row);
    if (row)
        return row;
    if ((*name && classes->named_count >= LIMIT_CLASSES) ||
        (!switch_row && HASH_COUNT(classes->switches) >= LIMIT_CLASSES))
        return NULL;
    if (!switch_row) {
        sql_run(db, "INSERT INTO switch (name) VALUES (?)", WITH(TEXT(switch_name)));
        switch_row = add_switch(classes, sqlite3_last_insert_rowid(db->handle), switch_name);
    }

    const size_t id = MAX(classes->id_count, 1);
    sql_run(db, "INSERT INTO class (id, switch, name) VALUES (?, ?, ?)",
            WITH(INT(id), INT(switch_row->id), TEXT(name)));
    return add_class(classes, switch_row, (int64_t)id, name);
}

struct class_row *classes_by_id(const struct classes *classes, int64_t id)
{
    return id >= 0 && (size_t)id < classes->id_count ? classes->by_id[id] : NULL;
}

void classes_note_event(struct classes *classes, struct switch_row *switch_row, uint32_t feed,
                        int64_t at_ms)
{
    if (switch_row->last_feed != feed)
        sql_run(classes->db, "INSERT OR IGNORE INTO feed_switch VALUES (?, ?)",
                WITH(INT(switch_row->id), INT(feed)));
    switch_row->last_feed = feed;
    switch_row->first_ms =
        switch_row->first_ms == NO_TIME ? at_ms : MIN(switch_row->first_ms, at_ms);
    switch_row->last_ms = MAX(switch_row->last_ms, at_ms);
    switch_row->changed = true;
}

void classes_mark(struct classes *classes, struct class_row *row, int64_t requested_ms)
{
    if (!classes->marking || civil_floor(requested_ms, HOUR_MS) == row->marked_hour_ms)
        return;
    row->marked_hour_ms = civil_floor(requested_ms, HOUR_MS);
    *MEM_APPEND(classes->changes, classes->change_count) =
        (struct change){row->id, row->marked_hour_ms};
}

struct change *classes_take_changes(struct classes *classes, size_t *count)
{
    struct change *changes = classes->changes;

    *count = classes->change_count;
    for (size_t i = 0; i < *count; i++)
        classes->by_id[changes[i].class_id]->marked_hour_ms = NO_TIME;
    classes->changes = NULL;
    classes->change_count = 0;
    return changes;
}
