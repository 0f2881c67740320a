/*
 * Posts the plan at `schedule.plan`, for whole days from the next midnight. Its messages are stored
 * in one transaction with the schedule's progress, so a crash neither loses nor repeats a plan.
 */
#ifndef PACXD_DAEMON_PLAN_POSTER_H
#define PACXD_DAEMON_PLAN_POSTER_H

#include "daemon/publish/publisher.h"

struct plan_poster;

/* Reads how far the schedule was served, so it must come before the writer takes the store over. */
struct plan_poster *plan_poster_new(struct event_base *base, struct db *db,
                                    struct publisher *publisher);
void plan_poster_configure(struct plan_poster *poster, struct config *config,
                           struct writer *writer);

/* Call each second, and whenever the writer has made progress. */
void plan_poster_tend(struct plan_poster *poster, const struct writer_status *writer,
                      bool feeds_behind);

/* Waits for a plan that is under way. One that stop_request() cuts short counts as missed. */
void plan_poster_free(struct plan_poster *poster);

#endif
