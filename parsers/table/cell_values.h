/* The numbers, lengths and times in a table's cells, read in the same way for every kind of table.
 */
#ifndef PACXD_PARSERS_TABLE_CELL_VALUES_H
#define PACXD_PARSERS_TABLE_CELL_VALUES_H

#include "parsers/format.h"

/* The characters that may end a cell. */
#define CELL_SEPARATORS ",;\t|"

/* How a table writes numbers. Reading one may show its decimal mark. */
struct cell_style {
    struct parser *parser;
    char separator;
    enum decimal_mark *decimal;
};

/* Each returns VERDICT_EVENTS if it has set its result. Only the first gives a reject no reason. */
enum verdict cell_read_number(struct cell_style style, const char *text, double *value);

/* `unit_ms` is 0 if no unit is stated. The length is NO_TIME if the cell is empty. */
enum verdict cell_read_length(struct cell_style style, const char *text, int64_t unit_ms,
                              int64_t *length_ms);

/* A time, with its date from another cell unless that is "". `utc` is what its heading says. */
struct cell_moment {
    const char *date, *time;
    bool utc;
    bool *to_the_minute; /* if given, it is told whether the time lacks seconds */
};
enum verdict cell_read_moment(struct parser *parser, struct cell_moment moment, int64_t lasted_ms,
                              int64_t *at_ms);

#endif
