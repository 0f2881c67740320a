/* From what a class needs to what it should ask for: when to move, when to stay, and why. */
#ifndef PACXD_REPORT_ANALYSIS_ADVICE_H
#define PACXD_REPORT_ANALYSIS_ADVICE_H

#include "report/analysis/report.h"

/* Less than about a day may not include the busy hour. */
#define ADVICE_SHORT_WATCH_MS (DAY_MS * 9 / 10)

/* The window less its gaps, whatever the hours. */
int64_t advice_watched_ms(const struct observed_time *observed);

/* Sets `thin`, `rare`, `wanted`, `reason` and the range. `sizing` is unused unless the class is
 * sized. */
void advice_decide(const struct report *report, const struct switch_report *switch_report,
                   struct class_report *class_report, struct sizing *sizing);

#endif
