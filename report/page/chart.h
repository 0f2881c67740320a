/* The charts of one class, as inline SVG. The class must have a profile. */
#ifndef PACXD_REPORT_PAGE_CHART_H
#define PACXD_REPORT_PAGE_CHART_H

#include <stdio.h>

#include "report/page/unobserved.h"
#include "report/render/story.h"

void chart_sparkline(const struct story *story, FILE *out);

/* `subject` is for a chart outside its class's view, and NULL within it. */
void chart_use(const struct story *story, const struct unobserved *unobserved, const char *subject,
               FILE *out);
void chart_week(const struct story *story, const struct unobserved *unobserved, FILE *out);
void chart_chance(const struct story *story, FILE *out);
void chart_holds(const struct story *story, FILE *out);
void chart_waits(const struct story *story, FILE *out);

/* The class must have past advice. */
void chart_past_advice(const struct story *story, FILE *out);

/* The class must have been in use. */
void chart_months(const struct story *story, FILE *out);
void chart_further_ports(const struct story *story, FILE *out);

#endif
