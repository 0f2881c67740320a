/*
 * The alert that a class is full, and its recovery. Each is sent once, also across restarts.
 * report/analysis/fullness.h says what full is. Without a `full_after` this does no work.
 */
#ifndef PACXD_DAEMON_FULL_ALERTS_H
#define PACXD_DAEMON_FULL_ALERTS_H

#include "daemon/publish/publisher.h"

struct full_alerts;

/* Reads which are raised, so it must come before the writer takes the store over. */
struct full_alerts *full_alerts_new(struct event_base *base, struct db *db,
                                    struct publisher *publisher);
void full_alerts_configure(struct full_alerts *alerts, struct config *config);

/* Call each second. */
void full_alerts_tend(struct full_alerts *alerts, const struct writer_status *writer,
                      bool feeds_behind);
void full_alerts_free(struct full_alerts *alerts);

#endif
