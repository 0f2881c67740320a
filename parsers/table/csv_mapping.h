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

/* The program that wrote a table, where its rows need rules of their own. */
enum csv_dialect {
    CSV_PLAIN,
    CSV_SLURM,
    CSV_RADIUS,
    CSV_DIALECTS,
};

enum {
    CSV_OTHER_LENGTHS = 4, /* such as the ringing, which may lie between the start and the end */
    CSV_SOURCES = CSV_COLUMNS + CSV_OTHER_LENGTHS,
};

struct csv_mapping {
    struct csv_source source[CSV_SOURCES];
    enum csv_telling telling;
    enum csv_dialect dialect;
    bool wait_is_rest;
    bool by_minute; /* its times are rounded so */
    bool has_steps; /* Slurm lists a job's steps after it, as 101.batch or 101.0 */
};

static inline bool csv_is_length(size_t column)
{
    return column == CSV_HOLD || column == CSV_WAIT || column == CSV_TOTAL ||
           column == CSV_ON_HOLD || column == CSV_WRAP || column >= CSV_COLUMNS;
}

/* Whether a row's start is worked out from its end and its lengths. */
static inline bool csv_mapping_counts_back(const struct csv_mapping *mapping)
{
    return mapping->source[CSV_START].place == 0 && mapping->source[CSV_CONNECTED].place == 0 &&
           mapping->source[CSV_END].place > 0;
}

/* For the user: the columns in use, and those left. `header` has no cells if there is none. */
char *csv_mapping_describe(const struct csv_mapping *mapping, const struct cells *header);

/* A warning of the unused columns that are likely to change the answer; or NULL. */
char *csv_mapping_warn(const struct csv_mapping *mapping, const struct cells *header,
                       const struct csv_layout *layout, const struct parser_options *options);

/* As numbers on one line. `older` is set if 1.1.0 saved it, without the newer columns. */
void csv_mapping_save(const struct csv_mapping *mapping, FILE *out);
bool csv_mapping_restore(struct csv_mapping *mapping, char *line, bool *older);

#endif
