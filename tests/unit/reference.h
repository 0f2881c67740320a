/* Comparing a model with published tables and with simulations. */
#ifndef PACXD_TESTS_UNIT_REFERENCE_H
#define PACXD_TESTS_UNIT_REFERENCE_H

#include "tests/unit/unit.h"

#define assert_succeeds(call, error)                                                               \
    do {                                                                                           \
        if (!(call))                                                                               \
            fail_msg("%s", (error).text);                                                          \
    } while (0)

#define assert_refuses(call, error, words)                                                         \
    do {                                                                                           \
        assert_false(call);                                                                        \
        if (!strstr((error).text, words))                                                          \
            fail_msg("\"%s\" does not say \"%s\"", (error).text, words);                           \
    } while (0)

/* A simulation is cut into this many long runs, whose results are taken to be independent. */
#define RUNS 40

struct runs {
    double values[RUNS];
};

static inline double runs_mean(const struct runs *runs)
{
    double sum = 0;

    for (size_t i = 0; i < RUNS; i++)
        sum += runs->values[i];
    return sum / RUNS;
}

static inline double runs_standard_error(const struct runs *runs)
{
    const double mean = runs_mean(runs);
    double sum = 0;

    for (size_t i = 0; i < RUNS; i++)
        sum += pow(runs->values[i] - mean, 2);
    return sqrt(sum / (RUNS - 1) / RUNS);
}

/* Within 4.5 standard errors, of a simulation that is sharp enough to show a fault of `share`. */
#define assert_simulated(model, runs, share)                                                       \
    do {                                                                                           \
        assert_near(model, runs_mean(&(runs)), 4.5 * runs_standard_error(&(runs)));                \
        assert_near(4.5 * runs_standard_error(&(runs)), 0, (share) * (model));                     \
    } while (0)

#endif
