/*
 * The share of requests that each interval of a plan should serve in time. One interval's replay is
 * too noisy to quote. So each gets Erlang's chance, with all loads scaled by the one factor at
 * which the share of the whole agrees with a replay's.
 */
#ifndef PACXD_MODELS_PLAN_SERVICE_H
#define PACXD_MODELS_PLAN_SERVICE_H

#include "models/plan/question.h"
#include "models/queueing/steady.h"

struct service_model {
    struct steady_traffic traffic; /* it lacks only its rate */
    double mean_units;
    double scale; /* on the loads */
};

/* Sets each interval's share. */
void service_fill(const struct service_model *model, struct plan_interval *intervals, size_t count);

/* The share of them all; NaN if they expect no request. */
double service_share(const struct plan_interval *intervals, size_t count);

/* Finds the scale at which the intervals serve this share, and fills them in with it. */
void service_fit(struct service_model *model, struct plan_interval *intervals, size_t count,
                 double in_time);

#endif
