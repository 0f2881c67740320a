/* The reasons to doubt one class's figures, in words. */
#ifndef PACXD_REPORT_ANALYSIS_CLASS_WARNINGS_H
#define PACXD_REPORT_ANALYSIS_CLASS_WARNINGS_H

#include "report/analysis/report.h"

void class_warnings_find(const struct report *report, const struct switch_report *switch_report,
                         struct class_report *class_report);

/* Once every class has its warnings, gives the switch those that several of them have in common. */
void class_warnings_gather(struct switch_report *switch_report);

#endif
