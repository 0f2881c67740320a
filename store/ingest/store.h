/*
 * The writing side of the database, for one thread.
 *
 * All writing happens between store_begin() and store_commit(). Nothing in between reports a
 * failure: the commit does. It has then undone everything, in the file and in memory, so the same
 * calls can simply be made again.
 *
 * Several processes may each have a store of one database, and take turns at transactions. What a
 * store keeps in memory is read again whenever another has written.
 */
#ifndef PACXD_STORE_INGEST_STORE_H
#define PACXD_STORE_INGEST_STORE_H

#include <stddef.h>

#include "common/aggregate.h"
#include "common/event.h"
#include "common/fingerprint.h"
#include "store/ingest/readings.h"

struct store;

/* Refuses a file that is corrupt, foreign or too new, and a second daemon. */
struct store *store_open(const char *path, enum writer_role role, struct error *error);
void store_close(struct store *store);

/* The store's own connection, for queries. */
struct db *store_db(const struct store *store);

void store_begin(struct store *store);
bool store_commit(struct store *store, struct error *error);

/* Whether late events are still to be paired. Each commit, even an empty one, does some. */
bool store_is_unsettled(const struct store *store);

/* A feed's number, valid until the transaction ends. */
uint32_t store_feed(struct store *store, const char *name);

/* A class's number, which is added if it is new; 0 if that would pass the limit. */
uint32_t store_class(struct store *store, const char *switch_name, const char *name);

enum delivery_kind {
    DELIVERY_STREAM,   /* every event is new */
    DELIVERY_FOLLOWED, /* this and the next skip what is stored already */
    DELIVERY_SAVED,
    DELIVERY_SAVED_AGAIN, /* a saved log whose events all count */
};

struct delivery_source {
    enum delivery_kind kind;

    /*
     * The switch that an import gives to such lines if it is told none. A followed file that was
     * imported so takes that switch over, and such an import joins the switch that has its lines.
     */
    const char *unnamed_switch;
};

/* Events are stored between these two. A saved log needs store_begin_log() first. */
void store_begin_lines(struct store *store, uint32_t feed, struct delivery_source source);
void store_end_lines(struct store *store);

/* Lines of a file get receipts. Say which file first, and then which line before what it tells. */
void store_name_file(struct store *store, const struct reading_label *label);
void store_name_line(struct store *store, struct fingerprint print);

void store_reject(struct store *store, const char *line, const char *reason);

/* A gap that a line shows comes after that line's events. */
void store_gap(struct store *store, struct span span, const char *reason);

/* How a followed log has come to the start of a file. The values are kept in the database. */
enum file_turn {
    TURN_NONE,
    TURN_ROTATED, /* it seems to go on from the last */
    TURN_LOST,    /* the place was lost, so it may hold any lines again */
};

/* `missed` is a gap unless the file turns out to have lines that are stored; it may be empty. */
void store_turn_file(struct store *store, enum file_turn turn, struct span missed);

enum store_result {
    STORED_NEW_SESSION,
    STORED_IN_SESSION,
    STORED_ORPHAN,
    STORED_LATE, /* to be paired when its switch is settled */
    STORED_BEFORE,
    STORE_REFUSED, /* past a limit; kept as a reject */
    STORE_RESULTS,
};

/* Stores an event and pairs it. `refusal` is set for STORE_REFUSED. */
enum store_result store_event(struct store *store, const struct log_event *event,
                              const char **refusal);

/* Stores a poll, a total or the like. What is new gives STORED_IN_SESSION. */
enum store_result store_aggregate(struct store *store, const struct aggregate *aggregate,
                                  const char **refusal);

/* Gives a switch a name that no other has. Returns false if there is one, or no such switch. */
bool store_rename_switch(struct store *store, const char *name, const char *new_name);

/* Why an event was last refused since the last call, or NULL. */
const char *store_take_refusal(struct store *store);

/* Bracket a saved log. The first returns the log's number. */
int64_t store_begin_log(struct store *store);
void store_end_log(struct store *store);

/* What the events of the last saved log have become, once the store is settled. */
struct log_outcome {
    int64_t sessions, orphans;
};
struct log_outcome store_log_outcome(struct store *store);

#endif
