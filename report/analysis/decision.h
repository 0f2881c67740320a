/* From each class's move to what its owner has to do, and the chief reason for doubt. */
#ifndef PACXD_REPORT_ANALYSIS_DECISION_H
#define PACXD_REPORT_ANALYSIS_DECISION_H

#include "report/analysis/report.h"

/* Fills in the steps and the caveat of a report that has its moves. */
void decision_make(struct report *report);

#endif
