/*
 * The live estimates: each class's rate, mean hold and busiest half hour. They are the report's own
 * figures, from the same reading of the window, without the replay.
 */
#ifndef PACXD_REPORT_ANALYSIS_LIVE_H
#define PACXD_REPORT_ANALYSIS_LIVE_H

#include "report/analysis/scope.h"
#include "store/results/results.h"

/* What one update keeps for the next. Make a new one when the configuration changes. */
struct live;

struct live *live_new(void);
void live_free(struct live *live);

/* Returns an estimate for each of history_classes(), in that order, for the caller to free. */
struct estimate *live_update(struct live *live, struct db *db, const struct config *config,
                             size_t *count);

#endif
