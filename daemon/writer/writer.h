/*
 * The one thread that writes the database, and the bounded buffer in front of it.
 *
 * Jobs are applied in the order they were submitted, many to a transaction. A job is kept until
 * its transaction is committed. If the commit fails, all of them are applied again, until it works.
 *
 * The buffer is the lines in those jobs. At `pause_at` the writer asks those who can wait to stop,
 * until it is down to `resume_at`. At `buffer` it is full, and those who cannot wait drop lines.
 * Submitting itself never blocks or refuses. Any thread may call anything here.
 */
#ifndef PACXD_DAEMON_WRITER_WRITER_H
#define PACXD_DAEMON_WRITER_WRITER_H

#include "config/config.h"
#include "store/ingest/store.h"
#include "store/results/results.h"

/* The start of a larger struct, from malloc(). The writer frees it. */
struct job {
    void (*apply)(struct job *job, struct store *store); /* may be called again */
    void (*finish)(struct job *job, bool committed);     /* optional; on the writer's thread */
    size_t lines;
    struct job *next;
};

struct writer_status {
    uint64_t submitted, committed; /* the tickets of the last job, and the last that is durable */
    uint64_t generation;           /* rises with each commit that stores lines */
    uint64_t commits, failures;
    size_t lines, room; /* in the buffer */
    bool paused;
    bool unsettled;       /* late events are still to be paired */
    int64_t stalled_ms;   /* by the wall clock, since when commits fail; or NO_TIME */
    bool hung;            /* it is stalled by a transaction that does not end, and may yet work */
    struct error failure; /* the last */
    const char *refusal;  /* the limit that an event last passed; or NULL */
    int64_t refused_ms;   /* when, by the steady clock */
};

struct writer;

/* Takes over the store. `notify`, if given, is called after each attempt to commit. */
struct writer *writer_start(struct store *store, const struct ingest_config *limits,
                            void (*notify)(void *context), void *context);

/* Tries a last commit, and closes the store. Returns false if lines had to be left unwritten. */
bool writer_stop(struct writer *writer, struct error *error);

void writer_set_limits(struct writer *writer, const struct ingest_config *limits);

/* Returns the job's ticket. Tickets rise from 1. */
uint64_t writer_submit(struct writer *writer, struct job *job);

/* Submits a call with a copy of some plain data. */
uint64_t writer_call(struct writer *writer, void (*call)(struct store *store, void *data),
                     const void *data, size_t size);

/* Submits an empty job, since each commit pairs some of the late events. */
uint64_t writer_settle(struct writer *writer);

struct writer_status writer_status(struct writer *writer);

/* Waits a short while for the pause to end, and returns false if it has not. */
bool writer_wait_for_room(struct writer *writer);

/* Waits until all that was submitted is committed. Returns false as soon as a commit fails. */
bool writer_drain(struct writer *writer);

/* The same, and until the late events are paired. */
bool writer_drain_settled(struct writer *writer);

/* Submits a job that keeps what the writer has measured of its load. */
void writer_save_load(struct writer *writer);

#endif
