/* The report's sums over classes and switches, and its moves. No renderer adds anything up. */
#ifndef PACXD_REPORT_ANALYSIS_TOTALS_H
#define PACXD_REPORT_ANALYSIS_TOTALS_H

#include "report/analysis/report.h"

/* Adds up a switch's classes, once they have been given their ports. */
void totals_of_switch(struct switch_report *switch_report, const struct budget_totals *advised);

/* Adds up the switches, lists the moves, and makes the decision of them. */
void totals_of_site(struct report *report);

#endif
