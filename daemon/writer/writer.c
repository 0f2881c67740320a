#include "daemon/writer/writer.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "common/clock.h"
#include "common/memory.h"
#include "daemon/writer/meter.h"

enum {
    RETRY_US = 250000,
    ROOM_WAIT_US = 200000,
    HUNG_US = 10000000,
};

struct queue {
    struct job *first, *last;
    size_t lines;
    uint64_t count;
};

struct writer {
    struct store *store;
    void (*notify)(void *context);
    void *context;
    pthread_t thread;

    pthread_mutex_t mutex; /* guards all that follows */
    pthread_cond_t work, progress;
    struct ingest_config limits;
    struct queue waiting;
    uint64_t hurry_until; /* a ticket */
    bool stopping;
    int64_t overdue_us; /* when the transaction under way counts as hung; 0 if there is none */
    struct writer_status status;
    struct meter meter;
};

static void append(struct queue *queue, struct job *job)
{
    job->next = NULL;
    *(queue->last ? &queue->last->next : &queue->first) = job;
    queue->last = job;
    queue->lines += job->lines;
    queue->count++;
}

static struct job *take(struct queue *queue)
{
    struct job *job = queue->first;

    queue->first = job->next;
    queue->last = queue->first ? queue->last : NULL;
    queue->lines -= job->lines;
    queue->count--;
    return job;
}

static void finish_all(struct queue *queue, bool committed)
{
    while (queue->first) {
        struct job *job = take(queue);
        if (job->finish)
            job->finish(job, committed);
        free(job);
    }
}

static void wait_until(struct writer *writer, pthread_cond_t *condition, int64_t deadline_us)
{
    const struct timespec deadline = {deadline_us / 1000000, deadline_us % 1000000 * 1000};

    pthread_cond_timedwait(condition, &writer->mutex, &deadline);
}

static void update_pressure(struct writer *writer)
{
    struct writer_status *status = &writer->status;

    status->paused =
        status->lines > (status->paused ? writer->limits.resume_at : writer->limits.pause_at - 1);
    status->room = writer->limits.buffer - MIN(status->lines, writer->limits.buffer);
}

/* The next job for this transaction, or NULL when it is time to commit. */
static struct job *next_job(struct writer *writer, const struct queue *applied, int64_t began_us)
{
    struct job *job = NULL;

    pthread_mutex_lock(&writer->mutex);
    while (!job) {
        const int64_t deadline_us = began_us + writer->limits.commit_interval_ms * 1000;
        if (applied->count > 0 &&
            (applied->lines >= writer->limits.commit_batch || clock_real_us() >= deadline_us))
            break;
        if (writer->waiting.first)
            job = take(&writer->waiting);
        else if (writer->stopping || writer->status.paused || writer->status.unsettled ||
                 writer->hurry_until > writer->status.committed)
            break;
        else
            wait_until(writer, &writer->work, deadline_us);
    }
    pthread_mutex_unlock(&writer->mutex);
    return job;
}

static void note_commit(struct writer *writer, const struct queue *applied, struct commit_cost cost)
{
    const char *refusal = store_take_refusal(writer->store);

    if (refusal) {
        writer->status.refusal = refusal;
        writer->status.refused_ms = clock_steady_ms();
    }
    meter_note_commit(&writer->meter, cost);
    writer->status.committed += applied->count;
    writer->status.generation += applied->lines > 0 || writer->status.unsettled;
    writer->status.unsettled = store_is_unsettled(writer->store);
    writer->status.commits++;
    writer->status.lines -= applied->lines;
    writer->status.stalled_ms = NO_TIME;
    update_pressure(writer);
}

/* One transaction: the jobs of a failed one if there are any, else new ones. */
static bool transact(struct writer *writer, struct queue *applied)
{
    const int64_t began_us = clock_real_us();
    const bool again = applied->first != NULL;
    struct commit_cost cost = {0};
    struct error failure;

    store_begin(writer->store);
    for (struct job *job = applied->first; job; job = job->next)
        job->apply(job, writer->store);
    for (struct job *job; !again && (job = next_job(writer, applied, began_us));) {
        const int64_t before_us = clock_real_us();
        append(applied, job);
        job->apply(job, writer->store);
        cost.line_us += job->lines > 0 ? clock_real_us() - before_us : 0;
        cost.lines += (int64_t)job->lines;
    }

    const int64_t before_us = clock_real_us();
    const bool committed = store_commit(writer->store, &failure);
    const struct queue done = *applied;
    cost.commit_us = clock_real_us() - before_us;
    if (committed)
        finish_all(applied, true);

    pthread_mutex_lock(&writer->mutex);
    writer->overdue_us = 0;
    if (committed) {
        note_commit(writer, &done, cost);
    } else {
        writer->status.failure = failure;
        writer->status.failures++;
        if (writer->status.stalled_ms == NO_TIME)
            writer->status.stalled_ms = clock_wall_ms();
    }
    pthread_cond_broadcast(&writer->progress);
    pthread_mutex_unlock(&writer->mutex);
    if (writer->notify)
        writer->notify(writer->context);
    return committed;
}

static void *run(void *context)
{
    struct writer *writer = context;
    struct queue applied = {0};

    for (bool more = true; more;) {
        const int64_t retry_us = clock_real_us() + RETRY_US;

        pthread_mutex_lock(&writer->mutex);
        while (!writer->stopping && !applied.first && !writer->waiting.first)
            pthread_cond_wait(&writer->work, &writer->mutex);
        while (!writer->stopping && applied.first && clock_real_us() < retry_us)
            wait_until(writer, &writer->work, retry_us);

        const bool stopping = writer->stopping, idle = !applied.first && !writer->waiting.first;
        writer->overdue_us = clock_real_us() + writer->limits.commit_interval_ms * 1000 + HUNG_US;
        pthread_mutex_unlock(&writer->mutex);
        more = !idle && (transact(writer, &applied) || !stopping);
    }
    finish_all(&applied, false);
    return NULL;
}

struct writer *writer_start(struct store *store, const struct ingest_config *limits,
                            void (*notify)(void *context), void *context)
{
    struct writer *writer = mem_array(1, sizeof *writer);
    pthread_condattr_t monotonic;

    writer->store = store;
    writer->notify = notify;
    writer->context = context;
    writer->limits = *limits;
    writer->status.stalled_ms = NO_TIME;
    update_pressure(writer);
    writer->meter = meter_start(results_load(store_db(store)), clock_real_us());
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_mutex_init(&writer->mutex, NULL);
    pthread_cond_init(&writer->work, &monotonic);
    pthread_cond_init(&writer->progress, &monotonic);
    pthread_condattr_destroy(&monotonic);
    mem_checked(pthread_create(&writer->thread, NULL, run, writer) == 0 ? writer : NULL);
    return writer;
}

bool writer_stop(struct writer *writer, struct error *error)
{
    pthread_mutex_lock(&writer->mutex);
    writer->stopping = true;
    pthread_cond_signal(&writer->work);
    pthread_mutex_unlock(&writer->mutex);
    pthread_join(writer->thread, NULL);

    const bool whole =
        writer->status.committed == writer->status.submitted ||
        error_set(error, "%s; %zu line%s could not be written", writer->status.failure.text,
                  writer->status.lines, text_plural((int64_t)writer->status.lines));
    finish_all(&writer->waiting, false);
    store_close(writer->store);
    pthread_mutex_destroy(&writer->mutex);
    pthread_cond_destroy(&writer->work);
    pthread_cond_destroy(&writer->progress);
    free(writer);
    return whole;
}

void writer_set_limits(struct writer *writer, const struct ingest_config *limits)
{
    pthread_mutex_lock(&writer->mutex);
    writer->limits = *limits;
    update_pressure(writer);
    pthread_cond_signal(&writer->work);
    pthread_mutex_unlock(&writer->mutex);
}

uint64_t writer_submit(struct writer *writer, struct job *job)
{
    pthread_mutex_lock(&writer->mutex);
    append(&writer->waiting, job);
    meter_note_arrival(&writer->meter, clock_real_us(), (int64_t)job->lines);
    writer->status.lines += job->lines;
    update_pressure(writer);

    const uint64_t ticket = ++writer->status.submitted;
    pthread_cond_signal(&writer->work);
    pthread_mutex_unlock(&writer->mutex);
    return ticket;
}

struct call_job {
    struct job job;
    void (*call)(struct store *store, void *data);
    max_align_t data[];
};

static void apply_call(struct job *job, struct store *store)
{
    struct call_job *call_job = (struct call_job *)job;

    call_job->call(store, call_job->data);
}

uint64_t writer_call(struct writer *writer, void (*call)(struct store *store, void *data),
                     const void *data, size_t size)
{
    struct call_job *job = mem_array(1, sizeof *job + size);

    job->job.apply = apply_call;
    job->call = call;
    memcpy(job->data, data, size);
    return writer_submit(writer, &job->job);
}

static void do_nothing(struct job *job UNUSED, struct store *store UNUSED)
{
}

uint64_t writer_settle(struct writer *writer)
{
    const struct job job = {do_nothing, NULL, 0, NULL};

    return writer_submit(writer, mem_copy(&job, sizeof job));
}

struct writer_status writer_status(struct writer *writer)
{
    pthread_mutex_lock(&writer->mutex);

    struct writer_status status = writer->status;
    const int64_t late_us = writer->overdue_us > 0 ? clock_real_us() - writer->overdue_us : -1;
    pthread_mutex_unlock(&writer->mutex);
    if (late_us >= 0 && status.stalled_ms == NO_TIME) {
        status.hung = true;
        status.stalled_ms = clock_wall_ms() - (late_us + HUNG_US) / 1000;
        error_set(&status.failure, "a commit does not return; look at the disk");
    }
    return status;
}

bool writer_wait_for_room(struct writer *writer)
{
    const int64_t deadline_us = clock_real_us() + ROOM_WAIT_US;

    pthread_mutex_lock(&writer->mutex);
    while (writer->status.paused && clock_real_us() < deadline_us)
        wait_until(writer, &writer->progress, deadline_us);

    const bool room = !writer->status.paused;
    pthread_mutex_unlock(&writer->mutex);
    return room;
}

bool writer_drain(struct writer *writer)
{
    pthread_mutex_lock(&writer->mutex);

    const uint64_t ticket = writer->hurry_until = writer->status.submitted;
    pthread_cond_signal(&writer->work);
    while (writer->status.committed < ticket && writer->status.stalled_ms == NO_TIME)
        pthread_cond_wait(&writer->progress, &writer->mutex);

    const bool drained = writer->status.committed >= ticket;
    pthread_mutex_unlock(&writer->mutex);
    return drained;
}

bool writer_drain_settled(struct writer *writer)
{
    bool drained;

    while ((drained = writer_drain(writer)) && writer_status(writer).unsettled)
        writer_settle(writer);
    return drained;
}

static void save_load(struct store *store, void *load)
{
    results_save_load(store_db(store), load);
}

void writer_save_load(struct writer *writer)
{
    pthread_mutex_lock(&writer->mutex);

    const struct writer_load load = meter_read(&writer->meter, clock_real_us());
    pthread_mutex_unlock(&writer->mutex);
    writer_call(writer, save_load, &load, sizeof load);
}
