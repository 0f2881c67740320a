/* One class's figures: what happened in the window, and what each basis makes of it. */
#ifndef PACXD_REPORT_ANALYSIS_MEASURE_H
#define PACXD_REPORT_ANALYSIS_MEASURE_H

#include "report/analysis/class_history.h"
#include "report/analysis/report.h"

/* Fills in all that does not depend on the other classes. Starts `sizing` if the class can be
 * sized. */
void measure_class(const struct report *report, const struct switch_report *switch_report,
                   const struct history_request *request, struct class_history *history,
                   struct class_report *class_report, struct sizing *sizing);

#endif
