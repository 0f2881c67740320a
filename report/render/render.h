/* The renderings of a report and of a status. */
#ifndef PACXD_DAEMON_RENDER_RENDER_H
#define PACXD_DAEMON_RENDER_RENDER_H

#include <jansson.h>
#include <stdio.h>

#include "daemon/analysis/report.h"
#include "daemon/analysis/status.h"

enum text_detail {
    TEXT_FULL,
    TEXT_BRIEF, /* without the evidence and the warnings of classes */
};

void render_text(const struct report *report, enum text_detail detail, FILE *out);
void render_csv(const struct report *report, FILE *out);
json_t *render_json(const struct report *report);

/* The Content-Security-Policy that the page needs, and that is given with it. */
#define RENDER_PAGE_POLICY "default-src 'none'; style-src 'unsafe-inline'; img-src data:"

/* One self-contained page. The report should have profiles. */
void render_page(const struct report *report, const struct status *status, FILE *out);

void render_status_text(const struct status *status, const struct zone *zone, FILE *out);
json_t *render_status_json(const struct status *status);

#endif
