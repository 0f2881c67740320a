#include "models/replay.h"

#include <math.h>
#include <stdlib.h>

#include "common/limits.h"
#include "common/memory.h"
#include "models/heap.h"
#include "models/random.h"

/* A session's draw depends on the session alone, so it does not matter how the log was ordered. */
static int64_t hold_of(const struct sample *sample, const struct session *session,
                       const int64_t *holds_ms, size_t hold_count)
{
    const int64_t start_ms = MAX(session->connected_ms, sample->window.from_ms);
    struct random random = {(uint64_t)session->requested_ms};

    if (session->outcome == OUTCOME_COMPLETED)
        return session->ended_ms - start_ms;
    if (session->outcome == OUTCOME_OPEN)
        return sample->window.to_ms - start_ms;

    const int64_t drawn_ms = hold_count > 0 ? holds_ms[random_below(&random, hold_count)] : 0;
    return session->connected_ms == NO_TIME ? drawn_ms
                                            : MAX(session->connected_ms + drawn_ms - start_ms, 0);
}

/* Sessions that arrive together are served in the order they really were. */
static int by_arrival(const void *left, const void *right)
{
    const struct session *a = left, *b = right;
    const int64_t keys[2][4] = {
        {a->requested_ms, a->connected_ms == NO_TIME ? END_OF_TIME : a->connected_ms, a->ended_ms,
         a->units},
        {b->requested_ms, b->connected_ms == NO_TIME ? END_OF_TIME : b->connected_ms, b->ended_ms,
         b->units}};

    for (size_t i = 0; i < COUNT_OF(keys[0]); i++)
        if (keys[0][i] != keys[1][i])
            return keys[0][i] < keys[1][i] ? -1 : 1;
    return (int)a->outcome - (int)b->outcome;
}

void sessions_settle_ties(struct session *sessions, size_t count)
{
    for (size_t first = 0, end; first < count; first = end) {
        for (end = first + 1;
             end < count && sessions[end].requested_ms == sessions[first].requested_ms;)
            end++;
        if (end - first > 1)
            qsort(sessions + first, end - first, sizeof *sessions, by_arrival);
    }
}

struct demand demand_of(const struct sample *sample)
{
    struct demand demand = {.requests = mem_array(sample->count, sizeof *demand.requests),
                            .count = sample->count};
    int64_t *holds_ms = mem_array(sample->count, sizeof *holds_ms);
    size_t hold_count = 0;

    for (size_t i = 0; i < sample->count; i++) {
        const struct session *session = &sample->sessions[i];
        demand.requests[i] =
            (struct request){.at_ms = MAX(session->requested_ms, sample->window.from_ms),
                             .units = session->units,
                             .scored = sample_counts(sample, session)};
        if (session->outcome == OUTCOME_COMPLETED && demand.requests[i].scored)
            holds_ms[hold_count++] = session->ended_ms - session->connected_ms;
    }
    for (size_t i = 0; i < sample->count; i++)
        demand.requests[i].hold_ms = hold_of(sample, &sample->sessions[i], holds_ms, hold_count);
    free(holds_ms);
    return demand;
}

double demand_mean_units(const struct demand *demand)
{
    double units = 0, count = 0;

    for (size_t i = 0; i < demand->count; i++) {
        units += demand->requests[i].scored ? demand->requests[i].units : 0;
        count += demand->requests[i].scored;
    }
    return units / count;
}

static int by_time(const void *left, const void *right)
{
    const struct request *a = left, *b = right;

    if (a->at_ms != b->at_ms)
        return a->at_ms < b->at_ms ? -1 : 1;
    return (a->hold_ms > b->hold_ms) - (a->hold_ms < b->hold_ms);
}

/* A copy lands within an hour, so it keeps to the day's profile without arriving as a pair. */
void demand_grow(struct demand *demand, struct span window, double growth)
{
    const int64_t reach_ms = MIN(HOUR_MS, (window.to_ms - window.from_ms) / 8);
    struct demand grown = *demand;
    struct random random = {1};
    double owed = 0.5;

    grown.requests = NULL;
    grown.count = 0;
    for (size_t i = 0; i < demand->count; i++) {
        owed += 1 + growth;
        for (bool copy = false; owed >= 1; copy = true) {
            struct request *request = MEM_APPEND(grown.requests, grown.count);
            const int64_t shift_ms =
                (int64_t)random_below(&random, 2 * (uint64_t)reach_ms + 1) - reach_ms;
            *request = demand->requests[i];
            if (copy && request->at_ms > window.from_ms) {
                const int64_t at_ms = request->at_ms + shift_ms;
                request->at_ms = at_ms < window.from_ms || at_ms >= window.to_ms
                                     ? request->at_ms - shift_ms
                                     : at_ms;
            }
            owed--;
        }
    }
    if (grown.requests)
        qsort(grown.requests, grown.count, sizeof *grown.requests, by_time);
    free(demand->requests);
    *demand = grown;
}

static int64_t release_until(struct heap *ends, int64_t time_ms)
{
    int64_t units = 0;

    while (ends->count > 0 && ends->items[0].key <= time_ms)
        units += heap_pop(ends).value;
    return units;
}

struct replay replay_run(const struct demand *demand, uint32_t ports, int64_t *waits_ms)
{
    struct replay replay = {0};
    struct heap ends = {0};
    int64_t idle = ports, front_ms = NO_TIME; /* when the request ahead was served */
    double served = 0, total_wait_ms = 0;

    for (size_t i = 0; i < demand->count; i++) {
        const struct request *request = &demand->requests[i];
        int64_t start_ms = MAX(request->at_ms, front_ms), wait_ms = NO_TIME;

        idle += release_until(&ends, start_ms);
        if (request->units <= (demand->no_queue ? idle : ports)) {
            while (idle < request->units && ends.count > 0) {
                start_ms = ends.items[0].key;
                idle += release_until(&ends, start_ms);
            }
            idle -= request->units;
            heap_push(&ends, (struct heap_item){MIN(start_ms + request->hold_ms, END_OF_TIME), 0,
                                                request->units});
            front_ms = start_ms;
            wait_ms = start_ms - request->at_ms;
        }
        if (waits_ms)
            waits_ms[i] = wait_ms;
        replay.scored += request->scored;
        if (request->scored && wait_ms != NO_TIME) {
            replay.at_once += wait_ms == 0;
            replay.in_time += wait_ms <= demand->within_ms;
            total_wait_ms += (double)wait_ms;
            served++;
        }
    }
    heap_free(&ends);
    replay.mean_wait_s = demand->no_queue ? 0
                         : served > 0     ? total_wait_ms / served / 1e3
                                          : INFINITY;
    return replay;
}

uint32_t *replay_needs(const struct demand *demand)
{
    uint32_t *needs = mem_array(demand->count, sizeof *needs);
    struct heap ends = {0};
    int64_t in_use = 0;

    for (size_t i = 0; i < demand->count; i++) {
        const struct request *request = &demand->requests[i];
        in_use += request->units - release_until(&ends, request->at_ms);
        heap_push(&ends, (struct heap_item){request->at_ms + request->hold_ms, 0, request->units});
        needs[i] = (uint32_t)MIN(in_use, LIMIT_PORTS);
    }
    heap_free(&ends);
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
            waits_ms[count++] = waits_ms[i] != NO_TIME ? waits_ms[i]
                                : demand->no_queue     ? 0
                                                       : END_OF_TIME;
    qsort(waits_ms, count, sizeof *waits_ms, mem_compare_int64);

    const int64_t wait_ms = waits_ms[(size_t)MAX(ceil(share * (double)count - 1e-9), 1) - 1];
    free(waits_ms);
    return wait_ms == END_OF_TIME ? INFINITY : civil_seconds(wait_ms);
}
