/*
 * Chooses a table's mapping by trying each that its header allows on its first rows.
 *
 * Many exports say more than is needed: a start, a wait, a talk time and also an end. The mapping
 * under which most rows add up wins, in whichever unit makes them. If too many rows do not add up
 * even then, a column is not what its heading suggests, and the user must be asked.
 */
#ifndef PACXD_PARSERS_TABLE_CSV_TRIAL_H
#define PACXD_PARSERS_TABLE_CSV_TRIAL_H

#include "parsers/table/csv_header.h"
#include "parsers/table/csv_row.h"

enum csv_finding {
    CSV_SOUND,
    CSV_DOES_NOT_ADD_UP,
    CSV_MAY_BE_DAYS, /* the lengths look like a spreadsheet's fractions of a day */
};

/* Sets the table's mapping. Unless that is sound, `question` says what to do about it. */
enum csv_finding csv_trial_run(const struct parser *parser, struct csv_table *table,
                               const struct csv_sample *sample, struct error *question);

/* Whether a row's lengths look like fractions of a day. */
bool csv_trial_may_be_days(const struct csv_mapping *mapping, const struct cells *rows,
                           size_t count);

#endif
