/* Prometheus's text format. */
#ifndef PACXD_REPORT_RENDER_METRICS_H
#define PACXD_REPORT_RENDER_METRICS_H

#include <stdio.h>

#include "report/analysis/report.h"
#include "report/analysis/status.h"

/* What only the running daemon knows of its store. */
struct store_health {
    bool up; /* the last commit worked */
    uint64_t commits, failures;
    size_t buffered_lines;
};

/* Without a report, the gauges that come from one have no samples. */
void render_metrics(const struct report *report, const struct status *status,
                    const struct store_health *store, FILE *out);

#endif
