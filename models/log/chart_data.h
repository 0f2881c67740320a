/* The shapes of a class's traffic that the page draws. */
#ifndef PACXD_MODELS_LOG_CHART_DATA_H
#define PACXD_MODELS_LOG_CHART_DATA_H

#include "models/log/in_use.h"

enum {
    PROFILE_STEPS = 240,
    PROFILE_BINS = 16,
};

/* The upper bound of each bin of a distribution. The first holds zero alone. */
extern const int64_t profile_bounds_ms[PROFILE_BINS];

struct profile {
    struct span window;
    int64_t turned_away[PROFILE_STEPS]; /* tries that were refused or given up */
    int64_t in_use[PROFILE_STEPS];      /* the most, in equal steps of the window */
    int64_t week[7][24]; /* the most, by local weekday and hour; -1 outside the window */
    int64_t holds[PROFILE_BINS], waits[PROFILE_BINS];
};

struct profile *profile_new(struct span window);
void profile_draw(struct profile *profile, const struct sample *sample, const struct usage *usage);

/* Adds the profile of a part of the window. */
void profile_add(struct profile *profile, const struct profile *part);

/* Sets to -1 the hours of the week that the window met only during gaps. */
void profile_blank_gaps(struct profile *profile, const struct zone *zone, struct span window,
                        const struct spans *gaps);

#endif
