/* How ports that were chosen elsewhere fare: on the requests to come, and on those that came. */
#ifndef PACXD_MODELS_PLAN_SCORING_H
#define PACXD_MODELS_PLAN_SCORING_H

#include "models/plan/past_weeks.h"

/*
 * The share of the coming requests that the ports of `intervals` should serve in time, found by
 * replaying every past week on each coming one. NaN if no request is expected.
 *
 * A past week is first brought to the coming day's level. `past_levels` has each one's level, and
 * `levels` each coming period's on the same scale.
 */
double scoring_expected(const struct plan_question *question, const struct past_weeks *past,
                        const double *past_levels, const struct plan_interval *intervals,
                        const double *levels);

struct plan_outcome {
    double requests, in_time; /* both are counts */
};

/* What came in each period, and how much of it the ports would have served in time. */
struct plan_outcome *scoring_achieved(const struct plan_periods *periods,
                                      const struct plan_interval *intervals, int64_t within_ms,
                                      struct plan_reader requests);

#endif
