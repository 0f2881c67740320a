/*
 * The paper treats two classes of exponential lengths on one server. All cases here rest on
 * Cobham's formula, of which that is one: a class waits fifo_wait * (1 - rho) / (u * v), where u
 * and v are the capacity left over by the classes ahead of it, without and with its own load.
 */
#include "models/companions/priority.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "models/companions/require.h"
#include "models/queueing/steady.h"

#define MAX_ITERATIONS 100000

struct lengths {
    struct mix mix; /* normalized, or empty for exponential lengths */
    double mean;
    double mean_square;
    double utilization;
};

/* What lies above a threshold. */
struct cut {
    double share; /* of the messages */
    double spare; /* the share of the capacity that those below it leave */
};

static struct cut cut_at(const struct lengths *lengths, double threshold)
{
    double share = 0, work = 0;

    if (lengths->mix.count == 0) {
        share = exp(-threshold / lengths->mean);
        work = share > 0 ? share * (lengths->mean + threshold) : 0;
    }
    for (size_t i = lengths->mix.count; i-- > 0 && lengths->mix.items[i].size > threshold;) {
        share += lengths->mix.items[i].weight;
        work += lengths->mix.items[i].weight * lengths->mix.items[i].size;
    }
    return (struct cut){share,
                        1 - lengths->utilization + lengths->utilization * work / lengths->mean};
}

/* Class j lies between cuts[j] and cuts[j + 1]. */
static void cut_classes(const struct lengths *lengths, const struct priority_result *result,
                        struct cut *cuts)
{
    cuts[0] = (struct cut){1, 1};
    for (uint32_t j = 1; j < result->classes; j++)
        cuts[j] = cut_at(lengths, result->thresholds[j - 1]);
    cuts[result->classes] = (struct cut){0, 1 - lengths->utilization};
}

/*
 * Iterates the condition that the mean wait is stationary in each threshold. For two classes that
 * is the paper's optimality equation, (1 - rho)(theta - 1) = rho exp(-theta). Its advice after
 * eq. 10, to maximise rho theta alpha, gives theta = 1 at every load and is not followed.
 */
static bool divide_exponential(const struct lengths *lengths, struct priority_result *result,
                               struct error *error)
{
    struct cut cuts[PRIORITY_MAX_CLASSES + 1] = {0};
    double *thresholds = result->thresholds;

    for (uint32_t j = 1; j < result->classes; j++)
        thresholds[j - 1] = j * lengths->mean;
    for (uint32_t iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        bool settled = true;

        cut_classes(lengths, result, cuts);
        for (uint32_t j = 1; j < result->classes; j++) {
            const struct cut below = cuts[j - 1], here = cuts[j], above = cuts[j + 1];
            /* Not from `spare`, whose differences vanish at a light load. */
            const double work =
                below.share * (lengths->mean + (j > 1 ? thresholds[j - 2] : 0)) -
                above.share * (lengths->mean + (j + 1 < result->classes ? thresholds[j] : 0));
            const double next = here.spare * work /
                                ((below.share - here.share) * above.spare +
                                 (here.share - above.share) * below.spare);

            settled = settled && fabs(next - thresholds[j - 1]) <= 1e-12 * next;
            thresholds[j - 1] = next;
            cuts[j] = cut_at(lengths, next);
        }
        if (settled)
            return true;
    }
    return error_set(error, "the thresholds do not settle at this load; ask for fewer classes");
}

/* Dynamic programming over the places between neighbouring lengths, in O(classes * n^2). */
static void divide_mix(const struct lengths *lengths, struct priority_result *result)
{
    const struct mix_item *items = lengths->mix.items;
    const size_t n = lengths->mix.count;
    struct cut *cuts = mem_array(n + 1, sizeof *cuts);
    /* For the first b lengths in c + 1 classes: the least cost, and where the last class starts. */
    struct split {
        double cost;
        size_t start;
    }(*best)[PRIORITY_MAX_CLASSES] = mem_array(n + 1, sizeof *best);

    result->classes = (uint32_t)MIN(result->classes, n);
    for (size_t b = 1; b <= n; b++) {
        cuts[b] = cut_at(lengths, items[b - 1].size);
        best[b][0].cost = (1 - cuts[b].share) / cuts[b].spare;
        for (size_t c = 1; c < MIN(result->classes, b); c++) {
            best[b][c] = (struct split){INFINITY, c};
            for (size_t a = c; a < b; a++) {
                const double cost = best[a][c - 1].cost + (cuts[a].share - cuts[b].share) /
                                                              (cuts[a].spare * cuts[b].spare);

                if (cost < best[b][c].cost)
                    best[b][c] = (struct split){cost, a};
            }
        }
    }
    for (size_t c = result->classes, b = n; c-- > 1;) {
        b = best[b][c].start;
        result->thresholds[c - 1] = items[b - 1].size;
    }
    free(best);
    free(cuts);
}

/* The M/M/s wait, scaled by the lengths' variability, is exact for the paper's one server. */
static void find_waits(const struct priority_input *input, const struct lengths *lengths,
                       struct priority_result *result)
{
    const double idle = 1 - lengths->utilization;
    const double variability = lengths->mean_square / (2 * lengths->mean * lengths->mean);
    struct steady exponential = steady_start(&(struct steady_traffic){
        .mean_hold = lengths->mean / input->capacity, .arrival_rate = input->arrival_rate});
    struct cut cuts[PRIORITY_MAX_CLASSES + 1] = {0};

    result->utilization = lengths->utilization;
    result->approximate = input->servers > 1;
    result->fifo_wait = steady_at(&exponential, input->servers).mean_wait * variability;
    cut_classes(lengths, result, cuts);
    for (uint32_t j = 0; j < result->classes; j++) {
        const double factor = idle / (cuts[j].spare * cuts[j + 1].spare);

        result->class_shares[j] = cuts[j].share - cuts[j + 1].share;
        result->class_waits[j] = result->fifo_wait * factor;
        result->ratio += result->class_shares[j] * factor;
    }
    result->mean_wait = result->fifo_wait * result->ratio;

    /* At the optimum, ratio = mean length / threshold, whatever the distribution. */
    if (result->classes == 2 && !input->thresholds)
        result->break_even = lengths->mean / result->ratio;
}

bool priority_check(const struct priority_input *input, struct error *error)
{
    if (!require_positive("arrival_rate", input->arrival_rate, error) ||
        !require_positive("capacity", input->capacity, error) ||
        !require_between("classes", input->classes, 1, PRIORITY_MAX_CLASSES, error) ||
        !require_between("servers", input->servers, 1, PRIORITY_MAX_SERVERS, error))
        return false;
    if (input->mix.count > PRIORITY_MAX_LENGTHS)
        return error_set(error, "mix has %zu lengths and the limit is %d; group them",
                         input->mix.count, PRIORITY_MAX_LENGTHS);
    for (uint32_t j = 0; input->thresholds && j + 1 < input->classes; j++) {
        if (!require_not_negative("each threshold", input->thresholds[j], error))
            return false;
        if (j > 0 && input->thresholds[j] <= input->thresholds[j - 1])
            return error_set(error, "thresholds must ascend, but %g follows %g",
                             input->thresholds[j], input->thresholds[j - 1]);
    }
    return true;
}

static bool measure_lengths(const struct priority_input *input, struct lengths *lengths,
                            struct error *error)
{
    if (input->mix.count == 0) {
        lengths->mean = input->mean_length;
        lengths->mean_square = 2 * input->mean_length * input->mean_length;
    } else {
        if (!mix_normalize(&input->mix, &lengths->mix, error))
            return false;
        lengths->mean = mix_moment(&lengths->mix, 1);
        lengths->mean_square = mix_moment(&lengths->mix, 2);
    }
    lengths->utilization = input->arrival_rate * lengths->mean / (input->capacity * input->servers);
    return require_positive("the mean length", lengths->mean, error) &&
           require_stable(lengths->utilization, error) &&
           require_positive("the mean square length", lengths->mean_square, error);
}

static bool divide(const struct priority_input *input, const struct lengths *lengths,
                   struct priority_result *result, struct error *error)
{
    *result = (struct priority_result){.classes = input->classes};
    if (input->thresholds)
        memcpy(result->thresholds, input->thresholds, (input->classes - 1) * sizeof(double));
    else if (lengths->mix.count > 0)
        divide_mix(lengths, result);
    else
        return divide_exponential(lengths, result, error);
    return true;
}

bool priority_solve(const struct priority_input *input, struct priority_result *result,
                    struct error *error)
{
    struct lengths lengths = {0};
    const bool ok = priority_check(input, error) && measure_lengths(input, &lengths, error) &&
                    divide(input, &lengths, result, error);

    if (ok)
        find_waits(input, &lengths, result);
    free(lengths.mix.items);
    return ok;
}

/* Section III. Later hops see neither Poisson arrivals nor fresh lengths, whatever it claims. */
bool priority_solve_network(const struct priority_network *network,
                            struct priority_result *channels, struct priority_total *total,
                            struct error *error)
{
    double hops = 0;

    if (!require_positive("external_rate", network->external_rate, error))
        return false;
    *total = (struct priority_total){0};
    for (size_t i = 0; i < network->channel_count; i++) {
        const struct priority_input input = {.arrival_rate = network->channels[i].arrival_rate,
                                             .capacity = network->channels[i].capacity,
                                             .mean_length = network->mean_length,
                                             .classes = 2,
                                             .servers = 1};
        const double visits = input.arrival_rate / network->external_rate;

        if (!priority_solve(&input, &channels[i], error))
            return error_prefix(error, "channel %zu", i + 1);
        total->mean_wait += visits * channels[i].mean_wait;
        total->fifo_wait += visits * channels[i].fifo_wait;
        hops += visits;
    }
    if (hops < 1 - 1e-9)
        return error_set(error,
                         "the channels carry %g messages a second, fewer than enter the network; "
                         "lower external_rate or list every channel",
                         hops * network->external_rate);
    total->ratio = total->fifo_wait > 0 ? total->mean_wait / total->fifo_wait : 1;
    total->approximate = hops > 1 + 1e-9;
    return true;
}
