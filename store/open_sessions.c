#include "store/open_sessions.h"

#include <stdlib.h>
#include <string.h>

struct bucket {
    struct key key;
    struct link *links;
    UT_hash_handle hh;
};

static uint32_t hash_key(const struct key *key)
{
    const uint64_t mixed =
        (key->value + ((uint64_t)key->scope << 35) + ((uint64_t)key->type << 32)) *
        UINT64_C(0x9e3779b97f4a7c15);

    return (uint32_t)((mixed ^ (mixed >> 29)) * UINT64_C(0xbf58476d1ce4e5b9) >> 32);
}

static struct bucket *find_bucket(const struct open_sessions *open, const struct key *key)
{
    const uint32_t hash = hash_key(key);
    struct bucket *bucket;

    HASH_FIND_BYHASHVALUE(hh, open->buckets, key, sizeof *key, hash, bucket);
    return bucket;
}

const struct link *open_sessions_find(const struct open_sessions *open, enum key_type type,
                                      uint32_t scope, uint64_t value)
{
    const struct bucket *bucket = find_bucket(open, &(struct key){value, scope, type});

    return bucket ? bucket->links : NULL;
}

static void drop_link(struct open_sessions *open, struct link *link)
{
    struct bucket *bucket = link->bucket;

    if (!bucket)
        return;
    DL_DELETE(bucket->links, link);
    link->bucket = NULL;
    if (!bucket->links && open->buckets) {
        HASH_DELETE(hh, open->buckets, bucket);
        free(bucket);
    }
}

/* Links are kept in the order of their ids, which is the one that a restart loads them in. */
static void add_in_order(struct bucket *bucket, struct link *link)
{
    if (!bucket->links || link->entry->id < bucket->links->entry->id) {
        DL_PREPEND(bucket->links, link);
        return;
    }

    struct link *before = bucket->links->prev;
    while (before->entry->id > link->entry->id)
        before = before->prev;
    DL_APPEND_ELEM(bucket->links, before, link);
}

static void link_under(struct open_sessions *open, struct entry *entry, size_t place,
                       struct key key)
{
    struct link *link = &entry->links[place];

    if (link->bucket && memcmp(&link->bucket->key, &key, sizeof key) == 0)
        return;
    drop_link(open, link);
    link->entry = entry;
    link->bucket = find_bucket(open, &key);
    if (!link->bucket) {
        const uint32_t hash = hash_key(&key);
        link->bucket = mem_array(1, sizeof *link->bucket);
        link->bucket->key = key;
        HASH_ADD_BYHASHVALUE(hh, open->buckets, key, sizeof key, hash, link->bucket);
    }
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
    if (entry->port != 0 && !waiting)
        link_under(open, entry, 1, (struct key){entry->port, switch_id, KEY_PORT});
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
    open->count--;
    free(entry);
}

static void note_change(struct open_sessions *open, struct entry *entry)
{
    if (!entry->changed)
        DL_APPEND2(open->changed, entry, changed_prev, changed_next);
    entry->changed = true;
    open->lingering += entry->linger_ms != NO_TIME;
    classes_mark(open->classes, entry->class_row, entry->session.requested_ms);
}

struct entry *open_sessions_add(struct open_sessions *open, const struct entry *model)
{
    struct entry *entry = insert(open, model);

    note_change(open, entry);
    return entry;
}

static int64_t since_request(const struct session *session, int64_t time_ms)
{
    return time_ms == NO_TIME ? NO_TIME : time_ms - session->requested_ms;
}

void open_sessions_write(struct open_sessions *open, const struct entry *entry)
{
    const struct session *session = &entry->session;
    struct class_row *row = entry->class_row;
    const int64_t length_ms = since_request(session, session->ended_ms);

    rows_add(&open->ended,
             (const int64_t[]){row->id, session->requested_ms, entry->id, session->terminal,
                               entry->port, session->units, session->outcome,
                               since_request(session, session->connected_ms), length_ms});
    row->longest_ms = MAX(row->longest_ms, length_ms);
    row->changed = true;
    tally_add(&row->unsaved, session);
    classes_mark(open->classes, row, session->requested_ms);
}

void open_sessions_update(struct open_sessions *open, struct entry *entry)
{
    if (entry->session.outcome <= OUTCOME_OPEN || entry->linger_ms != NO_TIME) {
        link_entry(open, entry);
        note_change(open, entry);
        return;
    }
    open_sessions_write(open, entry);
    if (entry->stored)
        sql_run(open->db, "DELETE FROM open_session WHERE id = ?", WITH(INT(entry->id)));
    discard(open, entry);
}

/* Ends the entries whose time for revision has passed on their switch. */
static void sweep(struct open_sessions *open)
{
    open->lingering = 0;
    for (const struct switch_row *switch_row = open->classes->switches; switch_row;
         switch_row = switch_row->hh.next) {
        struct entry *entry, *next;
        DL_FOREACH_SAFE (switch_row->sessions, entry, next) {
            if (entry->linger_ms >= switch_row->last_ms) {
                open->lingering++;
            } else if (entry->linger_ms != NO_TIME) {
                entry->linger_ms = NO_TIME;
                open_sessions_update(open, entry);
            }
        }
    }
}

void open_sessions_save(struct open_sessions *open)
{
    if (open->lingering > 0)
        sweep(open);
    for (struct entry *entry = open->changed; entry; entry = entry->changed_next) {
        const struct session *s = &entry->session;
        sql_run(open->db,
                "REPLACE INTO open_session VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                WITH(INT(entry->class_row->id), INT(s->requested_ms), INT(entry->id),
                     INT(s->terminal), INT(entry->port), INT(s->units), INT(s->outcome),
                     INT(since_request(s, s->connected_ms)), INT(since_request(s, s->ended_ms)),
                     INT(entry->pairing), INT(entry->key), INT(entry->returned),
                     INT(entry->dequeued), INT(entry->linger_ms)));
        entry->stored = true;
        entry->changed = false;
    }
    open->changed = NULL;
    rows_flush(&open->ended);
}

struct session open_sessions_read_session(sqlite3_stmt *row, int first_column)
{
    const int64_t requested_ms = sqlite3_column_int64(row, first_column);
    const uint32_t outcome = row_id(row, first_column + 3);
    const int64_t wait_ms = row_integer(row, first_column + 4);
    const int64_t length_ms = row_integer(row, first_column + 5);

    return (struct session){.requested_ms = requested_ms,
                            .connected_ms = wait_ms == NO_TIME ? NO_TIME : requested_ms + wait_ms,
                            .ended_ms = length_ms == NO_TIME ? NO_TIME : requested_ms + length_ms,
                            .terminal = row_id(row, first_column + 1),
                            .units = row_id(row, first_column + 2) & 0xffffffU,
                            .outcome = (outcome < OUTCOMES ? outcome : OUTCOME_CUT) & 0xffU};
}

void open_sessions_load(struct open_sessions *open)
{
    sqlite3_stmt *row = sql_query(
        open->db,
        "SELECT requested_ms, terminal, units, outcome, wait_ms, length_ms, id, class, port, "
        "pairing, key, returned, dequeued, linger_ms FROM open_session ORDER BY id",
        NULL);

    while (sql_next(open->db, row)) {
        const struct entry model = {.session = open_sessions_read_session(row, 0),
                                    .id = row_integer(row, 6),
                                    .class_row = classes_by_id(open->classes, row_integer(row, 7)),
                                    .port = row_id(row, 8),
                                    .pairing = (enum pairing)row_id(row, 9),
                                    .key = row_integer(row, 10),
                                    .returned = row_id(row, 11),
                                    .dequeued = row_id(row, 12) != 0,
                                    .linger_ms = row_integer(row, 13),
                                    .stored = true};
        if (model.class_row)
            open->lingering += insert(open, &model)->linger_ms != NO_TIME;
    }
}

void open_sessions_forget(struct open_sessions *open)
{
    for (const struct switch_row *switch_row = open->classes->switches; switch_row;
         switch_row = switch_row->hh.next) {
        struct entry *entry, *next;
        DL_FOREACH_SAFE (switch_row->sessions, entry, next)
            discard(open, entry);
    }
    open->ended.used = open->lingering = 0;
}

void open_sessions_start(struct open_sessions *open, struct db *db, struct classes *classes)
{
    *open = (struct open_sessions){.db = db, .classes = classes};
    rows_start(&open->ended, db, "session", 9);
}
