/*
 * How busy a class has been, and how busy it will be. A day's level is the logarithm of the mean
 * number of ports that its requests needed, less what is usual for that day of the week.
 *
 * No one reading of the past suits every class. So there are several: weighted means with short and
 * long memories, and weighted straight lines. Each is tried on the class's own past, and counts as
 * much as it would have foretold that. A steady class ends up with the long mean, one that has
 * stepped with a short mean, and one that grows with a line. What they missed by is the doubt.
 */
#ifndef PACXD_MODELS_FORECAST_LEVEL_H
#define PACXD_MODELS_FORECAST_LEVEL_H

#include <stddef.h>
#include <stdint.h>

struct level_day {
    int64_t number; /* of its date */
    double requests, level;
    double smooth; /* the result: the level of the days around it */
};

/* All are differences of logarithms, so 0.1 is about a tenth. */
struct level {
    double coming;
    double drift; /* the deviation of what is coming, as far as the level moves unforeseen */
    double room;  /* up to the highest level that the class has had */
    double youth; /* and as far as the history is too short to tell */
};

/* For the `horizon` days from the date `end`. Days are oldest first, and there must be one. */
struct level level_foresee(struct level_day *days, size_t count, int64_t end, double horizon);

#endif
