/*
 * One curve for a class: the share of the coming requests that each count of ports will serve.
 *
 * 1. Each past day has its own curve (day_curves.h).
 * 2. The days are scaled to the coming level, and added up with weights that fall with their age.
 *    level.h gives both.
 * 3. The sum is averaged over demand scaled by exp(d z), where z is a standard normal variable and
 *    d is the doubt about the coming level.
 *
 * The target plays no part in any of it, so a stricter target can never need fewer ports.
 */
#ifndef PACXD_MODELS_FORECAST_FORECAST_H
#define PACXD_MODELS_FORECAST_FORECAST_H

#include "models/forecast/level.h"
#include "models/replay/day_curves.h"

struct forecast_question {
    int64_t end;    /* the first date that is to come */
    double horizon; /* in days */
    uint32_t step;  /* the coming requests take multiples of this many ports */

    /* For the forecast without stuck ports: how many of them each of the days had. Or NULL. */
    const uint32_t *freed;
};

struct forecast {
    struct curve sum; /* of step 2 */
    uint32_t step;
    double horizon;
    struct level level;
    double rise;    /* the mean factor by which the trend scaled the days, less 1 */
    double history; /* in days */
};

/* How many days before its end a forecast should be given. */
int64_t forecast_memory(double horizon);

/* There must be at least one day, and none from the question's end on. */
struct forecast forecast_of(const struct days *days, const struct forecast_question *question);
void forecast_free(struct forecast *forecast);

struct outlook forecast_at(const struct forecast *forecast, uint32_t ports);
uint32_t forecast_ports_for(const struct forecast *forecast, double target);

#endif
