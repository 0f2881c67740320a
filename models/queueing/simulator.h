/* A seeded port contender, which yields the events that a real one would report. */
#ifndef PACXD_MODELS_QUEUEING_SIMULATOR_H
#define PACXD_MODELS_QUEUEING_SIMULATOR_H

#include <stddef.h>

#include "common/event.h"
#include "common/zone.h"

struct simulated_class {
    const char *switch_name, *name;
    uint32_t ports;
    uint32_t terminals;       /* how many of the site's use it */
    double arrivals_per_hour; /* where the profile is 1 */
    double burst;             /* the mean number of requests that arrive together */
    int64_t mean_hold_ms;
    int64_t patience_ms; /* 0 is endless */
    int64_t retry_every_ms,
        retry_for_ms; /* after a failure: the pause, and the mean time of trying */
    bool queue;
    bool silent; /* its refusals leave no line */
};

struct scenario {
    struct simulated_class *classes;
    size_t class_count;
    uint32_t terminals;
    bool finite;                 /* a connected terminal's requests do not go to an idle one */
    double hourly[24], daily[7]; /* factors on the rates, by local hour and weekday */
    double growth;               /* of the rates in a week, as a share of the first */
    const struct zone *zone;
    int64_t start_ms, length_ms;
};

struct simulated_event {
    int64_t at_ms;
    enum event_kind kind;
    const struct simulated_class *class_spec;
    uint32_t terminal, port; /* from 1; 0 is no port */
};

struct simulator;

struct simulator *simulator_new(const struct scenario *scenario, uint64_t seed);
void simulator_free(struct simulator *simulator);

/* Returns false at the scenario's end. Sessions in progress then stay open. */
bool simulator_next(struct simulator *simulator, struct simulated_event *event);

#endif
