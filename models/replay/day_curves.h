/*
 * What each count of ports would have done for each day's requests. Days can be weighted and added
 * up in any way afterwards, with no need of the requests, and that is all the forecast does.
 */
#ifndef PACXD_MODELS_REPLAY_DAY_CURVES_H
#define PACXD_MODELS_REPLAY_DAY_CURVES_H

#include "common/zone.h"
#include "models/replay/replay.h"

struct point {
    uint32_t ports;
    struct misses misses; /* without the endless waits of requests that never fit */
};

/* The scored requests of a local day, or of a part of one. */
struct day {
    int64_t number; /* of the local date, from 1970 */
    double requests;
    double needs; /* the sum of the ports that each needed to be served at once */
    uint32_t most_needed;
    uint32_t step; /* every request takes a multiple of this, so no count between serves more */
    struct point *points; /* from 0 ports up to a count that misses nothing */
    size_t point_count;
};

struct days {
    struct day *list; /* oldest first, and only those with requests */
    size_t count;
};

/* Replays the demand as a whole, so a queue runs on over midnight. `also` is a count to get
 * exactly. */
struct days days_replay(const struct demand *demand, const struct zone *zone, uint32_t also);

/* Adds copies. */
void days_append(struct days *days, const struct days *later);
void days_free(struct days *days);

/* The greatest common divisor of their steps; 1 if there are none. */
uint32_t days_step(const struct days *days);

struct misses day_misses(const struct day *day, uint32_t ports);

/* Whether day_misses() is exact for all of them, and not interpolated. */
bool days_know(const struct days *days, uint32_t ports);

/* The fewest ports that serve a share of the requests in time, leaving some dates out. */
uint32_t days_ports_for(const struct days *days, double share, int64_t skip_from, int64_t skip_to);

/* The same at once, with all dates. */
uint32_t days_ports_at_once(const struct days *days, double share);

/* The count after this in a table: each step at first, and later ones a few hundredths apart. */
uint32_t days_next_count(uint32_t ports, uint32_t step);

static inline void misses_add(struct misses *total, struct misses more, double weight)
{
    total->held_up += weight * more.held_up;
    total->late += weight * more.late;
    total->waited_s += weight * more.waited_s;
}

#endif
