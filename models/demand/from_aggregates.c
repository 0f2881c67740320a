#include "models/demand/from_aggregates.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "models/random.h"

static void keep_overlapping(struct made_sessions *made, struct span span)
{
    size_t kept = 0;

    for (const struct session *each = made->list; each < made->list + made->count; each++)
        if (each->requested_ms < span.to_ms &&
            (each->requested_ms >= span.from_ms || each->ended_ms > span.from_ms ||
             each->ended_ms == NO_TIME))
            made->list[kept++] = *each;
    made->count = kept;
}

/* A poll, in blocks of ports. */
struct level {
    int64_t in_use, wanted;
};

static struct level level_of(const struct poll *poll, uint32_t block_ports)
{
    const uint32_t in_use = told_or_zero(poll->in_use), wanted = poll_wanted(poll);

    if (block_ports == 1)
        return (struct level){in_use, wanted};
    return (struct level){(in_use + block_ports - 1) / block_ports,
                          (wanted + block_ports - 1) / block_ports};
}

/* The fewest ends that lead from one level to the next. A queue that shrinks was served. */
static int64_t ends_between(struct level before, struct level after)
{
    return MAX(MAX(before.in_use - after.in_use, before.wanted - after.wanted), 0);
}

static size_t count_arrivals(const struct poll *polls, size_t count, int64_t to_ms,
                             uint32_t block_ports)
{
    struct level before = {0};
    int64_t arrivals = 0;

    for (size_t i = 0; i < count && polls[i].at_ms < to_ms; i++) {
        const struct level level = level_of(&polls[i], block_ports);
        arrivals += level.wanted - before.wanted + ends_between(before, level);
        before = level;
    }
    return (size_t)arrivals;
}

struct made_sessions sessions_from_polls(const struct poll *polls, size_t count, struct span span,
                                         uint32_t block_ports)
{
    const size_t total = count_arrivals(polls, count, span.to_ms, block_ports);
    struct made_sessions made = {mem_resize(NULL, total + 1, sizeof *made.list), total, false};
    struct level before = {0};
    size_t arrived = 0, served = 0, ended = 0, ends = 0;

    for (size_t i = 0; i < count && ended < total; i++) {
        const struct level level = level_of(&polls[i], block_ports);
        const int64_t at_ms = polls[i].at_ms - (i == 0); /* those of the first came before it */
        ends += (size_t)ends_between(before, level);
        before = level;
        for (; arrived < MIN(ends + (size_t)level.wanted, total); arrived++)
            made.list[arrived] =
                (struct session){at_ms, NO_TIME, NO_TIME, .units = block_ports & 0xffffffU,
                                 .outcome = OUTCOME_WAITING};
        for (; served < MIN(ends + (size_t)level.in_use, arrived); served++) {
            made.list[served].connected_ms = at_ms;
            made.list[served].outcome = OUTCOME_OPEN;
        }
        for (; ended < MIN(ends, served); ended++) {
            made.list[ended].ended_ms = at_ms;
            made.list[ended].outcome = OUTCOME_COMPLETED;
        }
    }
    made.count = arrived;
    made.unended = ended < arrived;
    keep_overlapping(&made, span);
    return made;
}

/* random_for() looks only at the time within the hour, so the rest must tell intervals apart. */
static struct random random_of(const struct total *total, uint64_t seed)
{
    const uint64_t parts[] = {seed, (uint64_t)(total->start_ms % WEEK_MS), total->offered,
                              (uint64_t)total->hold_ms};

    return random_for(total->start_ms, text_hash(parts, sizeof parts) >> 32);
}

/*
 * The sums of n + 1 exponential spacings, over their total, are n uniform times in order. The same
 * draws are made twice: once to find the totals, and once to place the sessions.
 */
static void spread(const struct total *total, uint64_t seed, struct session *sessions)
{
    const double mean_ms = (double)MAX(total->hold_ms, 0);
    struct random random = random_of(total, seed);
    double spacings = 0, holds = 0, passed = 0;

    for (uint32_t i = 0; i < total->offered; i++) {
        spacings += random_exponential(&random, 1);
        holds += random_exponential(&random, 1);
    }
    spacings += random_exponential(&random, 1);
    random = random_of(total, seed);
    for (uint32_t i = 0; i < total->offered; i++) {
        passed += random_exponential(&random, 1);

        const double means = random_exponential(&random, total->offered / holds);
        const int64_t at_ms =
            total->start_ms + (int64_t)(passed / spacings * (total->length_ms - 1));
        sessions[i] = (struct session){at_ms, at_ms,
                                       at_ms + llround(mean_ms * MIN(means, LONGEST_HOLD_MEANS)),
                                       .units = 1, .outcome = OUTCOME_COMPLETED};
    }
}

static bool can_reach(const struct total *total, int64_t time_ms)
{
    return total->start_ms + total->length_ms + LONGEST_HOLD_MEANS * MAX(total->hold_ms, 0) >
           time_ms;
}

struct made_sessions sessions_from_totals(const struct total *totals, size_t count,
                                          struct span span, uint64_t seed)
{
    struct made_sessions made = {mem_array(1, sizeof *made.list), 0, false};

    for (size_t i = 0, room = 0; i < count; i++) {
        if (!can_reach(&totals[i], span.from_ms))
            continue;
        if (made.count + totals[i].offered > room) {
            room = (made.count + totals[i].offered) * 3 / 2;
            made.list = mem_resize(made.list, room, sizeof *made.list);
        }

        struct made_sessions own = {made.list + made.count, totals[i].offered, false};
        spread(&totals[i], seed, own.list);
        keep_overlapping(&own, span);
        made.count += own.count;
    }
    return made;
}
