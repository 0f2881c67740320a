/* cmocka, with the headers it needs and comparisons of doubles. */
#ifndef PACXD_TESTS_UNIT_UNIT_H
#define PACXD_TESTS_UNIT_UNIT_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "common/memory.h"

#define TEST(name) static void name(void **state __attribute__((unused)))

#define assert_near(actual, expected, tolerance)                                                   \
    do {                                                                                           \
        const double actual_ = (actual), expected_ = (expected), tolerance_ = (tolerance);         \
        if (!(fabs(actual_ - expected_) <= tolerance_))                                            \
            fail_msg("%s is %.12g, not %.12g within %g", #actual, actual_, expected_, tolerance_); \
    } while (0)

#define assert_relative(actual, expected, share)                                                   \
    assert_near(actual, expected, fabs((double)(expected)) * (share))

/* Prints a test's seed, so that its log says how to repeat it. */
static inline uint64_t unit_seed(uint64_t seed)
{
    print_message("seed %llu\n", (unsigned long long)seed);
    return seed;
}

#endif
