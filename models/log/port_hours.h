/* How much each further port was used, and each month's peak: what a renewal is argued with. */
#ifndef PACXD_MODELS_LOG_PORT_HOURS_H
#define PACXD_MODELS_LOG_PORT_HOURS_H

#include "models/log/in_use.h"

enum {
    OCCUPANCY_LEVELS = 4096 /* more ports than this in use count as this many */
};

struct month_peak {
    struct date first; /* of the local month */
    int64_t peak;
};

struct occupancy {
    int64_t *level_ms; /* the time with just so many in use */
    size_t level_count;
    double port_ms;            /* ports times time */
    struct month_peak *months; /* oldest first */
    size_t month_count;
};

struct occupancy occupancy_of(const struct usage *usage, const struct zone *zone);
void occupancy_add_levels(struct occupancy *total, const struct occupancy *more);
void occupancy_add_months(struct occupancy *total, const struct occupancy *later);
void occupancy_free(struct occupancy *occupancy);

/* The time with at least so many in use. */
double occupancy_hours(const struct occupancy *occupancy, size_t ports);

#endif
