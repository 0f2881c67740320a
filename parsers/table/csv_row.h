/* One row of a table to its session, by a mapping. */
#ifndef PACXD_PARSERS_TABLE_CSV_ROW_H
#define PACXD_PARSERS_TABLE_CSV_ROW_H

#include "parsers/table/csv_mapping.h"

/* How the rows so far are sorted, which tells the two readings of a repeated hour apart. */
struct csv_sorting {
    int64_t start_ms, end_ms; /* of the last row */
    int64_t by_end;           /* how many more times the starts have gone back than the ends */
};

/* All that a row is read by. Reading one changes all from `decimal` on. */
struct csv_table {
    const struct csv_layout *layout;
    struct csv_mapping mapping;
    char separator[2];
    enum decimal_mark decimal;
    struct csv_sorting sorting;
    const char *assumed; /* the last row's outcome, if it is unknown and was taken as completed */
    const char *call;    /* its call id, or "" */
    bool unended;        /* it was passed over, since its session had not ended */
};

/* Whether a row's wait and hold reach from its start to its end. */
struct csv_sum {
    enum {
        CSV_UNCHECKED, /* it does not tell both */
        CSV_AGREES,
        CSV_DISAGREES,
    } verdict;
    int64_t parts_ms, whole_ms;
};

enum verdict csv_row_read(struct parser *parser, struct csv_table *table, const struct cells *cells,
                          struct csv_sum *sum);

#endif
