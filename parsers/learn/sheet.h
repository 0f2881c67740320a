/* A capture's records, set out so that each field stands in the same columns on every row. */
#ifndef PACXD_PARSERS_LEARN_SHEET_H
#define PACXD_PARSERS_LEARN_SHEET_H

#include "common/text.h"
#include "parsers/text/lines.h"

enum {
    SHEET_COLUMNS = 400, /* three times the widest printer's */
};

/* Columns count characters from 1, and `to` is the first beyond. */
struct columns {
    size_t from, to;
};

struct sheet {
    /* One ASCII byte for each character, and blanks before and after: column 0 is always one. */
    char (*rows)[SHEET_COLUMNS + 2];
    size_t count, width;

    /* If the records have cells, the rows have each one padded on the left to its widest. */
    char separator; /* 0 if they have none */
    bool quoted;    /* some cells are in double quotes, which the rows leave out */
    size_t cell_starts[SHEET_COLUMNS], cell_count;

    const char **others; /* the lines with no time on them, such as headings */
    size_t other_count;
};

/* The records are the lines that have a time in the commonest place. `lines` must outlive it. */
struct sheet *sheet_new(const struct kept_lines *lines);
void sheet_free(struct sheet *sheet);

/* Whether a line has something like 9:15 or 0'09. */
bool sheet_has_time(const char *text);

/* What a row has in some columns, without blanks round it. */
struct brief sheet_text(const struct sheet *sheet, size_t row, struct columns columns);

/* How many rows have something in a column. */
size_t sheet_filled(const struct sheet *sheet, size_t column);

size_t sheet_cell_of(const struct sheet *sheet, size_t column);

/* Where a line of column titles has one of these words. `to` is 0 if none has. */
struct columns sheet_title(const struct sheet *sheet, const char *const *words);

#endif
