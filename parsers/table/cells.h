/* The cells of a row of CSV, and the numbers in them. */
#ifndef PACXD_PARSERS_TABLE_CELLS_H
#define PACXD_PARSERS_TABLE_CELLS_H

#include <stdbool.h>
#include <stddef.h>

#include "parsers/parser.h"

enum {
    CELLS_MOST = 256
};

struct cells {
    char *text[CELLS_MOST]; /* trimmed and unquoted */
    size_t count;
    bool unclosed; /* the last cell's quote runs past the end of the line */
};

/* Cuts `line` up in place. Cells past CELLS_MOST are left out. */
void cells_split(char *line, char separator, struct cells *cells);

enum number_reading {
    NUMBER_BAD,
    NUMBER_GOOD,
    NUMBER_AMBIGUOUS, /* 1,234 or 1.234 */
};

/*
 * Reads a number from 0 up, with either decimal mark and any grouping. A number that shows which
 * mark the file uses sets `*mark`. Before that, 1.234 shows its mark if that is the `usual`
 * one, and is ambiguous otherwise.
 */
enum number_reading cells_number(const char *text, enum decimal_mark usual, enum decimal_mark *mark,
                                 double *value);

#endif
