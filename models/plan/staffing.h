/*
 * Ports for each interval of a coming week. docs/plan.md has the reasons.
 *
 * 1. The past weeks give each slot of the week its requests and its load (week_shape.h). A hold
 *    shorter than the interval is load where it arrives, and a longer one wherever it is in use.
 * 2. A slot gets load + margin * sqrt(load) ports.
 * 3. Each past week is replayed (roster_replay.h) on the ports that the other weeks give it. The
 *    margin is the least at which their share in time, less its standard error, meets the target.
 */
#ifndef PACXD_MODELS_PLAN_STAFFING_H
#define PACXD_MODELS_PLAN_STAFFING_H

#include "models/plan/periods.h"
#include "models/replay/replay.h"

typedef void plan_visitor(void *context, const struct request *requests, size_t count);

struct plan_question {
    const struct plan_periods *past, *coming; /* neither is empty */
    int64_t interval_ms;
    double target;
    int64_t within_ms;
    uint32_t least_ports, most_ports; /* while open */

    /* Visits the past's requests in order, in pieces of any size. It is called several times. */
    void (*read)(void *source, plan_visitor *visit, void *context);
    void *source;
};

struct plan_interval {
    double requests, load; /* the second is in ports */
    uint32_t ports;
    double in_time; /* the share; NaN if no request is expected */
};

struct plan {
    struct plan_interval *intervals; /* for each coming period; NULL if the past has no request */
    int64_t past_requests;
    int64_t silent_days; /* left out, as holidays or as missing from the log */
    double observed_s;   /* without those, or the time before the class began */
    double mean_hold_s;
    double margin;
    double allowance; /* the share that is added to the load of a plan that was not tried */
    double rise;      /* of the requests each week; 1 if there is no clear one */
    bool tried;       /* on weeks that it was not made from */
    bool erratic;     /* not tried, because no week foretells another */
    bool reached;     /* the target, in the replay */
    double in_time;   /* the share in the replay */
    double worst_week, best_week;
};

struct plan plan_make(const struct plan_question *question);

/* The people to roster so that `ports` are left when a share of them is away. */
int64_t plan_rostered(uint32_t ports, double shrinkage);

#endif
