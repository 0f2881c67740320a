/* What the models say of other port counts than the advised one. */
#ifndef PACXD_REPORT_ANALYSIS_EVIDENCE_H
#define PACXD_REPORT_ANALYSIS_EVIDENCE_H

#include "report/analysis/report.h"

/* Of today's ports, of those asked about, and for the table. */
void evidence_weigh(const struct report *report, const struct switch_report *switch_report,
                    struct class_report *class_report, struct sizing *sizing);

#endif
