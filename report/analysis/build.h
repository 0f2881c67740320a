/* Runs the analysis: loads each switch, measures and sizes its classes, and shares out its ports.
 */
#ifndef PACXD_REPORT_ANALYSIS_BUILD_H
#define PACXD_REPORT_ANALYSIS_BUILD_H

#include "report/analysis/report.h"

/* Returns NULL if the database cannot be read, or the process is stopping. The report holds the
 * configuration. */
struct report *report_build(struct db *db, struct config *config,
                            const struct report_request *request, struct error *error);

#endif
