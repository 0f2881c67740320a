/* A plan as text, CSV, JSON and a chat message. */
#ifndef PACXD_REPORT_RENDER_PLAN_RENDER_H
#define PACXD_REPORT_RENDER_PLAN_RENDER_H

#include "report/analysis/plan_totals.h"
#include "report/render/json.h"

/* If `brief`, only each day's totals. */
void plan_render_text(const struct site_plan *site, bool brief, FILE *out);
void plan_render_csv(const struct site_plan *site, FILE *out);
json_t *plan_render_json(const struct site_plan *site);

/* A few lines for each class, the most telling first, since a message may have to be cut. */
void plan_render_summary(const struct site_plan *site,
                         void (*visit)(void *context, const char *line), void *context);

#endif
