#include "store/ingest/open_sessions.h"

#include <stdlib.h>
#include <string.h>

enum {
    FEWEST_CHAINS = 1024,
    CHAINS_PER_BUCKET = 2, /* at least, so that most searches end at the first step */
};

/* The entries under one key. Buckets come and go with each session, too often for uthash. */
struct bucket {
    struct key key;
    struct link *links;
    struct bucket *next; /* in its chain */
};

static uint32_t hash_key(const struct key *key)
{
    const uint64_t mixed =
        (key->value + ((uint64_t)key->scope << 35) + ((uint64_t)key->type << 32)) *
        UINT64_C(0x9e3779b97f4a7c15);

    return (uint32_t)((mixed ^ (mixed >> 29)) * UINT64_C(0xbf58476d1ce4e5b9) >> 32);
}

static bool is_same_key(const struct key *a, const struct key *b)
{
    return a->value == b->value && a->scope == b->scope && a->type == b->type;
}

/* Where the key's bucket is linked, or else the end of its chain. */
static struct bucket **place_of(const struct open_sessions *open, const struct key *key)
{
    struct bucket **place = &open->chains[hash_key(key) & (open->chain_count - 1)];

    while (*place && !is_same_key(&(*place)->key, key))
        place = &(*place)->next;
    return place;
}

static void grow_chains(struct open_sessions *open)
{
    struct bucket **const old = open->chains;
    const size_t old_count = open->chain_count;

    open->chain_count = MAX(2 * old_count, FEWEST_CHAINS);
    open->chains = mem_array(open->chain_count, sizeof(struct bucket *));
    for (size_t i = 0; i < old_count; i++) {
        for (struct bucket *bucket = old[i], *next; bucket; bucket = next) {
            next = bucket->next;
            bucket->next = NULL;
            *place_of(open, &bucket->key) = bucket;
        }
    }
    free(old);
}

static struct bucket *find_or_add_bucket(struct open_sessions *open, struct key key)
{
    if (open->bucket_count * CHAINS_PER_BUCKET >= open->chain_count)
        grow_chains(open);

    struct bucket **place = place_of(open, &key);
    if (!*place) {
        *place = mem_resize(NULL, 1, sizeof **place);
        **place = (struct bucket){.key = key};
        open->bucket_count++;
    }
    return *place;
}

const struct link *open_sessions_find(const struct open_sessions *open, enum key_type type,
                                      uint32_t scope, uint64_t value)
{
    const struct bucket *bucket = *place_of(open, &(struct key){value, scope, type});

    return bucket ? bucket->links : NULL;
}

static void drop_link(struct open_sessions *open, struct link *link)
{
    struct bucket *bucket = link->bucket;

    if (!bucket)
        return;
    DL_DELETE(bucket->links, link);
    link->bucket = NULL;
    if (!bucket->links) {
        *place_of(open, &bucket->key) = bucket->next;
        open->bucket_count--;
        free(bucket);
    }
}

/* An order that depends neither on when events arrived, nor on how entries were loaded. */
static bool is_older(const struct entry *a, const struct entry *b)
{
    return a->begun_ms != b->begun_ms ? a->begun_ms < b->begun_ms : a->id < b->id;
}

static void add_in_order(struct bucket *bucket, struct link *link)
{
    if (!bucket->links || is_older(link->entry, bucket->links->entry)) {
        DL_PREPEND(bucket->links, link);
        return;
    }

    struct link *before = bucket->links->prev;
    while (is_older(link->entry, before->entry))
        before = before->prev;
    DL_APPEND_ELEM(bucket->links, before, link);
}

static void link_under(struct open_sessions *open, struct entry *entry, size_t place,
                       struct key key)
{
    struct link *link = &entry->links[place];

    if (link->bucket && is_same_key(&link->bucket->key, &key))
        return;
    drop_link(open, link);
    link->entry = entry;
    link->bucket = find_or_add_bucket(open, key);
    add_in_order(link->bucket, link);
}

static void link_entry(struct open_sessions *open, struct entry *entry)
{
    const struct session *session = &entry->session;
    const uint32_t class_id = entry->class_row->id, switch_id = entry->class_row->switch_row->id;
    const bool waiting = session->outcome == OUTCOME_WAITING;

    if (entry->pairing == PAIR_OLDEST) {
        const enum key_type type = entry->linger_ms != NO_TIME ? KEY_LINGERING
                                   : waiting                   ? KEY_WAITING
                                                               : KEY_HOLDING;
        link_under(open, entry, 0, (struct key){session->terminal, class_id, type});
        return;
    }
    if (session->terminal != 0)
        link_under(open, entry, 0, (struct key){session->terminal, switch_id, KEY_TERMINAL});
    if (session->port != 0 && !waiting)
        link_under(open, entry, 1, (struct key){session->port, switch_id, KEY_PORT});
    else if (entry->pairing == PAIR_BY_ID && waiting)
        link_under(open, entry, 1,
                   (struct key){(uint64_t)session->requested_ms / 1000, class_id, KEY_SECOND});
    else
        drop_link(open, &entry->links[1]);
    if (entry->pairing == PAIR_BY_ID)
        link_under(open, entry, 2, (struct key){(uint64_t)entry->key, switch_id, KEY_ID});
}

static struct entry *insert(struct open_sessions *open, const struct entry *model)
{
    struct entry *entry = mem_resize(NULL, 1, sizeof *entry);

    *entry = *model;
    DL_APPEND(entry->class_row->switch_row->sessions, entry);
    entry->class_row->switch_row->session_count++;
    open->count++;
    link_entry(open, entry);
    return entry;
}

static void discard(struct open_sessions *open, struct entry *entry)
{
    for (size_t i = 0; i < COUNT_OF(entry->links); i++)
        drop_link(open, &entry->links[i]);
    DL_DELETE(entry->class_row->switch_row->sessions, entry);
    if (entry->changed)
        DL_DELETE2(open->changed, entry, changed_prev, changed_next);
    entry->class_row->switch_row->session_count--;
    open->count--;
    free(entry);
}

static void note_change(struct open_sessions *open, struct entry *entry)
{
    if (!entry->changed)
        DL_APPEND2(open->changed, entry, changed_prev, changed_next);
    entry->changed = true;
    open->lingering += entry->linger_ms != NO_TIME;
}

struct entry *open_sessions_add(struct open_sessions *open, const struct entry *model)
{
    struct entry *entry = insert(open, model);

    entry->stored_ms = NO_TIME;
    entry->unwritten = entry->id == open->first_pairing;
    note_change(open, entry);
    return entry;
}

static void erase_old_row(struct open_sessions *open, const struct entry *entry)
{
    if (session_rows_erase(&open->rows, entry->class_row, entry->id, &entry->session) &&
        open->on_revised)
        open->on_revised(open->db, entry->id);
}

void open_sessions_write(struct open_sessions *open, const struct entry *entry)
{
    if (open->on_revised && !entry->unwritten && entry->id != open->first_pairing) {
        if (session_rows_have(&open->rows, entry->class_row, entry->id, &entry->session))
            return;
        erase_old_row(open, entry);
    }
    session_rows_add(&open->rows, entry->class_row, entry->id, &entry->session);
}

void open_sessions_update(struct open_sessions *open, struct entry *entry)
{
    if (entry->session.outcome <= OUTCOME_OPEN || entry->linger_ms != NO_TIME) {
        link_entry(open, entry);
        note_change(open, entry);
        return;
    }
    open_sessions_write(open, entry);
    if (entry->stored_ms != NO_TIME && !open->on_revised) {
        sql_run(open->db, "DELETE FROM open_session WHERE id = ?", WITH(INT(entry->id)));
        hours_note(&entry->class_row->hours, entry->stored_ms, -1);
    }
    discard(open, entry);
}

void open_sessions_withdraw(struct open_sessions *open, struct entry *entry)
{
    erase_old_row(open, entry);
    discard(open, entry);
}

void open_sessions_expire(struct open_sessions *open, const struct switch_row *switch_row)
{
    struct entry *entry, *next;

    DL_FOREACH_SAFE (switch_row->sessions, entry, next) {
        if (entry->linger_ms != NO_TIME && entry->linger_ms >= switch_row->clock_ms) {
            open->lingering++;
        } else if (entry->linger_ms != NO_TIME) {
            entry->linger_ms = NO_TIME;
            open_sessions_update(open, entry);
        }
    }
}

void open_sessions_values(const struct entry *entry, int64_t values[ENTRY_COLUMN_COUNT])
{
    const struct session *s = &entry->session;
    const int64_t all[ENTRY_COLUMN_COUNT] = {s->requested_ms,
                                             s->terminal,
                                             s->units,
                                             s->outcome,
                                             session_rows_offset(s, s->connected_ms),
                                             session_rows_offset(s, s->ended_ms),
                                             entry->id,
                                             entry->class_row->id,
                                             s->port,
                                             entry->pairing,
                                             entry->key,
                                             entry->returned,
                                             entry->dequeued,
                                             entry->linger_ms,
                                             entry->begun_ms};

    memcpy(values, all, sizeof all);
}

void open_sessions_save(struct open_sessions *open)
{
    int64_t values[ENTRY_COLUMN_COUNT];

    if (open->lingering > 0) {
        open->lingering = 0;
        for (const struct switch_row *row = open->classes->switches; row; row = row->hh.next)
            open_sessions_expire(open, row);
    }
    for (struct entry *entry = open->changed; entry; entry = entry->changed_next) {
        open_sessions_values(entry, values);
        rows_insert(open->db,
                    "REPLACE INTO open_session (" ENTRY_COLUMNS ") VALUES (" ENTRY_PLACES ")",
                    values, COUNT_OF(values));
        if (entry->stored_ms != NO_TIME)
            hours_note(&entry->class_row->hours, entry->stored_ms, -1);
        hours_note(&entry->class_row->hours, entry->stored_ms = entry->session.requested_ms, 1);
        entry->changed = entry->unwritten = false;
    }
    open->changed = NULL;
    rows_flush(&open->rows);
}

static bool is_stored_so(struct db *db, const struct entry *entry)
{
    int64_t values[ENTRY_COLUMN_COUNT];
    int same = 0;

    open_sessions_values(entry, values);
    for (sqlite3_stmt *row = sql_query(
             db, "SELECT " ENTRY_COLUMNS " FROM open_session WHERE id = ?", WITH(INT(entry->id)));
         sql_next(db, row);)
        while (same < ENTRY_COLUMN_COUNT && row_integer(row, same) == values[same])
            same++;
    return same == ENTRY_COLUMN_COUNT;
}

void open_sessions_adopt(struct open_sessions *open, const struct switch_row *switch_row)
{
    for (struct entry *entry = switch_row->sessions; entry; entry = entry->next) {
        if (!is_stored_so(open->db, entry)) {
            session_rows_erase(&open->rows, entry->class_row, entry->id, &entry->session);
            entry->stored_ms = NO_TIME;
            note_change(open, entry);
            continue;
        }
        if (entry->changed)
            DL_DELETE2(open->changed, entry, changed_prev, changed_next);
        entry->changed = false;
        entry->stored_ms = entry->session.requested_ms;
    }
}

void open_sessions_take_in(struct open_sessions *open, sqlite3_stmt *row)
{
    while (sql_next(open->db, row)) {
        struct entry model = {.session = session_rows_read(row, 0),
                              .id = row_integer(row, 6),
                              .class_row = classes_by_id(open->classes, row_integer(row, 7)),
                              .pairing = (enum pairing)row_id(row, 9),
                              .key = row_integer(row, 10),
                              .returned = row_id(row, 11),
                              .dequeued = row_id(row, 12) != 0,
                              .linger_ms = row_integer(row, 13),
                              .begun_ms = row_integer(row, 14),
                              .stored_ms = row_integer(row, 0)};
        model.session.port = row_id(row, 8);
        if (model.class_row)
            open->lingering += insert(open, &model)->linger_ms != NO_TIME;
    }
}

void open_sessions_load(struct open_sessions *open)
{
    open_sessions_take_in(
        open, sql_query(open->db,
                        "SELECT " ENTRY_COLUMNS " FROM open_session ORDER BY begun_ms, id", NULL));
}

void open_sessions_load_switch(struct open_sessions *open, const struct switch_row *switch_row)
{
    open_sessions_take_in(open,
                          sql_query(open->db,
                                    "SELECT " ENTRY_COLUMNS " FROM open_session WHERE class IN "
                                    "(SELECT id FROM class WHERE switch = ?) ORDER BY begun_ms, id",
                                    WITH(INT(switch_row->id))));
}

void open_sessions_drop(struct open_sessions *open, const struct switch_row *switch_row)
{
    struct entry *entry, *next;

    DL_FOREACH_SAFE (switch_row->sessions, entry, next)
        discard(open, entry);
}

void open_sessions_forget(struct open_sessions *open)
{
    for (const struct switch_row *row = open->classes->switches; row; row = row->hh.next)
        open_sessions_drop(open, row);
    rows_drop(&open->rows);
    open->lingering = 0;
}

void open_sessions_start(struct open_sessions *open, struct db *db, struct classes *classes)
{
    *open = (struct open_sessions){.db = db, .classes = classes};
    session_rows_start(&open->rows, db);
    grow_chains(open);
}

void open_sessions_end(struct open_sessions *open)
{
    open_sessions_forget(open);
    rows_end(&open->rows);
    free(open->chains);
}
