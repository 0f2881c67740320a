/* The share of requests that each interval of a plan should serve in time. */
#ifndef PACXD_MODELS_PLAN_SERVICE_H
#define PACXD_MODELS_PLAN_SERVICE_H

#include "models/plan/staffing.h"
#include "models/queueing/steady.h"

/*
 * One interval's replay is too noisy to quote. So each gets Erlang's chance, with all loads scaled
 * by the one factor at which the week's share is the replay's. `traffic` lacks only its rate.
 */
void plan_service_spread(struct plan *plan, size_t count, struct steady_traffic traffic,
                         double mean_units);

#endif
