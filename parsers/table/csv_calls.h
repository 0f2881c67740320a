/*
 * Joins the rows of one call into one request. A ring group has a row for each phone that rang.
 *
 * Rows are of one call if they have the same id, class and caller, and their times meet. The call
 * is served if any row is. It then waits until the first answer, and holds until the last end.
 *
 * A call is told with its first row, so the rows after that must be seen first. The parser is asked
 * to hold them. They are gathered a block at a time while it looks ahead, and when they come again
 * each is either the first of a gathered call or a later row of one that has been told.
 */
#ifndef PACXD_PARSERS_TABLE_CSV_CALLS_H
#define PACXD_PARSERS_TABLE_CSV_CALLS_H

#include <stdio.h>

#include "parsers/parser.h"

struct csv_call;

/* Start it zeroed. */
struct csv_calls {
    struct csv_call *list; /* in the order of their first rows */
    size_t told, count;
    enum {
        CSV_CALLS_IDLE,
        CSV_CALLS_GATHERING,
        CSV_CALLS_CLOSED, /* no more rows are to be had for the gathered calls */
    } stage;
};

/*
 * Takes the row whose whole session is the reading's event. Returns VERDICT_EVENTS with the event
 * changed into the call's, VERDICT_CHATTER for a later row of a call, or VERDICT_UNSURE.
 */
enum verdict csv_calls_join(struct csv_calls *calls, struct parser *parser, const char *id);

/* No more rows are to be had for now. Returns whether any call was waiting for them. */
bool csv_calls_close(struct csv_calls *calls);

/* Drops the calls that have not been told, when their rows are to be read in another way. */
void csv_calls_drop_gathered(struct csv_calls *calls);

void csv_calls_free(struct csv_calls *calls);

/* The calls that later rows may still belong to, as numbers to the end of a line. */
void csv_calls_save(const struct csv_calls *calls, FILE *out);
void csv_calls_restore(struct csv_calls *calls, char *line);

#endif
