/* How a site's columns and words map onto `format: csv`. */
#ifndef PACXD_PARSERS_CSV_H
#define PACXD_PARSERS_CSV_H

#include <stddef.h>

#include "common/event.h"

enum csv_column {
    CSV_START,
    CSV_DATE,
    CSV_HOLD,
    CSV_END,
    CSV_WAIT,
    CSV_CLASS,
    CSV_TERMINAL,
    CSV_UNITS,
    CSV_OUTCOME,
    CSV_PORT,
    CSV_SWITCH,
    CSV_COLUMNS,
};

enum csv_meaning {
    CSV_COMPLETED,
    CSV_ABANDONED,
    CSV_REFUSED,
    CSV_CUT,
    CSV_IGNORE,
};

extern const char *const csv_column_names[CSV_COLUMNS + 1];
extern const char *const csv_meaning_names[CSV_IGNORE + 2];

struct csv_outcome {
    const char *word;
    enum csv_meaning meaning;
};

struct csv_layout {
    const char *heading[CSV_COLUMNS]; /* or a number from 1; NULL for the column's own name */
    struct csv_outcome *outcomes;
    size_t outcome_count;
    char separator;  /* 0: found from the header */
    int64_t unit_ms; /* of a bare number in `wait` and `hold`; 0 is seconds */
};

#endif
