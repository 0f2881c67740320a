/* The small tables of a class's plan, as cells that both the text and the page can lay out. */
#ifndef PACXD_REPORT_RENDER_PLAN_TABLES_H
#define PACXD_REPORT_RENDER_PLAN_TABLES_H

#include "report/render/plan_layout.h"

struct plan_table {
    const char *title;     /* or NULL */
    struct brief *cells;   /* row by row, and the headings first; the caller's to free */
    size_t columns, count; /* the second is 0 if there is nothing to show */
};

/* Each date, and their total. With a roster, the figures are its own. */
struct plan_table plan_table_days(const struct site_plan *site, const struct class_plan *each);

/* The same for the days of one week's grid, without a total. */
struct plan_table plan_table_grid_days(const struct site_plan *site, const struct class_plan *each,
                                       const struct plan_grid *grid);

/* The roster's largest shortages, and then its largest surpluses. */
struct plan_table plan_table_spells(const struct site_plan *site, const struct class_plan *each);

struct plan_table plan_table_record(const struct site_plan *site, const struct class_plan *each);

#endif
