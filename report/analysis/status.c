#include "report/analysis/status.h"

#include <stdlib.h>

#include "common/clock.h"
#include "common/memory.h"
#include "report/analysis/live.h"

static void read_estimates(struct db *db, const struct config *config, struct status *status)
{
    int64_t last_line_ms = NO_TIME;

    for (size_t i = 0; i < status->feed_count; i++)
        last_line_ms = MAX(last_line_ms, status->feeds[i].last_line_ms);
    status->estimated_ms = results_estimated_ms(db);
    if (status->estimated_ms == NO_TIME ||
        (!status->running && status->estimated_ms < last_line_ms)) {
        struct live *live = live_new();
        size_t count;
        status->estimates = live_update(live, db, config, NULL, 0, &count);
        status->estimated_ms = count > 0 ? clock_wall_ms() : NO_TIME;
        live_free(live);
        return;
    }
    status->estimates = mem_array(status->class_count, sizeof *status->estimates);
    for (size_t i = 0; i < status->class_count; i++)
        status->estimates[i] = results_estimate(db, status->estimated_ms, status->classes[i].id);
}

bool status_read(struct db *db, const struct config *config, bool running, struct status *status,
                 struct error *error)
{
    *status = (struct status){.running = running,
                              .newest_ms = coverage_newest_ms(db, clock_wall_ms(), NULL),
                              .sizes = db_sizes(db),
                              .last_run = results_last_run(db)};
    status->feeds = feeds_list(db, &status->feed_count);
    status->classes = history_classes(db, &status->class_count);
    status->tallies = mem_array(status->class_count, sizeof *status->tallies);
    for (size_t i = 0; i < status->class_count; i++)
        status->tallies[i] = history_tally(db, status->classes[i].id);
    status->webhooks = outbox_health(db, &status->webhook_count);
    status->delivery_count = outbox_latest(db, status->deliveries, COUNT_OF(status->deliveries));
    status->reason_count = feeds_reject_reasons(db, status->reasons, COUNT_OF(status->reasons));
    read_estimates(db, config, status);
    return db_check(db, error);
}

void status_free(struct status *status)
{
    feeds_free_list(status->feeds, status->feed_count);
    history_free_classes(status->classes, status->class_count);
    free(status->estimates);
    free(status->tallies);
    free(status->webhooks);
}

const char *status_feed_state(const struct status *status, const struct feed_record *feed)
{
    return !status->running && feed->state != FEED_UNUSED ? "stopped"
                                                          : feed_state_names[feed->state];
}
