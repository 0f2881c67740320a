/*
 * Switches joined by `transit` classes. A connection is instant if every hop and the class at the
 * far end have a port free; their chances are multiplied, as if they were independent.
 */
#ifndef PACXD_REPORT_ANALYSIS_NETWORK_H
#define PACXD_REPORT_ANALYSIS_NETWORK_H

#include "report/analysis/report.h"

/* Call once all switches are done. */
void network_trace(struct report *report);

#endif
