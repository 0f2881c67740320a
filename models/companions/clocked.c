/*
 * The number in the system just before each transfer is a Markov chain on 0 to `full`. Numbers in
 * brackets are the paper's equations.
 */
#include "models/companions/clocked.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "models/companions/counts.h"
#include "models/companions/require.h"

struct cycle {
    size_t full;            /* the places and the one in service */
    double active;          /* mean time between overheads */
    double mean_batch;      /* events in a transfer */
    struct count *batch;    /* the same, as a distribution */
    struct count *services; /* completions that an active period has time for */
    double *before;         /* chance of each state just before a transfer */
    double *after;          /* and just after */
    double *ahead;          /* chance that an accepted event finds so many ahead */
    double accepted;        /* mean events a transfer */
};

static double at_least(const struct count *counts, size_t k)
{
    return k == 0 ? 1 : counts[k - 1].above;
}

/* Adds `chance` times the outcome of a transfer into state `from`. */
static void add_transfer(const struct cycle *cycle, size_t from, double chance, double *to)
{
    for (size_t k = from; k < cycle->full; k++)
        to[k] += chance * cycle->batch[k - from].exactly;
    to[cycle->full] += chance * at_least(cycle->batch, cycle->full - from);
}

/* The states that an active period leaves, for the caller to free. */
static double *serve(const struct count *services, const double *from, size_t full)
{
    double *to = mem_array(full + 1, sizeof *to);

    for (size_t q = 0; q <= full; q++) {
        if (from[q] == 0)
            continue;
        to[0] += from[q] * at_least(services, q);
        for (size_t k = 1; k <= q; k++)
            to[k] += from[q] * services[q - k].exactly;
    }
    return to;
}

/*
 * Grassmann, Taksar and Heyman's elimination, in place of the paper's over-relaxation: it never
 * subtracts, so rare states stay accurate. Spoils the rows.
 */
static void find_stationary(double *const *rows, size_t last, double *chances)
{
    size_t first = last;

    for (; first > 0; first--) {
        const double *row = rows[first];
        double down = 0;

        for (size_t j = 0; j < first; j++)
            down += row[j];
        if (down < 1e-280)
            break; /* deep overload: the states below never occur */
        for (size_t i = 0; i < first; i++) {
            const double via = rows[i][first] /= down;

            for (size_t j = 0; j < first; j++)
                rows[i][j] += via * row[j];
        }
    }
    chances[first] = 1;
    for (size_t k = first + 1; k <= last; k++) {
        for (size_t i = first; i < k; i++)
            chances[k] += chances[i] * rows[i][k];

        const double total = 1 + chances[k];

        for (size_t i = first; i <= k; i++)
            chances[i] /= total;
    }
}

/* [3.1], [3.2] */
static void find_states(struct cycle *cycle)
{
    const size_t full = cycle->full;
    double **rows = mem_array(full + 1, sizeof *rows);

    for (size_t j = 0; j <= full; j++) {
        double *filled = mem_array(full + 1, sizeof *filled);

        add_transfer(cycle, j, 1, filled);
        rows[j] = serve(cycle->services, filled, full);
        free(filled);
    }
    find_stationary(rows, full, cycle->before);
    for (size_t j = 0; j <= full; j++) {
        add_transfer(cycle, j, cycle->before[j], cycle->after);
        free(rows[j]);
    }
    free(rows);

    for (size_t r = 0; r < full; r++) {
        for (size_t j = 0; j <= r; j++)
            cycle->ahead[r] += cycle->before[j] * cycle->batch[r - j].above;
        cycle->accepted += cycle->ahead[r];
    }
    for (size_t r = 0; r < full; r++)
        cycle->ahead[r] /= cycle->accepted;
}

/* The mean time from one transfer to the next. */
static double cycle_time(const struct clocked_input *input)
{
    return input->scheme == CLOCKED_BY_PERIOD ? input->period : input->batch / input->arrival_rate;
}

bool clocked_check(const struct clocked_input *input, struct error *error)
{
    if (!require_between("places", input->places, 0, CLOCKED_MAX_PLACES, error) ||
        !require_positive("arrival_rate", input->arrival_rate, error) ||
        !require_positive("service_rate", input->service_rate, error) ||
        !require_not_negative("overhead", input->overhead, error))
        return false;

    const double period = cycle_time(input);

    if (!(period > input->overhead))
        return input->scheme == CLOCKED_BY_PERIOD
                   ? error_set(error,
                               "a period of %g leaves no time for service; make it longer than "
                               "the overhead, %g",
                               period, input->overhead)
                   : error_set(error,
                               "a batch of %u leaves no time for service; make it larger than "
                               "arrival_rate times overhead, %g",
                               input->batch, input->arrival_rate * input->overhead);
    return require_between("the mean number of events in a transfer", input->arrival_rate * period,
                           1e-30, 1e30, error) &&
           require_between("the mean number of services between transfers",
                           input->service_rate * (period - input->overhead), 1e-30, 1e30, error);
}

static struct cycle solve_cycle(const struct clocked_input *input)
{
    const size_t full = input->places + 1;
    struct cycle cycle = {.full = full,
                          .active = cycle_time(input) - input->overhead, /* solves [5.1] */
                          .before = mem_array(full + 1, sizeof(double)),
                          .after = mem_array(full + 1, sizeof(double)),
                          .ahead = mem_array(full, sizeof(double))};
    const double services = input->service_rate * cycle.active;

    if (input->scheme == CLOCKED_BY_PERIOD) {
        cycle.mean_batch = input->arrival_rate * input->period;
        cycle.batch = counts_poisson(cycle.mean_batch, full + 1);
        cycle.services = counts_poisson(services, full); /* [3.4], over the active time only */
    } else {
        cycle.mean_batch = input->batch;
        cycle.batch = counts_fixed(input->batch, full + 1);
        cycle.services = counts_negative_binomial(input->batch, services / input->batch, full);
    }
    find_states(&cycle);
    return cycle;
}

static void free_cycle(struct cycle *cycle)
{
    free(cycle->batch);
    free(cycle->services);
    free(cycle->before);
    free(cycle->after);
    free(cycle->ahead);
}

/* The number in the system, integrated over one cycle: [3.9], [3.10]. */
static double time_in_system(const struct clocked_input *input, const struct cycle *cycle)
{
    double sum = 0;

    for (size_t q = 1; q <= cycle->full; q++) {
        double held = (double)q * input->overhead;

        for (size_t m = 0; m < q; m++)
            held += (double)(q - m) * cycle->services[m].above / input->service_rate;
        sum += cycle->after[q] * held;
    }
    return sum;
}

/* [3.16], averaged over the accepted events, with the batches that overflow in closed form. */
static double outer_delay_by_period(const struct clocked_input *input, const struct cycle *cycle)
{
    double sum = 0, fitting = 0;

    for (size_t room = 1; room <= cycle->full; room++) {
        const double k = (double)room;
        const double overflowing = k * cycle->batch[room].above - k * (k + 1) / 2 *
                                                                      cycle->batch[room + 1].above /
                                                                      cycle->mean_batch;

        fitting += cycle->batch[room].exactly * k / 2;
        sum += cycle->before[cycle->full - room] * (fitting + overflowing);
    }
    return input->period * sum / cycle->accepted;
}

/*
 * Replaces [5.3], which takes an event's wait to be independent of the room it finds. A long
 * collection both adds to the wait and drains the queue, so periods are weighted by their length.
 */
static double outer_delay_by_batch(const struct clocked_input *input, const struct cycle *cycle)
{
    const double n = input->batch, gap = cycle->active / n;
    struct count *services =
        counts_negative_binomial(n + 1, input->service_rate * gap, cycle->full);
    double *found = serve(services, cycle->after, cycle->full);
    double sum = 0;

    for (size_t j = 0; j < cycle->full; j++) {
        const double k = fmin(n, (double)(cycle->full - j));

        sum += found[j] * k * (n - (k + 1) / 2);
    }
    free(found);
    free(services);
    return gap * sum / cycle->accepted;
}

/* The integral of [3.12]. It is not [3.11], which includes overhead during an event's service. */
static double head_wait(const struct clocked_input *input, const struct cycle *cycle)
{
    /* The mean number of overheads that begin with exactly k events served: a renewal equation. */
    double *overheads = mem_array(cycle->full, sizeof *overheads);
    double sum = 0, clearing = 0;

    overheads[0] = 1;
    for (size_t k = 0; k + 1 < cycle->full; k++) {
        for (size_t m = 1; m <= k; m++)
            overheads[k] += cycle->services[m].exactly * overheads[k - m];
        overheads[k] /= cycle->services[0].above;
        clearing += 1 / input->service_rate + input->overhead * overheads[k];
        sum += cycle->ahead[k + 1] * clearing;
    }
    free(overheads);
    return sum;
}

bool clocked_evaluate(const struct clocked_input *input, struct clocked_result *result,
                      struct error *error)
{
    if (!clocked_check(input, error))
        return false;

    struct cycle cycle = solve_cycle(input);
    const double held = time_in_system(input, &cycle);

    *result = (struct clocked_result){.in_system = held / cycle_time(input)};
    for (size_t j = 0; j <= cycle.full; j++) {
        const struct count *room = &cycle.batch[cycle.full - j];

        result->blocking += cycle.before[j] * room->excess / cycle.mean_batch; /* [3.5] */
        result->batch_blocking += cycle.before[j] * room->above;               /* [3.6] */
    }
    /* [3.11] divides by the offered events; Little's law needs the accepted ones. */
    result->mean_wait = fmax(held / cycle.accepted - 1 / input->service_rate, 0);
    if (input->scheme == CLOCKED_BY_PERIOD) {
        result->pre_queue_delay = outer_delay_by_period(input, &cycle);
        result->head_wait = head_wait(input, &cycle);
        result->start_wait = result->head_wait + input->overhead * cycle.ahead[0];
    } else {
        result->pre_queue_delay = outer_delay_by_batch(input, &cycle);
    }
    result->total_delay = result->pre_queue_delay + result->mean_wait;
    free_cycle(&cycle);
    return true;
}

/* [3.12], [3.13] */
static double wait_exceeds(const struct clocked_input *input, const struct cycle *cycle,
                           double time)
{
    const double periods = floor(time / input->period);
    const double active =
        periods * cycle->active + fmax(0, time - periods * input->period - input->overhead);
    struct count *served = counts_poisson(fmin(input->service_rate * active, 1e30), cycle->full);
    double chance = 0, too_few = 0;

    for (size_t r = 1; r < cycle->full; r++) {
        too_few += served[r - 1].exactly;
        chance += cycle->ahead[r] * too_few;
    }
    free(served);
    return chance;
}

bool clocked_wait_exceeds(const struct clocked_input *input, const double *times, size_t count,
                          double *chances, struct error *error)
{
    if (input->scheme != CLOCKED_BY_PERIOD)
        return error_set(error, "the distribution of the wait is known only for a fixed period; "
                                "give a period instead of a batch");
    for (size_t i = 0; i < count; i++)
        if (!require_not_negative("each time", times[i], error))
            return false;
    if (!clocked_check(input, error))
        return false;

    struct cycle cycle = solve_cycle(input);

    for (size_t i = 0; i < count; i++)
        chances[i] = wait_exceeds(input, &cycle, times[i]);
    free_cycle(&cycle);
    return true;
}
