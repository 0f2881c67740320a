/* What forgetting and withdrawing share: putting the rest right when events go. Private to store/.
 */
#ifndef PACXD_STORE_UPKEEP_ERASE_H
#define PACXD_STORE_UPKEEP_ERASE_H

#include "store/ingest/state.h"

#define OF_SWITCH "class IN (SELECT id FROM class WHERE switch = ?1)"

/* A DELETE of events ends with this, and each of its rows goes to erase_note_event(). */
#define ERASE_RETURNING "RETURNING at_ms, seq, class, terminal, role, pairing, lag_ms"

/* Deletes the session that the event began, and has the events around it paired again. */
void erase_note_event(struct store *store, struct switch_row *switch_row, sqlite3_stmt *row);

void erase_gap(struct db *db, const struct receipt *receipt);

/* Makes each stretch whose `events` is null begin and end with what is still stored, if anything.
 */
void erase_shrink_stretches(struct db *db, uint32_t switch_id);

/* Deletes the classes, switches, readings and zones that are of no history. Load again afterwards.
 */
void erase_what_is_unused(struct db *db);

#endif
