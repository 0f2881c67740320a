/* What a few ports more or fewer would serve and cost. */
#ifndef PACXD_REPORT_ANALYSIS_NEARBY_H
#define PACXD_REPORT_ANALYSIS_NEARBY_H

#include "report/analysis/report.h"

/* The class must be sized, and have its advice and its what-if. */
void nearby_weigh(const struct report *report, struct class_report *class_report,
                  struct sizing *sizing);

#endif
