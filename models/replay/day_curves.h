/*
 * What each count of ports would have done for each day's requests. All the later steps work on
 * these curves, and have no more need of the requests.
 */
#ifndef PACXD_MODELS_REPLAY_DAY_CURVES_H
#define PACXD_MODELS_REPLAY_DAY_CURVES_H

#include "common/zone.h"
#include "models/replay/curve.h"
#include "models/replay/replay.h"

/* The scored requests of a local day, or of a part of one. */
struct day {
    int64_t date; /* in days from 1970 */
    double needs; /* the sum of the ports that each needed to be served at once, before growth */
    uint32_t most_needed;
    struct curve curve;
};

struct days {
    struct day *list; /* oldest first, and only those with requests */
    size_t count;
};

/*
 * Replays the demand as a whole, so a queue runs on over midnight. Very many requests are replayed
 * at only some of the low counts, but always at `also`.
 */
struct days days_replay(const struct demand *demand, const struct zone *zone, uint32_t also);

void days_append(struct days *days, const struct days *later); /* as copies */
void days_free(struct days *days);

/* Those from one date up to another. The result points into `days`, and is not to be freed. */
struct days days_between(const struct days *days, int64_t from, int64_t to);

/* The peak of the demand: the most ports that any request needed to be served at once. */
uint32_t days_most_needed(const struct days *days);

/* One curve for all of them. `freed`, if given, has that field of curve_term for each day. */
struct curve days_sum(const struct days *days, const uint32_t *freed);

#endif
