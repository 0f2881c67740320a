/*
 * Short messages first, without preemption: where to divide the lengths, and what that saves.
 * Schwarz daSilva and deMercado, "Dynamic Assignment of Priorities in a Computer Network" (1973).
 *
 * Lengths are in bits and capacities in bits a second, or in any other pair of units that agree:
 * with a capacity of 1, a length is a service time. Unlike the paper's, class 0 is the shortest
 * and goes first. A length equal to a threshold belongs to the class below it.
 */
#ifndef PACXD_MODELS_COMPANIONS_PRIORITY_H
#define PACXD_MODELS_COMPANIONS_PRIORITY_H

#include <stdint.h>

#include "models/companions/mix.h"

#define PRIORITY_MAX_CLASSES 8
#define PRIORITY_MAX_LENGTHS 4096
#define PRIORITY_MAX_SERVERS 1000000

struct priority_input {
    double arrival_rate;
    double capacity;    /* of each server */
    struct mix mix;     /* the lengths that occur; if empty, they are exponential */
    double mean_length; /* of exponential lengths */
    uint32_t classes;
    uint32_t servers;
    const double *thresholds; /* classes - 1 ascending lengths, or NULL to find the best */
};

struct priority_result {
    uint32_t classes; /* fewer than asked for, if the mix has fewer lengths */
    double thresholds[PRIORITY_MAX_CLASSES - 1]; /* found in a mix: each class's longest length */
    double class_shares[PRIORITY_MAX_CLASSES];
    double class_waits[PRIORITY_MAX_CLASSES];
    double utilization;
    double mean_wait;
    double fifo_wait;
    double ratio;      /* mean_wait / fifo_wait */
    double break_even; /* for the best two classes: a length that belongs in either. Otherwise 0 */
    bool approximate;  /* several servers: the waits, mostly of class 0, come out too low */
};

/* Fails in overload. */
bool priority_solve(const struct priority_input *input, struct priority_result *result,
                    struct error *error);

/* The check of the input with which that begins. */
bool priority_check(const struct priority_input *input, struct error *error);

struct priority_channel {
    double arrival_rate;
    double capacity;
};

struct priority_network {
    double external_rate; /* messages that enter the network */
    double mean_length;   /* exponential */
    const struct priority_channel *channels;
    size_t channel_count;
};

struct priority_total {
    double mean_wait; /* over all the hops of a message */
    double fifo_wait;
    double ratio;
    bool approximate; /* some messages take several hops */
};

/* Gives each channel its best two classes. `channels` has room for a result each. */
bool priority_solve_network(const struct priority_network *network,
                            struct priority_result *channels, struct priority_total *total,
                            struct error *error);

#endif
