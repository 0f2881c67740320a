/* How pacxd itself is doing, as far as the database tells. */
#ifndef PACXD_REPORT_ANALYSIS_STATUS_H
#define PACXD_REPORT_ANALYSIS_STATUS_H

#include "report/analysis/report.h"
#include "store/history/history.h"
#include "store/ingest/counters.h"
#include "store/ingest/feeds.h"
#include "store/results/outbox.h"
#include "store/results/results.h"

/* A status has only what its use shows. */
enum status_use {
    STATUS_FOR_ITSELF,  /* estimates, which it makes if no daemon has for the newest events */
    STATUS_FOR_PAGE,    /* deliveries and reasons */
    STATUS_FOR_METRICS, /* tallies, and the estimates that are stored */
};

struct status {
    bool running; /* a daemon has the database */
    struct db_sizes sizes;
    int64_t newest_ms, estimated_ms;
    int64_t analysed_ms; /* NO_TIME, unless the caller dates the report that goes with it */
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

/* Free it whether or not this works. */
bool status_read(struct db *db, const struct config *config, bool running, enum status_use use,
                 struct status *status, struct error *error);
void status_free(struct status *status);

/* Gives an earlier report the ports in use and the queues of now. */
void status_update_counts(const struct status *status, struct report *report);

/* "up", "down", "stopped" or "unused". */
const char *status_feed_state(const struct status *status, const struct feed_record *feed);

#endif
