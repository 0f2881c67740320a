/*
 * How a class's demand moves from week to week: the coming level, the weight of each past day, and
 * the doubt. The forecast and the plan both take them from here.
 *
 * A week's level is the logarithm of its demand, so a change of 0.1 is about 10%. The last twelve
 * changes from one week to the next tell three things:
 *
 * - The trend is their mean, if that is a rise beyond chance.
 * - The drift is the mean size of what is left, less the part that is only the noise of sampling.
 * - If sampling explains them altogether, the traffic is steady, and those weeks all count alike.
 */
#ifndef PACXD_MODELS_FORECAST_LEVEL_H
#define PACXD_MODELS_FORECAST_LEVEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A day's demand is its amount divided by its base. Both are above 0. */
struct level_day {
    int64_t date;
    double requests;
    double amount, base;
};

struct level {
    double span;  /* the days over which the changes were measured */
    double trend; /* the rise in a week, or 0 */
    double drift; /* the doubt that the past changes give */
    double youth; /* the doubt that is added because there are few of them */
    double room;  /* from the level of the latest week up to that of the busiest */
    bool steady;
};

/* Days are oldest first, and there is at least one. `end` is the first date that is to come. */
struct level level_of(const struct level_day *days, size_t count, int64_t end);

/* The standard deviation of next week's level. */
double level_doubt(const struct level *level);

/*
 * How far the coming level lies above its forecast, if it is z standard deviations out. For a week
 * that is z times the doubt, but less once it passes the busiest week. A longer horizon has its own
 * busy and quiet weeks, as its past had, so the drift shrinks with the root of their number.
 */
double level_surprise(const struct level *level, double z, double horizon);

/* How much a day of this age counts, when the next `horizon` days are forecast. */
double level_weight(const struct level *level, double age, double horizon);

/* The factor by which the trend raises the demand from a day of this age to the coming ones. */
double level_rise(const struct level *level, double age, double horizon);

/*
 * For each day, the factor that takes its week to the coming level, for the caller to free. So an
 * old day tells of the shape of the demand, its rushes and its batches, and not of its size.
 */
double *level_scales(const struct level *level, const struct level_day *days, size_t count,
                     int64_t end, double horizon);

#endif
