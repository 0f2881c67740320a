/* A class's rate, holds and busiest half hour. The sums of separate spans can be added up. */
#ifndef PACXD_MODELS_DEMAND_ESTIMATE_H
#define PACXD_MODELS_DEMAND_ESTIMATE_H

#include "models/demand/request.h"
#include "models/log/class_log.h"

#define BUSIEST_MS (30 * MINUTE_MS)

struct interval {
    double low, high;
};

/* A figure that does not exist is NaN. */
struct traffic {
    int64_t requests, outcomes[OUTCOMES]; /* of sessions, as logged */
    int64_t arrivals;                     /* of demand, as the rates are */
    double rate;                          /* Λ, a second */
    struct interval rate_range;           /* 95%, if arrivals are Poisson */
    double mean_hold_s;                   /* h */
    struct interval hold_range;           /* 95% */
    double mean_work_s;                   /* of units × hold */
    uint32_t most_units;
    int64_t busiest_ms, busiest_requests; /* the start is NO_TIME without requests */
    double mean_wait_s;                   /* as observed */
    double patience_s;
    double dispersion; /* about 1 for Poisson arrivals, whatever the daily profile */
};

struct traffic_sums {
    int64_t outcomes[OUTCOMES], arrivals;
    double hold, hold_squared, work, wait, waits;
    uint32_t most_units;
    int64_t busiest_ms, busiest_requests;
    double dispersion; /* times the arrivals */
};

/* The busiest half hour may begin in the log's lead-in, but not before `busiest_from_ms`. */
struct traffic_sums estimate_sums(const struct class_log *log, const struct demand *demand,
                                  int64_t busiest_from_ms);
void estimate_add(struct traffic_sums *total, const struct traffic_sums *more);
struct traffic estimate_traffic(const struct traffic_sums *sums, double observed_s);

/* Finds the first half hour with the most arrivals, and returns their number. */
int64_t estimate_busiest(const int64_t *arrivals_ms, size_t count, int64_t *start_ms);

#endif
