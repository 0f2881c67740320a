/*
 * Cuts a line of Asterisk's queue log into fields, whether it is from the file or from a dump of
 * the database table. A dump may have a header, another separator, an id first, and the event's
 * data in one column or in five.
 */
#ifndef PACXD_PARSERS_FORMATS_ASTERISK_TABLE_H
#define PACXD_PARSERS_FORMATS_ASTERISK_TABLE_H

#include "parsers/table/cells.h"

enum asterisk_field {
    ASTERISK_TIME,
    ASTERISK_CALL,
    ASTERISK_QUEUE,
    ASTERISK_AGENT,
    ASTERISK_EVENT,
    ASTERISK_DATA, /* all of it, between '|' */
    ASTERISK_DATA_1,
    ASTERISK_OTHER_TIME =
        ASTERISK_DATA_1 + 5, /* some tables have it both as text and as a number */
    ASTERISK_WAIT, /* some have these two in columns of their own, and other things as data */
    ASTERISK_TALK,
    ASTERISK_FIELDS,
};

enum {
    ASTERISK_MOST_DATA = 12
};

struct asterisk_table {
    size_t place[ASTERISK_FIELDS]; /* from 1; 0 for a column that it lacks */
    char separator;                /* 0 until a header is seen */
};

struct asterisk_row {
    const char *field[ASTERISK_DATA];
    const char *data[ASTERISK_MOST_DATA]; /* without the empty ones at the end */
    size_t data_count;
    const char *wait, *talk; /* NULL if the table has no such column */
};

/* Returns false, and leaves the table alone, if the line is no header. */
bool asterisk_table_read_header(struct asterisk_table *table, const char *line);

/* Cuts `line` up in place. Returns false if it has too few fields, or is from another table. */
bool asterisk_table_read_row(const struct asterisk_table *table, char *line,
                             struct asterisk_row *row);

#endif
