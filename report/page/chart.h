/* The charts of one class, as inline SVG. The class must have a profile. */
#ifndef PACXD_REPORT_PAGE_CHART_H
#define PACXD_REPORT_PAGE_CHART_H

#include <stdio.h>

#include "report/analysis/report.h"

void chart_sparkline(const struct class_report *class_report, FILE *out);
void chart_use(const struct class_report *class_report, const struct observed_time *observed,
               const struct zone *zone, FILE *out);
void chart_past_advice(const struct class_report *class_report, const struct zone *zone, FILE *out);
void chart_week(const struct class_report *class_report, const struct observed_time *observed,
                const struct zone *zone, FILE *out);
void chart_chance(const struct class_report *class_report, enum basis chosen, FILE *out);
void chart_holds(const struct class_report *class_report, FILE *out);
void chart_waits(const struct class_report *class_report, FILE *out);

#endif
