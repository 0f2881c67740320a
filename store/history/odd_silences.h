/*
 * Days that count as quiet, but look like a log that is missing.
 *
 * A silence of a few days cannot be told from a holiday, so it stays observed time. It is odd if
 * the switch was busy at the same time of every other week nearby, which a weekend never is.
 */
#ifndef PACXD_STORE_HISTORY_ODD_SILENCES_H
#define PACXD_STORE_HISTORY_ODD_SILENCES_H

#include <stddef.h>

#include "common/civil.h"
#include "store/db.h"

struct odd_silence {
    struct span span;
    int64_t fewest_requests; /* in the same hours of the other weeks */
};

/* Those that end in a window, in order. Nothing after the window counts. The array is the caller's.
 */
struct odd_silence *odd_silences_find(struct db *db, uint32_t switch_id, struct span window,
                                      size_t *count);

#endif
