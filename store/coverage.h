/*
 * What time a switch's history covers. The window, the observed time and the retention cut-off
 * all come from here.
 *
 * The stretches that have been read (stretches.h) are merged into islands. The island with most
 * events is surely real. From there the history grows outwards, until all that is left on one side
 * is a few events beyond an unusual silence, or lies far ahead of the clock. Those are strays:
 * they stay in the database, but the history does not begin or end with them. A silence between
 * two islands is covered if it is short or one log was read right through it.
 */
#ifndef PACXD_STORE_COVERAGE_H
#define PACXD_STORE_COVERAGE_H

#include <stddef.h>

#include "common/civil.h"
#include "store/db.h"

/* Events that are taken for wrongly dated. The times are NO_TIME if there are none. */
struct strays {
    int64_t count, first_ms, last_ms;
};

struct coverage {
    int64_t first_ms, last_ms; /* of its events, strays apart; NO_TIME if it has none */
    int64_t watched_ms;        /* last_ms, or later if a feed has stayed on in silence */
    struct span *holes;        /* between first_ms and last_ms, in order */
    size_t hole_count;
    struct span *silences; /* likewise: those of a day or more that count as quiet time */
    size_t silence_count;
    struct strays early, late;
};

struct coverage coverage_of(struct db *db, uint32_t switch_id, int64_t now_ms);
void coverage_free(struct coverage *coverage);

/*
 * The greatest last_ms of all switches, or NO_TIME. A switch that lies wholly ahead of the clock
 * counts only if all do. `strays`, if given, is set to how many events lie after the result.
 */
int64_t coverage_newest_ms(struct db *db, int64_t now_ms, int64_t *strays);

#endif
