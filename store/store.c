#include "store/store.h"

#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "store/feeds.h"
#include "store/state.h"

static void load(struct store *store)
{
    const int64_t next_seq = meta_integer(store->db, "next_seq");

    open_sessions_forget(&store->open);
    classes_load(&store->classes, store->db);
    open_sessions_load(&store->open);
    names_load(&store->terminals, store->db, &names_of_terminals);
    names_load(&store->ports, store->db, &names_of_ports);
    store->events.used = 0;
    store->saved_seq = store->next_seq = MAX(next_seq, 1);
    store->loaded = true;
}

struct store *store_open(const char *path, const char *role, struct error *error)
{
    struct db *db = db_open_writer(path, role, error);

    if (!db)
        return NULL;

    struct store *store = mem_array(1, sizeof *store);
    store->db = store->repeats.db = db;
    store->repeats.classes = &store->classes;
    open_sessions_start(&store->open, db, &store->classes);
    rows_start(&store->events, db, "event", 8);
    load(store);
    repeats_restart(&store->repeats, store->next_seq);
    if (db_check(db, error))
        return store;
    store_close(store);
    return NULL;
}

void store_close(struct store *store)
{
    if (!store)
        return;
    db_close(store->db);
    open_sessions_forget(&store->open);
    classes_forget(&store->classes);
    names_forget(&store->terminals);
    names_forget(&store->ports);
    repeats_restart(&store->repeats, 0);
    rows_end(&store->open.ended);
    rows_end(&store->events);
    free(store);
}

struct db *store_db(const struct store *store)
{
    return store->db;
}

void store_expect_bulk(struct store *store)
{
    sql_script(store->db, "PRAGMA cache_size = -16384");
}

void store_begin(struct store *store)
{
    sql_run(store->db, "BEGIN IMMEDIATE", NULL);
    if (!store->loaded)
        load(store);
}

bool store_commit(struct store *store, struct error *error)
{
    struct db *db = store->db;

    open_sessions_save(&store->open);
    rows_flush(&store->events);
    classes_save(&store->classes);
    names_save(&store->terminals);
    names_save(&store->ports);
    if (store->saved_seq != store->next_seq)
        meta_set(db, "next_seq", (struct value)INT(store->saved_seq = store->next_seq));
    sql_run(db, "COMMIT", NULL);

    const bool committed = db_check(db, error);
    repeats_settle(&store->repeats, committed);
    if (committed)
        return true;
    /* After some errors SQLite has rolled back by itself. */
    sql_finalize_all(db);
    if (!sqlite3_get_autocommit(db->handle))
        sqlite3_exec(db->handle, "ROLLBACK", NULL, NULL, NULL);
    db->failed = store->loaded = false;
    return false;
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

/* Returns the limit that the event passes, or NULL. */
static const char *number(struct store *store, const struct log_event *event,
                          struct numbered_event *out)
{
    *out = (struct numbered_event){
        .at_ms = event->at_ms,
        .wait_ms = event->wait_ms,
        .hold_ms = event->hold_ms,
        .seq = store->next_seq,
        .key = *event->id ? (int64_t)(text_hash(event->id, strlen(event->id)) >> 2) + 1 : 0,
        .class_row = classes_find(&store->classes, event->switch_name, event->class_name),
        .units = event->units,
        .kind = event->kind,
        .pairing = event->pairing};
    if (!out->class_row)
        return "more classes or switches than the limit of 10000";
    if (!names_id(&store->terminals, event->terminal, event_told_ms(event), &out->terminal) ||
        !names_id(&store->ports, event->port, event_told_ms(event), &out->port))
        return "more terminals or ports than the limit of 16000000; set retention";
    return NULL;
}

/* The rows of `event` that a line stands for, as event_rows() counts them. */
static size_t expand(const struct numbered_event *event, struct numbered_event rows[3])
{
    size_t count = 0;

    if (event->pairing != PAIR_WHOLE || event->kind == EVENT_BUSY) {
        rows[count++] = *event;
        return count;
    }
    if (event->wait_ms > 0 || event->kind == EVENT_ABANDON) {
        rows[count] = *event;
        rows[count].port = 0;
        rows[count++].kind = EVENT_QUEUE;
    }
    rows[count] = *event;
    rows[count].at_ms += event->wait_ms;
    rows[count++].kind = event->kind == EVENT_ABANDON ? EVENT_ABANDON : EVENT_CONNECT;
    if (event->hold_ms != NO_TIME) {
        rows[count] = *event;
        rows[count++].at_ms += event->wait_ms + event->hold_ms;
    }
    return count;
}

/* The line itself is gone by now, so the reject spells the event out. */
static enum store_result refuse(struct store *store, uint32_t feed, const struct log_event *event,
                                const char *reason)
{
    char *line =
        mem_printf("%s PACX=%s %s TERM=%s CLASS=%s PORT=%s UNITS=%u", civil_iso(event->at_ms).text,
                   event->switch_name, event_kind_names[event->kind], event->terminal,
                   event->class_name, event->port, event->units);

    feeds_reject(store->db, feed, clock_wall_ms(), line, reason);
    free(line);
    store->refusal = reason;
    return STORE_REFUSED;
}

enum store_result store_event(struct store *store, uint32_t feed, const struct log_event *event,
                              enum repeat_check check, const char **refusal)
{
    struct numbered_event numbered, rows[3];

    if (store->db->failed)
        return STORED_IN_SESSION;
    if ((*refusal = number(store, event, &numbered)))
        return refuse(store, feed, event, *refusal);

    struct switch_row *switch_row = numbered.class_row->switch_row;
    if (check != REPEATS_STORED && event->at_ms <= switch_row->earlier_last_ms &&
        repeats_take(&store->repeats, rows, expand(&numbered, rows),
                     check == REPEATS_OTHER_FEEDS ? feed : 0))
        return STORED_BEFORE;

    const enum pairing_result result = pairing_apply(&store->open, &numbered);
    if (result == PAIRING_FULL)
        return refuse(store, feed, event, *refusal = "more open sessions than the limit of 100000");
    for (size_t i = 0, count = expand(&numbered, rows); i < count; i++) {
        const struct numbered_event *row = &rows[i];
        rows_add(&store->events,
                 (const int64_t[]){row->at_ms, store->next_seq++, feed, row->class_row->id,
                                   row->kind, row->terminal, row->port, row->units});
        classes_note_event(&store->classes, switch_row, feed, row->at_ms);
    }
    if (result == PAIRING_BEGAN && event->pairing == PAIR_BY_ID && event->wait_ms > 0)
        classes_note_event(&store->classes, switch_row, feed, event->at_ms - event->wait_ms);
    return result == PAIRING_BEGAN    ? STORED_NEW_SESSION
           : result == PAIRING_ORPHAN ? STORED_ORPHAN
                                      : STORED_IN_SESSION;
}

const char *store_take_refusal(struct store *store)
{
    const char *refusal = store->refusal;

    store->refusal = NULL;
    return refusal;
}

void store_begin_log(struct store *store)
{
    rows_flush(&store->events);
    repeats_restart(&store->repeats, store->next_seq);
    for (struct switch_row *row = store->classes.switches; row; row = row->hh.next)
        row->earlier_last_ms = row->last_ms;
}

void store_end_log(struct store *store, int64_t last_ms)
{
    for (const struct switch_row *row = store->classes.switches; row; row = row->hh.next) {
        struct entry *entry, *next;
        DL_FOREACH_SAFE (row->sessions, entry, next)
            if (row->earlier_last_ms > last_ms && entry->id >= store->repeats.horizon)
                pairing_cut(&store->open, entry, last_ms);
    }
}

void store_note_changes(struct store *store)
{
    store->classes.marking = true;
}

struct change *store_take_changes(struct store *store, size_t *count)
{
    return classes_take_changes(&store->classes, count);
}
