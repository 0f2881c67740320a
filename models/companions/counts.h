/*
 * The start of a distribution over 0, 1, 2, ..., with its tails. A small tail is summed from the
 * far end and never found by subtraction, so a chance of 1e-30 keeps its digits.
 */
#ifndef PACXD_MODELS_COMPANIONS_COUNTS_H
#define PACXD_MODELS_COMPANIONS_COUNTS_H

#include <stddef.h>

/* Entry k describes a count X. */
struct count {
    double exactly; /* P(X = k) */
    double above;   /* P(X > k) */
    double excess;  /* E[max(X - k, 0)] */
};

/* Each returns the entries 0 to `last`, for the caller to free. */
struct count *counts_poisson(double mean, size_t last);

/* The failures before `successes` successes, with `odds` failures to a success. */
struct count *counts_negative_binomial(double successes, double odds, size_t last);

/* The count is `value`. A fraction rounds up or down at random, so that the mean is kept. */
struct count *counts_fixed(double value, size_t last);

/* A Poisson count practically never passes this. */
size_t counts_poisson_reach(double mean);

#endif
