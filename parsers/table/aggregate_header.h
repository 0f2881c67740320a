/* Which column of a table of counts or of totals is which, from its headings. */
#ifndef PACXD_PARSERS_TABLE_AGGREGATE_HEADER_H
#define PACXD_PARSERS_TABLE_AGGREGATE_HEADER_H

#include "parsers/table/cells.h"

enum aggregate_column {
    COLUMN_TIME,
    COLUMN_DATE,
    COLUMN_CLASS,

    COLUMN_IN_USE, /* these three are of counts */
    COLUMN_CAPACITY,
    COLUMN_QUEUED,

    COLUMN_END, /* the rest are of totals */
    COLUMN_OFFERED,
    COLUMN_ANSWERED,
    COLUMN_ABANDONED,
    COLUMN_HOLD, /* a mean, as are the next two, which are added to it */
    COLUMN_WRAP,
    COLUMN_ON_HOLD,
    COLUMN_TOTAL_HOLD, /* the sum of the interval's holds */
    AGGREGATE_COLUMNS,
};

extern const char *const aggregate_column_names[AGGREGATE_COLUMNS + 1];

struct aggregate_header {
    struct {
        size_t place;    /* from 1; 0 if the table has no such column */
        int64_t unit_ms; /* 0 if none is stated */
    } column[AGGREGATE_COLUMNS];
    bool utc;
    bool by_shape;     /* no heading says that a column has the number in use */
    bool wide;         /* every column but the time's is a class */
    bool surely_mean;  /* the hold's heading says so, or the user has */
    const char *fault; /* why no row can be read by it, or NULL */
};

/*
 * The format for which "in_use=Busy,class=2" names columns, or FORMATS with an error. If it could
 * be for either, that is FORMAT_CSV.
 */
enum format_id aggregate_header_check(const char *columns, struct error *error);

/* Returns false if the cells are no header of the format in `options`. */
bool aggregate_header_read(const struct parser_options *options, const struct cells *cells,
                           struct aggregate_header *header);

/* Whether a table that could pass for one of sessions has several requests to a row. */
bool aggregate_header_has_totals(const struct cells *header, const struct cells *rows,
                                 size_t count);

/* How the table is read, as a sentence for the caller to free. */
char *aggregate_header_describe(const struct aggregate_header *header, const struct cells *cells);

#endif
