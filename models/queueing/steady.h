/*
 * Chance and wait for s ports under steady traffic: the birth-death chain of "The Allocation of
 * Computer Ports Within a Terminal Switching Network", and its classical relatives.
 *
 *                  infinite population     finite population
 *     all wait     Erlang C                the report's finite model
 *     `patience`   Erlang A                the same, with users who leave
 *     `no_queue`   Erlang B                Engset
 *
 * Times may be in any one unit, and rates are per that unit.
 */
#ifndef PACXD_MODELS_QUEUEING_STEADY_H
#define PACXD_MODELS_QUEUEING_STEADY_H

#include <stdbool.h>
#include <stdint.h>

enum criterion {
    CRITERION_NO_WAIT,   /* what an arriving request meets; with `within`, a service level */
    CRITERION_FREE_PORT, /* the report's formula: a share of time */
    CRITERION_NO_QUEUE,  /* what the report's program printed */
};

extern const char *const criterion_names[4];

struct steady_traffic {
    double mean_hold;
    double arrival_rate;  /* of an infinite population */
    double terminals;     /* 0 for an infinite population; may be fractional */
    double terminal_rate; /* of one idle terminal */
    double patience;      /* the mean wait before leaving; 0 if nobody leaves */
    double within;        /* the wait that `p_within` allows */
    bool no_queue;
};

struct steady_point {
    double p_no_wait, p_free_port, p_no_queue;
    double p_within;  /* that a port comes within `within` to one who stays for it */
    double p_lost;    /* that a request leaves the queue or is turned away */
    double mean_wait; /* over all requests; INFINITY if the queue grows without end */
};

/* Holds the sums below s, so that a table in rising order costs O(1) a row for them. */
struct steady {
    struct steady_traffic traffic;
    uint32_t ports;
    double time_below, arrivals_below;
};

struct steady steady_start(const struct steady_traffic *traffic);
struct steady_point steady_at(struct steady *steady, uint32_t ports);
double steady_chance(const struct steady_point *point, enum criterion criterion);

/* The report's s_min: the least ports with a utilization below 1, capped at LIMIT_PORTS. */
uint32_t steady_least_ports(const struct steady_traffic *traffic);

/* The first count from `least` on that reaches the target; at most ⌈M⌉ and LIMIT_PORTS. */
uint32_t steady_ports_for(const struct steady_traffic *traffic, enum criterion criterion,
                          double target, uint32_t least);

/* The wait that `share` of requests stay within; INFINITY if there is none. */
double steady_wait_quantile(const struct steady_traffic *traffic, uint32_t ports, double share);

#endif
