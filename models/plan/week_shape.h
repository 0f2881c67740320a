/*
 * The usual amount of something, such as requests, in each slot of the week. A few weeks of one
 * slot are mostly noise. So weekdays that differ by no more than chance are pooled, and then
 * neighbouring slots, as far as they do not differ either. A step, as at opening time, stays sharp.
 */
#ifndef PACXD_MODELS_PLAN_WEEK_SHAPE_H
#define PACXD_MODELS_PLAN_WEEK_SHAPE_H

#include <stddef.h>

#include "models/forecast/level.h"

enum {
    PLAN_WEEKDAYS = 7
};

struct plan_tally {
    double amount;
    double exposure; /* how many whole intervals it was counted over */
};

double plan_tally_rate(struct plan_tally tally); /* 0 without exposure */

struct plan_tallies {
    struct plan_tally *list; /* slot by slot, for one week after another */
    size_t weeks, slots;
    double squares; /* the sum of the squares of all that was added to the amounts */
};

/*
 * The amount an interval for each slot of a week, as the other weeks foretell it: all of them give
 * the shape, and their levels are weighted as the forecast weights days. `tallies->weeks` is the
 * coming week.
 */
double *plan_profile(const struct plan_tallies *tallies, const struct level *level, size_t week);

/* How the requests move from week to week. Each week begins on `first_weekday`; 0 is Monday. */
struct level plan_level(const struct plan_tallies *requests, size_t first_weekday);

#endif
