/*
 * Finds the past days that say nothing about an ordinary week, such as a holiday or a campaign.
 *
 * A day is measured against the days around it, and then against the other days of its weekday,
 * each time by their median. It is odd if it differs by far more than days usually do. So a class
 * whose days always swing has few odd ones, and a week that is busy throughout has none.
 */
#ifndef PACXD_MODELS_PLAN_PAST_DAYS_H
#define PACXD_MODELS_PLAN_PAST_DAYS_H

#include <stddef.h>
#include <stdint.h>

enum day_kind {
    DAY_ORDINARY,
    DAY_KNOWN, /* the calendar has it */
    DAY_QUIET,
    DAY_BUSY,
};

struct past_day {
    int64_t date;
    double requests;
    double mean; /* the requests of its weekday's mean day, in the hours that it was observed */
    enum day_kind kind;
    double
        demand; /* its requests over its weekday's usual ones; NaN if those are too few to tell */
};

/*
 * The days follow one another. It sets `demand`, and the kind of those that are odd. `dispersion`
 * is the variance of a count over its mean: 1 for independent requests, and more for batches.
 */
void past_days_judge(struct past_day *days, size_t count, double dispersion);

#endif
