/* What the models say of other port counts than the advised one. */
#ifndef PACXD_REPORT_ANALYSIS_EVIDENCE_H
#define PACXD_REPORT_ANALYSIS_EVIDENCE_H

#include "report/analysis/report.h"

/* Where the window's requests can be read again, for the waits of a what-if. */
struct evidence_source {
    const struct history_request *history;
    const struct view *view;
};

/* Fills in the figures for today's ports, for those asked about, and for the table. */
void evidence_weigh(const struct report *report, const struct switch_report *switch_report,
                    struct class_report *class_report, struct sizing *sizing,
                    const struct evidence_source *source);

#endif
