#include "daemon/estimator.h"

#include <stdlib.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/stop.h"
#include "daemon/runtime/task.h"
#include "report/analysis/live.h"

enum {
    REST_FACTOR = 29, /* under a flood of lines, estimating takes a thirtieth of a core */

    LAST_ESTIMATES_US = 800000, /* of the two seconds that a stop may take */
};

struct estimator {
    struct event_base *base;
    struct writer *writer;
    struct config *config;
    struct task *task;
    uint64_t generation; /* that the last update began at */
    int64_t minute;      /* likewise; NO_TIME if one is owed */

    /* The task's, while there is one. */
    struct config *live_config;
    struct live *live;
    int64_t rested_us;
    bool failing;
};

struct estimates_job {
    struct job job;
    int64_t now_ms;
    struct estimate *estimates;
    size_t count;
};

static void store_estimates(struct job *job, struct store *store)
{
    const struct estimates_job *own = (const struct estimates_job *)job;

    results_drop_unchanged_estimates(store_db(store), own->now_ms);
    for (size_t i = 0; i < own->count; i++)
        results_save_estimate(store_db(store), own->now_ms, &own->estimates[i]);
}

static void release_estimates(struct job *job, bool committed UNUSED)
{
    free(((struct estimates_job *)job)->estimates);
}

static void forget(struct estimator *estimator)
{
    if (estimator->live)
        live_free(estimator->live);
    estimator->live = NULL;
}

static void update(void *context)
{
    struct estimator *estimator = context;
    struct estimates_job job = {
        {store_estimates, release_estimates, 0, NULL}, clock_wall_ms(), NULL, 0};
    const bool first = !estimator->live;
    const int64_t began_us = clock_real_us();
    struct error error;
    struct db *db = db_open_reader(estimator->live_config->database, &error);

    if (first)
        estimator->live = live_new();
    if (db)
        job.estimates = live_update(estimator->live, db, estimator->live_config, &job.count);
    const bool failed = !db || !db_check(db, &error);
    if (failed && !estimator->failing)
        log_error("cannot estimate: %s", error.text);
    if (failed)
        forget(estimator);
    if (failed || job.count == 0 || stop_is_requested())
        free(job.estimates);
    else
        writer_submit(estimator->writer, mem_copy(&job, sizeof job));
    estimator->failing = failed;
    estimator->rested_us = first ? 0 : clock_real_us() + REST_FACTOR * (clock_real_us() - began_us);
    db_close(db);
}

static void on_updated(void *context)
{
    ((struct estimator *)context)->task = NULL;
}

static void prepare(struct estimator *estimator, const struct writer_status *writer)
{
    if (estimator->live_config != estimator->config) {
        forget(estimator);
        config_release(estimator->live_config);
        estimator->live_config = config_hold(estimator->config);
    }
    estimator->generation = writer->generation;
    estimator->minute = clock_wall_ms() / MINUTE_MS;
}

void estimator_tend(struct estimator *estimator, const struct writer_status *writer)
{
    if (estimator->task || writer->stalled_ms != NO_TIME)
        return;
    if (estimator->minute == clock_wall_ms() / MINUTE_MS &&
        (estimator->generation == writer->generation || clock_real_us() < estimator->rested_us))
        return;
    prepare(estimator, writer);
    estimator->task = task_start(estimator->base, TASK_BACKGROUND, update, on_updated, estimator);
}

struct estimator *estimator_new(struct event_base *base, struct writer *writer)
{
    struct estimator *estimator = mem_array(1, sizeof *estimator);

    estimator->base = base;
    estimator->writer = writer;
    return estimator;
}

void estimator_configure(struct estimator *estimator, struct config *config)
{
    config_release(estimator->config);
    estimator->config = config_hold(config);
    estimator->minute = NO_TIME;
}

void estimator_conclude(struct estimator *estimator)
{
    const int64_t deadline_us = clock_real_us() + LAST_ESTIMATES_US;

    if (!task_await(estimator->task, deadline_us))
        return;
    task_finish(estimator->task);

    const bool drained = writer_drain(estimator->writer);
    const struct writer_status writer = writer_status(estimator->writer);
    if (drained && estimator->generation != writer.generation) {
        prepare(estimator, &writer);
        estimator->task = task_start(estimator->base, TASK_PROMPT, update, on_updated, estimator);
        task_await(estimator->task, deadline_us);
    }
}

void estimator_free(struct estimator *estimator)
{
    task_finish(estimator->task);
    forget(estimator);
    config_release(estimator->live_config);
    config_release(estimator->config);
    free(estimator);
}
