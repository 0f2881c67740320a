/* Totals of one class's sessions since the database began, for metrics. */
#ifndef PACXD_STORE_TALLY_H
#define PACXD_STORE_TALLY_H

#include "common/event.h"
#include "store/db.h"

/* The slots are kept in the database. */
enum {
    TALLY_OUTCOME = 0, /* one for each outcome */
    TALLY_WAIT_SUM_MS = OUTCOMES,
    TALLY_WAIT, /* one for each bound, and one for longer waits */
    TALLY_BOUNDS = 11,
    TALLY_SLOTS = TALLY_WAIT + TALLY_BOUNDS + 1,
};

extern const int64_t tally_bounds_ms[TALLY_BOUNDS];

struct tally {
    int64_t slot[TALLY_SLOTS];
};

/* `times` is 1, or -1 to take a session out again. */
void tally_add(struct tally *tally, const struct session *session, int64_t times);

/* Adds it to the totals in the database. */
void tally_save(const struct tally *tally, struct db *db, uint32_t class_id);

#endif
