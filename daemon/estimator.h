/* Keeps the live estimates in the database: as lines are committed, and in each minute. */
#ifndef PACXD_DAEMON_ESTIMATOR_H
#define PACXD_DAEMON_ESTIMATOR_H

#include <event2/event.h>

#include "daemon/writer/writer.h"

struct estimator;

struct estimator *estimator_new(struct event_base *base, struct writer *writer);
void estimator_configure(struct estimator *estimator, struct config *config);

/* Call each second. */
void estimator_tend(struct estimator *estimator, const struct writer_status *writer);

/* At a stop, before stop_request(): gives the estimates a moment to reach what is committed. */
void estimator_conclude(struct estimator *estimator);
void estimator_free(struct estimator *estimator);

#endif
