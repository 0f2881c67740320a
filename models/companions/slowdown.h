/*
 * A pool of buffers that throttles its sources when `low` are free and lets them resume when
 * `high` are: how long a cycle lasts, how full the pool is, and what share of messages is lost.
 * "Buffer Performance Analysis of Communication Processors During Slowdown at Network Control"
 * (IBM, 1977).
 *
 * Arrivals are Poisson and one server empties the buffers. Any one unit of time will do.
 */
#ifndef PACXD_MODELS_COMPANIONS_SLOWDOWN_H
#define PACXD_MODELS_COMPANIONS_SLOWDOWN_H

#include <stdint.h>

#include "common/error.h"

#define SLOWDOWN_MAX_BUFFERS 512
#define SLOWDOWN_MAX_SEARCH_BUFFERS 128

/* The paper's method, which assumes that no phase is skipped, is in doubt above this chance. */
#define SLOWDOWN_TRUSTED_SKIPPING 0.01

enum slowdown_phase {
    SLOWDOWN_RECOVERY,  /* no arrivals, for recovery_time */
    SLOWDOWN_RUSH,      /* rush_rate, for rush_time */
    SLOWDOWN_NORMAL,    /* normal_rate, until `low` or fewer are free */
    SLOWDOWN_SLOW,      /* slow_rate, for slow_time */
    SLOWDOWN_DEPLETION, /* no arrivals, until `high` or more are free */
    SLOWDOWN_PHASES,
};

enum slowdown_service {
    SLOWDOWN_EXPONENTIAL,
    SLOWDOWN_CONSTANT,
};

enum slowdown_method {
    SLOWDOWN_EXACT,
    SLOWDOWN_PAPER, /* its approximations, with the misprints corrected */
};

/* 0 <= low < high <= buffers. Every rate and time is above 0. */
struct slowdown_input {
    uint32_t buffers, low, high;
    double service_rate, rush_rate, normal_rate, slow_rate;
    double recovery_time, rush_time, slow_time;
    enum slowdown_service service;
    enum slowdown_method method;
};

/*
 * Means over cycles. Where the server is so much faster than normal_rate that the normal phase
 * outlasts the range of a double, its length and the cycle are infinite; the rest still holds.
 */
struct slowdown_result {
    struct slowdown_phase_result {
        double length;
        double utilization; /* share of the buffers in use; 0 if the phase never runs */
        double skipped;     /* chance that it is over on entry; exact method only */
    } phases[SLOWDOWN_PHASES];
    double cycle;
    double utilization;
    bool has_loss; /* the paper's method has none for constant service */
    double lost;   /* messages a cycle */
    double loss;   /* share of the messages offered */
};

/* Fails at once outside the validity of the paper's method, or if the work would be too much. */
bool slowdown_evaluate(const struct slowdown_input *input, struct slowdown_result *result,
                       struct error *error);

struct slowdown_limits {
    double loss;
    double skipped; /* for the normal and the depletion phase; 1 allows anything */
};

/*
 * Sets input->low and input->high to the pair with the highest utilization within the limits,
 * trying every pair. Needs exponential service and the exact method. Fails if no pair will do.
 */
bool slowdown_search(struct slowdown_input *input, const struct slowdown_limits *limits,
                     struct slowdown_result *result, struct error *error);

/* The checks of the input with which those two begin. */
bool slowdown_check(const struct slowdown_input *input, struct error *error);
bool slowdown_check_search(const struct slowdown_input *input, const struct slowdown_limits *limits,
                           struct error *error);

#endif
