/* The fields of a sheet, by their looks alone. */
#ifndef PACXD_PARSERS_LEARN_FIELDS_H
#define PACXD_PARSERS_LEARN_FIELDS_H

#include "parsers/learn/sheet.h"

struct field {
    struct columns columns;

    /*
     * Of a date, a time or a length, with a character for each column, and otherwise "". 9 is a
     * digit, _ a digit or a blank, a a letter, p the A or P of AM or PM, and others are themselves.
     */
    char shape[20];
    size_t fitting; /* how many rows have that shape */
};

struct fields {
    struct field list[SHEET_COLUMNS]; /* from left to right */
    size_t count;
};

void fields_find(const struct sheet *sheet, struct fields *fields);

/* A row's text in a field, or "" if it does not have the field's shape. */
struct brief field_text(const struct sheet *sheet, size_t row, const struct field *field);

/* Whether a count is all of a total, but for the few rows that line noise may have spoilt. */
static inline bool nearly_all(size_t count, size_t total)
{
    return 10 * count >= 9 * total;
}

#endif
