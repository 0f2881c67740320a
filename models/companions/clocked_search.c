/* The best period or batch. The paper reads them off its plots. */
#include "models/companions/clocked.h"

#include <math.h>

#include "models/companions/require.h"

#define GRID_STEPS 40
#define REFINEMENTS 16

struct search {
    enum clocked_goal goal;
    struct clocked_input trial;
    struct clocked_input best;
    double least_cost;
    struct error *error;
};

static double cost_of(const struct clocked_result *result, enum clocked_goal goal)
{
    switch (goal) {
    case CLOCKED_LEAST_BLOCKING:
        return result->blocking;
    case CLOCKED_LEAST_BATCH_BLOCKING:
        return result->batch_blocking;
    case CLOCKED_LEAST_WAIT:
        return result->mean_wait;
    case CLOCKED_LEAST_DELAY:
        break;
    }
    return result->total_delay;
}

/* Keeps the trial if it is the best so far by more than rounding. */
static bool try_trial(struct search *search)
{
    struct clocked_result result;

    if (!clocked_evaluate(&search->trial, &result, search->error))
        return false;

    const double cost = cost_of(&result, search->goal);

    if (cost < search->least_cost * (1 - 1e-12)) {
        search->least_cost = cost;
        search->best = search->trial;
    }
    return true;
}

static bool try_active_time(struct search *search, double active)
{
    search->trial.period = search->trial.overhead + active;
    return try_trial(search);
}

/* Scans the time between overheads on a logarithmic grid, then halves the grid around the best. */
static bool search_period(struct search *search)
{
    const struct clocked_input input = search->trial;
    const double shortest =
        fmax(fmin(input.overhead, 1 / input.service_rate) / 100, input.overhead * 1e-9);
    const double longest =
        10 * (input.overhead + (input.places + 1) / fmin(input.arrival_rate, input.service_rate));
    double step = pow(longest / shortest, 1.0 / GRID_STEPS);

    for (int i = 0; i <= GRID_STEPS; i++)
        if (!try_active_time(search, shortest * pow(step, i)))
            return false;

    const double found = search->best.period - input.overhead;
    const bool at_shortest = found < shortest * sqrt(step);

    if (search->least_cost > 0 && (at_shortest || found > longest / sqrt(step)))
        return error_set(search->error,
                         "no period is best for this goal, which keeps improving as the period "
                         "%s; aim for the least blocking, or lower the load",
                         at_shortest ? "shrinks" : "grows");
    for (int i = 0; i < REFINEMENTS; i++) {
        const double centre = search->best.period - input.overhead;

        step = sqrt(step);
        if (!try_active_time(search, centre / step) || !try_active_time(search, centre * step))
            return false;
    }
    return true;
}

/* From the smallest batch that leaves time for service, to one that is sure to overflow. */
static bool search_batch(struct search *search)
{
    const double events = search->trial.arrival_rate * search->trial.overhead;

    if (!require_between("arrival_rate times overhead", events, 0, CLOCKED_MAX_BATCH,
                         search->error))
        return false;

    const uint32_t first = (uint32_t)(events * (1 + 1e-12)) + 1;

    for (uint32_t batch = first; batch <= first + search->trial.places + 1; batch++) {
        search->trial.batch = batch;
        if (!try_trial(search))
            return false;
    }
    return true;
}

bool clocked_check_search(const struct clocked_input *input, struct error *error)
{
    if (input->scheme == CLOCKED_BY_PERIOD && input->overhead == 0)
        return error_set(
            error, "without overhead a shorter period is always better; give an overhead above 0");
    return require_between("places in a search", input->places, 0, CLOCKED_MAX_SEARCH_PLACES,
                           error) &&
           require_positive("arrival_rate", input->arrival_rate, error) &&
           require_positive("service_rate", input->service_rate, error) &&
           require_not_negative("overhead", input->overhead, error);
}

bool clocked_search(struct clocked_input *input, enum clocked_goal goal,
                    struct clocked_result *result, struct error *error)
{
    struct search search = {goal, *input, *input, INFINITY, error};

    if (!clocked_check_search(input, error))
        return false;
    if (!(input->scheme == CLOCKED_BY_PERIOD ? search_period(&search) : search_batch(&search)))
        return false;
    *input = search.best;
    return clocked_evaluate(input, result, error);
}
