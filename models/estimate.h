/* What a class's sessions say of its traffic. Sessions are always in order of arrival. */
#ifndef PACXD_MODELS_ESTIMATE_H
#define PACXD_MODELS_ESTIMATE_H

#include <stddef.h>

#include "common/event.h"
#include "models/observed.h"

#define BUSIEST_MS (30 * MINUTE_MS)

/* One class in one window. It may begin with sessions that were in progress at the start. */
struct sample {
    const struct session *sessions;
    size_t count;
    struct span window;
    const struct spans *hours; /* the parts of the window whose requests count */
    double observed_s;         /* T */
    const struct zone *zone;
};

struct interval {
    double low, high;
};

/* A figure that does not exist is NaN. */
struct traffic {
    int64_t requests, outcomes[OUTCOMES];
    double rate;                /* Λ, a second */
    struct interval rate_range; /* 95%, if arrivals are Poisson */
    double mean_hold_s;         /* h */
    struct interval hold_range; /* 95% */
    double mean_work_s;         /* of units × hold */
    uint32_t most_units;
    int64_t busiest_ms, busiest_requests; /* the start is NO_TIME without requests */
    double no_wait, mean_wait_s;          /* as observed */
    double patience_s;
    double dispersion; /* about 1 for Poisson arrivals, whatever the daily profile */
};

/* Forgets all that happened at or after a time: those sessions are open or waiting again. */
void sessions_as_of(struct session *sessions, size_t count, int64_t end_ms);

bool sample_counts(const struct sample *sample, const struct session *session);
struct traffic estimate_traffic(const struct sample *sample);

/* Of the spans that start at an arrival before `before_ms`, the first with the most arrivals. */
int64_t estimate_busiest(const int64_t *arrivals_ms, size_t count, int64_t before_ms,
                         int64_t *start_ms);

/* Calls `visit` for each stretch of the window in which the ports in use did not change. */
typedef void use_visitor(void *context, struct span span, int64_t in_use);
void estimate_use(const struct sample *sample, use_visitor *visit, void *context);
int64_t estimate_peak(const struct sample *sample);

/*
 * The ports that a class seems to have: the number in use for most of the requests that found none
 * free. Unlike the peak, that is not raised by rounded times or a lost line. It is the peak all the
 * same where requests take several ports, as they wait with some free. 0 if no request was kept
 * waiting, or if there is no such number because the ports vary or are shared.
 */
int64_t estimate_ports(const struct sample *sample);

#endif
