/* What a site says of its own table: which column is which, and what its words mean. */
#ifndef PACXD_PARSERS_TABLE_CSV_LAYOUT_H
#define PACXD_PARSERS_TABLE_CSV_LAYOUT_H

#include <stddef.h>

#include "common/error.h"
#include "common/event.h"

/* Saved mappings hold these in order, so a new one goes last. */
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
    CSV_CONNECTED, /* when it was served */
    CSV_TOTAL,     /* the wait and the hold together */
    CSV_ON_HOLD,   /* more of the hold, beside the talk time */
    CSV_END_DATE,
    CSV_JOB,       /* an id, by which a later export ends a job that is still running */
    CSV_WRAP,      /* more of the hold, which may come after the end */
    CSV_CALL,      /* an id that the rows of one call share */
    CSV_SUBMITTED, /* a job's start, if it has no time at which it became eligible */
    CSV_COLUMNS,
    CSV_FIRST_COLUMNS = CSV_WRAP, /* those that 1.1.0 saved */
};

enum csv_meaning {
    CSV_COMPLETED,
    CSV_ABANDONED,
    CSV_REFUSED,
    CSV_CUT,
    CSV_IGNORE,

    /* A site cannot name the rest. Each depends on the other cells of the row. */
    CSV_STOPPED, /* completed if it held a port, and else abandoned */
    CSV_FAILED,  /* completed if it held a port, and else no request for one */
    CSV_RUNNING,
    CSV_UNSTATED,
    CSV_UNKNOWN,
};

extern const char *const csv_column_names[CSV_COLUMNS + 1];
extern const char *const csv_meaning_names[CSV_IGNORE + 2];

/* In place of a heading: no column is to be used; the wait is what the hold leaves of the whole. */
#define CSV_NO_HEADING "none"
#define CSV_REST_HEADING "rest"

struct csv_outcome {
    const char *word;
    enum csv_meaning meaning;
};

struct csv_layout {
    const char *heading[CSV_COLUMNS]; /* or a number from 1; NULL leaves it to be found */
    struct csv_outcome *outcomes;     /* the last entry for a word holds */
    size_t outcome_count;
    char separator;    /* 0: found from the header */
    bool labels_named; /* classes, terminals, ports and units are not found by other headings */
};

/*
 * These add "start=Offered,hold=Talk" and "Lost=abandoned,Test=ignore" to a layout. They cut `text`
 * up, and the layout points into it. `outcomes` must be NULL or from MEM_APPEND().
 */
bool csv_layout_add_columns(struct csv_layout *layout, char *text, struct error *error);
bool csv_layout_add_outcomes(struct csv_layout *layout, char *text, struct error *error);

/* Whether csv_layout_add_columns() would take a text. */
bool csv_layout_check_columns(const char *text, struct error *error);

#endif
