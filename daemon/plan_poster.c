#include "daemon/plan_poster.h"

#include <malloc.h>
#include <stdlib.h>

#include "common/clock.h"
#include "common/limits.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/stop.h"
#include "daemon/runtime/task.h"
#include "daemon/schedule.h"
#include "daemon/timetable.h"
#include "report/analysis/site_plan.h"

struct served_job {
    struct job job;
    int64_t served_ms;
};

/* All that the thread of a plan touches. */
struct posting {
    struct config *config;
    int64_t at_ms;
    struct delivery deliveries[LIMIT_WEBHOOKS];
    size_t delivery_count;
    enum {
        POSTING_FAILED,  /* the database could not be read, so it is tried again */
        POSTING_REFUSED, /* there is no plan to be made of it */
        POSTING_MADE,
    } result;
    struct error error;
};

struct plan_poster {
    struct event_base *base;
    struct publisher *publisher;
    struct timetable timetable;
    struct task *task;
    struct posting posting;
};

static void store_served(struct store *store, void *served_ms)
{
    results_set_planned(store_db(store), *(const int64_t *)served_ms);
}

static void apply_served(struct job *job, struct store *store)
{
    store_served(store, &((struct served_job *)job)->served_ms);
}

/* A receiver that forgets takes only alerts, and a plan is none. */
static void compose_messages(struct posting *posting, const struct site_plan *plan)
{
    const struct config *config = posting->config;
    const struct notice notice = {.type = NOTICE_PLAN, .at_ms = posting->at_ms, .plan = plan};

    for (size_t i = 0; i < config->webhook_count; i++)
        if (!style_of(config->webhooks[i].style)->expires)
            posting->deliveries[posting->delivery_count++] =
                post_compose(&config->webhooks[i], &notice);
}

static void make_plan(void *context)
{
    struct posting *posting = &((struct plan_poster *)context)->posting;
    const struct config *config = posting->config;
    struct plan_request request = site_plan_request(config);
    struct db *db = db_open_reader(config->database, &posting->error);
    struct site_plan plan;

    if (!db)
        return;
    request.start_ms = plan_days_after(config->zone, posting->at_ms, DAY_MS, 1).from_ms;
    request.most_intervals = LIMIT_SERVED_INTERVALS;

    const bool built = site_plan_build(db, config, &request, &plan, &posting->error);
    if (db_check(db, &posting->error) && !stop_is_requested())
        posting->result = built ? POSTING_MADE : POSTING_REFUSED;
    if (posting->result == POSTING_MADE)
        compose_messages(posting, &plan);
    site_plan_free(&plan);
    db_close(db);
    malloc_trim(0);
}

static void on_planned(void *context)
{
    struct plan_poster *poster = context;
    const struct posting *posting = &poster->posting;
    struct timetable *timetable = &poster->timetable;

    poster->task = NULL;
    config_release(posting->config);
    if (timetable->served_ms == NO_TIME) { /* a reload has turned the plan off meanwhile */
        for (size_t i = 0; i < posting->delivery_count; i++)
            free(posting->deliveries[i].body);
    } else if (posting->result != POSTING_FAILED) {
        const struct served_job served = {{.apply = apply_served},
                                          MAX(posting->at_ms, timetable->served_ms)};
        if (posting->result == POSTING_MADE)
            log_info("made the scheduled plan");
        else
            log_error("no plan is posted: %s", posting->error.text);
        timetable->served_ms = served.served_ms;
        publisher_queue(poster->publisher, posting->deliveries, posting->delivery_count,
                        mem_copy(&served, sizeof served));
    } else if (!stop_is_requested()) {
        log_error("the plan failed, and is tried again in a minute: %s", posting->error.text);
        timetable_retry(timetable);
    }
}

void plan_poster_tend(struct plan_poster *poster, const struct writer_status *writer,
                      bool feeds_behind)
{
    if (poster->task || !timetable_take(&poster->timetable, writer, feeds_behind))
        return;
    poster->posting =
        (struct posting){.config = config_hold(poster->timetable.config), .at_ms = clock_wall_ms()};
    poster->task = task_start(poster->base, TASK_BACKGROUND, make_plan, on_planned, poster);
}

struct plan_poster *plan_poster_new(struct event_base *base, struct db *db,
                                    struct publisher *publisher)
{
    struct plan_poster *poster = mem_array(1, sizeof *poster);

    poster->base = base;
    poster->publisher = publisher;
    poster->timetable = (struct timetable){schedule_next_plan_ms, store_served,
                                           results_planned_ms(db), .started_ms = clock_wall_ms()};
    return poster;
}

void plan_poster_configure(struct plan_poster *poster, struct config *config, struct writer *writer)
{
    timetable_configure(&poster->timetable, config, writer);
}

void plan_poster_free(struct plan_poster *poster)
{
    task_finish(poster->task);
    config_release(poster->timetable.config);
    free(poster);
}
