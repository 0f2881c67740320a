/* Writing HTML so that text stays text. */
#ifndef PACXD_REPORT_PAGE_HTML_H
#define PACXD_REPORT_PAGE_HTML_H

#include <stdio.h>

#include "common/error.h"

/*
 * The format is markup, and the arguments never are: %s takes any bytes, which are cleaned and
 * escaped for an element or a quoted attribute. %u takes a uint32_t, and %g a coordinate, which
 * is rounded to two decimals. There is no other conversion but %%.
 */
void html(FILE *out, const char *format, ...) PRINTF_LIKE(2, 3);

/* Writes a label as part of an id. Different labels differ, and none has a '-'. */
void html_id(FILE *out, const char *label);

/* Each cell carries its column's heading, for screens too narrow for a row of headings. */
struct html_table {
    FILE *out;
    const char *const *headings;
    size_t column;
};

/* The headings end with NULL. One that starts with '<' is of text, and the others of figures. */
struct html_table html_table_start(FILE *out, const char *style, const char *const *headings);
void html_table_end(const struct html_table *table);

/* The first column starts a row, and the last ends it. */
void html_cell_start(struct html_table *table);
void html_cell_end(struct html_table *table);
void html_cell(struct html_table *table, const char *text);

/* A figure under its name, within a <dl>. The note may be empty. */
void html_figure(FILE *out, const char *name, const char *value, const char *note);

#endif
