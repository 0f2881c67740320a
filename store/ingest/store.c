#include "store/ingest/store.h"

#include <stdlib.h>

#include "store/ingest/aggregates.h"
#include "store/ingest/settle.h"

enum {
    FLOOD_EVENTS = 4000 /* their rows, and a page for each class, overfill a narrow cache */
};

void store_reload(struct store *store)
{
    const int64_t next_seq = meta_integer(store->db, "next_seq");

    open_sessions_forget(&store->open);
    classes_load(&store->classes, store->db);
    open_sessions_load(&store->open);
    names_load(&store->terminals, store->db, &names_of_terminals);
    names_load(&store->ports, store->db, &names_of_ports);
    repeats_drop_read(&store->repeats);
    events_drop_unsaved(&store->events);
    rows_drop(&store->hour_rows);
    store->saved_seq = store->next_seq = MAX(next_seq, 1);
    store->loaded = true;
}

struct store *store_open(const char *path, enum writer_role role, struct error *error)
{
    struct db *db = db_open_writer(path, role, error);

    if (!db)
        return NULL;

    struct store *store = mem_array(1, sizeof *store);
    store->db = store->repeats.db = db;
    open_sessions_start(&store->open, db, &store->classes);
    events_start(&store->events, db);
    hours_start_rows(&store->hour_rows, db);
    return store;
}

void store_close(struct store *store)
{
    if (!store)
        return;
    db_close(store->db);
    open_sessions_end(&store->open);
    classes_forget(&store->classes);
    names_forget(&store->terminals);
    names_forget(&store->ports);
    repeats_end_transaction(&store->repeats, true);
    repeats_end_pass(&store->repeats, 0);
    rows_end(&store->hour_rows);
    events_end(&store->events);
    free(store);
}

struct db *store_db(const struct store *store)
{
    return store->db;
}

void store_begin(struct store *store)
{
    db_begin_writing(store->db);

    const int64_t data_version = sql_integer(store->db, "PRAGMA data_version", NULL);
    if (!store->loaded || data_version != store->data_version)
        store_reload(store);
    store->data_version = data_version;
    store->begun_seq = store->next_seq;
}

bool store_is_flooded(const struct store *store)
{
    return store->next_seq - store->begun_seq >= FLOOD_EVENTS;
}

void store_flush(struct store *store)
{
    open_sessions_save(&store->open);
    events_flush(&store->events);
    aggregates_flush(&store->classes);
    classes_save(&store->classes, &store->hour_rows);
    names_save(&store->terminals);
    names_save(&store->ports);
    if (store->saved_seq != store->next_seq)
        meta_set(store->db, "next_seq", (struct value)INT(store->saved_seq = store->next_seq));
}

void store_hold_counters(struct store *store, const struct switch_row *switch_row)
{
    store_flush(store);
    counters_hold(&store->counters, store->db, switch_row);
}

bool store_commit(struct store *store, struct error *error)
{
    struct db *db = store->db;

    db_widen(db, store_is_flooded(store));
    store->unsettled = settle_step(store);
    store_flush(store);
    counters_make_good(&store->counters, db);
    sql_run(db, "COMMIT", NULL);

    const bool committed = db_check(db, error);
    repeats_end_transaction(&store->repeats, committed);
    if (committed)
        return true;
    /* After some errors SQLite has rolled back by itself. */
    sql_finalize_all(db);
    if (!sqlite3_get_autocommit(db->handle))
        sqlite3_exec(db->handle, "ROLLBACK", NULL, NULL, NULL);
    db->failed = store->loaded = false;
    return false;
}

bool store_is_unsettled(const struct store *store)
{
    return store->unsettled;
}

uint32_t store_class(struct store *store, const char *switch_name, const char *name)
{
    const struct class_row *row =
        store->db->failed ? NULL : classes_find(&store->classes, switch_name, name);

    return row ? row->id : 0;
}

uint32_t store_feed(struct store *store, const char *name)
{
    const int64_t id =
        sql_integer(store->db, "SELECT id FROM feed WHERE name = ?", WITH(TEXT(name)));

    if (id != NO_TIME)
        return (uint32_t)id;
    sql_run(store->db, "INSERT INTO feed (name) VALUES (?)", WITH(TEXT(name)));
    return (uint32_t)sqlite3_last_insert_rowid(store->db->handle);
}
