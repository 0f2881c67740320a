/*
 * Tells when a scheduled job is to start. The job sees all that had arrived when it fell due, and
 * after a start it waits for followed files to be read. Times that were missed make one job.
 */
#ifndef PACXD_DAEMON_TIMETABLE_H
#define PACXD_DAEMON_TIMETABLE_H

#include "config/config.h"
#include "daemon/writer/writer.h"

/* Set the first four. */
struct timetable {
    int64_t (*next_ms)(const struct schedule_config *schedule, const struct zone *zone,
                       int64_t after_ms);
    void (*store_served)(struct store *store, void *served_ms);
    int64_t served_ms; /* the schedule is served up to here; NO_TIME at a first start */
    int64_t started_ms;

    struct writer *writer;
    struct config *config; /* held */
    int64_t retry_ms;      /* by the steady clock */
    bool requested, waiting;
    uint64_t ticket; /* that a waiting job is waiting for */
};

void timetable_configure(struct timetable *timetable, struct config *config, struct writer *writer);
int64_t timetable_due_ms(const struct timetable *timetable);

/* Returns true if the job must start now. Do not call it while the job runs. */
bool timetable_take(struct timetable *timetable, const struct writer_status *writer,
                    bool feeds_behind);

/* Asks for the job out of turn: at once, or in a minute because it failed. */
void timetable_request(struct timetable *timetable);
void timetable_retry(struct timetable *timetable);

#endif
