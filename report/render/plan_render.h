/* A plan as text, CSV and JSON. */
#ifndef PACXD_REPORT_RENDER_PLAN_RENDER_H
#define PACXD_REPORT_RENDER_PLAN_RENDER_H

#include "report/analysis/site_plan.h"
#include "report/render/json.h"

/* If `brief`, only each day's totals. */
void plan_render_text(const struct site_plan *site, bool brief, FILE *out);
void plan_render_csv(const struct site_plan *site, FILE *out);
json_t *plan_render_json(const struct site_plan *site);

#endif
