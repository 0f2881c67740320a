/*
 * Deleting a span of history on request, a small step at a time.
 *
 * The events of the span go, and the sessions that were requested in it. A session that began
 * before it and ended in it is paired again without its end. The span is then not observed, until
 * it is read again. Its polls go too, and the totals that begin in it, and the ports and the
 * zone that were recorded for it alone. A forgetting that was interrupted is simply begun again.
 */
#ifndef PACXD_STORE_UPKEEP_FORGET_H
#define PACXD_STORE_UPKEEP_FORGET_H

#include "store/ingest/store.h"

/* What a span holds of one switch. */
struct forgettable {
    char *switch_name;
    int64_t events, sessions;
    int64_t first_ms, last_ms; /* of the events, polls or totals; NO_TIME without any */
    int64_t polls, totals;
};

/* One for each switch, by name; with a name, for that one alone. The caller frees the names too. */
struct forgettable *forget_survey(struct db *db, const char *switch_name, struct span span,
                                  size_t *count);

/* Where it has got to. Start it zeroed but for the first two. */
struct forgetting {
    const char *switch_name;
    struct span span; /* from 0 to END_OF_TIME is the switch itself, with its advice */
    int64_t reached_block, reached_ms;
    bool receipts_gone, events_gone;
};

/* Deletes a few thousand rows at most. Returns false when all are gone. */
bool forget_step(struct store *store, struct forgetting *forgetting);

#endif
