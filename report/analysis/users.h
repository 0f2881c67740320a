/* Who is behind the figures: the heaviest users, and those who never give a port back. */
#ifndef PACXD_REPORT_ANALYSIS_USERS_H
#define PACXD_REPORT_ANALYSIS_USERS_H

#include "report/analysis/report.h"

void users_name(struct db *db, const struct report *report,
                const struct switch_report *switch_report, struct class_report *class_report,
                const struct class_past *past);

#endif
