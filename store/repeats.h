/*
 * Finds the events of a log that are stored already. Each stored event answers for one event of
 * the log and no more, so two identical lines stay two. Private to store/.
 */
#ifndef PACXD_STORE_REPEATS_H
#define PACXD_STORE_REPEATS_H

#include "store/pairing.h"

enum {
    REPEATS_CURSORS = 4096
};

struct repeats {
    struct db *db;
    const struct classes *classes;
    int64_t horizon;   /* only events with a lower seq count */
    uint8_t *answered; /* a bit for each of them */
    int64_t *unsaved;  /* the bits set in this transaction */
    size_t unsaved_count;

    /* A log comes in the order it was stored in, so a search goes on where the last one ended. */
    struct cursor {
        int64_t at_ms, seq;
    } cursors[REPEATS_CURSORS];
};

void repeats_restart(struct repeats *repeats, int64_t horizon);
void repeats_settle(struct repeats *repeats, bool committed);

/* True if all the rows of one line are stored, by any feed but `except_feed`. */
bool repeats_take(struct repeats *repeats, const struct numbered_event *rows, size_t count,
                  uint32_t except_feed);

#endif
