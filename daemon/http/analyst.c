#include "daemon/http/analyst.h"

#include <malloc.h>
#include <pthread.h>
#include <stdlib.h>
#include <time.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/stop.h"
#include "daemon/runtime/task.h"
#include "report/analysis/build.h"

enum {
    /* About what each costs an analysis that has nothing kept. */
    SESSION_US = 1,
    CLASS_US = 500,

    REST_FACTOR = 9, /* analyses in the background take a tenth of a core at most */
};

struct analyst {
    struct event_base *base;
    struct config *config;
    struct task *task;
    uint64_t commits; /* when the last task began */

    /* The task's, while there is one. */
    struct config *task_config;
    int64_t rested_us;
    bool failing;

    pthread_mutex_t analysing; /* held for the whole of an analysis */
    struct summary_cache *cache;
    pthread_mutex_t keeping; /* held for a moment, to get or set `last` */
    struct analysis *last;
    _Atomic bool wanted; /* a route was given less than a current one */
};

void analysis_release(struct analysis *analysis)
{
    if (!analysis || --analysis->holders > 0)
        return;
    report_free(analysis->report);
    free(analysis);
}

static struct analysis *hold_last(struct analyst *analyst)
{
    pthread_mutex_lock(&analyst->keeping);

    struct analysis *last = analyst->last;
    if (last)
        last->holders++;
    pthread_mutex_unlock(&analyst->keeping);
    return last;
}

static void keep(struct analyst *analyst, struct analysis *analysis)
{
    if (analysis)
        analysis->holders++;
    pthread_mutex_lock(&analyst->keeping);

    struct analysis *before = analyst->last;
    analyst->last = analysis;
    pthread_mutex_unlock(&analyst->keeping);
    analysis_release(before);
}

/* The clock decides which lines are taken for wrongly dated, so an old analysis is not current. */
static bool is_current(const struct analysis *analysis, const struct config *config,
                       struct activity_mark mark)
{
    return analysis && analysis->report->config == config && analysis->mark.hash == mark.hash &&
           analysis->at_ms / MINUTE_MS == clock_wall_ms() / MINUTE_MS;
}

/* With nothing to go by, all that was ever stored is new. */
static int64_t expected_us(const struct analysis *last, const struct config *config,
                           struct activity_mark mark)
{
    int64_t sessions = 0;

    if (!last || last->report->config != config)
        return MAX(mark.events * SESSION_US + mark.classes * CLASS_US, last ? last->cpu_us : 0);
    for (size_t i = 0; i < last->report->switch_count; i++)
        sessions += last->report->switches[i].requests;
    return MAX(last->cpu_us, sessions * SESSION_US) +
           MAX(mark.events - last->mark.events, 0) * SESSION_US +
           MAX(mark.classes - last->mark.classes, 0) * CLASS_US;
}

/* Unlike the time that passes, it does not make a small site dear because the machine is busy. */
static int64_t thread_cpu_us(void)
{
    struct timespec used;

    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return (int64_t)used.tv_sec * 1000000 + used.tv_nsec / 1000;
}

static struct analysis *analyse(struct analyst *analyst, struct config *config, struct db *db,
                                struct error *error)
{
    const bool for_routes = config->http.address.text != NULL;
    const struct report_request request = {REPORT_AS_USUAL, .charts = for_routes,
                                           .cache = analyst->cache};
    const int64_t at_ms = clock_wall_ms(), began_us = thread_cpu_us();
    const struct activity_mark mark = activity_mark(db);
    struct analysis *analysis = hold_last(analyst);

    if (is_current(analysis, config, mark))
        return analysis;
    analysis_release(analysis);

    struct report *report = report_build(db, config, &request, error);
    if (!report)
        return NULL;
    analysis = mem_copy(&(struct analysis){report, at_ms, thread_cpu_us() - began_us, mark, 1},
                        sizeof *analysis);
    keep(analyst, for_routes ? analysis : NULL);
    return analysis;
}

struct analysis *analyst_current(struct analyst *analyst, struct config *config,
                                 struct error *error)
{
    pthread_mutex_lock(&analyst->analysing);

    struct db *db = db_open_reader(config->database, error);
    struct analysis *analysis = db ? analyse(analyst, config, db, error) : NULL;
    db_close(db);
    pthread_mutex_unlock(&analyst->analysing);
    malloc_trim(0);
    return analysis;
}

static bool read_mark(const struct config *config, struct activity_mark *mark, struct error *error)
{
    struct db *db = db_open_reader(config->database, error);

    if (!db)
        return false;
    *mark = activity_mark(db);

    const bool read = db_check(db, error);
    db_close(db);
    return read;
}

bool analyst_serve(struct analyst *analyst, struct config *config, int64_t patience_us,
                   struct served_analysis *served, struct error *error)
{
    struct activity_mark mark;

    *served = (struct served_analysis){0};
    if (!read_mark(config, &mark, error))
        return false;
    served->analysis = hold_last(analyst);
    served->dear = expected_us(served->analysis, config, mark) > patience_us;
    if (is_current(served->analysis, config, mark))
        return true;
    if (served->dear) {
        analyst->wanted = true;
        return true;
    }
    analysis_release(served->analysis);
    served->analysis = analyst_current(analyst, config, error);
    return served->analysis != NULL;
}

static void refresh(void *context)
{
    struct analyst *analyst = context;
    const int64_t began_us = thread_cpu_us();
    struct error error;
    struct analysis *analysis = analyst_current(analyst, analyst->task_config, &error);

    if (!analysis && !analyst->failing && !stop_is_requested())
        log_error("cannot analyse for the routes: %s", error.text);
    analyst->failing = !analysis;
    analyst->rested_us = clock_real_us() + REST_FACTOR * (thread_cpu_us() - began_us);
    analysis_release(analysis);
}

static void on_refreshed(void *context)
{
    struct analyst *analyst = context;

    analyst->task = NULL;
    config_release(analyst->task_config);
}

/* No page will wait for such a site, so it is kept fresh whether or not anyone asks. */
static bool is_dear_for_all(struct analyst *analyst)
{
    struct analysis *last = hold_last(analyst);
    const bool dear = last && expected_us(last, last->report->config, last->mark) > ANALYST_DEAR_US;

    analysis_release(last);
    return dear;
}

void analyst_tend(struct analyst *analyst, const struct writer_status *writer)
{
    if (analyst->task || !analyst->config->http.address.text ||
        clock_real_us() < analyst->rested_us)
        return;
    if (!analyst->wanted && (writer->commits == analyst->commits || !is_dear_for_all(analyst)))
        return;
    analyst->wanted = false;
    analyst->commits = writer->commits;
    analyst->task_config = config_hold(analyst->config);
    analyst->task = task_start(analyst->base, TASK_BACKGROUND, refresh, on_refreshed, analyst);
}

struct analyst *analyst_new(struct event_base *base)
{
    struct analyst *analyst = mem_array(1, sizeof *analyst);

    analyst->base = base;
    analyst->cache = summary_cache_new();
    pthread_mutex_init(&analyst->analysing, NULL);
    pthread_mutex_init(&analyst->keeping, NULL);
    return analyst;
}

void analyst_configure(struct analyst *analyst, struct config *config)
{
    config_release(analyst->config);
    analyst->config = config_hold(config);
    analyst->wanted = true; /* so that the first to ask need not wait */
    if (!config->http.address.text)
        keep(analyst, NULL);
}

void analyst_free(struct analyst *analyst)
{
    task_finish(analyst->task);
    analysis_release(analyst->last);
    summary_cache_free(analyst->cache);
    pthread_mutex_destroy(&analyst->analysing);
    pthread_mutex_destroy(&analyst->keeping);
    config_release(analyst->config);
    free(analyst);
}
