/* From what each class needs to what it gets, within its bounds and the switch's budget. */
#ifndef PACXD_REPORT_ANALYSIS_BUDGET_H
#define PACXD_REPORT_ANALYSIS_BUDGET_H

#include "report/analysis/report.h"

/* Shares the budget out on each basis. sizings[i] is unused unless classes[i] is sized. */
void budget_share(const struct report *report, struct switch_report *switch_report,
                  struct sizing *sizings);

#endif
