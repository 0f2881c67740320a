/*
 * Sessions for a class that has only polled counts, or totals by interval. They stand in for the
 * real ones in every later step. Each is the same whatever span it is made for.
 *
 * Counts. Each rise is that many requests, which arrive at the poll that shows it. Each fall ends
 * as many, oldest first. So the number in use at every poll is the one that was polled, and the
 * need is a percentile of the count at the rises. A percentile over time would be too low, because
 * requests come when the pool is busy. Those who are queued have arrived and are not yet served.
 * At a gap every session ends.
 *
 * Totals. An interval's requests arrive at random times within it. Their holds are exponential,
 * scaled so that their mean is the stated one. Those who gave up wanted a port as much as the
 * others, so they are given one too.
 */
#ifndef PACXD_MODELS_DEMAND_FROM_AGGREGATES_H
#define PACXD_MODELS_DEMAND_FROM_AGGREGATES_H

#include <stddef.h>

#include "common/aggregate.h"
#include "common/event.h"

/* In order of arrival. Those in progress at the span's start come first. The owner frees `list`. */
struct made_sessions {
    struct session *list;
    size_t count;
    bool unended; /* some go on beyond the last poll that was given */
};

/*
 * The sessions that overlap a span. The first poll only sets the level, so it should be the last
 * one before the span. Polls after the span give the ends. Each session takes `block_ports`.
 */
struct made_sessions sessions_from_polls(const struct poll *polls, size_t count, struct span span,
                                         uint32_t block_ports);

/* The sessions that overlap a span. `seed` tells the class from others that have the same totals.
 */
struct made_sessions sessions_from_totals(const struct total *totals, size_t count,
                                          struct span span, uint64_t seed);

#endif
