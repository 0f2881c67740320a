#include "models/replay/replay.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"

enum {
    /* With passing, a request looks for a gap among this many coming changes, as schedulers do. */
    MOST_CHANGES_SEARCHED = 2500
};

/* This heap is not that of heap.h, because it is the hottest loop of the whole analysis. */
static void rise(struct replayed_change *ends, size_t at, struct replayed_change end)
{
    for (; at > 0 && end.at_ms < ends[(at - 1) / 2].at_ms; at = (at - 1) / 2)
        ends[at] = ends[(at - 1) / 2];
    ends[at] = end;
}

/* Moves the hole at the top down to a leaf, without a branch that could be mispredicted. */
static size_t sink_hole(struct replayed_change *ends, size_t count)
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
    const struct replayed_change last = replayer->changes[--replayer->count];

    replayer->in_use -= replayer->changes[0].freed;
    if (replayer->count > 0)
        rise(replayer->changes, sink_hole(replayer->changes, replayer->count), last);
}

static void release_in_order(struct replayer *replayer, int64_t time_ms)
{
    size_t past = 0;

    while (past < replayer->count && replayer->changes[past].at_ms <= time_ms)
        replayer->in_use -= replayer->changes[past++].freed;
    replayer->count -= past;
    if (past > 0)
        memmove(replayer->changes, replayer->changes + past,
                replayer->count * sizeof *replayer->changes);
}

void replayer_release(struct replayer *replayer, int64_t time_ms)
{
    if (replayer->passing)
        release_in_order(replayer, time_ms);
    while (replayer->count > 0 && replayer->changes[0].at_ms <= time_ms)
        release_first(replayer);
}

static size_t add_place(struct replayer *replayer)
{
    if (replayer->count == replayer->room)
        replayer->changes = mem_resize(replayer->changes, replayer->room = 2 * replayer->room + 16,
                                       sizeof *replayer->changes);
    return replayer->count++;
}

static void insert_in_order(struct replayer *replayer, struct replayed_change change)
{
    size_t place = add_place(replayer);

    for (; place > 0 && replayer->changes[place - 1].at_ms > change.at_ms; place--)
        replayer->changes[place] = replayer->changes[place - 1];
    replayer->changes[place] = change;
}

/* Both ways of serving return the start of the session, or NO_TIME if it is after `latest_ms`. */
static int64_t serve_in_a_gap(struct replayer *replayer, int64_t start_ms, int64_t latest_ms,
                              int64_t hold_ms, int64_t units)
{
    if (replayer->count > MOST_CHANGES_SEARCHED)
        replayer->front_ms = replayer->changes[replayer->count - MOST_CHANGES_SEARCHED].at_ms;
    start_ms = MAX(start_ms, replayer->front_ms);
    release_in_order(replayer, start_ms);

    int64_t in_use = replayer->in_use;
    for (size_t i = 0; i < replayer->count && start_ms <= latest_ms;) {
        const int64_t next_ms = replayer->changes[i].at_ms;
        if (in_use + units > replayer->ports)
            start_ms = next_ms;
        else if (next_ms >= start_ms + hold_ms)
            break;
        while (i < replayer->count && replayer->changes[i].at_ms == next_ms)
            in_use -= replayer->changes[i++].freed;
    }
    if (start_ms > latest_ms)
        return NO_TIME;
    insert_in_order(replayer, (struct replayed_change){start_ms, -units});
    insert_in_order(replayer,
                    (struct replayed_change){MIN(start_ms + hold_ms, END_OF_TIME), units});
    return start_ms;
}

/* Sessions that are over are released only when their ports are wanted. */
static int64_t serve_in_turn(struct replayer *replayer, int64_t start_ms, int64_t latest_ms,
                             int64_t hold_ms, int64_t units)
{
    size_t place = SIZE_MAX;

    while (replayer->in_use + units > replayer->ports) {
        const struct replayed_change first = replayer->changes[0];
        if (first.at_ms > latest_ms) {
            replayer->front_ms = latest_ms;
            return NO_TIME;
        }
        start_ms = MAX(start_ms, first.at_ms);
        if (first.freed < units) {
            release_first(replayer);
        } else { /* the request takes its place in the heap */
            replayer->in_use -= first.freed;
            place = sink_hole(replayer->changes, replayer->count);
        }
    }
    if (place == SIZE_MAX)
        place = add_place(replayer);
    rise(replayer->changes, place,
         (struct replayed_change){MIN(start_ms + hold_ms, END_OF_TIME), units});
    replayer->in_use += units;
    replayer->front_ms = start_ms;
    return start_ms;
}

int64_t replayer_offer(struct replayer *replayer, const struct request *request)
{
    const int64_t latest_ms = request->leaves ? request->at_ms + request->patience_ms : INT64_MAX;
    const int64_t hold_ms = request->growth == GROWTH_REMOVED ? 0 : request->hold_ms;
    int64_t start_ms = MAX(request->at_ms, replayer->front_ms);

    if (request->units > replayer->ports || start_ms > latest_ms)
        return NO_TIME;
    start_ms = replayer->passing
                   ? serve_in_a_gap(replayer, start_ms, latest_ms, hold_ms, request->units)
                   : serve_in_turn(replayer, start_ms, latest_ms, hold_ms, request->units);
    return start_ms == NO_TIME ? NO_TIME : start_ms - request->at_ms;
}

static int by_time(const void *left, const void *right)
{
    return mem_compare_int64(&((const struct replayed_change *)left)->at_ms,
                             &((const struct replayed_change *)right)->at_ms);
}

void replayer_copy(struct replayer *replayer, const struct replayer *from)
{
    if (from->count > replayer->room) {
        replayer->room = from->room;
        replayer->changes = mem_resize(replayer->changes, from->room, sizeof *from->changes);
    }
    if (from->count > 0)
        memcpy(replayer->changes, from->changes, from->count * sizeof *from->changes);
    if (from->count > 0 && replayer->passing && !from->passing)
        qsort(replayer->changes, from->count, sizeof *from->changes, by_time);
    replayer->count = from->count;
    replayer->in_use = from->in_use;
    replayer->front_ms = from->front_ms;
}

int64_t replay_waited_ms(const struct demand *demand, const struct request *request,
                         int64_t wait_ms)
{
    return demand->refuses      ? 0
           : wait_ms != NO_TIME ? wait_ms
           : request->leaves    ? request->patience_ms
                                : END_OF_TIME;
}

double replay_run(const struct demand *demand, uint32_t ports, int64_t *waits_ms)
{
    struct replayer replayer = {REPLAYER_WITH(ports), .passing = demand->passing};
    double scored = 0, waited_s = 0;

    for (size_t i = 0; i < demand->count; i++) {
        const struct request *request = &demand->requests[i];
        const int64_t wait_ms = replayer_offer(&replayer, request),
                      waited_ms = replay_waited_ms(demand, request, wait_ms);
        if (waits_ms)
            waits_ms[i] = wait_ms;
        scored += request->scored;
        if (request->scored)
            waited_s += waited_ms == END_OF_TIME ? INFINITY : (double)waited_ms / 1e3;
    }
    free(replayer.changes);
    return waited_s / MAX(scored, 1);
}

uint32_t *replay_needs(const struct demand *demand, enum growth_view view)
{
    uint32_t *needs = mem_array(demand->count, sizeof *needs);
    struct replayer ample = {REPLAYER_WITH(REPLAYER_AMPLE)};

    for (size_t i = 0; i < demand->count; i++) {
        struct request request = demand->requests[i];
        if (view == WITHOUT_GROWTH && request.growth == GROWTH_ADDED)
            continue;
        if (view == WITHOUT_GROWTH)
            request.growth = GROWTH_NONE;
        replayer_release(&ample, request.at_ms);
        replayer_offer(&ample, &request);
        needs[i] = (uint32_t)MIN(ample.in_use, LIMIT_PORTS);
    }
    free(ample.changes);
    return needs;
}
