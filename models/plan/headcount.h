/* The arithmetic between a load, the ports that carry it, and the people to roster for them. */
#ifndef PACXD_MODELS_PLAN_HEADCOUNT_H
#define PACXD_MODELS_PLAN_HEADCOUNT_H

#include <math.h>
#include <stdint.h>

/* This keeps 7 / (1 - 0.3) from rounding up to 11. */
#define HEADCOUNT_SLACK 1e-6

/* The people to roster so that `ports` are left when a share of them is away. */
static inline int64_t headcount_rostered(uint32_t ports, double shrinkage)
{
    return (int64_t)ceil(ports / (1 - shrinkage) - HEADCOUNT_SLACK);
}

/* The fewest ports that a load keeps busy for no more than a share of their time. */
static inline double headcount_within(double load, double most_occupancy)
{
    return ceil(load / most_occupancy - HEADCOUNT_SLACK);
}

/* The share of their time for which the ports are busy; NaN if there are none. */
static inline double headcount_occupancy(double load, double ports)
{
    return ports > 0 ? fmin(load / ports, 1) : NAN;
}

#endif
