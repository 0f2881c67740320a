/* The renderings of `pacxd shortages`. docs/reference/shortages.md lists the keys and the columns.
 */
#ifndef PACXD_REPORT_RENDER_SHORTAGES_RENDER_H
#define PACXD_REPORT_RENDER_SHORTAGES_RENDER_H

#include <jansson.h>
#include <stdio.h>

#include "report/analysis/site_shortages.h"

/* Without `details`, only each class's totals are printed. */
void shortages_render_text(const struct site_shortages *site, bool details, FILE *out);
void shortages_render_csv(const struct site_shortages *site, FILE *out);
json_t *shortages_render_json(const struct site_shortages *site);

#endif
