/*
 * From a table's header to the ways in which it could be read.
 *
 * A column is taken first where the site's layout says, then under its own name, and last under one
 * of the usual headings. A usual heading counts only if the cells beneath it are of the right kind,
 * since "Answered" may head a time or a yes, and "Queue Time" a time or a length. Even so a header
 * can leave much open: whether "Duration" includes the wait, or "Hold" is the time on hold. So the
 * result is a list of mappings, the likeliest first, for csv_trial.h to try on the rows.
 */
#ifndef PACXD_PARSERS_TABLE_CSV_HEADER_H
#define PACXD_PARSERS_TABLE_CSV_HEADER_H

#include "parsers/table/csv_mapping.h"

/* A header and the first rows under it. */
struct csv_sample {
    struct cells header; /* it has no cells if the columns are given by number */
    struct cells *rows;
    size_t row_count;
};

enum csv_header_kind {
    CSV_NOT_HEADER,
    CSV_HEADER,
    CSV_NUMBERED_ROW, /* a row, of a table that has no header and needs none */
    CSV_HEADER_DOUBLED,
    CSV_HEADER_LACKING, /* a column that the layout names */
};

enum csv_header_kind csv_header_judge(const struct csv_layout *layout, const struct cells *cells);

/* Whether a header has a usual heading for a column that 1.1.0 did not know. */
bool csv_header_has_newer(const struct cells *header);

enum {
    CSV_MOST_MAPPINGS = 8
};

/* Returns how many mappings there are: one at least. */
size_t csv_header_map(const struct parser_options *options, const struct csv_layout *layout,
                      const struct csv_sample *sample,
                      struct csv_mapping mappings[CSV_MOST_MAPPINGS]);

#endif
