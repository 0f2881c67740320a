/*
 * The `prometheus` feed: a thread that asks for the samples since the last that it has stored.
 *
 * Its position is the time that it has read up to, which is committed with the samples. So after a
 * stop of either side it reads what it missed, for as long as the server still has that.
 */
#include <inttypes.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/limits.h"
#include "common/memory.h"
#include "daemon/feeds/gauge_reader.h"
#include "daemon/feeds/source.h"

/* A server that has failed is asked again after this, or after one step if that is sooner. */
#define RETRY_MS (10 * SECOND_MS)

enum {
    GLANCE_MS = 5000, /* between looks at the clock, which may be set while the thread sleeps */
    SIMULATED_GLANCE_MS = 50,
};

struct poller {
    struct intake *intake;
    struct gauge_reader reader;
    struct span rest;
    pthread_t thread;
    _Atomic bool stopping;
    int wake_fd;
};

/* A position that was reached with another query says nothing of this one. */
static int64_t first_wanted_ms(const struct intake *intake)
{
    const struct prometheus_config *settings = &intake->config->prometheus;
    char *position = mem_string(intake->bookmark->position ? intake->bookmark->position : "");
    char *words[2];
    int64_t mark, reached_ms;
    const bool goes_on = text_split(position, ' ', words, 2) == 2 &&
                         text_to_integer(words[0], &mark) && mark == gauge_mark(settings) &&
                         text_to_integer(words[1], &reached_ms) && reached_ms >= 0;

    free(position);
    return goes_on ? MIN(reached_ms, clock_wall_ms())
                   : MAX(clock_wall_ms() - settings->history_ms, 0);
}

struct adoption {
    int64_t mark;
    char switch_name[LIMIT_LABEL_BYTES + 1];
};

/* The feed goes on from an import of the same gauge that named no switch. */
static void adopt_import(struct store *store, void *data)
{
    const struct adoption *adoption = data;

    if (feeds_imported_gauge(store_db(store)) == adoption->mark)
        store_rename_switch(store, GAUGE_IMPORT_NAME, adoption->switch_name);
}

static bool read_page(struct poller *poller)
{
    struct intake *intake = poller->intake;
    const struct prometheus_config *settings = &intake->config->prometheus;
    struct error warning, error;
    char position[48];

    if (!gauge_reader_read(&poller->reader, &poller->rest, &warning, &error)) {
        if (!poller->stopping)
            intake_down(intake, clock_wall_ms(), "%s: %s", settings->url, error.text);
        return false;
    }
    if (*warning.text)
        intake_complain(intake, "%s", warning.text);
    intake_up(intake, clock_wall_ms(), "reading %s", settings->url);
    snprintf(position, sizeof position, "%" PRId64 " %" PRId64, gauge_mark(settings),
             poller->rest.from_ms);
    intake_submit(intake, position);
    return true;
}

static void *follow(void *context)
{
    struct poller *poller = context;
    const struct prometheus_config *settings = &poller->intake->config->prometheus;
    int64_t retry_ms = NO_TIME;

    while (!poller->stopping) {
        poller->rest.to_ms = gauge_settled_ms(settings, clock_wall_ms());
        if (poller->rest.from_ms >= poller->rest.to_ms || clock_steady_ms() < retry_ms) {
            intake_caught_up(poller->intake);
            poll(&(struct pollfd){poller->wake_fd, POLLIN, 0}, 1,
                 clock_is_simulated() ? SIMULATED_GLANCE_MS
                                      : (int)MIN(GLANCE_MS, settings->step_ms / 2));
        } else if (writer_wait_for_room(poller->intake->batch.writer)) {
            const int64_t asked_ms = clock_steady_ms();
            retry_ms = read_page(poller) ? NO_TIME : asked_ms + MIN(settings->step_ms, RETRY_MS);
        }
    }
    gauge_reader_end(&poller->reader);
    return NULL;
}

static void *start(struct event_base *base UNUSED, struct intake *intake, int socket UNUSED)
{
    const struct feed_config *config = intake->config;
    struct poller *poller = mem_array(1, sizeof *poller);
    struct adoption adoption = {.mark = gauge_mark(&config->prometheus)};

    snprintf(adoption.switch_name, sizeof adoption.switch_name, "%s", config->parser.switch_name);
    writer_call(intake->batch.writer, adopt_import, &adoption, sizeof adoption);
    poller->intake = intake;
    poller->reader = (struct gauge_reader){&config->prometheus,
                                           config->parser.switch_name,
                                           config->parser.class_name,
                                           intake_take_reading,
                                           intake,
                                           .cancelled = &poller->stopping};

    /* One step is read again, so that the server is seen to answer at once. */
    poller->rest.from_ms = MAX(first_wanted_ms(intake) - config->prometheus.step_ms, 0);
    poller->wake_fd = eventfd(0, EFD_CLOEXEC);
    return mem_checked(pthread_create(&poller->thread, NULL, follow, poller) == 0 ? poller : NULL);
}

static void stop(void *own)
{
    struct poller *poller = own;

    poller->stopping = true;
    eventfd_write(poller->wake_fd, 1);
    pthread_join(poller->thread, NULL);
    close(poller->wake_fd);
    free(poller);
}

const struct source source_prometheus = {0, start, NULL, stop};
