/* A plan as one self-contained page, with a grid of days by time for each week. */
#ifndef PACXD_REPORT_PAGE_PLAN_PAGE_H
#define PACXD_REPORT_PAGE_PLAN_PAGE_H

#include <stdio.h>

#include "report/analysis/plan_totals.h"

void plan_page_render(const struct site_plan *site, FILE *out);

#endif
