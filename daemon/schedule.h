/* When the analysis runs, and when the plan is posted. */
#ifndef PACXD_DAEMON_SCHEDULE_H
#define PACXD_DAEMON_SCHEDULE_H

#include "config/config.h"

/*
 * The first scheduled time after another, or END_OF_TIME. A time of day that spring skips comes an
 * hour late, and one that autumn repeats comes the first time round.
 */
int64_t schedule_next_ms(const struct schedule_config *schedule, const struct zone *zone,
                         int64_t after_ms);
int64_t schedule_next_plan_ms(const struct schedule_config *schedule, const struct zone *zone,
                              int64_t after_ms);

#endif
