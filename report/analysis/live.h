/*
 * Live estimates, without rescanning the window.
 *
 * Each class's window is summed by the hour. An update reads again only the hours in which
 * sessions changed, and the one that the window's start has reached. As an hour is always summed
 * from the database, the order in which its sessions came does not matter, and the figures are
 * the report's. Retries are folded as there, but nothing is put back for full spells.
 */
#ifndef PACXD_REPORT_ANALYSIS_LIVE_H
#define PACXD_REPORT_ANALYSIS_LIVE_H

#include "report/analysis/scope.h"
#include "store/ingest/store.h"
#include "store/results/results.h"

struct live;

/* The first update reads the whole window. Make a new one when the configuration changes. */
struct live *live_new(void);
void live_free(struct live *live);

/* Returns an estimate for each of history_classes(), in that order, for the caller to free. */
struct estimate *live_update(struct live *live, struct db *db, const struct config *config,
                             const struct change *changes, size_t change_count, size_t *count);

#endif
