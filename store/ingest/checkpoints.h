/*
 * Copies of a switch's open sessions, from which pairing can start again. Private to store/.
 *
 * A checkpoint holds the sessions that were open after all events up to its `order_ms`. The one at
 * the switch's `sealed_ms` is never worked out again, since the events behind it are pruned or are
 * of format 1.
 */
#ifndef PACXD_STORE_INGEST_CHECKPOINTS_H
#define PACXD_STORE_INGEST_CHECKPOINTS_H

#include "store/ingest/open_sessions.h"

struct checkpoint {
    int64_t order_ms;  /* NO_TIME if there is no such checkpoint */
    int64_t paired_ms; /* the order of the last event in it */
    int64_t digest;    /* of its sessions; NO_TIME once one of those is stored otherwise */
};

/* Whether the switch has had enough events since its last. */
bool checkpoint_is_due(const struct switch_row *switch_row);

/* Of the sessions that are open on the switch now. */
int64_t checkpoint_digest(const struct switch_row *switch_row);
void checkpoint_take(struct open_sessions *open, struct switch_row *switch_row, int64_t order_ms);

/* Adds its sessions to those that are open. */
void checkpoint_load(struct open_sessions *open, const struct switch_row *switch_row,
                     int64_t order_ms);

struct checkpoint checkpoint_before(struct db *db, uint32_t switch_id, int64_t order_ms);
struct checkpoint checkpoint_after(struct db *db, uint32_t switch_id, int64_t order_ms);

/* The id under which it has this request, which may have been read a second time; or NO_TIME. */
int64_t checkpoint_find(struct db *db, int64_t order_ms, const struct entry *entry);

/* Clears the digests of those that hold a session, whose row has been changed or deleted. */
void checkpoints_spoil(struct db *db, int64_t session_id);

void checkpoints_delete(struct db *db, uint32_t switch_id, struct span orders);

#endif
