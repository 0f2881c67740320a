/* Rows of cells, printed in aligned columns or as CSV. */
#ifndef PACXD_REPORT_RENDER_TABLE_H
#define PACXD_REPORT_RENDER_TABLE_H

#include <stdio.h>

#include "common/error.h"

struct table;

/* Headings are separated by '|'. One that begins with '<' is set left, with its column. */
struct table *table_new(const char *headings);
void table_add_column(struct table *table, const char *heading);
void table_free(struct table *table);

/* Cells fill each row from the left. */
void table_cell(struct table *table, const char *format, ...) PRINTF_LIKE(2, 3);
void table_text(struct table *table, const char *text);
void table_number(struct table *table, const char *format, double value); /* "-" unless finite */

/* Each of these frees the table. In CSV, "-" is an empty cell and no text is a formula. */
void table_print(struct table *table, const char *indent, FILE *out);
void table_print_csv(struct table *table, FILE *out);

/*
 * As table_print(), without the columns that have nothing but "-". If it is still too wide for a
 * terminal, those from `split` on go into a second table, after the first column again. The last
 * row must be whole.
 */
void table_print_fitted(struct table *table, size_t split, const char *indent, FILE *out);

/* Prints a paragraph, broken at blanks to fit a terminal. `first` begins its first line. */
void table_paragraph(const char *first, const char *text, FILE *out);

#endif
