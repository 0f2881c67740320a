/* How much each further port was used, and each month's peak: what a renewal is argued with. */
#ifndef PACXD_MODELS_LOG_PORT_HOURS_H
#define PACXD_MODELS_LOG_PORT_HOURS_H

#include "models/log/in_use.h"

enum {
    PORT_HOURS_LEVELS = 4096 /* more ports than this in use count as this many */
};

struct month_peak {
    struct date first; /* of the local month */
    int64_t peak;
};

struct port_hours {
    int64_t *level_ms; /* the time with just so many in use */
    size_t level_count;
    double port_ms;            /* ports times time */
    struct month_peak *months; /* oldest first */
    size_t month_count;
};

struct port_hours port_hours_of(const struct in_use *use, const struct zone *zone);
void port_hours_add_levels(struct port_hours *total, const struct port_hours *more);
void port_hours_add_months(struct port_hours *total, const struct port_hours *later);
void port_hours_free(struct port_hours *port_hours);

/* The time with at least so many in use. */
double port_hours_from(const struct port_hours *port_hours, size_t ports);

#endif
