/* The steps of report_build() for one switch, in their order. Private to daemon/analysis/. */
#ifndef PACXD_DAEMON_ANALYSIS_STEPS_H
#define PACXD_DAEMON_ANALYSIS_STEPS_H

#include "daemon/analysis/report.h"

/* Shares the budget out on each basis. sizings[i] is unused unless classes[i] is sized. */
void share_ports(const struct report *report, struct switch_report *owner, struct sizing *sizings);

/* What the models say of today's ports and of those asked about, and the table. */
void weigh_evidence(const struct report *report, const struct switch_report *owner,
                    struct class_report *class_report, struct sizing *sizing);

void warn_of_class(const struct report *report, const struct switch_report *owner,
                   struct class_report *class_report);
void warn_of_switch(struct switch_report *owner);

/* Once all switches are done. */
void trace_network(struct report *report);

#endif
