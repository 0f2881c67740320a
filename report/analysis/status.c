#include "report/analysis/status.h"

#include <stdlib.h>

#include "common/clock.h"
#include "common/memory.h"
#include "common/stop.h"
#include "report/analysis/live.h"

static bool lacks_estimates(const struct status *status)
{
    int64_t last_line_ms = NO_TIME;

    for (size_t i = 0; i < status->feed_count; i++)
        last_line_ms = MAX(last_line_ms, status->feeds[i].last_line_ms);
    return status->estimated_ms == NO_TIME ||
           (!status->running && status->estimated_ms < last_line_ms);
}

static void make_estimates(struct db *db, const struct config *config, struct status *status)
{
    struct live *live = live_new();
    size_t count;

    status->estimates = live_update(live, db, config, &count);
    status->estimated_ms = count > 0 ? clock_wall_ms() : NO_TIME;
    live_free(live);
}

static void read_estimates(struct db *db, struct status *status)
{
    status->estimates = mem_array(status->class_count, sizeof *status->estimates);
    for (size_t i = 0; i < status->class_count; i++)
        status->estimates[i] = results_estimate(db, status->estimated_ms, status->classes[i].id);
}

static void read_tallies(struct db *db, struct status *status)
{
    status->tallies = mem_array(status->class_count, sizeof *status->tallies);
    for (size_t i = 0; i < status->class_count; i++)
        status->tallies[i] = counters_read(db, status->classes[i].id);
}

bool status_read(struct db *db, const struct config *config, bool running, enum status_use use,
                 struct status *status, struct error *error)
{
    *status = (struct status){.running = running,
                              .newest_ms = coverage_newest_ms(db, clock_wall_ms(), NULL),
                              .estimated_ms = results_estimated_ms(db),
                              .analysed_ms = NO_TIME,
                              .sizes = db_sizes(db),
                              .last_run = results_last_run(db)};
    status->feeds = feeds_list(db, &status->feed_count);
    status->classes = class_sources_counted(db, config, &status->class_count);
    status->webhooks = outbox_health(db, &status->webhook_count);
    if (use == STATUS_FOR_PAGE) {
        status->delivery_count =
            outbox_latest(db, status->deliveries, COUNT_OF(status->deliveries));
        status->reason_count = feeds_reject_reasons(db, status->reasons, COUNT_OF(status->reasons));
    } else if (use == STATUS_FOR_ITSELF && lacks_estimates(status)) {
        make_estimates(db, config, status);
    } else {
        read_estimates(db, status);
    }
    if (use == STATUS_FOR_METRICS)
        read_tallies(db, status);
    return db_check(db, error) && (!stop_is_requested() || error_set(error, "pacxd is stopping"));
}

static int by_label(const void *left, const void *right)
{
    const struct class_record *a = left, *b = right;
    const int order = label_compare(a->switch_name, b->switch_name);

    return order != 0 ? order : label_compare(a->name, b->name);
}

static void update_class(const struct status *status, struct class_report *class_report)
{
    class_report->in_use = class_report->waiting = 0;
    for (size_t i = 0; status->classes && i < class_report->source->record_count; i++) {
        const struct class_record *now = bsearch(class_report->source->records[i], status->classes,
                                                 status->class_count, sizeof *now, by_label);

        class_report->in_use =
            class_in_use(class_report->source, i, class_report->in_use, now ? now->in_use : 0);
        class_report->waiting += now ? now->waiting : 0;
    }
}

void status_update_counts(const struct status *status, struct report *report)
{
    for (size_t s = 0; s < report->switch_count; s++)
        for (size_t c = 0; c < report->switches[s].class_count; c++)
            update_class(status, &report->switches[s].classes[c]);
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
