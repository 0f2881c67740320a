/* The renderings of a report and of a status. */
#ifndef PACXD_REPORT_RENDER_RENDER_H
#define PACXD_REPORT_RENDER_RENDER_H

#include <jansson.h>
#include <stdio.h>

#include "report/analysis/report.h"
#include "report/analysis/status.h"

enum text_detail {
    TEXT_BRIEF,    /* the table of advice, and the warnings */
    TEXT_USUAL,    /* and the story of each class that needs one */
    TEXT_EVIDENCE, /* and all the rest */
};

void render_text(const struct report *report, enum text_detail detail, FILE *out);
void render_csv(const struct report *report, FILE *out);
json_t *render_json(const struct report *report);
json_t *render_json_frame(const struct report *report); /* the keys that `options` shares */

void render_status_text(const struct status *status, const struct zone *zone, FILE *out);
json_t *render_status_json(const struct status *status);

#endif
