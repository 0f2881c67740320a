/* Puts each pool of one report beside its classes in another, so that nobody adds up two runs. */
#ifndef PACXD_REPORT_ANALYSIS_POOL_SIDES_H
#define PACXD_REPORT_ANALYSIS_POOL_SIDES_H

#include "report/analysis/report.h"

/* Gives `sides` to each pool that the request of `pooled` made, and the remedy if they save. */
void pool_sides_compare(struct report *pooled, const struct report *apart);

/* Moves those sides to `apart`. Where they save, each of the pool's classes gets the remedy. */
void pool_sides_offer(struct report *pooled, struct report *apart);

/*
 * A pool of all the classes, for each switch whose ports might serve one another: queues, trunk
 * groups and the like, but never licence features or a proxy's backends. The caller frees the list
 * and its names.
 */
struct pool_spec *pool_sides_to_try(const struct report *apart, size_t *count);

#endif
