/* Prometheus's text format. */
#ifndef PACXD_DAEMON_RENDER_METRICS_H
#define PACXD_DAEMON_RENDER_METRICS_H

#include <stdio.h>

#include "daemon/analysis/report.h"
#include "daemon/analysis/status.h"
#include "daemon/service/writer.h"

void render_metrics(const struct report *report, const struct status *status,
                    const struct writer_status *writer, FILE *out);

#endif
