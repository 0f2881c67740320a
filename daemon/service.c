#include "daemon/service.h"

#include <event2/thread.h>
#include <malloc.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/stop.h"
#include "config.h"
#include "config/load.h"
#include "daemon/alerts.h"
#include "daemon/estimator.h"
#include "daemon/full_alerts.h"
#include "daemon/http/server.h"
#include "daemon/licence_warnings.h"
#include "daemon/licence_watch.h"
#include "daemon/plan_poster.h"
#include "daemon/runner.h"
#include "daemon/supervisor.h"
#include "daemon/upkeep.h"
#include "daemon/writer/configured_ports.h"

enum {
    TICK_US = 1000000,
    SIMULATED_TICK_US = 5000,

    /* Left to itself malloc raises this, and a kept report then pins the heap of its analysis. */
    MAPPED_FROM_BYTES = 64 << 10,
};

static const int handled_signals[] = {SIGTERM, SIGINT, SIGHUP, SIGUSR1};

struct service {
    const char *config_path;
    struct config *config;
    struct event_base *base;
    struct event *tick, *progress, *signals[COUNT_OF(handled_signals)];
    struct writer *writer;
    struct feed_set *feeds;
    struct publisher *publisher;
    struct runner *runner;
    struct plan_poster *plan_poster;
    struct estimator *estimator;
    struct alerts *alerts;
    struct full_alerts *full_alerts;
    struct analyst *analyst;
    struct server *server;
    struct licence_watch *licence_watch;
    struct upkeep upkeep;
    bool watched, stalled;
};

static void tend(struct service *service, const struct writer_status *writer)
{
    const bool stalled = writer->stalled_ms != NO_TIME;
    const bool behind = feed_set_is_behind(service->feeds);

    if (stalled && !service->stalled)
        log_error("cannot commit, so lines are held back: %s", writer->failure.text);
    if (!stalled && service->stalled)
        log_info("committing again");
    service->stalled = stalled;
    feed_set_tend(service->feeds, writer);
    runner_tend(service->runner, writer, behind);
    plan_poster_tend(service->plan_poster, writer, behind);
    publisher_tend(service->publisher, writer);
    upkeep_tend(&service->upkeep, service->config, service->writer, writer, behind);
}

static void on_progress(evutil_socket_t fd UNUSED, short what UNUSED, void *context)
{
    struct service *service = context;
    const struct writer_status writer = writer_status(service->writer);

    tend(service, &writer);
}

static void wake_loop(void *progress)
{
    event_active(progress, 0, 0);
}

static void reload(struct service *service);

static void on_tick(evutil_socket_t fd UNUSED, short what UNUSED, void *context)
{
    struct service *service = context;
    const struct writer_status writer = writer_status(service->writer);

    if (service->watched)
        supervisor_tell("WATCHDOG=1");
    if (licence_watch_tend(service->licence_watch))
        reload(service);
    alerts_tend(service->alerts, service->config, service->feeds, &writer);
    full_alerts_tend(service->full_alerts, &writer, feed_set_is_behind(service->feeds));
    analyst_tend(service->analyst, &writer);
    estimator_tend(service->estimator, &writer);
    server_tend(service->server);
    tend(service, &writer);
}

/* All or nothing: what can fail comes first, and is undone if it does. */
static bool configure(struct service *service, struct config *config, struct error *error)
{
    int http_socket;

    if (!server_prepare(service->server, config, &http_socket, error))
        return false;
    if (!feed_set_configure(service->feeds, config, service->writer, error)) {
        if (http_socket >= 0)
            close(http_socket);
        return false;
    }
    if (service->config)
        configured_ports_record(service->writer, service->config, WRITER_DAEMON);
    configured_ports_record(service->writer, config, WRITER_DAEMON);
    server_configure(service->server, config, http_socket);
    writer_set_limits(service->writer, &config->ingest);
    publisher_configure(service->publisher, config, service->writer);
    runner_configure(service->runner, config, service->writer);
    plan_poster_configure(service->plan_poster, config, service->writer);
    analyst_configure(service->analyst, config);
    full_alerts_configure(service->full_alerts, config);
    estimator_configure(service->estimator, config);
    licence_watch_configure(service->licence_watch, config);
    licence_warnings_log(config);
    service->upkeep.next_round_ms = 0;
    config_release(service->config);
    service->config = config_hold(config);
    return true;
}

static void reload(struct service *service)
{
    struct error error = {"it has the errors above"};

    supervisor_tell("RELOADING=1");
    struct config *config = config_load(service->config_path, CONFIG_TO_RUN);
    if (config &&
        (strcmp(config->database, service->config->database) == 0 ||
         error_set(&error, "another database needs a restart")) &&
        configure(service, config, &error))
        log_info("reloaded %s", service->config_path);
    else
        log_error("%s is not reloaded, and nothing has changed: %s", service->config_path,
                  error.text);
    config_release(config);
    supervisor_tell("READY=1");
}

static void on_signal(evutil_socket_t number, short what UNUSED, void *context)
{
    struct service *service = context;

    if (number == SIGHUP)
        reload(service);
    else if (number == SIGUSR1)
        runner_request(service->runner);
    else
        event_base_loopbreak(service->base);
    wake_loop(service->progress);
}

static void open_loop(struct service *service)
{
    const int64_t watchdog_us = supervisor_watchdog_us();
    const int64_t usual_us = clock_is_simulated() ? SIMULATED_TICK_US : TICK_US;
    const int64_t tick_us = watchdog_us > 0 ? MIN(usual_us, watchdog_us / 3 + 1) : usual_us;

    evthread_use_pthreads();
    service->watched = watchdog_us > 0;
    service->base = mem_checked(event_base_new());
    service->progress = mem_checked(event_new(service->base, -1, 0, on_progress, service));
    service->tick = mem_checked(event_new(service->base, -1, EV_PERSIST, on_tick, service));
    event_add(service->tick, &(struct timeval){tick_us / 1000000, tick_us % 1000000});
    for (size_t i = 0; i < COUNT_OF(handled_signals); i++) {
        service->signals[i] =
            mem_checked(evsignal_new(service->base, handled_signals[i], on_signal, service));
        event_add(service->signals[i], NULL);
    }
}

static void close_loop(struct service *service)
{
    sigset_t late;

    sigemptyset(&late);
    for (size_t i = 0; i < COUNT_OF(handled_signals); i++)
        sigaddset(&late, handled_signals[i]);
    pthread_sigmask(SIG_BLOCK, &late,
                    NULL); /* without its handler, one would change the exit status */
    for (size_t i = 0; i < COUNT_OF(handled_signals); i++)
        event_free(service->signals[i]);
    event_free(service->tick);
    event_free(service->progress);
    event_base_free(service->base);
}

static void make_parts(struct service *service, struct store *store, const struct config *config)
{
    struct db *db = store_db(store);

    service->feeds = feed_set_new(service->base, db);
    service->publisher = publisher_new(service->base, db);
    service->analyst = analyst_new(service->base);
    service->runner = runner_new(service->base, db, service->publisher, service->analyst);
    service->plan_poster = plan_poster_new(service->base, db, service->publisher);
    service->full_alerts = full_alerts_new(service->base, db, service->publisher);
    service->alerts = alerts_new(db, service->publisher);
    service->writer = writer_start(store, &config->ingest, wake_loop, service->progress);
    service->estimator = estimator_new(service->base, service->writer);
    service->licence_watch = licence_watch_new(service->base, service->config_path);
    service->server = server_new(service->base, service->writer, service->analyst);
}

static bool end_parts(struct service *service, struct error *error)
{
    feed_set_free(service->feeds);
    writer_drain(service->writer); /* so that its measurements are whole */
    if (service->config) {
        upkeep_beat(service->writer);
        configured_ports_record(service->writer, service->config, WRITER_DAEMON);
    }
    estimator_conclude(service->estimator);
    stop_request();
    licence_watch_free(service->licence_watch);
    server_free(service->server);
    runner_free(service->runner);
    plan_poster_free(service->plan_poster);
    analyst_free(service->analyst);
    full_alerts_free(service->full_alerts);
    alerts_free(service->alerts);
    publisher_free(service->publisher);
    estimator_free(service->estimator);
    config_release(service->config);
    return writer_stop(service->writer, error);
}

static bool serve(struct service *service, struct config *config, struct error *error)
{
    struct error later;

    if (!configure(service, config, error)) {
        end_parts(service, &later);
        return false;
    }
    writer_drain(service->writer); /* so that `status` tells of this daemon once it is ready */
    log_info(PACKAGE_STRING " is ready, and writes %s", config->database);
    supervisor_tell("READY=1");
    event_active(service->tick, 0, 0);
    event_base_dispatch(service->base);
    supervisor_tell("STOPPING=1");
    return end_parts(service, error);
}

bool service_run(const char *config_path, struct config *config, struct error *error)
{
    struct service service = {.config_path = config_path};

    signal(SIGPIPE, SIG_IGN);
    mallopt(M_ARENA_MAX, 2); /* threads come and go, and each arena would keep its high water */
    mallopt(M_MMAP_THRESHOLD, MAPPED_FROM_BYTES);
    post_prepare();
    open_loop(&service);
    struct store *store = store_open(config->database, WRITER_DAEMON, error);
    if (store)
        make_parts(&service, store, config);
    const bool served = store && serve(&service, config, error);
    close_loop(&service);
    return served;
}
