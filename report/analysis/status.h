/* How pacxd itself is doing, as far as the database tells. */
#ifndef PACXD_REPORT_ANALYSIS_STATUS_H
#define PACXD_REPORT_ANALYSIS_STATUS_H

#include "config/config.h"
#include "store/feeds.h"
#include "store/history.h"
#include "store/outbox.h"
#include "store/results.h"

struct status {
    bool running; /* a daemon has the database */
    struct db_sizes sizes;
    int64_t newest_ms, estimated_ms;
    struct feed_record *feeds;
    size_t feed_count;
    struct class_record *classes;
    struct estimate *estimates; /* one for each class */
    struct tally *tallies;      /* likewise */
    size_t class_count;
    struct run_record last_run;
    struct webhook_health *webhooks;
    size_t webhook_count;
    struct delivery deliveries[8]; /* newest first */
    size_t delivery_count;
    struct reject_count reasons[5];
    size_t reason_count;
};

/* Where no daemon has made estimates for the newest events, it makes them. Free it either way. */
bool status_read(struct db *db, const struct config *config, bool running, struct status *status,
                 struct error *error);
void status_free(struct status *status);

/* "up", "down", "stopped" or "unused". */
const char *status_feed_state(const struct status *status, const struct feed_record *feed);

#endif
