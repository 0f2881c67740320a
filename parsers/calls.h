/*
 * What one record of a call cannot tell alone, because a port carries one call at a time. Private
 * to parsers/.
 *
 * Times to the minute. A call is put at the earliest moment of its minute at which its port is
 * free. If any placing has no overlap then this one has none, and it needs no later record. Starts
 * also get a fraction of a second, from the port's name and the minute, since the analysis takes
 * requests of one instant for a batch. Nothing is random, so a log that is read twice counts once.
 *
 * Transfers. Each leg has a record, and only the next one shows that the call went on. So where a
 * feed marks transfers, the last call of each port is kept back until the port has another, or
 * until no further leg can come.
 */
#ifndef PACXD_PARSERS_CALLS_H
#define PACXD_PARSERS_CALLS_H

#include <stdio.h>

#include "parsers/parser.h"

/* A later leg that lasts longer than this is a call of its own. */
#define CALLS_LONGEST_LEG_MS HOUR_MS

/* Times and lengths are rounded apart, so legs that meet can seem this far from it. */
#define CALLS_LEG_GAP_MS (2 * SECOND_MS)

enum call_precision {
    CALL_EXACT,
    CALL_START_TO_THE_MINUTE,
    CALL_END_TO_THE_MINUTE,
};

enum call_leg {
    LEG_ONLY,    /* the feed does not mark transfers */
    LEG_FIRST,   /* another may follow it */
    LEG_FURTHER, /* it goes on with the port's last call, if it begins as that ends */
};

/* What a format knows of the whole session that it has just read. Zero means nothing to do. */
struct call_notes {
    enum call_precision precision;
    enum call_leg leg;
};

struct calls;

struct calls *calls_new(void);
void calls_free(struct calls *calls);

/* Replaces the reading's one event by the calls that are now complete, which may be none. */
void calls_take(struct calls *calls, struct call_notes notes, struct reading *reading);

/* Fills a reading with calls that can have no further leg at a time. Returns false if none. */
bool calls_release(struct calls *calls, int64_t now_ms, struct reading *reading);

void calls_save(const struct calls *calls, FILE *out);

/* Returns false if the line is not one that calls_save() writes. */
bool calls_restore(struct calls *calls, char *line);

#endif
