#include "models/companions/counts.h"

#include <math.h>

#include "common/memory.h"

/* Both laws obey P(k + 1) / P(k) = (first + growth * k) / (k + 1). */
struct law {
    double log_p_zero;
    double first;
    double growth;
    double mean;
};

static double next_ratio(const struct law *law, size_t k)
{
    return (law->first + law->growth * (double)k) / (double)(k + 1);
}

/* The mean lies beyond the table, so no tail is small. */
static void tails_from_below(const struct law *law, struct count *counts, size_t last)
{
    double at_most = 0, shortfall = 0;

    for (size_t k = 0; k <= last; k++) {
        at_most += counts[k].exactly;
        counts[k].above = 1 - at_most;
        counts[k].excess = law->mean - (double)k + shortfall;
        shortfall += at_most;
    }
}

static void tails_from_above(const struct law *law, struct count *counts, size_t last)
{
    double term = counts[last].exactly;

    for (size_t k = last; term > 1e-20 * counts[last].above; k++) {
        term *= next_ratio(law, k);
        counts[last].above += term;
        counts[last].excess += term * (double)(k + 1 - last);
        if (!isnormal(term))
            break;
    }
    for (size_t k = last; k-- > 0;) {
        counts[k].above = counts[k + 1].above + counts[k + 1].exactly;
        counts[k].excess = counts[k + 1].excess + counts[k].above;
    }
}

static struct count *tabulate(const struct law *law, size_t last)
{
    struct count *counts = mem_array(last + 1, sizeof *counts);
    double log_p = law->log_p_zero;

    for (size_t k = 0; k <= last; k++) {
        counts[k].exactly = exp(log_p);
        log_p += log(next_ratio(law, k));
    }
    if (law->mean > (double)last + 1)
        tails_from_below(law, counts, last);
    else
        tails_from_above(law, counts, last);
    return counts;
}

struct count *counts_poisson(double mean, size_t last)
{
    return tabulate(&(struct law){-mean, mean, 0, mean}, last);
}

struct count *counts_negative_binomial(double successes, double odds, size_t last)
{
    const double failure = odds / (1 + odds);

    return tabulate(
        &(struct law){-successes * log1p(odds), successes * failure, failure, successes * odds},
        last);
}

struct count *counts_fixed(double value, size_t last)
{
    struct count *counts = mem_array(last + 1, sizeof *counts);

    for (size_t k = 0; k <= last; k++) {
        const double beyond = value - (double)k;

        counts[k].exactly = fmax(1 - fabs(beyond), 0);
        counts[k].excess = fmax(beyond, 0);
        counts[k].above = fmin(counts[k].excess, 1);
    }
    return counts;
}

size_t counts_poisson_reach(double mean)
{
    return (size_t)(mean + 14 * sqrt(mean) + 80);
}
