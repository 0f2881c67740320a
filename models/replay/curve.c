#include "models/replay/curve.h"

#include <math.h>

#include "common/limits.h"
#include "common/memory.h"
#include "models/queueing/allocate.h"

/* Less than one request. It stands for none where misses are taken on a logarithmic scale. */
#define NEXT_TO_NONE 0.2

/* Allows for rounding, so that exactly the target's share of whole requests meets the target. */
#define TOLERANCE 1e-9

enum {
    SINGLE_STEPS = 200, /* beyond so many, one more step changes the service by little */
    STEPS_APART = 100,
};

uint32_t curve_next_count(uint32_t ports, uint32_t step)
{
    const uint32_t steps = ports / step;

    return MIN((steps + (steps < SINGLE_STEPS ? 1 : steps / STEPS_APART)) * step, LIMIT_PORTS);
}

/* Misses fall by about the same factor with each port, so a straight line would overstate them. */
static double between(double low, double high, double part)
{
    return low == high
               ? low
               : (low + NEXT_TO_NONE) * pow((high + NEXT_TO_NONE) / (low + NEXT_TO_NONE), part) -
                     NEXT_TO_NONE;
}

struct misses curve_between(const struct curve *curve, double ports)
{
    size_t low = 0, high = curve->count;

    if (ports >= curve->points[high - 1].ports)
        return curve->points[high - 1].misses;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(curve->points[middle].ports <= ports ? &low : &high) = middle;
    }

    const struct point *a = &curve->points[low], *b = a + 1;
    const double part = (ports - a->ports) / (b->ports - a->ports);
    if (part == 0)
        return a->misses;
    return (struct misses){between(a->misses.held_up, b->misses.held_up, part),
                           between(a->misses.late, b->misses.late, part),
                           between(a->misses.waited_s, b->misses.waited_s, part)};
}

struct misses curve_at(const struct curve *curve, uint32_t ports)
{
    return curve_between(curve, ports - ports % curve->step);
}

struct outlook curve_outlook(const struct curve *curve, uint32_t ports)
{
    const struct misses misses = curve_at(curve, ports);
    const double requests = curve->requests > 0 ? curve->requests : 1;

    return (struct outlook){1 - misses.late / requests, 1 - misses.held_up / requests,
                            misses.waited_s / requests};
}

/* It scans upward, because one more port can do harm: it may let in a request that blocks others.
 */
uint32_t curve_ports_for(const struct curve *curve, double share)
{
    const double allowed = (1 - share) * curve->requests + TOLERANCE;
    size_t place = 0;

    while (place + 1 < curve->count && curve->points[place + 1].misses.late > allowed)
        place++;

    uint32_t ports = curve->points[place].ports + curve->step;
    while (ports < curve->points[curve->count - 1].ports && curve_at(curve, ports).late > allowed)
        ports += curve->step;
    return MIN(ports, LIMIT_PORTS);
}

struct curve curve_sum(const struct curve_term *terms, size_t count)
{
    struct curve sum = {0};

    for (const struct curve_term *term = terms; term < terms + count; term++) {
        sum.requests += term->weight * term->curve->requests;
        sum.step = (uint32_t)allocate_divisor(term->curve->step, sum.step);
    }
    sum.step = MAX(sum.step, 1);
    for (uint32_t ports = 0;; ports = curve_next_count(ports, sum.step)) {
        struct point *point = MEM_APPEND(sum.points, sum.count);
        point->ports = ports;
        for (const struct curve_term *term = terms; term < terms + count; term++) {
            const double steps = MAX(round(ports / term->scale / sum.step), ports > 0);
            misses_add(&point->misses,
                       curve_at(term->curve, (uint32_t)steps * sum.step + term->freed),
                       term->weight);
        }
        if ((ports > 0 && point->misses.held_up == 0) || ports == LIMIT_PORTS)
            return sum;
    }
}
