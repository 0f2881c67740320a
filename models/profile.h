/* The shapes of a class's traffic that the page draws. */
#ifndef PACXD_MODELS_PROFILE_H
#define PACXD_MODELS_PROFILE_H

#include "models/estimate.h"

enum {
    PROFILE_STEPS = 240,
    PROFILE_BINS = 16,
};

/* The upper bound of each bin of a distribution. The first holds zero alone. */
extern const int64_t profile_bounds_ms[PROFILE_BINS];

struct profile {
    int64_t in_use[PROFILE_STEPS]; /* the most, in equal steps of the window */
    int64_t week[7][24];           /* the most, by local weekday and hour; -1 outside the window */
    int64_t holds[PROFILE_BINS], waits[PROFILE_BINS];
};

void profile_of(const struct sample *sample, struct profile *profile);

/* Sets to -1 the hours of the week that the window met only during gaps. */
void profile_blank_gaps(struct profile *profile, const struct zone *zone, struct span window,
                        const struct spans *gaps);

#endif
