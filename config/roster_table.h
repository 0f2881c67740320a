/* The cells of a roster's file, by column, before they are understood. Private to config/. */
#ifndef PACXD_CONFIG_ROSTER_TABLE_H
#define PACXD_CONFIG_ROSTER_TABLE_H

#include <stddef.h>
#include <stdint.h>

#include "common/error.h"

enum roster_column {
    ROSTER_START,
    ROSTER_PORTS,
    ROSTER_CLASS,
    ROSTER_SWITCH,
    ROSTER_DATE, /* of a start that is only a time */
    ROSTER_END,
    ROSTER_MINUTES,
    ROSTER_COLUMNS,
};

struct roster_line {
    uint32_t number;
    char *cells[ROSTER_COLUMNS]; /* NULL for a column that the table lacks */
};

struct roster_table {
    struct roster_line *lines; /* under the header, without the empty ones; at least one */
    size_t count;
};

/* The path "-" is standard input. Free the table whether or not this succeeds. */
bool roster_table_read(const char *path, struct roster_table *table, struct error *error);
void roster_table_free(struct roster_table *table);

#endif
