/* How badly each count of ports would serve some requests. Curves can be weighted and added up. */
#ifndef PACXD_MODELS_REPLAY_CURVE_H
#define PACXD_MODELS_REPLAY_CURVE_H

#include <stddef.h>
#include <stdint.h>

struct misses {
    double held_up;  /* the requests that were not served at once */
    double late;     /* those that were not served in time */
    double waited_s; /* all the waiting, but for the endless waits of requests that never fit */
};

struct point {
    uint32_t ports;
    struct misses misses;
};

struct curve {
    double requests;
    uint32_t step; /* every request takes a multiple of this, so no count between serves more */
    struct point *points; /* from 0 ports up to a count that misses nothing; the owner's to free */
    size_t count;
};

struct outlook {
    double chance; /* the share that the target is held against */
    double p_no_wait, mean_wait_s;
};

static inline void misses_add(struct misses *total, struct misses more, double weight)
{
    total->held_up += weight * more.held_up;
    total->late += weight * more.late;
    total->waited_s += weight * more.waited_s;
}

/* The count after this one on a curve: each step at first, and later a hundredth more each time. */
uint32_t curve_next_count(uint32_t ports, uint32_t step);

/* The misses at a count that need not be whole, interpolated between the points on either side. */
struct misses curve_between(const struct curve *curve, double ports);

/* The misses with a real number of ports, of which whole requests may leave some unused. */
struct misses curve_at(const struct curve *curve, uint32_t ports);

struct outlook curve_outlook(const struct curve *curve, uint32_t ports);

/* The fewest ports, and at least one step, that serve a share of the requests in time. */
uint32_t curve_ports_for(const struct curve *curve, double share);

/* One of the curves of a sum, with a what-if on its demand. */
struct curve_term {
    const struct curve *curve;
    double weight;
    double scale;   /* k times the demand on n ports is modelled as the same demand on n / k */
    uint32_t freed; /* ports that its requests found taken, but that are to count as free */
};

struct curve curve_sum(const struct curve_term *terms, size_t count);

#endif
