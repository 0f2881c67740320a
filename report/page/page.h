/* The report as a web page. */
#ifndef PACXD_REPORT_PAGE_PAGE_H
#define PACXD_REPORT_PAGE_PAGE_H

#include <stdio.h>

#include "report/analysis/report.h"
#include "report/analysis/status.h"

/* The Content-Security-Policy that the page needs, and that is given with it. */
#define PAGE_POLICY "default-src 'none'; style-src 'unsafe-inline'; img-src data:"

/* One self-contained page. The report should have profiles. */
void page_render(const struct report *report, const struct status *status, FILE *out);

#endif
