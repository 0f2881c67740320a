/* What the daemon asks often, to see what has been going on. No answer grows with the history. */
#ifndef PACXD_STORE_HISTORY_ACTIVITY_H
#define PACXD_STORE_HISTORY_ACTIVITY_H

#include "store/history/sessions.h"

struct activity_mark {
    uint64_t hash;  /* differs if anything that an analysis reads has changed */
    int64_t events; /* that were ever stored */
    int64_t classes;
};
struct activity_mark activity_mark(struct db *db);

/* Adds a class's sessions that have waited, if they were requested from a time on or are open. */
void activity_waits(struct db *db, uint32_t class_id, int64_t from_ms,
                    struct session_list *sessions);

struct refusal {
    int64_t at_ms;
    uint32_t class_id, units;
};

/* Of all classes from a time on, with those that pairing merged. The caller frees them. */
struct refusal *activity_refusals(struct db *db, int64_t from_ms, size_t *count);

#endif
