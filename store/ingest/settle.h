/*
 * Makes the sessions independent of the order in which their events arrived. Private to store/.
 *
 * An event that comes after all others of its switch is paired at once. One that belongs earlier
 * is only stored, and the switch is unsettled from there. Settling goes back to the checkpoint
 * before that, and pairs the stored events again in their order. A session that comes out as it is
 * stored is left alone, and any other replaces its row. Once the late events are passed, and the
 * open sessions are those of a checkpoint, all that follows must come out the same, so it stops.
 *
 * The work is done in steps that end at a checkpoint, so that no transaction is long. What is left
 * is in the database, and whichever process commits next goes on with it.
 */
#ifndef PACXD_STORE_INGEST_SETTLE_H
#define PACXD_STORE_INGEST_SETTLE_H

#include "store/ingest/state.h"

/* Pairs an event that has not been stored yet, or notes that it is late. */
enum role settle_pair(struct store *store, struct numbered_event *event, bool *full);

/* Notes that the events of this order may pair otherwise than they did. */
void settle_unsettle(struct switch_row *switch_row, int64_t order_ms);

/* Takes a step. Returns true if any switch is still unsettled. */
bool settle_step(struct store *store);

/* Takes a checkpoint of a settled switch at an order, and seals it, so its events can go. */
void settle_seal(struct store *store, struct switch_row *switch_row, int64_t order_ms);

#endif
