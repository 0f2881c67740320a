/* The parts of the page. Private to it. */
#ifndef PACXD_REPORT_PAGE_PARTS_H
#define PACXD_REPORT_PAGE_PARTS_H

#include "report/render/headline.h"
#include "report/render/render.h"
#include "report/render/story.h"

/* Writes "KIND-SWITCH-CLASS", which stays the same from one page to the next. */
void page_class_id(const char *kind, const struct switch_report *switch_report,
                   const struct class_report *class_report, FILE *out);

/* The change of ports, coloured by its direction. */
void page_change(const struct class_report *class_report, FILE *out);
void page_warnings(const struct warnings *warnings, FILE *out);

void page_summary(const struct report *report, FILE *out);
void page_moves(const struct report *report, FILE *out);
void page_switch(const struct report *report, const struct switch_report *switch_report, FILE *out);
void page_network(const struct report *report, FILE *out);
void page_health(const struct status *status, const struct zone *zone, FILE *out);
void page_class(const struct report *report, const struct switch_report *switch_report,
                const struct class_report *class_report, FILE *out);

#endif
