#include "store/ledger.h"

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

static struct bucket *find_bucket(const struct ledger *ledger, const struct key *key)
{
    const uint32_t hash = hash_key(key);
    struct bucket *bucket;

    HASH_FIND_BYHASHVALUE(hh, ledger->buckets, key, sizeof *key, hash, bucket);
    return bucket;
}

const struct link *ledger_find(const struct ledger *ledger, enum key_type type, uint32_t scope,
                               uint64_t value)
{
    const struct bucket *bucket = find_bucket(ledger, &(struct key){value, scope, type});

    return bucket ? bucket->links : NULL;
}

static void drop_link(struct ledger *ledger, struct link *link)
{
    struct bucket *bucket = link->bucket;

    if (!bucket)
        return;
    DL_DELETE(bucket->links, link);
    link->bucket = NULL;
    if (!bucket->links && ledger->buckets) {
        HASH_DELETE(hh, ledger->buckets, bucket);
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

static void link_under(struct ledger *ledger, struct entry *entry, size_t place, struct key key)
{
    struct link *link = &entry->links[place];

    if (link->bucket && memcmp(&link->bucket->key, &key, sizeof key) == 0)
        return;
    drop_link(ledger, link);
    link->entry = entry;
    link->bucket = find_bucket(ledger, &key);
    if (!link->bucket) {
        const uint32_t hash = hash_key(&key);
        link->bucket = mem_array(1, sizeof *link->bucket);
        link->bucket->key = key;
        HASH_ADD_BYHASHVALUE(hh, ledger->buckets, key, sizeof key, hash, link->bucket);
    }
    add_in_order(link->bucket, link);
}

static void link_entry(struct ledger *ledger, struct entry *entry)
{
    const struct session *session = &entry->session;
    const uint32_t class_id = entry->class_row->id, switch_id = entry->class_row->owner->id;
    const bool waiting = session->outcome == OUTCOME_WAITING;

    if (entry->pairing == PAIR_OLDEST) {
        const enum key_type type = entry->linger_ms != NO_TIME ? KEY_LINGERING
                                   : waiting                   ? KEY_WAITING
                                                               : KEY_HOLDING;
        link_under(ledger, entry, 0, (struct key){session->terminal, class_id, type});
        return;
    }
    if (session->terminal != 0)
        link_under(ledger, entry, 0, (struct key){session->terminal, switch_id, KEY_TERMINAL});
    if (entry->port != 0 && !waiting)
        link_under(ledger, entry, 1, (struct key){entry->port, switch_id, KEY_PORT});
    else if (entry->pairing == PAIR_BY_ID && waiting)
        link_under(ledger, entry, 1,
                   (struct key){(uint64_t)session->requested_ms / 1000, class_id, KEY_SECOND});
    else
        drop_link(ledger, &entry->links[1]);
    if (entry->pairing == PAIR_BY_ID)
        link_under(ledger, entry, 2, (struct key){(uint64_t)entry->key, switch_id, KEY_ID});
}

static struct entry *insert(struct ledger *ledger, const struct entry *model)
{
    struct entry *entry = mem_resize(NULL, 1, sizeof *entry);

    *entry = *model;
    DL_APPEND(entry->class_row->owner->sessions, entry);
    ledger->count++;
    link_entry(ledger, entry);
    return entry;
}

static void discard(struct ledger *ledger, struct entry *entry)
{
    for (size_t i = 0; i < COUNT_OF(entry->links); i++)
        drop_link(ledger, &entry->links[i]);
    DL_DELETE(entry->class_row->owner->sessions, entry);
    if (entry->changed)
        DL_DELETE2(ledger->changed, entry, changed_prev, changed_next);
    ledger->count--;
    free(entry);
}

static void note_change(struct ledger *ledger, struct entry *entry)
{
    if (!entry->changed)
        DL_APPEND2(ledger->changed, entry, changed_prev, changed_next);
    entry->changed = true;
    ledger->lingering += entry->linger_ms != NO_TIME;
    classes_mark(ledger->classes, entry->class_row, entry->session.requested_ms);
}

struct entry *ledger_add(struct ledger *ledger, const struct entry *model)
{
    struct entry *entry = insert(ledger, model);

    note_change(ledger, entry);
    return entry;
}

static int64_t since_request(const struct session *session, int64_t time_ms)
{
    return time_ms == NO_TIME ? NO_TIME : time_ms - session->requested_ms;
}

void ledger_write(struct ledger *ledger, const struct entry *entry)
{
    const struct session *session = &entry->session;
    struct class_row *row = entry->class_row;
    const int64_t length_ms = since_request(session, session->ended_ms);

    rows_add(&ledger->ended,
             (const int64_t[]){row->id, session->requested_ms, entry->id, session->terminal,
                               entry->port, session->units, session->outcome,
                               since_request(session, session->connected_ms), length_ms});
    row->longest_ms = MAX(row->longest_ms, length_ms);
    row->changed = true;
    tally_add(&row->unsaved, session);
    classes_mark(ledger->classes, row, session->requested_ms);
}

void ledger_update(struct ledger *ledger, struct entry *entry)
{
    if (entry->session.outcome <= OUTCOME_OPEN || entry->linger_ms != NO_TIME) {
        link_entry(ledger, entry);
        note_change(ledger, entry);
        return;
    }
    ledger_write(ledger, entry);
    if (entry->stored)
        sql_run(ledger->db, "DELETE FROM open_session WHERE id = ?", WITH(INT(entry->id)));
    discard(ledger, entry);
}

/* Ends the entries whose time for revision has passed on their switch. */
static void sweep(struct ledger *ledger)
{
    ledger->lingering = 0;
    for (const struct switch_row *owner = ledger->classes->switches; owner;
         owner = owner->hh.next) {
        struct entry *entry, *next;
        DL_FOREACH_SAFE (owner->sessions, entry, next) {
            if (entry->linger_ms >= owner->last_ms) {
                ledger->lingering++;
            } else if (entry->linger_ms != NO_TIME) {
                entry->linger_ms = NO_TIME;
                ledger_update(ledger, entry);
            }
        }
    }
}

void ledger_save(struct ledger *ledger)
{
    if (ledger->lingering > 0)
        sweep(ledger);
    for (struct entry *entry = ledger->changed; entry; entry = entry->changed_next) {
        const struct session *s = &entry->session;
        sql_run(ledger->db,
                "REPLACE INTO open_session VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                WITH(INT(entry->class_row->id), INT(s->requested_ms), INT(entry->id),
                     INT(s->terminal), INT(entry->port), INT(s->units), INT(s->outcome),
                     INT(since_request(s, s->connected_ms)), INT(since_request(s, s->ended_ms)),
                     INT(entry->pairing), INT(entry->key), INT(entry->returned),
                     INT(entry->dequeued), INT(entry->linger_ms)));
        entry->stored = true;
        entry->changed = false;
    }
    ledger->changed = NULL;
    rows_flush(&ledger->ended);
}

struct session ledger_read_session(sqlite3_stmt *row, int first_column)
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

void ledger_load(struct ledger *ledger)
{
    sqlite3_stmt *row = sql_query(
        ledger->db,
        "SELECT requested_ms, terminal, units, outcome, wait_ms, length_ms, id, class, port, "
        "pairing, key, returned, dequeued, linger_ms FROM open_session ORDER BY id",
        NULL);

    while (sql_next(ledger->db, row)) {
        const struct entry model = {.session = ledger_read_session(row, 0),
                                    .id = row_integer(row, 6),
                                    .class_row =
                                        classes_by_id(ledger->classes, row_integer(row, 7)),
                                    .port = row_id(row, 8),
                                    .pairing = (enum pairing)row_id(row, 9),
                                    .key = row_integer(row, 10),
                                    .returned = row_id(row, 11),
                                    .dequeued = row_id(row, 12) != 0,
                                    .linger_ms = row_integer(row, 13),
                                    .stored = true};
        if (model.class_row)
            ledger->lingering += insert(ledger, &model)->linger_ms != NO_TIME;
    }
}

void ledger_forget(struct ledger *ledger)
{
    for (const struct switch_row *owner = ledger->classes->switches; owner;
         owner = owner->hh.next) {
        struct entry *entry, *next;
        DL_FOREACH_SAFE (owner->sessions, entry, next)
            discard(ledger, entry);
    }
    ledger->ended.used = ledger->lingering = 0;
}

void ledger_start(struct ledger *ledger, struct db *db, struct classes *classes)
{
    *ledger = (struct ledger){.db = db, .classes = classes};
    rows_start(&ledger->ended, db, "session", 9);
}
