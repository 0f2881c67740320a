/*
 * What a log shows of its named ports, and of whether holds grow with the load. Both can mean that
 * a count of ports is not the whole story. The figures of separate logs add up.
 */
#ifndef PACXD_MODELS_LOG_NAMED_PORTS_H
#define PACXD_MODELS_LOG_NAMED_PORTS_H

#include "models/log/in_use.h"

enum {
    NAMED_PORTS_MOST = 256,
};

struct named_ports {
    /* The named ports: a proxy's servers, a queue's agents, a line's channels. */
    uint32_t ports[NAMED_PORTS_MOST];
    size_t port_count;
    int64_t doubled; /* sessions that began while their port had another */

    /* Of the ports in use when a session began (x), and its hold in seconds (y). */
    double n, x, y, xx, xy, yy;
};

void named_ports_read(struct named_ports *named, const struct class_log *log,
                      const struct in_use *use);
void named_ports_add(struct named_ports *total, const struct named_ports *more);

/* How much longer holds are, as a share, with twice the usual number in use; 0 unless that is sure.
 */
double named_ports_slowdown(const struct named_ports *named);

/*
 * How many named ports serve together lately, such as a proxy's servers. Names that a deploy has
 * replaced do not add to it, nor does a backup that stood in for a while. 0 if none is named.
 */
uint32_t named_ports_serving_together(const struct class_log *log);

#endif
