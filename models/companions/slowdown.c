/* Checks the input, picks a method, sums up its phases, and searches for thresholds. */
#include "models/companions/slowdown.h"

#include <math.h>

#include "models/companions/require.h"
#include "models/companions/slowdown_method.h"

static bool check_traffic(const struct slowdown_input *input, struct error *error)
{
    const double fastest = fmax(input->service_rate, fmax(input->rush_rate, input->slow_rate));
    const double timed = input->recovery_time + input->rush_time + input->slow_time;

    return require_between("buffers", input->buffers, 1, SLOWDOWN_MAX_BUFFERS, error) &&
           require_positive("service_rate", input->service_rate, error) &&
           require_positive("rush_rate", input->rush_rate, error) &&
           require_positive("normal_rate", input->normal_rate, error) &&
           require_positive("slow_rate", input->slow_rate, error) &&
           require_positive("recovery_time", input->recovery_time, error) &&
           require_positive("rush_time", input->rush_time, error) &&
           require_positive("slow_time", input->slow_time, error) &&
           require_between("the number of messages in the timed phases", fastest * timed, 0, 1e10,
                           error);
}

bool slowdown_check(const struct slowdown_input *input, struct error *error)
{
    if (!check_traffic(input, error))
        return false;
    if (input->low >= input->high || input->high > input->buffers)
        return error_set(error,
                         "the thresholds count free buffers and need low < high <= buffers, "
                         "not %u, %u and %u",
                         input->low, input->high, input->buffers);
    return true;
}

/* Equation 1. */
static bool sum_up(const struct slowdown_input *input, const struct slowdown_tally *tallies,
                   struct slowdown_result *result, struct error *error)
{
    const long double offered = input->rush_rate * input->rush_time +
                                input->normal_rate * tallies[SLOWDOWN_NORMAL].length +
                                input->slow_rate * input->slow_time;
    struct slowdown_tally total = {0};

    for (int i = 0; i < SLOWDOWN_PHASES; i++) {
        const struct slowdown_tally *tally = &tallies[i];

        result->phases[i] = (struct slowdown_phase_result){
            .length = (double)tally->length,
            .utilization =
                tally->length > 0 ? (double)(tally->used / tally->length / input->buffers) : 0,
            .skipped = fmin((double)tally->skipped, 1)};
        total.length += tally->length;
        total.used += tally->used;
        total.lost += tally->lost;
    }
    if (!isfinite(total.length + total.used + total.lost))
        return error_set(error, "the pool practically never fills at this normal_rate, so there "
                                "is no cycle; raise the rate or use fewer buffers");
    result->cycle = (double)total.length;
    result->utilization = (double)(total.used / total.length / input->buffers);
    result->has_loss = input->method == SLOWDOWN_EXACT || input->service == SLOWDOWN_EXPONENTIAL;
    result->lost = (double)total.lost;
    result->loss = (double)(total.lost / offered);
    return true;
}

static bool tally_phases(const struct slowdown_input *input, struct slowdown_tally *tallies,
                         struct error *error)
{
    if (input->method == SLOWDOWN_PAPER)
        return slowdown_paper(input, tallies, error);
    if (input->service == SLOWDOWN_CONSTANT)
        return slowdown_constant(input, tallies, error);

    struct slowdown_chain *chain = slowdown_chain_new(input);
    const bool ok = slowdown_chain_solve(chain, input->low, input->high, tallies, error);

    slowdown_chain_free(chain);
    return ok;
}

bool slowdown_evaluate(const struct slowdown_input *input, struct slowdown_result *result,
                       struct error *error)
{
    struct slowdown_tally tallies[SLOWDOWN_PHASES];

    return slowdown_check(input, error) && tally_phases(input, tallies, error) &&
           sum_up(input, tallies, result, error);
}

static bool try_pairs(const struct slowdown_chain *chain, struct slowdown_input *input,
                      const struct slowdown_limits *limits, struct slowdown_result *best,
                      struct error *error)
{
    double least_loss = INFINITY;

    best->utilization = -1;
    for (uint32_t low = 0; low < input->buffers; low++) {
        for (uint32_t high = low + 1; high <= input->buffers; high++) {
            struct slowdown_tally tallies[SLOWDOWN_PHASES];
            struct slowdown_result result = {0};

            if (!slowdown_chain_solve(chain, low, high, tallies, error) ||
                !sum_up(input, tallies, &result, error))
                return false;
            if (result.phases[SLOWDOWN_NORMAL].skipped > limits->skipped ||
                result.phases[SLOWDOWN_DEPLETION].skipped > limits->skipped)
                continue;
            least_loss = fmin(least_loss, result.loss);
            if (result.loss <= limits->loss && result.utilization > best->utilization) {
                *best = result;
                input->low = low;
                input->high = high;
            }
        }
    }
    if (isinf(least_loss))
        return error_set(error,
                         "every pair of thresholds skips a phase in more than %g of the cycles; "
                         "allow more skipping or add buffers",
                         limits->skipped);
    return best->utilization >= 0 ||
           error_set(error,
                     "no thresholds keep the loss within %g, the least is %.3g; allow more loss "
                     "or add buffers",
                     limits->loss, least_loss);
}

bool slowdown_check_search(const struct slowdown_input *input, const struct slowdown_limits *limits,
                           struct error *error)
{
    if (input->service != SLOWDOWN_EXPONENTIAL || input->method != SLOWDOWN_EXACT)
        return error_set(error, "the search needs exponential service and the exact method; "
                                "search with those, then evaluate the thresholds it finds");
    return require_between("buffers in a search", input->buffers, 1, SLOWDOWN_MAX_SEARCH_BUFFERS,
                           error) &&
           require_between("max_loss", limits->loss, 0, 1, error) &&
           require_between("max_skipped", limits->skipped, 0, 1, error) &&
           check_traffic(input, error);
}

bool slowdown_search(struct slowdown_input *input, const struct slowdown_limits *limits,
                     struct slowdown_result *result, struct error *error)
{
    if (!slowdown_check_search(input, limits, error))
        return false;

    struct slowdown_chain *chain = slowdown_chain_new(input);
    const bool ok = try_pairs(chain, input, limits, result, error);

    slowdown_chain_free(chain);
    return ok;
}
