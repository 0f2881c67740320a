/* What the planner is asked, and what it answers. */
#ifndef PACXD_MODELS_PLAN_QUESTION_H
#define PACXD_MODELS_PLAN_QUESTION_H

#include "models/demand/request.h"
#include "models/plan/past_days.h"
#include "models/plan/periods.h"

typedef void plan_visitor(void *context, const struct request *requests, size_t count);

/* Visits some requests in order, in pieces of any size. It may be called several times. */
struct plan_reader {
    void (*read)(void *source, plan_visitor *visit, void *context);
    void *source;
};

struct plan_question {
    const struct plan_periods *past, *coming; /* neither is empty */
    const struct plan_periods *week;          /* the seven days that begin with the coming ones */
    int64_t interval_ms;
    double target;
    int64_t within_ms;
    uint32_t least_ports, most_ports; /* while open */
    struct plan_reader requests;      /* of the past */

    /* The rest may be left zero. */
    double most_occupancy;
    const bool *known;      /* for each past date: it is not to be learnt from */
    const double *demand;   /* for each coming date: its requests over the usual ones */
    const uint32_t *roster; /* for each coming period: ports that are to be scored */
};

struct plan_interval {
    double requests, load; /* the second is in ports */
    uint32_t ports;
    double in_time; /* the share; NaN if no request is expected */
};

/* The arrays are the caller's, to free with plan_free(). */
struct plan {
    struct plan_interval *intervals; /* for each coming period; NULL if the past has no request */
    struct plan_interval *roster;    /* the same with the roster's ports, if there is one */
    struct past_day *left_out;       /* oldest first */
    size_t left_out_count;
    int64_t past_requests;
    double observed_s; /* without the days left out, or the time before the class began */
    double margin;
    double allowance; /* the share that is added to the load of a plan that was not tried */
    double rise;      /* of the requests each week; 1 if there is no clear one */
    bool tried;       /* on weeks that it was not made from */
    bool erratic;     /* not tried, because no week foretells another */
    bool reached;     /* the target, in the replay */
    double in_time;   /* the share in the replay */
    double worst_week, best_week;
};

#endif
