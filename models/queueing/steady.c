/*
 * All sums are relative to P(s) = 1, which needs no factorial: the states below s by recurrence
 * from s - 1 ports, and those above by walking up the chain until they no longer matter.
 */
#include "models/queueing/steady.h"

#include <math.h>

#include "common/limits.h"
#include "common/memory.h"

#define NEGLIGIBLE 1e-17
#define VAST 1e100 /* a sum past this leaves every other at nothing */

const char *const criterion_names[4] = {"no-wait", "free-port", "no-queue"};

/* Sums over the states n >= s. */
struct tail {
    double time, arrivals, queued, arrivals_in_time;
};

static double births(const struct steady_traffic *traffic, double n)
{
    if (traffic->terminals > 0)
        return MAX(traffic->terminals - n, 0) * traffic->terminal_rate;
    return traffic->arrival_rate;
}

struct steady steady_start(const struct steady_traffic *traffic)
{
    return (struct steady){.traffic = *traffic};
}

static void advance(struct steady *steady, uint32_t ports)
{
    if (ports < steady->ports)
        *steady = steady_start(&steady->traffic);
    for (; steady->ports < ports; steady->ports++) {
        const double rate = births(&steady->traffic, steady->ports);
        const double step = (steady->ports + 1.0) / (steady->traffic.mean_hold * rate);
        if (steady->time_below < VAST) {
            steady->time_below = (steady->time_below + 1) * step;
            steady->arrivals_below = (steady->arrivals_below + rate) * step;
        }
    }
}

static struct tail geometric_tail(const struct steady_traffic *traffic, double service_rate)
{
    const double rate = traffic->arrival_rate, rho = rate / service_rate, time = 1 / (1 - rho);

    return (struct tail){time, rate * time, rho * time * time,
                         -rate * time * expm1((rate - service_rate) * traffic->within)};
}

/*
 * With j ahead, the wait is a sum of exponentials of rates sμ + iθ, i = 0…j. It exceeds t with the
 * chance that a negative binomial count (Poisson, at θ = 0) is at most j: `late` adds up its terms.
 */
static struct tail walked_tail(const struct steady_traffic *traffic, uint32_t ports)
{
    const double service_rate = ports / traffic->mean_hold, t = traffic->within;
    const double theta = traffic->patience > 0 ? 1 / traffic->patience : 0;
    const double reach = theta > 0 ? -expm1(-theta * t) / theta : t;
    double weight = 1, log_term = -service_rate * t, late = 0;
    struct tail tail = {0};

    for (uint64_t count = 0; weight > NEGLIGIBLE * tail.time; count++) {
        const double j = (double)count, rate = births(traffic, ports + j);
        late += t > 0 ? exp(log_term) : 1;
        tail.time += weight;
        tail.arrivals += weight * rate;
        tail.queued += weight * j;
        tail.arrivals_in_time += weight * rate * MAX(1 - late, 0);
        if (t > 0)
            log_term += log((service_rate + j * theta) * reach / (j + 1));
        weight *= rate / (service_rate + (j + 1) * theta);
        if (weight > VAST * VAST)
            return (struct tail){.time = INFINITY};
    }
    return tail;
}

/* No port is ever idle, so the mean queue follows from births = deaths. */
static struct steady_point saturated(const struct steady_traffic *traffic, uint32_t ports)
{
    const double service_rate = ports / traffic->mean_hold;
    const double theta = traffic->patience > 0 ? 1 / traffic->patience : 0;
    const double relief = theta + (traffic->terminals > 0 ? traffic->terminal_rate : 0);

    if (relief == 0 || ports == 0)
        return (struct steady_point){.p_lost = theta > 0 || traffic->no_queue,
                                     .mean_wait = traffic->no_queue ? 0
                                                  : theta > 0       ? traffic->patience
                                                                    : INFINITY};

    const double queued = (births(traffic, ports) - service_rate) / relief;
    const double arrivals = service_rate + queued * theta;
    const double offered_wait =
        theta > 0 ? log(arrivals / service_rate) / theta : queued / service_rate;
    return (struct steady_point){.p_within = offered_wait <= traffic->within,
                                 .p_lost = queued * theta / arrivals,
                                 .mean_wait = queued / arrivals};
}

struct steady_point steady_at(struct steady *steady, uint32_t ports)
{
    const struct steady_traffic *traffic = &steady->traffic;
    struct tail tail = {.time = 1, .arrivals = births(traffic, ports)};

    if (!(births(traffic, 0) * traffic->mean_hold > 1 / VAST) ||
        (traffic->terminals > 0 && ports > ceil(traffic->terminals)))
        return ports > 0 ? (struct steady_point){1, 1, 1, 1, 0, 0} : (struct steady_point){0};
    if (ports == 0)
        return saturated(traffic, ports);
    advance(steady, ports);

    const double service_rate = ports / traffic->mean_hold;
    if (!traffic->no_queue && (traffic->terminals > 0 || traffic->patience > 0))
        tail = walked_tail(traffic, ports);
    else if (!traffic->no_queue)
        tail = traffic->arrival_rate < service_rate * (1 - 1e-12)
                   ? geometric_tail(traffic, service_rate)
                   : (struct tail){.time = INFINITY};
    if (isinf(tail.time))
        return saturated(traffic, ports);

    const double time = steady->time_below + tail.time;
    const double arrivals = steady->arrivals_below + tail.arrivals;
    const double leaving = traffic->patience > 0 ? tail.queued / traffic->patience : 0;
    return (struct steady_point){
        .p_no_wait = steady->arrivals_below / arrivals,
        .p_free_port = steady->time_below / time,
        .p_no_queue = (steady->time_below + 1) / time,
        .p_within = (steady->arrivals_below + tail.arrivals_in_time) / arrivals,
        .p_lost = (traffic->no_queue ? tail.arrivals : leaving) / arrivals,
        .mean_wait = tail.queued / arrivals,
    };
}

double steady_chance(const struct steady_point *point, enum criterion criterion)
{
    return criterion == CRITERION_FREE_PORT  ? point->p_free_port
           : criterion == CRITERION_NO_QUEUE ? point->p_no_queue
                                             : point->p_within;
}

static uint32_t most_ports(const struct steady_traffic *traffic)
{
    return (uint32_t)(traffic->terminals > 0 ? MIN(ceil(traffic->terminals), LIMIT_PORTS)
                                             : LIMIT_PORTS);
}

uint32_t steady_least_ports(const struct steady_traffic *traffic)
{
    const double rate = traffic->terminals > 0 ? traffic->terminal_rate : traffic->arrival_rate;
    const double load = rate * traffic->mean_hold * (1 + 1e-12);

    return (uint32_t)MIN(floor(load) + 1, most_ports(traffic));
}

uint32_t steady_ports_for(const struct steady_traffic *traffic, enum criterion criterion,
                          double target, uint32_t least)
{
    /* Gallops and bisects. `below` stays under every probe, so it is never rewound. */
    struct steady below = steady_start(traffic);
    uint32_t high = most_ports(traffic), low = MIN(least, high);

    for (uint32_t stride = 1; low < high; stride = MIN(2 * stride, LIMIT_PORTS)) {
        const uint32_t ports = low + MIN(stride - 1, (high - low) / 2);
        struct steady probe = below;
        const struct steady_point point = steady_at(&probe, ports);
        if (steady_chance(&point, criterion) >= target) {
            high = ports;
        } else {
            low = ports + 1;
            below = probe;
        }
    }
    return low;
}

double steady_wait_quantile(const struct steady_traffic *traffic, uint32_t ports, double share)
{
    struct steady steady = steady_start(traffic);
    const struct steady_point point = steady_at(&steady, ports);
    double low = 0, high = INFINITY;

    if (point.p_no_wait >= share || traffic->no_queue)
        return 0;
    if (isinf(point.mean_wait))
        return INFINITY;
    for (int step = 0; step < 60; step++) {
        const double t = isinf(high) ? MAX(4 * low, point.mean_wait) : (low + high) / 2;
        const double staying = traffic->patience > 0 ? exp(-t / traffic->patience) : 1;
        steady.traffic.within = t;
        if (1 - (1 - steady_at(&steady, ports).p_within) * staying >= share)
            high = t;
        else
            low = t;
    }
    return high;
}
