/* The reasons to doubt a figure, in words. */
#ifndef PACXD_REPORT_ANALYSIS_WARNINGS_H
#define PACXD_REPORT_ANALYSIS_WARNINGS_H

#include "report/analysis/report.h"

void warnings_of_class(const struct report *report, const struct switch_report *switch_report,
                       struct class_report *class_report);
void warnings_of_switch(const struct report *report, struct switch_report *switch_report);

#endif
