#include "models/companions/short_first.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "models/heap.h"

enum {
    MOST_LENGTHS = 512,
    BISECTIONS = 40,
};

enum group {
    SHORT,
    LONG,
    GROUPS,
};

struct pool {
    const struct demand *demand;
    struct heap ends;
    struct heap queue; /* by group, and then by place in the demand */
    int64_t idle;
    double waited_s[GROUPS], served[GROUPS];
};

static void serve_queue(struct pool *pool, int64_t now_ms)
{
    while (pool->queue.count > 0 && pool->queue.items[0].value <= pool->idle) {
        const struct heap_item first = heap_pop(&pool->queue);
        const struct request *request = &pool->demand->requests[first.tie];
        pool->idle -= request->units;
        heap_push(&pool->ends, (struct heap_item){MIN(now_ms + request->hold_ms, END_OF_TIME), 0,
                                                  request->units});
        pool->waited_s[first.key] += request->scored ? civil_seconds(now_ms - request->at_ms) : 0;
        pool->served[first.key] += request->scored;
    }
}

static void run_until(struct pool *pool, int64_t time_ms)
{
    while (pool->ends.count > 0 && pool->ends.items[0].key <= time_ms) {
        const struct heap_item end = heap_pop(&pool->ends);
        pool->idle += end.value;
        serve_queue(pool, end.key);
    }
}

struct short_first short_first_replay(const struct demand *demand, uint32_t ports,
                                      int64_t threshold_ms)
{
    struct pool pool = {.demand = demand, .idle = ports};

    for (size_t i = 0; i < demand->count; i++) {
        const struct request *request = &demand->requests[i];
        run_until(&pool, request->at_ms);
        if (request->units <= ports)
            heap_push(&pool.queue,
                      (struct heap_item){request->hold_ms <= threshold_ms ? SHORT : LONG,
                                         (int64_t)i, request->units});
        serve_queue(&pool, request->at_ms);
    }
    run_until(&pool, END_OF_TIME);
    heap_free(&pool.ends);
    heap_free(&pool.queue);

    const double served = pool.served[SHORT] + pool.served[LONG];
    return (struct short_first){.mean_wait_s =
                                    (pool.waited_s[SHORT] + pool.waited_s[LONG]) / served,
                                .short_wait_s = pool.waited_s[SHORT] / pool.served[SHORT],
                                .long_wait_s = pool.waited_s[LONG] / pool.served[LONG],
                                .short_share = pool.served[SHORT] / served};
}

static int by_size(const void *left, const void *right)
{
    const struct mix_item *a = left, *b = right;

    return (a->size > b->size) - (a->size < b->size);
}

/* Too many lengths are merged with their neighbours, into groups of one size that keep the mean. */
static struct mix mix_of_holds(const struct demand *demand)
{
    struct mix_item *items = mem_array(demand->count, sizeof *items);
    size_t count = 0, groups = 0;

    for (size_t i = 0; i < demand->count; i++)
        if (demand->requests[i].scored)
            items[count++] = (struct mix_item){civil_seconds(demand->requests[i].hold_ms), 1};
    qsort(items, count, sizeof *items, by_size);
    for (size_t first = 0, end; first < count; first = end) {
        double total = 0;
        for (end = first; end < MIN(first + count / MOST_LENGTHS + 1, count); end++)
            total += items[end].size;
        items[groups++] = (struct mix_item){total / (double)(end - first), (double)(end - first)};
    }
    return (struct mix){items, groups};
}

static bool solve_at_wait(struct priority_input input, double fifo_wait_s,
                          struct priority_result *result, struct error *error)
{
    double work = 0, requests = 0, low = 0, high = 1 - 1e-6;

    for (size_t i = 0; i < input.mix.count; i++) {
        work += input.mix.items[i].size * input.mix.items[i].weight;
        requests += input.mix.items[i].weight;
    }
    if (work == 0)
        return error_set(error, "no session holds a port for any time");
    for (int step = 1; step <= BISECTIONS; step++) {
        const double utilization = (low + high) / 2;
        input.arrival_rate = utilization * input.servers * requests / work;
        input.classes = step < BISECTIONS ? 1 : 2;
        if (!priority_solve(&input, result, error))
            return false;
        *(result->fifo_wait < fifo_wait_s ? &low : &high) = utilization;
    }
    return true;
}

static double mean_units(const struct demand *demand)
{
    double units = 0, count = 0;

    for (size_t i = 0; i < demand->count; i++) {
        units += demand->requests[i].scored ? demand->requests[i].units : 0;
        count += demand->requests[i].scored;
    }
    return units / count;
}

bool short_first_model(const struct demand *demand, uint32_t ports, double fifo_wait_s,
                       struct priority_result *result, struct error *error)
{
    /* A server is the ports of a mean request. */
    const double servers = MAX(round(ports / MAX(mean_units(demand), 1)), 1);
    const struct priority_input input = {
        .capacity = 1, .mix = mix_of_holds(demand), .servers = (uint32_t)servers};
    const bool solved = solve_at_wait(input, fifo_wait_s, result, error);

    free(input.mix.items);
    return solved;
}
