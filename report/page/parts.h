/* The parts of the page. Private to it. */
#ifndef PACXD_REPORT_PAGE_PARTS_H
#define PACXD_REPORT_PAGE_PARTS_H

#include "report/analysis/status.h"
#include "report/page/html.h"
#include "report/render/story.h"

enum {
    PAGE_MOST_COLUMNS = 16 /* the table of classes has 15 when none is left out */
};

/* The headings of a table whose columns depend on the report. It must outlast the table. */
struct page_columns {
    struct brief names[PAGE_MOST_COLUMNS];
    const char *headings[PAGE_MOST_COLUMNS + 1];
    size_t count;
};

/* These give the heading a capital. */
void page_text_column(struct page_columns *columns, const char *heading);
void page_column(struct page_columns *columns, const char *heading);

/* Writes "KIND-SWITCH-CLASS", which stays the same from one page to the next. */
void page_class_id(const char *kind, const struct switch_report *switch_report,
                   const struct class_report *class_report, FILE *out);

/* The class's name as a link to its view, flagged if it has warnings. */
void page_class_link(const struct switch_report *switch_report,
                     const struct class_report *class_report, FILE *out);
void page_class_cell(struct html_table *table, const struct switch_report *switch_report,
                     const struct class_report *class_report);

/* A cell that is red if its figure is bad. */
void page_judged_cell(struct html_table *table, const char *text, bool bad);

/* A card's heading, which names the switch if there are several. */
void page_card_heading(const struct report *report, const struct switch_report *switch_report,
                       const char *title, FILE *out);

/* The change of ports, coloured by its direction. */
void page_change(const struct class_report *class_report, FILE *out);
void page_warnings(const struct warnings *warnings, FILE *out);

/* For the overview, which has already said the caveat, and says once what classes have in common.
 */
void page_unsaid_warnings(const struct report *report, const struct warnings *warnings, FILE *out);

/* The range and the record, which go wherever a class's number goes. */
void page_sureness(const struct story *story, FILE *out);

struct brief page_plural_title(const char *word); /* "Licences" */
struct brief page_share(double share);            /* "-" for none, "<0.1%" for nearly none */
struct brief page_expiry(const struct report *report, const struct class_report *class_report);

/* Whether its ports are bought by the year, so that the use of each one is a main question. */
bool page_is_renewal(const struct switch_report *switch_report);

/* The first steps, what all of them come to, and the caveat; and then the steps that did not fit.
 */
void page_decision(const struct report *report, FILE *out);
void page_other_steps(const struct report *report, FILE *out);

void page_summary(const struct report *report, FILE *out);
void page_moves(const struct report *report, FILE *out);
void page_network(const struct report *report, FILE *out);
void page_health(const struct report *report, const struct status *status, FILE *out);

/* With `live`, the table has the ports in use and the queue. */
void page_switch(const struct report *report, const struct switch_report *switch_report, bool live,
                 FILE *out);

/* The switch's warnings, and whether its log has more history. */
void page_switch_caveats(const struct report *report, const struct switch_report *switch_report,
                         FILE *out);

/* Unused classes, costs and monthly peaks, as far as the switch has them. */
void page_renewal(const struct report *report, const struct switch_report *switch_report,
                  FILE *out);

/* The view of each class. */
void page_classes(const struct report *report, const struct switch_report *switch_report,
                  FILE *out);

/* Parts of a class's view. Each but the evidence is a card, or several. */
void page_nearby(const struct story *story, FILE *out);
void page_record(const struct story *story, FILE *out);
void page_usage(const struct story *story, FILE *out);
void page_remedies(const struct story *story, FILE *out);
void page_shortages(const struct story *story, FILE *out);
void page_evidence(const struct story *story, FILE *out);

#endif
