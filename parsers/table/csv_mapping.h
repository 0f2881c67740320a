/* How one table is read: where each column is, and the rules that its header called for. */
#ifndef PACXD_PARSERS_TABLE_CSV_MAPPING_H
#define PACXD_PARSERS_TABLE_CSV_MAPPING_H

#include <stdio.h>

#include "parsers/table/cells.h"
#include "parsers/table/csv_layout.h"

enum csv_naming {
    CSV_BY_USAGE,    /* under one of the usual headings */
    CSV_BY_OWN_NAME, /* under the name of the column itself */
    CSV_BY_SITE,     /* where the layout says */
};

struct csv_source {
    size_t place;    /* from 1; 0 if the table has no such column */
    int64_t unit_ms; /* of a length; 0 if nothing states it, and then it is seconds */
    enum csv_naming naming;
    bool utc;
};

/* How a row tells whether it was served. */
enum csv_telling {
    CSV_BY_WORD, /* or not at all */
    CSV_YES_IF_SERVED,
    CSV_YES_IF_LOST,
    CSV_BY_TALK, /* with no talk time, it was not */
    CSV_TELLINGS,
};

enum {
    CSV_OTHER_LENGTHS = 4, /* such as the wrap-up, which may lie between the start and the end */
    CSV_SOURCES = CSV_COLUMNS + CSV_OTHER_LENGTHS,
};

struct csv_mapping {
    struct csv_source source[CSV_SOURCES];
    enum csv_telling telling;
    bool wait_is_rest;
    bool by_minute; /* its times are rounded so */
    bool has_steps; /* Slurm lists a job's steps after it, as 101.batch or 101.0 */
};

static inline bool csv_is_length(size_t column)
{
    return column == CSV_HOLD || column == CSV_WAIT || column == CSV_TOTAL ||
           column == CSV_ON_HOLD || column >= CSV_COLUMNS;
}

/* For the user: the columns in use, and those left. `header` has no cells if there is none. */
char *csv_mapping_describe(const struct csv_mapping *mapping, const struct cells *header);

/* As numbers on one line. */
void csv_mapping_save(const struct csv_mapping *mapping, FILE *out);
bool csv_mapping_restore(struct csv_mapping *mapping, char *line);

#endif
