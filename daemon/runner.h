/*
 * The scheduled run: analyse, store the advice, and queue its messages.
 *
 * A run is stored in one transaction with its messages and the schedule's progress, so a crash
 * neither loses it nor makes it twice.
 */
#ifndef PACXD_DAEMON_RUNNER_H
#define PACXD_DAEMON_RUNNER_H

#include "daemon/http/analyst.h"
#include "daemon/publish/publisher.h"

struct runner;

/* Reads how far the schedule was served, so it must come before the writer takes the store over. */
struct runner *runner_new(struct event_base *base, struct db *db, struct publisher *publisher,
                          struct analyst *analyst);
void runner_configure(struct runner *runner, struct config *config, struct writer *writer);

/* Asks for a run out of turn. */
void runner_request(struct runner *runner);

/* Call each second, and whenever the writer has made progress. */
void runner_tend(struct runner *runner, const struct writer_status *writer, bool feeds_behind);

/* Waits for a run that is under way. One that stop_request() cuts short counts as missed. */
void runner_free(struct runner *runner);

#endif
