/* Seeded pseudo-random numbers (SplitMix64), the same on every machine. */
#ifndef PACXD_MODELS_RANDOM_H
#define PACXD_MODELS_RANDOM_H

#include <stdint.h>

/* Any value is a good seed: `struct random random = {seed};`. */
struct random {
    uint64_t state;
};

/*
 * A generator for the draws about one event, from its time and one more number. Only the time
 * within the hour counts, so a history that is moved by whole weeks gets the same draws.
 */
struct random random_for(int64_t time_ms, uint64_t number);

uint64_t random_next(struct random *random);

/* In (0, 1). */
double random_uniform(struct random *random);

/* In [0, bound), for bound > 0. */
uint64_t random_below(struct random *random, uint64_t bound);

double random_exponential(struct random *random, double mean);

#endif
