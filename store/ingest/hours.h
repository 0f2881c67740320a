/* Keeps `class_hour` in step with the rows of `session` and `open_session`. Private to store/. */
#ifndef PACXD_STORE_INGEST_HOURS_H
#define PACXD_STORE_INGEST_HOURS_H

#include <stddef.h>

#include "store/ingest/rows.h"

/* What a transaction has done to one class. Start it zeroed. */
struct hour_changes {
    struct hour_change {
        int64_t hour, sessions;
    } * list;
    size_t count;
};

/* `sessions` is 1 for a row that was added, and -1 for one that was deleted. */
void hours_note(struct hour_changes *changes, int64_t requested_ms, int64_t sessions);

void hours_start_rows(struct rows *rows, struct db *db);

/* Adds the changes to the rows, and empties them. */
void hours_save(struct hour_changes *changes, struct rows *rows, uint32_t class_id,
                int64_t revision);

#endif
