/* Fills in one class's figures: first what its history shows, and then what it is advised. */
#ifndef PACXD_REPORT_ANALYSIS_MEASURE_H
#define PACXD_REPORT_ANALYSIS_MEASURE_H

#include "report/analysis/report.h"

/* It takes the chart data out of `past`. */
void measure_history(struct db *db, const struct report *report,
                     const struct switch_report *switch_report, struct class_report *class_report,
                     const struct class_advice *made, struct class_past *past);

/* Call this once the switch's budget has been shared out. */
void measure_advice(const struct report *report, struct class_report *class_report,
                    struct advice *advice);

#endif
