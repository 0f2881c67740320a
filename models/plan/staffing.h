/*
 * Ports for each interval of the coming days. docs/reference/plan.md has the reasons.
 *
 * 1. The past weeks (past_weeks.h) give each slot of the week its requests and its load
 *    (week_shape.h). The calendar and the trend scale those for each coming day.
 * 2. A slot gets load + margin * sqrt(load) ports.
 * 3. Each past week is replayed (roster_replay.h) on the ports that the other weeks give it. The
 *    margin is the least at which their share in time, less its standard error, meets the target.
 * 4. A cap on occupancy only adds ports to that.
 */
#ifndef PACXD_MODELS_PLAN_STAFFING_H
#define PACXD_MODELS_PLAN_STAFFING_H

#include "models/plan/question.h"

struct plan plan_make(const struct plan_question *question);
void plan_free(struct plan *plan);

#endif
