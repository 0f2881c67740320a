#include "store/ingest/repeats.h"

#include <stdlib.h>

#include "store/ingest/session_rows.h"

enum {
    PAGE_SEQS = 1 << 15,
    MOST_INSTANTS = 4096, /* then all are dropped; a log seldom goes back so far */
};

struct answer {
    int64_t pass, seq;
};

struct answered {
    struct answer first;
    uint8_t bits[PAGE_SEQS / 8];
    UT_hash_handle hh;
};

/* The events of one time and switch, or the sessions of one time and class. */
struct instant {
    uint64_t key;
    int64_t next_seq; /* those below it have been read */
    UT_hash_handle hh;
};

struct candidates {
    uint64_t fingerprint;
    int64_t *seqs;
    size_t used, count;
    UT_hash_handle hh;
};

#define FINGERPRINT(...)                                                                           \
    text_hash((const int64_t[]){__VA_ARGS__}, sizeof((const int64_t[]){__VA_ARGS__}))

static struct answered *page_of(const struct repeats *repeats, struct answer answer)
{
    const struct answer first = {answer.pass, answer.seq - answer.seq % PAGE_SEQS};
    const uint32_t hash = hash_fold(FINGERPRINT(first.pass, first.seq));
    struct answered *page;

    HASH_FIND_BYHASHVALUE(hh, repeats->answered, &first, sizeof first, hash, page);
    return page;
}

static bool is_answered(const struct repeats *repeats, struct answer answer)
{
    const struct answered *page = page_of(repeats, answer);

    return page && page->bits[answer.seq % PAGE_SEQS / 8] >> answer.seq % 8 & 1;
}

static void flip(struct repeats *repeats, struct answer answer)
{
    struct answered *page = page_of(repeats, answer);

    if (!page) {
        page = mem_array(1, sizeof *page);
        page->first = (struct answer){answer.pass, answer.seq - answer.seq % PAGE_SEQS};

        const uint32_t hash = hash_fold(FINGERPRINT(page->first.pass, page->first.seq));
        HASH_ADD_BYHASHVALUE(hh, repeats->answered, first, sizeof page->first, hash, page);
    }
    page->bits[answer.seq % PAGE_SEQS / 8] ^= (uint8_t)(1U << answer.seq % 8);
}

static void free_candidates(struct candidates *candidates)
{
    free(candidates->seqs);
    free(candidates);
}

void repeats_drop_read(struct repeats *repeats)
{
    HASH_FREE_ALL(repeats->instants, free);
    HASH_FREE_ALL(repeats->candidates, free_candidates);
}

void repeats_end_transaction(struct repeats *repeats, bool committed)
{
    for (size_t i = 0; !committed && i < repeats->unsaved_count; i++)
        if (page_of(repeats, repeats->unsaved[i]))
            flip(repeats, repeats->unsaved[i]);
    free(repeats->unsaved);
    repeats->unsaved = NULL;
    repeats->unsaved_count = 0;
}

void repeats_end_pass(struct repeats *repeats, int64_t pass)
{
    struct answered *page = repeats->answered;

    repeats_drop_read(repeats);
    HASH_CLEAR(hh, repeats->answered);
    for (struct answered *next; page; page = next) {
        const uint32_t hash = page->hh.hashv;
        next = page->hh.next;
        if (pass == 0 || page->first.pass == pass)
            free(page);
        else
            HASH_ADD_BYHASHVALUE(hh, repeats->answered, first, sizeof page->first, hash, page);
    }
}

static struct candidates *candidates_of(const struct repeats *repeats, uint64_t fingerprint)
{
    struct candidates *candidates;

    HASH_FIND_BYHASHVALUE(hh, repeats->candidates, &fingerprint, sizeof fingerprint,
                          hash_fold(fingerprint), candidates);
    return candidates;
}

static void offer(struct repeats *repeats, uint64_t fingerprint, int64_t seq)
{
    struct candidates *candidates = candidates_of(repeats, fingerprint);

    if (!candidates) {
        candidates = mem_array(1, sizeof *candidates);
        candidates->fingerprint = fingerprint;
        HASH_ADD_BYHASHVALUE(hh, repeats->candidates, fingerprint, sizeof fingerprint,
                             hash_fold(fingerprint), candidates);
    }
    *MEM_APPEND(candidates->seqs, candidates->count) = seq;
}

static bool take(struct repeats *repeats, uint64_t fingerprint)
{
    struct candidates *candidates = candidates_of(repeats, fingerprint);

    while (candidates && candidates->used < candidates->count) {
        const struct answer answer = {repeats->pass, candidates->seqs[candidates->used++]};
        if (!is_answered(repeats, answer)) {
            flip(repeats, *MEM_APPEND(repeats->unsaved, repeats->unsaved_count) = answer);
            return true;
        }
    }
    return false;
}

static uint64_t of_session(uint64_t instant, const struct session *s)
{
    return FINGERPRINT((int64_t)instant, s->connected_ms, s->ended_ms, s->terminal, s->port,
                       s->units, s->outcome);
}

/* A stored event has the labels of its session too, so one that the line lacks matches any. */
static uint64_t of_event(uint64_t instant, const struct numbered_event *line,
                         const struct numbered_event *stored, uint32_t class_id)
{
    return FINGERPRINT((int64_t)instant, stored->kind, *line->class_row->name ? class_id : 0,
                       line->terminal ? stored->terminal : 0, line->port ? stored->port : 0,
                       line->pairing == PAIR_OLDEST ? stored->units : 0, stored->key);
}

static void read_sessions(struct repeats *repeats, struct instant *instant,
                          const struct numbered_event *event)
{
    sqlite3_stmt *row = sql_query(
        repeats->db,
        "SELECT " SESSION_COLUMNS ", port, id, (SELECT pass FROM event WHERE at_ms = ?2 AND "
        "seq = id) FROM session WHERE class = ?1 AND requested_ms = ?2 AND id >= ?3",
        WITH(INT(event->class_row->id), INT(event->at_ms), INT(instant->next_seq)));

    while (sql_next(repeats->db, row)) {
        struct session session = session_rows_read(row, 0);
        session.port = row_id(row, 6);
        instant->next_seq = row_integer(row, 7) + 1;
        if (row_integer(row, 8) != repeats->pass)
            offer(repeats, of_session(instant->key, &session), row_integer(row, 7));
    }
}

static void read_events(struct repeats *repeats, struct instant *instant,
                        const struct numbered_event *event)
{
    sqlite3_stmt *row =
        sql_query(repeats->db,
                  "SELECT seq, pass, class, kind, terminal, port, units, key, switch FROM event "
                  "CROSS JOIN class ON class.id = event.class WHERE at_ms = ? AND seq >= ?",
                  WITH(INT(event->at_ms), INT(instant->next_seq)));

    while (sql_next(repeats->db, row)) {
        const int64_t seq = row_integer(row, 0), pass = row_integer(row, 1);
        /* Format 1 kept no pass and no key. */
        const struct numbered_event stored = {
            .kind = (enum event_kind)row_id(row, 3),
            .terminal = row_id(row, 4),
            .port = row_id(row, 5),
            .units = row_id(row, 6),
            .key = pass == NO_TIME ? 0 : sqlite3_column_int64(row, 7)};
        instant->next_seq = seq + 1;
        if (pass != repeats->pass && row_id(row, 8) == event->class_row->switch_row->id)
            offer(repeats, of_event(instant->key, event, &stored, row_id(row, 2)), seq);
    }
}

static struct instant *instant_of(struct repeats *repeats, int64_t pass, uint64_t key)
{
    struct instant *instant;

    if (repeats->pass != pass)
        repeats_drop_read(repeats);
    repeats->pass = pass;
    HASH_FIND_BYHASHVALUE(hh, repeats->instants, &key, sizeof key, hash_fold(key), instant);
    if (instant)
        return instant;
    if (HASH_COUNT(repeats->instants) >= MOST_INSTANTS)
        repeats_drop_read(repeats);
    instant = mem_array(1, sizeof *instant);
    instant->key = key;
    HASH_ADD_BYHASHVALUE(hh, repeats->instants, key, sizeof key, hash_fold(key), instant);
    return instant;
}

bool repeats_take(struct repeats *repeats, int64_t pass, const struct numbered_event *event,
                  const struct session *whole)
{
    const struct class_row *class_row = event->class_row;
    struct instant *instant = instant_of(
        repeats, pass,
        FINGERPRINT(event->at_ms, event->pairing, whole ? class_row->id : class_row->switch_row->id,
                    whole ? 0 : events_lacking(event)));
    struct numbered_event keyless = *event;

    if (whole) {
        read_sessions(repeats, instant, event);
        return take(repeats, of_session(instant->key, whole));
    }
    read_events(repeats, instant, event);
    keyless.key = 0;
    return take(repeats, of_event(instant->key, event, event, class_row->id)) ||
           take(repeats, of_event(instant->key, event, &keyless, class_row->id));
}

bool repeats_log_has(const struct repeats *repeats, int64_t log, const struct numbered_event *event)
{
    return sql_integer(repeats->db,
                       "SELECT 1 FROM event WHERE at_ms = ? AND kind = ? AND class = ? AND "
                       "+terminal = ? AND (SELECT log FROM pass WHERE id = event.pass) = ? LIMIT 1",
                       WITH(INT(event->at_ms), INT(event->kind), INT(event->class_row->id),
                            INT(event->terminal), INT(log))) == 1;
}
