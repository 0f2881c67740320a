/* The reasons to doubt all of a switch's figures, in words. */
#ifndef PACXD_REPORT_ANALYSIS_SWITCH_WARNINGS_H
#define PACXD_REPORT_ANALYSIS_SWITCH_WARNINGS_H

#include "report/analysis/report.h"

void switch_warnings_find(struct db *db, uint32_t switch_id, const struct report *report,
                          struct switch_report *switch_report);

#endif
