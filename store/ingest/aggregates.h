/*
 * Writing and deleting the rows of polls, totals, checkouts and capacities. Private to store/.
 *
 * A class and a time identify a poll or a total, so one that comes again is found by its key,
 * whatever log it is in. Polls are kept an hour to a row. Each class has one hour open in memory,
 * which is written when another is wanted or the transaction ends.
 *
 * The sessions that an analysis makes for one hour depend on the hours around it. Adding to the end
 * of a class's history is allowed for there. Any other change is a rewrite, and
 * history_class_deletions() tells of it.
 */
#ifndef PACXD_STORE_INGEST_AGGREGATES_H
#define PACXD_STORE_INGEST_AGGREGATES_H

#include "store/ingest/classes.h"
#include "store/ingest/store.h"

/* Gives STORED_IN_SESSION for what is new, STORED_BEFORE, or STORE_REFUSED with a `refusal`. */
enum store_result aggregates_add(struct classes *classes, struct class_row *row, int64_t pass,
                                 const struct aggregate *aggregate, const char **refusal);

/* Whether a switch has this very poll or total. */
bool aggregates_has(struct classes *classes, const char *switch_name,
                    const struct aggregate *aggregate);

/* Writes the open hours. It comes before classes_save(). */
void aggregates_flush(struct classes *classes);

/* Deletes some of a class's polls, totals and checkouts in a span. Returns false if none is left.
 */
bool aggregates_delete(struct classes *classes, struct class_row *row, struct span span);

/* After removing polls, find again when the switch was polled in that hour, and the class's peak.
 */
void aggregates_remove_poll(struct classes *classes, struct class_row *row, int64_t at_ms);
void aggregates_note_polled(struct classes *classes, struct switch_row *switch_row, int64_t hour);
void aggregates_lower_peak(struct db *db, struct class_row *row);

/* The total that it had taken the place of, if any, comes back. */
void aggregates_remove_total(struct classes *classes, struct class_row *row, int64_t start_ms,
                             int64_t offered);

#endif
