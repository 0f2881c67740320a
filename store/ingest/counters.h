/*
 * A class's counters for metrics: its tally, with the sessions that are still open.
 *
 * A counter never falls, or Prometheus would take that for a restart and count it all again. So
 * when sessions are deleted or paired again, whatever a counter would lose stays in the tally.
 */
#ifndef PACXD_STORE_INGEST_COUNTERS_H
#define PACXD_STORE_INGEST_COUNTERS_H

#include <stddef.h>

#include "store/db.h"
#include "store/tally.h"

struct switch_row;

struct tally counters_read(struct db *db, uint32_t class_id);

/* What the counters were before a transaction's deletions. Start it zeroed. Private to store/. */
struct held_counters {
    struct class_counters *list;
    size_t count;
};

/* Both need all rows flushed. Only a switch's first holding in a transaction counts. */
void counters_hold(struct held_counters *held, struct db *db, const struct switch_row *switch_row);
void counters_make_good(struct held_counters *held, struct db *db);

#endif
