/*
 * The paper's approximations. They ignore the ends of the pool outside the normal phase, and take
 * it that no phase is skipped. Numbers in brackets are its equations, and the one-letter names
 * are its symbols: N buffers, thresholds L and M, service rate mu.
 */
#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "models/companions/counts.h"
#include "models/companions/slowdown_method.h"

#define MAX_MESSAGES 10000 /* in the timed phases: the loss costs their square */
#define USE_EXACT "; use the exact method"

static struct slowdown_tally tally_of(const struct slowdown_input *input, double length,
                                      double free_time)
{
    return (struct slowdown_tally){.length = length, .used = input->buffers * length - free_time};
}

/* [16]: how far above L the normal phase starts, in the mean. */
static double head_start(const struct slowdown_input *input)
{
    return input->high - input->low + input->service_rate * input->recovery_time +
           (input->service_rate - input->rush_rate) * input->rush_time;
}

/* The free buffers as the slow phase ends, in the mean. */
static double left_free(const struct slowdown_input *input)
{
    return input->low + (input->service_rate - input->slow_rate) * input->slow_time;
}

/* [11] lacks the divisor of its second term, and [15] the area below L. */
static struct slowdown_tally normal_exponential(const struct slowdown_input *input)
{
    const double N = input->buffers, L = input->low, M = input->high;
    const double mu = input->service_rate, lambda = input->normal_rate, rho = mu / lambda;
    const double timed = input->recovery_time + input->rush_time;
    const double rushed = input->rush_rate * input->rush_time;
    const double Y = head_start(input);
    const double Y2 = mu * timed + rushed + Y * Y;                                 /* [17] */
    const double G = pow(rho, L - M) * exp((lambda * timed - rushed) * (1 - rho)); /* [18] */
    const double Z = pow(rho, N - L + 1) * (G - 1) / (1 - rho);
    const double area = Y2 / 2 + (L + 1 / (1 - rho) - 0.5) * Y - (N + 1 / (1 - rho)) * Z;

    return tally_of(input, (Y - Z) / (lambda - mu), area / (lambda - mu));
}

/* A sum of positive terms in place of [4] and [6], which are misprinted and subtract. */
static double lost_exponential(const struct slowdown_input *input)
{
    const double ratio = input->service_rate / input->slow_rate;
    const size_t last = input->low + counts_poisson_reach(input->slow_rate * input->slow_time);
    struct count *served = counts_poisson(input->service_rate * input->slow_time, last);
    struct count *arrived = counts_poisson(input->slow_rate * input->slow_time, last);
    double lost = 0, powers = 0;

    for (size_t rise = input->low + 1; rise <= last; rise++) {
        double chance = 0;

        for (size_t k = 0; k + rise <= last; k++)
            chance += served[k].exactly * arrived[k + rise].exactly;
        if (chance > 0)
            lost += chance * ((double)(rise - input->low) + powers);
        powers = ratio * (1 + powers);
    }
    free(arrived);
    free(served);
    return lost;
}

/* What remains of the normal phase: its time, and the buffer time used. */
struct rest {
    double time;
    double used;
};

static void add_rest(struct rest *sum, double chance, struct rest rest)
{
    sum->time += chance * rest.time;
    sum->used += chance * rest.used;
}

/* One service, begun with n buffers in use and cut short if `top` come to be. */
static struct rest one_service(const struct count *arrivals, double rate, size_t n, size_t top)
{
    struct rest sum = {0, 0};

    for (size_t k = 0; n + k < top; k++)
        add_rest(&sum, arrivals[k].above / rate, (struct rest){1, (double)(n + k)});
    return sum;
}

/* From a departure that leaves n, until one leaves n - 1 or the phase ends. */
struct descent {
    struct rest rest;
    double returns, ends; /* the chances of those two outcomes */
};

static struct descent descend(const struct descent *descents, const struct count *arrivals,
                              double rate, size_t n, size_t top)
{
    struct rest sum = one_service(arrivals, rate, n, top);
    struct descent back = {.returns = 1}; /* from n - 1 + k to n */
    double ends = arrivals[top - n - 1].above;

    for (size_t k = 2; n + k < top; k++) {
        const struct descent *step = &descents[n - 1 + k];
        struct descent longer = {step->rest, step->returns * back.returns,
                                 step->ends + step->returns * back.ends};

        add_rest(&longer.rest, step->returns, back.rest);
        back = longer;
        add_rest(&sum, arrivals[k].exactly, back.rest);
        ends += arrivals[k].exactly * back.ends;
    }

    const double leaves = arrivals[0].exactly + ends;

    return (struct descent){
        {sum.time / leaves, sum.used / leaves}, arrivals[0].exactly / leaves, ends / leaves};
}

/* Solves [27] and [28] for departures that leave 0 to top - 2, by elimination from the top. */
static struct rest *rests_after_departure(const struct slowdown_input *input, size_t top)
{
    const double rate = input->normal_rate;
    struct count *arrivals = counts_poisson(rate / input->service_rate, top);
    struct descent *descents = mem_array(top, sizeof *descents);
    struct rest *rests = mem_array(top, sizeof *rests);

    for (size_t n = top - 2; n > 0; n--)
        descents[n] = descend(descents, arrivals, rate, n, top);
    rests[0] = (struct rest){(descents[1].rest.time + 1 / rate) / descents[1].ends,
                             descents[1].rest.used / descents[1].ends};
    for (size_t n = 1; n + 1 < top; n++) {
        rests[n] = descents[n].rest;
        add_rest(&rests[n], descents[n].returns, rests[n - 1]);
    }
    free(descents);
    free(arrivals);
    return rests;
}

/* [24] and [29], with S3 read as the service that remains when the phase begins. */
static struct slowdown_tally normal_constant(const struct slowdown_input *input)
{
    const size_t top = input->buffers - input->low;
    const double services = input->service_rate * (input->recovery_time + input->rush_time);
    const double done = floor(services + 1e-9);
    const size_t most = top + (size_t)done;
    struct count *rushed = counts_poisson(input->rush_rate * input->rush_time, most);
    struct count *arrivals =
        counts_poisson(input->normal_rate * (done + 1 - services) / input->service_rate, top);
    struct rest *rests = rests_after_departure(input, top);
    struct rest mean = {0, 0};

    for (size_t i = 0; i <= most; i++) {
        const size_t n = (size_t)fmax(0, input->buffers - input->high - done + (double)i);
        struct rest rest = n == 0 ? rests[0] : one_service(arrivals, input->normal_rate, n, top);

        for (size_t k = 0; n > 0 && n + k < top; k++)
            add_rest(&rest, arrivals[k].exactly, rests[n - 1 + k]);
        add_rest(&mean, rushed[i].exactly, rest);
    }
    free(rests);
    free(arrivals);
    free(rushed);
    return (struct slowdown_tally){.length = mean.time, .used = mean.used};
}

static bool check_validity(const struct slowdown_input *input, struct error *error)
{
    const double timed = input->recovery_time + input->rush_time + input->slow_time;

    if (input->high + input->service_rate * input->recovery_time >= input->buffers)
        return error_set(error,
                         "the paper's method does not let recovery empty the pool" USE_EXACT);
    if (head_start(input) <= 0)
        return error_set(error, "the paper's method does not let the rush reach low" USE_EXACT);
    if (left_free(input) <= 0 || left_free(input) >= input->high)
        return error_set(error, "the paper's method needs the slow phase to end with more than 0 "
                                "and fewer than high buffers free" USE_EXACT);
    if (input->service_rate * timed > MAX_MESSAGES)
        return error_set(error,
                         "the paper's method takes timed phases of up to %d services" USE_EXACT,
                         MAX_MESSAGES);
    if (input->service == SLOWDOWN_CONSTANT)
        return input->buffers - input->low >= 3 ||
               error_set(error, "the paper's method needs 3 buffers more than low" USE_EXACT);
    return fabs(input->normal_rate / input->service_rate - 1) >= 1e-3 ||
           error_set(error, "the paper's method divides by normal_rate - service_rate, which is "
                            "nearly 0" USE_EXACT);
}

bool slowdown_paper(const struct slowdown_input *input, struct slowdown_tally *tallies,
                    struct error *error)
{
    const double L = input->low, M = input->high, mu = input->service_rate, m = left_free(input);
    const double T1 = input->recovery_time, T2 = input->rush_time, T4 = input->slow_time;

    if (!check_validity(input, error))
        return false;

    /* [7]; [9], whose drift is printed reversed; [20]; [21] and [22], whose m^2 is subtracted. */
    tallies[SLOWDOWN_RECOVERY] = tally_of(input, T1, (M + mu * T1 / 2) * T1);
    tallies[SLOWDOWN_RUSH] =
        tally_of(input, T2, (M + mu * T1 + (mu - input->rush_rate) * T2 / 2) * T2);
    tallies[SLOWDOWN_SLOW] = tally_of(input, T4, (L + m) / 2 * T4);
    tallies[SLOWDOWN_DEPLETION] = tally_of(
        input, (M - m) / mu, (M * (M - 1) + L - 2 * input->slow_rate * T4 - m * m) / (2 * mu));
    if (input->service == SLOWDOWN_CONSTANT) {
        tallies[SLOWDOWN_NORMAL] = normal_constant(input);
    } else {
        tallies[SLOWDOWN_NORMAL] = normal_exponential(input);
        tallies[SLOWDOWN_SLOW].lost = lost_exponential(input);
    }

    for (int i = 0; i < SLOWDOWN_PHASES; i++)
        if (!(tallies[i].used >= 0 && tallies[i].used <= input->buffers * tallies[i].length))
            return error_set(error, "the paper's method breaks down in phase %d here" USE_EXACT,
                             i + 1);
    return true;
}
