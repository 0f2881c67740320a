/* Takes the names of switches out of a finished report. People get their aliases as they are named.
 */
#ifndef PACXD_REPORT_ANALYSIS_ANONYMOUS_H
#define PACXD_REPORT_ANALYSIS_ANONYMOUS_H

#include "report/analysis/report.h"

void anonymous_hide_switches(struct report *report);

#endif
