#include "models/queueing/simulator.h"

#include <math.h>
#include <stdlib.h>

#include "common/hash.h"
#include "models/heap.h"
#include "models/random.h"

/* Within a millisecond things happen in this order, and then in the order they were planned. */
enum step {
    STEP_HANG_UP,
    STEP_GIVE_UP,
    STEP_RETRY,
    STEP_ARRIVE,
    STEP_FOLLOW, /* a further request of a burst */
};

enum {
    STEP_SHIFT = 56
};

struct terminal {
    struct pool *pool; /* NULL while idle */
    uint32_t port;
    int64_t leaves_ms;      /* from the queue */
    int64_t tries_until_ms; /* NO_TIME until it has failed once */
    struct terminal *prev, *next;
};

struct pool {
    const struct simulated_class *class_spec;
    uint32_t first_terminal;
    uint32_t *idle_ports, idle_count;
    struct terminal *queue;
    double clock_ms; /* of its arrivals, unrounded */
};

struct simulator {
    const struct scenario *scenario;
    struct random random;
    struct pool *pools;
    struct terminal *terminals;
    struct heap plan;
    int64_t planned;
    double top_factor;
    struct simulated_event ready[2];
    size_t ready_count, ready_taken;
};

static void plan(struct simulator *simulator, int64_t at_ms, enum step step, ptrdiff_t who)
{
    heap_push(&simulator->plan,
              (struct heap_item){at_ms, (int64_t)step << STEP_SHIFT | simulator->planned++,
                                 (uint32_t)who});
}

static double growth_factor(const struct scenario *scenario, int64_t at_ms)
{
    return 1 + scenario->growth * (double)(at_ms - scenario->start_ms) / WEEK_MS;
}

static double factor_at(const struct scenario *scenario, int64_t at_ms)
{
    const int64_t local_ms = zone_local_ms(scenario->zone, at_ms);

    return scenario->hourly[(local_ms - civil_floor(local_ms, DAY_MS)) / HOUR_MS] *
           scenario->daily[civil_weekday(local_ms)] * growth_factor(scenario, at_ms);
}

/* Arrivals at the highest rate are thinned to the rate of their hour. */
static void plan_arrival(struct simulator *simulator, struct pool *pool)
{
    const struct scenario *scenario = simulator->scenario;
    const double rate = pool->class_spec->arrivals_per_hour / pool->class_spec->burst *
                        simulator->top_factor / HOUR_MS;

    while (rate > 0 && (pool->clock_ms += random_exponential(&simulator->random, 1 / rate)) <
                           (double)scenario->length_ms) {
        const int64_t at_ms = scenario->start_ms + (int64_t)pool->clock_ms;
        if (random_uniform(&simulator->random) * simulator->top_factor <
            factor_at(scenario, at_ms)) {
            plan(simulator, at_ms, STEP_ARRIVE, pool - simulator->pools);
            return;
        }
    }
}

static double greatest(const double *values, size_t count)
{
    double most = 0;

    for (size_t i = 0; i < count; i++)
        most = MAX(most, values[i]);
    return most;
}

struct simulator *simulator_new(const struct scenario *scenario, uint64_t seed)
{
    struct simulator *simulator = mem_array(1, sizeof *simulator);
    uint32_t port = 0;

    simulator->scenario = scenario;
    simulator->random.state = seed;
    simulator->pools = mem_array(scenario->class_count, sizeof *simulator->pools);
    simulator->terminals = mem_array(scenario->terminals, sizeof *simulator->terminals);
    simulator->top_factor =
        greatest(scenario->hourly, 24) * greatest(scenario->daily, 7) *
        MAX(growth_factor(scenario, scenario->start_ms + scenario->length_ms), 1);
    for (size_t i = 0; i < scenario->class_count; i++) {
        struct pool *pool = &simulator->pools[i];
        pool->class_spec = &scenario->classes[i];
        pool->first_terminal = (uint32_t)random_below(&simulator->random, scenario->terminals);
        pool->idle_ports = mem_array(pool->class_spec->ports, sizeof *pool->idle_ports);
        for (port += pool->class_spec->ports; pool->idle_count < pool->class_spec->ports;
             pool->idle_count++)
            pool->idle_ports[pool->idle_count] = port - pool->idle_count;
        plan_arrival(simulator, pool);
    }
    return simulator;
}

void simulator_free(struct simulator *simulator)
{
    for (size_t i = 0; i < simulator->scenario->class_count; i++)
        free(simulator->pools[i].idle_ports);
    heap_free(&simulator->plan);
    free(simulator->pools);
    free(simulator->terminals);
    free(simulator);
}

static void report(struct simulator *simulator, int64_t at_ms, enum event_kind kind,
                   const struct terminal *terminal)
{
    simulator->ready[simulator->ready_count++] =
        (struct simulated_event){at_ms, kind, terminal->pool->class_spec,
                                 (uint32_t)(terminal - simulator->terminals) + 1, terminal->port};
}

static int64_t after(struct simulator *simulator, int64_t at_ms, int64_t mean_ms)
{
    const int64_t length_ms = llround(random_exponential(&simulator->random, (double)mean_ms));

    return at_ms + MAX(length_ms, 1);
}

static void connect_terminal(struct simulator *simulator, int64_t at_ms, struct terminal *terminal)
{
    struct pool *pool = terminal->pool;

    terminal->port = pool->idle_ports[--pool->idle_count];
    terminal->leaves_ms = NO_TIME;
    report(simulator, at_ms, EVENT_CONNECT, terminal);
    plan(simulator, after(simulator, at_ms, pool->class_spec->mean_hold_ms), STEP_HANG_UP,
         terminal - simulator->terminals);
}

static struct terminal *idle_terminal(struct simulator *simulator, const struct pool *pool)
{
    const uint32_t count = pool->class_spec->terminals,
                   first = (uint32_t)random_below(&simulator->random, count);

    for (uint32_t i = 0; i < (simulator->scenario->finite ? 1 : count); i++) {
        struct terminal *terminal =
            &simulator->terminals[(pool->first_terminal + (first + i) % count) %
                                  simulator->scenario->terminals];
        if (!terminal->pool)
            return terminal;
    }
    return NULL;
}

static void fail(struct simulator *simulator, int64_t at_ms, struct terminal *terminal)
{
    const struct simulated_class *class_spec = terminal->pool->class_spec;

    if (class_spec->retry_every_ms > 0 && terminal->tries_until_ms == NO_TIME)
        terminal->tries_until_ms = class_spec->retry_for_ms > 0
                                       ? after(simulator, at_ms, class_spec->retry_for_ms)
                                       : END_OF_TIME;
    terminal->leaves_ms = NO_TIME;
    if (at_ms + class_spec->retry_every_ms <= terminal->tries_until_ms)
        plan(simulator, at_ms + class_spec->retry_every_ms, STEP_RETRY,
             terminal - simulator->terminals);
    else
        terminal->pool = NULL;
}

static void ask(struct simulator *simulator, int64_t at_ms, struct terminal *terminal)
{
    struct pool *pool = terminal->pool;

    if (pool->idle_count > 0) {
        connect_terminal(simulator, at_ms, terminal);
    } else if (pool->class_spec->queue) {
        report(simulator, at_ms, EVENT_QUEUE, terminal);
        DL_APPEND(pool->queue, terminal);
        if (pool->class_spec->patience_ms > 0)
            plan(simulator,
                 terminal->leaves_ms = after(simulator, at_ms, pool->class_spec->patience_ms),
                 STEP_GIVE_UP, terminal - simulator->terminals);
    } else {
        if (!pool->class_spec->silent)
            report(simulator, at_ms, EVENT_BUSY, terminal);
        fail(simulator, at_ms, terminal);
    }
}

static void arrive(struct simulator *simulator, int64_t at_ms, struct pool *pool)
{
    struct terminal *terminal = idle_terminal(simulator, pool);

    if (random_uniform(&simulator->random) * pool->class_spec->burst > 1)
        plan(simulator, after(simulator, at_ms, pool->class_spec->mean_hold_ms / 100), STEP_FOLLOW,
             pool - simulator->pools);
    if (!terminal)
        return;
    *terminal = (struct terminal){.pool = pool, .leaves_ms = NO_TIME, .tries_until_ms = NO_TIME};
    ask(simulator, at_ms, terminal);
}

static void hang_up(struct simulator *simulator, int64_t at_ms, struct terminal *terminal)
{
    struct pool *pool = terminal->pool;
    struct terminal *first = pool->queue;

    report(simulator, at_ms, EVENT_DISCONNECT, terminal);
    pool->idle_ports[pool->idle_count++] = terminal->port;
    terminal->pool = NULL;
    if (first) {
        DL_DELETE(pool->queue, first);
        connect_terminal(simulator, at_ms, first);
    }
}

static void give_up(struct simulator *simulator, int64_t at_ms, struct terminal *terminal)
{
    if (!terminal->pool || terminal->leaves_ms != at_ms) /* it was served in time */
        return;
    report(simulator, at_ms, EVENT_ABANDON, terminal);
    DL_DELETE(terminal->pool->queue, terminal);
    fail(simulator, at_ms, terminal);
}

bool simulator_next(struct simulator *simulator, struct simulated_event *event)
{
    const int64_t end_ms = simulator->scenario->start_ms + simulator->scenario->length_ms;

    while (simulator->ready_taken == simulator->ready_count) {
        if (simulator->plan.count == 0 || simulator->plan.items[0].key >= end_ms)
            return false;

        const struct heap_item item = heap_pop(&simulator->plan);
        const enum step step = (enum step)(item.tie >> STEP_SHIFT);
        simulator->ready_taken = simulator->ready_count = 0;
        if (step == STEP_HANG_UP)
            hang_up(simulator, item.key, &simulator->terminals[item.value]);
        else if (step == STEP_GIVE_UP)
            give_up(simulator, item.key, &simulator->terminals[item.value]);
        else if (step == STEP_RETRY)
            ask(simulator, item.key, &simulator->terminals[item.value]);
        else
            arrive(simulator, item.key, &simulator->pools[item.value]);
        if (step == STEP_ARRIVE)
            plan_arrival(simulator, &simulator->pools[item.value]);
    }
    *event = simulator->ready[simulator->ready_taken++];
    return true;
}
