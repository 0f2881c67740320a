/*
 * How a class's demand moves from week to week: its trend, and the doubt about next week's level.
 * The forecast and the plan both take them from here.
 *
 * A week's level is the logarithm of its demand, so a change of 0.1 is about 10%. The trend is the
 * mean change from one week to the next, if that is a rise beyond chance. The drift is the mean
 * size of the other changes, less what the sampling of so many requests would explain.
 */
#ifndef PACXD_MODELS_FORECAST_LEVEL_H
#define PACXD_MODELS_FORECAST_LEVEL_H

#include <stddef.h>
#include <stdint.h>

/* A week's demand is the sum of its days' amounts, divided by the sum of their bases. */
struct level_day {
    int64_t date;
    double requests;
    double amount, base;
};

struct level {
    double trend;      /* the rise in a week, or 0 */
    double trend_days; /* how far back that rise was seen */
    double drift;      /* the doubt that the past changes give */
    double youth;      /* the doubt that is added because there are few of them */
    double steadiness; /* the share of the changes that sampling explains, from 0 to 1 */
};

/* Days are oldest first, and there is at least one. `end` is the first date that is to come. */
struct level level_of(const struct level_day *days, size_t count, int64_t end);

/* The standard deviation of the coming level. */
double level_doubt(const struct level *level);

/* How much a day of this age counts, when the next `horizon` days are forecast. */
double level_weight(const struct level *level, double age, double horizon);

/* The factor by which the trend raises the demand from a day of this age to the coming ones. */
double level_rise(const struct level *level, double age, double horizon);

#endif
