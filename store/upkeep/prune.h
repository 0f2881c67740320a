/* Deleting what is older than the retention, and thinning old estimates, a small step at a time. */
#ifndef PACXD_STORE_UPKEEP_PRUNE_H
#define PACXD_STORE_UPKEEP_PRUNE_H

#include "store/ingest/store.h"

/* Where a round has got to. Start it zeroed but for the two times. */
struct pruning {
    int64_t now_ms, retention_ms; /* a retention of 0 keeps everything */
    int64_t before_ms;            /* the cut-off: what has ended before it goes */
    uint32_t stage;
    int64_t cursor;
};

/* Deletes a few thousand rows at most. Returns false when the round is over. */
bool prune_step(struct store *store, struct pruning *pruning);

#endif
