/*
 * What the report says of a class that has only counts or totals. Its sessions were made up from
 * those, so any figure that comes only from the making is taken out again.
 */
#ifndef PACXD_REPORT_ANALYSIS_AGGREGATE_FINDINGS_H
#define PACXD_REPORT_ANALYSIS_AGGREGATE_FINDINGS_H

#include "report/analysis/report.h"

/* Call before the class's other warnings are found. It does nothing to a class of events. */
void aggregate_findings_withhold(struct db *db, const struct switch_report *switch_report,
                                 struct class_report *class_report);

/* Call after them. It warns of reservations, and of a ceiling, whose chances it then withholds. */
void aggregate_findings_warn(struct db *db, struct class_report *class_report);

#endif
