/* Signs in the sessions that a count of ports is not the whole story. Those of stretches add up. */
#ifndef PACXD_MODELS_LOG_NAMED_PORTS_H
#define PACXD_MODELS_LOG_NAMED_PORTS_H

#include "models/log/in_use.h"

enum {
    SIGNS_MOST_PORTS = 256,
};

struct signs {
    /* The named ports: a proxy's servers, a queue's agents, a line's channels. */
    uint32_t ports[SIGNS_MOST_PORTS];
    size_t port_count;
    int64_t doubled; /* sessions that began while their port had another */

    /* Of the ports in use when a session began (x), and its hold in seconds (y). */
    double n, x, y, xx, xy, yy;
};

void signs_read(struct signs *signs, const struct class_log *log, const struct in_use *use);
void signs_add(struct signs *total, const struct signs *more);

/* How much longer holds are, as a share, with twice the usual number in use; 0 unless that is sure.
 */
double signs_slowdown(const struct signs *signs);

/*
 * How many named ports serve together lately, such as a proxy's servers. Names that a deploy has
 * replaced do not add to it, nor does a backup that stood in for a while. 0 if none is named.
 */
uint32_t signs_serving_together(const struct class_log *log);

#endif
