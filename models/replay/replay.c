#include "models/replay/replay.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"

static void rise(struct replayed_end *ends, size_t at, struct replayed_end end)
{
    for (; at > 0 && end.at_ms < ends[(at - 1) / 2].at_ms; at = (at - 1) / 2)
        ends[at] = ends[(at - 1) / 2];
    ends[at] = end;
}

/* Moves the hole at the top down to a leaf, without a branch that could be mispredicted. */
static size_t sink_hole(struct replayed_end *ends, size_t count)
{
    size_t at = 0;

    for (size_t child; (child = 2 * at + 2) < count; at = child) {
        child -= ends[child - 1].at_ms < ends[child].at_ms;
        ends[at] = ends[child];
    }
    if (2 * at + 1 < count) {
        ends[at] = ends[2 * at + 1];
        at = 2 * at + 1;
    }
    return at;
}

static void release_first(struct replayer *replayer)
{
    const struct replayed_end last = replayer->ends[--replayer->count];

    replayer->in_use -= replayer->ends[0].units;
    if (replayer->count > 0)
        rise(replayer->ends, sink_hole(replayer->ends, replayer->count), last);
}

void replayer_release(struct replayer *replayer, int64_t time_ms)
{
    while (replayer->count > 0 && replayer->ends[0].at_ms <= time_ms)
        release_first(replayer);
}

/* Sessions that are over are released only when their ports are wanted. */
int64_t replayer_offer(struct replayer *replayer, const struct request *request)
{
    const int64_t latest_ms = request->leaves ? request->at_ms + request->patience_ms : INT64_MAX;
    int64_t start_ms = MAX(request->at_ms, replayer->front_ms);
    size_t place = SIZE_MAX;

    if (request->units > replayer->ports || start_ms > latest_ms)
        return NO_TIME;
    while (replayer->in_use + request->units > replayer->ports) {
        const struct replayed_end first = replayer->ends[0];
        if (first.at_ms > latest_ms) {
            replayer->front_ms = latest_ms;
            return NO_TIME;
        }
        start_ms = MAX(start_ms, first.at_ms);
        if (first.units < request->units) {
            release_first(replayer);
        } else { /* the request takes its place */
            replayer->in_use -= first.units;
            place = sink_hole(replayer->ends, replayer->count);
        }
    }
    if (place == SIZE_MAX && (place = replayer->count++) == replayer->room)
        replayer->ends = mem_resize(replayer->ends, replayer->room = 2 * replayer->room + 16,
                                    sizeof *replayer->ends);
    rise(replayer->ends, place,
         (struct replayed_end){MIN(start_ms + request->hold_ms, END_OF_TIME), request->units});
    replayer->in_use += request->units;
    replayer->front_ms = start_ms;
    return start_ms - request->at_ms;
}

void replayer_copy(struct replayer *replayer, const struct replayer *from)
{
    if (from->count > replayer->room) {
        replayer->room = from->room;
        replayer->ends = mem_resize(replayer->ends, replayer->room, sizeof *replayer->ends);
    }
    if (from->count > 0)
        memcpy(replayer->ends, from->ends, from->count * sizeof *from->ends);
    replayer->count = from->count;
    replayer->in_use = from->in_use;
    replayer->front_ms = from->front_ms;
}

/* The wait of one who is never served is the time until they leave. */
static int64_t time_waited_ms(const struct demand *demand, const struct request *request,
                              int64_t wait_ms)
{
    return demand->refuses      ? 0
           : wait_ms != NO_TIME ? wait_ms
           : request->leaves    ? request->patience_ms
                                : END_OF_TIME;
}

void misses_count(struct misses *misses, const struct demand *demand, const struct request *request,
                  int64_t wait_ms)
{
    const int64_t waited_ms = time_waited_ms(demand, request, wait_ms);

    misses->held_up++;
    misses->late += wait_ms == NO_TIME || wait_ms > demand->within_ms;
    misses->waited_s += waited_ms == END_OF_TIME ? INFINITY : (double)waited_ms / 1e3;
}

struct replay replay_run(const struct demand *demand, uint32_t ports, int64_t *waits_ms)
{
    struct replayer replayer = {REPLAYER_WITH(ports)};
    struct misses misses = {0};
    int64_t scored = 0;

    for (size_t i = 0; i < demand->count; i++) {
        const struct request *request = &demand->requests[i];
        const int64_t wait_ms = replayer_offer(&replayer, request);
        if (waits_ms)
            waits_ms[i] = wait_ms;
        scored += request->scored;
        if (request->scored && wait_ms != 0)
            misses_count(&misses, demand, request, wait_ms);
    }
    free(replayer.ends);
    return (struct replay){scored, scored - (int64_t)misses.held_up, scored - (int64_t)misses.late,
                           misses.waited_s / (double)MAX(scored, 1)};
}

uint32_t *replay_needs(const struct demand *demand)
{
    uint32_t *needs = mem_array(demand->count, sizeof *needs);
    struct replayer ample = {REPLAYER_WITH(REPLAYER_AMPLE)};

    for (size_t i = 0; i < demand->count; i++) {
        replayer_release(&ample, demand->requests[i].at_ms);
        replayer_offer(&ample, &demand->requests[i]);
        needs[i] = (uint32_t)MIN(ample.in_use, LIMIT_PORTS);
    }
    free(ample.ends);
    return needs;
}

static bool serves(const struct demand *demand, uint32_t ports, double target)
{
    const struct replay replay = replay_run(demand, ports, NULL);

    return (double)replay.in_time >= target * (double)replay.scored - 1e-9;
}

static uint32_t peak_need(const struct demand *demand)
{
    uint32_t *needs = replay_needs(demand), peak = 1;

    for (size_t i = 0; i < demand->count; i++)
        peak = MAX(peak, needs[i]);
    free(needs);
    return peak;
}

/* Bisects within each range in which the same sizes of request fit, from the lowest range up. */
uint32_t replay_ports_for(const struct demand *demand, double target)
{
    enum {
        MOST_RANGES = 32
    };
    const uint32_t peak = peak_need(demand);
    uint32_t low = 1, high = 0;

    /* A port more can do harm: a large request that begins to fit blocks those behind it. */
    for (size_t range = 1; high < peak; range++, low = high + 1) {
        high = peak;
        for (size_t i = 0; range < MOST_RANGES && i < demand->count; i++)
            if (demand->requests[i].units > low)
                high = MIN(high, demand->requests[i].units - 1);
        if (high == peak || serves(demand, high, target))
            break;
    }
    while (low < high) {
        const uint32_t middle = low + (high - low) / 2;
        if (serves(demand, middle, target))
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

uint32_t replay_ports_for_wait(const struct demand *demand, double mean_wait_s)
{
    uint32_t low = 1, high = peak_need(demand);

    while (low < high) {
        const uint32_t middle = low + (high - low) / 2;
        if (replay_run(demand, middle, NULL).mean_wait_s <= mean_wait_s)
            high = middle;
        else
            low = middle + 1;
    }
    if (low == 1)
        return low;

    const double below_s = replay_run(demand, low, NULL).mean_wait_s;
    const double above_s = replay_run(demand, low - 1, NULL).mean_wait_s;
    return below_s * above_s < mean_wait_s * mean_wait_s ? low - 1 : low;
}

double replay_wait_quantile_s(const struct demand *demand, uint32_t ports, double share)
{
    int64_t *waits_ms = mem_array(demand->count, sizeof *waits_ms);
    size_t count = 0;

    replay_run(demand, ports, waits_ms);
    for (size_t i = 0; i < demand->count; i++)
        if (demand->requests[i].scored)
            waits_ms[count++] = time_waited_ms(demand, &demand->requests[i], waits_ms[i]);
    qsort(waits_ms, count, sizeof *waits_ms, mem_compare_int64);

    const int64_t wait_ms = waits_ms[(size_t)MAX(ceil(share * (double)count - 1e-9), 1) - 1];
    free(waits_ms);
    return wait_ms == END_OF_TIME ? INFINITY : civil_seconds(wait_ms);
}
