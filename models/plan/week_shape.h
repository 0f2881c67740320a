/*
 * The usual amount of something, such as requests, in each slot of the week. A few weeks of one
 * slot are mostly noise. So weekdays that differ by no more than chance are pooled, and then
 * neighbouring slots, as far as they do not differ either. A step, as at opening time, stays sharp.
 */
#ifndef PACXD_MODELS_PLAN_WEEK_SHAPE_H
#define PACXD_MODELS_PLAN_WEEK_SHAPE_H

#include <stdbool.h>
#include <stddef.h>

enum {
    PLAN_WEEKDAYS = 7
};

struct plan_tally {
    double amount;
    double exposure; /* how many whole intervals it was counted over */
};

struct plan_tallies {
    struct plan_tally *list; /* slot by slot, for one week after another */
    size_t weeks, slots;
    double squares; /* the sum of the squares of all that was added to the amounts */
};

/*
 * The amount an interval for each slot of a week, as the other weeks foretell it: all of them give
 * the shape, and the nearest count most for the level. `tallies->weeks` is the coming week.
 */
double *plan_profile(const struct plan_tallies *tallies, size_t week);

/*
 * For each day of each week, whether it had almost none of the requests that its weekday usually
 * has: a holiday, or a day that the log lacks. The array is the caller's.
 */
bool *plan_profile_silent_days(const struct plan_tallies *requests);

/* The factor by which the amount rises each week; 1 unless it does so beyond chance. */
double plan_profile_rise(const struct plan_tallies *tallies);

#endif
