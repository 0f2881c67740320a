/* The charts of one class, as inline SVG. The class must have a profile. */
#ifndef PACXD_DAEMON_RENDER_CHART_H
#define PACXD_DAEMON_RENDER_CHART_H

#include <stdio.h>

#include "daemon/analysis/report.h"

void chart_sparkline(const struct class_report *of, FILE *out);
void chart_use(const struct class_report *of, const struct watch *watch, const struct zone *zone,
               FILE *out);
void chart_past_advice(const struct class_report *of, const struct zone *zone, FILE *out);
void chart_week(const struct class_report *of, const struct watch *watch, const struct zone *zone,
                FILE *out);
void chart_chance(const struct class_report *of, enum basis chosen, FILE *out);
void chart_holds(const struct class_report *of, FILE *out);
void chart_waits(const struct class_report *of, FILE *out);

#endif
