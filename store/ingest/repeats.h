/*
 * Finds the events of a pass that another has stored already. Private to store/.
 *
 * Each stored event answers for one event of the pass and no more, so two identical lines stay two.
 * The stored events of an instant are read once, into a table by fingerprint, so the work is linear
 * however many share a time. A line that tells a whole session is looked for among the sessions,
 * which outlast their first events when those are pruned.
 */
#ifndef PACXD_STORE_INGEST_REPEATS_H
#define PACXD_STORE_INGEST_REPEATS_H

#include "store/ingest/events.h"

/* Start it zeroed but for the first. */
struct repeats {
    struct db *db;
    struct answered *answered; /* for each pass, the seqs that it has used up */
    struct answer *unsaved;    /* those of this transaction */
    size_t unsaved_count;

    /* What has been read for one pass. */
    int64_t pass;
    struct instant *instants;
    struct candidates *candidates;
};

/* `whole` is the session that the event tells, or NULL. All rows must have been flushed. */
bool repeats_take(struct repeats *repeats, int64_t pass, const struct numbered_event *event,
                  const struct session *whole);

/* Whether a log has stored such an event already. All events must have been flushed. */
bool repeats_log_has(const struct repeats *repeats, int64_t log,
                     const struct numbered_event *event);

void repeats_end_transaction(struct repeats *repeats, bool committed);

/* Call when rows may have been deleted, or a transaction undone. */
void repeats_drop_read(struct repeats *repeats);

/* Frees what is kept for a pass that is over; with 0, for all. */
void repeats_end_pass(struct repeats *repeats, int64_t pass);

#endif
