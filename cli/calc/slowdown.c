/* The calculator for models/companions/slowdown.h. */
#include <math.h>

#include "cli/calc/model.h"
#include "models/companions/slowdown.h"

static const char *const service_names[] = {"exponential", "constant", NULL};
static const char *const method_names[] = {"exact", "paper", NULL};
static const char *const phase_names[SLOWDOWN_PHASES] = {"recovery", "rush", "normal", "slow",
                                                         "depletion"};

struct input {
    struct slowdown_input pool;
    struct slowdown_limits limits;
};

#define INPUT(key, kind, field) SETTING(key, kind, struct input, field)

static const struct setting inputs[] = {
    {INPUT("buffers", COUNT, pool.buffers), .least = 1, .most = SLOWDOWN_MAX_BUFFERS,
     .help = "Buffers in the pool, a message each"},
    {INPUT("low", COUNT, pool.low), .most = SLOWDOWN_MAX_BUFFERS,
     .help = "Free buffers at which the sources are throttled"},
    {INPUT("high", COUNT, pool.high), .least = 1, .most = SLOWDOWN_MAX_BUFFERS,
     .help = "Free buffers at which they may resume"},
    {INPUT("max_loss", SHARE, limits.loss), .most = 1,
     .help = "Find the thresholds that use the pool best within this loss"},
    {INPUT("max_skipped", SHARE, limits.skipped), .most = 1, .initial = "1",
     .help = "In that search, the share of cycles that may skip a phase"},
    {INPUT("service_rate", NUMBER, pool.service_rate), CALC_RATE, CALC_POSITIVE,
     .help = "Messages served"},
    {INPUT("rush_rate", NUMBER, pool.rush_rate), CALC_RATE, CALC_POSITIVE,
     .help = "Arrivals just after the sources resume"},
    {INPUT("normal_rate", NUMBER, pool.normal_rate), CALC_RATE, CALC_POSITIVE,
     .help = "Arrivals after that"},
    {INPUT("slow_rate", NUMBER, pool.slow_rate), CALC_RATE, CALC_POSITIVE,
     .help = "Arrivals while the throttle takes hold"},
    {INPUT("recovery_time", NUMBER, pool.recovery_time), CALC_TIME, CALC_POSITIVE,
     .help = "Time until the sources resume"},
    {INPUT("rush_time", NUMBER, pool.rush_time), CALC_TIME, CALC_POSITIVE,
     .help = "Length of the rush"},
    {INPUT("slow_time", NUMBER, pool.slow_time), CALC_TIME, CALC_POSITIVE,
     .help = "Time until the sources stop"},
    {INPUT("service", CHOICE, pool.service), .choices = service_names, .initial = "exponential",
     .help = "Service times"},
    {INPUT("method", CHOICE, pool.method), .choices = method_names, .initial = "exact",
     .help = "How to solve it"},
    {0},
};

struct result {
    struct slowdown_input pool;
    struct slowdown_result found;
    json_t *phases;
};

#define OUTPUT(key, kind, field) CALC_OUTPUT(key, kind, struct result, field)

static const struct calc_output outputs[] = {
    {OUTPUT("low", COUNT, pool.low), .help = "Free buffers at which the sources are throttled"},
    {OUTPUT("high", COUNT, pool.high), .help = "Free buffers at which they may resume"},
    {OUTPUT("cycle", NUMBER, found.cycle), .help = "Mean time from one slowdown to the next"},
    {OUTPUT("utilization", NUMBER, found.utilization), .help = "Mean share of the buffers in use"},
    {OUTPUT("loss", NUMBER, found.loss), .help = "Share of the messages lost"},
    {OUTPUT("lost", NUMBER, found.lost), .help = "Messages lost in a cycle"},
    {OUTPUT("phases", JSON, phases), .detail = true,
     .help = "Each phase, and the chance that a cycle skips it"},
    {0},
};

struct phase {
    const char *name;
    struct slowdown_phase_result found;
};

static const struct calc_output phase_outputs[] = {
    {CALC_OUTPUT("name", TEXT, struct phase, name)},
    {CALC_OUTPUT("length", NUMBER, struct phase, found.length)},
    {CALC_OUTPUT("utilization", NUMBER, struct phase, found.utilization)},
    {CALC_OUTPUT("skipped", NUMBER, struct phase, found.skipped)},
    {0},
};

static bool is_search(const struct input *input)
{
    return input->pool.high == 0;
}

static bool check(const void *given, struct error *error)
{
    const struct input *input = given;

    return is_search(input) ? slowdown_check_search(&input->pool, &input->limits, error)
                            : slowdown_check(&input->pool, error);
}

/* The paper's method cannot see skipped phases, so the exact exponential model looks for it. */
static void warn_of_skipping(struct slowdown_input pool, struct error *note)
{
    struct slowdown_result exact;
    struct error ignored;

    pool.method = SLOWDOWN_EXACT;
    pool.service = SLOWDOWN_EXPONENTIAL;
    if (slowdown_evaluate(&pool, &exact, &ignored) &&
        fmax(exact.phases[SLOWDOWN_NORMAL].skipped, exact.phases[SLOWDOWN_DEPLETION].skipped) >
            SLOWDOWN_TRUSTED_SKIPPING)
        error_set(note,
                  "over %g%% of the cycles can skip a phase, which the paper's method "
                  "ignores; prefer method=exact",
                  100 * SLOWDOWN_TRUSTED_SKIPPING);
}

static bool solve(const void *given, void *answer, struct error *note)
{
    const struct input *input = given;
    const bool by_paper = input->pool.method == SLOWDOWN_PAPER;
    struct result *result = answer;

    result->pool = input->pool;
    if (!(is_search(input) ? slowdown_search(&result->pool, &input->limits, &result->found, note)
                           : slowdown_evaluate(&result->pool, &result->found, note)))
        return false;
    if (!result->found.has_loss)
        result->found.loss = result->found.lost = NAN;
    if (by_paper)
        warn_of_skipping(result->pool, note);
    else if (isinf(result->found.cycle))
        error_set(note, "the pool practically never fills, so the cycle has no end");

    result->phases = json_array();
    for (int i = 0; i < SLOWDOWN_PHASES; i++) {
        struct phase phase = {phase_names[i], result->found.phases[i]};

        if (by_paper)
            phase.found.skipped = NAN;
        json_array_append_new(result->phases, calc_record(phase_outputs, &phase));
    }
    return true;
}

const struct calc_model calc_slowdown = {
    .name = "slowdown",
    .summary = "A buffer pool that throttles its sources: use, loss and the best thresholds",
    .units = CALC_ANY_UNIT,
    .example = "buffers=64 low=8 high=32 service_rate=36 rush_rate=44.8 \\\n"
               "    normal_rate=38.4 slow_rate=32 recovery_time=0.1 rush_time=0.5 slow_time=1",
    .form = {inputs, sizeof(struct input),
             .required = {"buffers", "service_rate", "rush_rate", "normal_rate", "slow_rate",
                          "recovery_time", "rush_time", "slow_time"},
             .ways = {{"low", "high"}, {"max_loss"}}},
    .outputs = outputs,
    .result_size = sizeof(struct result),
    .check = check,
    .solve = solve,
};
