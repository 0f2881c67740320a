/* The calculator for models/companions/clocked.h. */
#include <math.h>

#include "cli/calc/model.h"
#include "models/companions/clocked.h"
#include "report/render/json.h"

#define MAX_TIMES 1000

static const char *const scheme_names[] = {"period", "batch", NULL};
static const char *const goal_names[] = {"blocking", "batch-blocking", "wait", "delay", NULL};

struct input {
    struct clocked_input schedule;
    enum clocked_goal goal;
    struct calc_list times;
};

#define INPUT(key, kind, field) SETTING(key, kind, struct input, field)

static const struct setting inputs[] = {
    {INPUT("places", COUNT, schedule.places), .most = CLOCKED_MAX_PLACES,
     .help = "Room in the queue, besides the event in service"},
    {INPUT("arrival_rate", NUMBER, schedule.arrival_rate), CALC_RATE, CALC_POSITIVE,
     .help = "Events offered"},
    {INPUT("service_rate", NUMBER, schedule.service_rate), CALC_RATE, CALC_POSITIVE, .initial = "1",
     .help = "Events served while the processor runs"},
    {INPUT("overhead", NUMBER, schedule.overhead), CALC_TIME, CALC_NOT_NEGATIVE, .initial = "1",
     .help = "Time for which each transfer halts it"},
    {INPUT("period", NUMBER, schedule.period), CALC_TIME, CALC_POSITIVE,
     .help = "Transfer this often"},
    {INPUT("batch", COUNT, schedule.batch), .least = 1, .most = CLOCKED_MAX_BATCH,
     .help = "Transfer once this many events wait"},
    {INPUT("search", CHOICE, schedule.scheme), .choices = scheme_names, .help = "Find the best"},
    {INPUT("goal", CHOICE, goal), .choices = goal_names, .initial = "blocking",
     .help = "What the search lowers"},
    {INPUT("times", NODE, times), .help = "A list of times for p_wait_exceeds (with a period)"},
    {0},
};

struct result {
    struct clocked_result found;
    double period;
    json_t *batch, *exceeds;
};

#define OUTPUT(key, kind, field) CALC_OUTPUT(key, kind, struct result, field)

static const struct calc_output outputs[] = {
    {OUTPUT("period", NUMBER, period), .help = "Time between transfers"},
    {OUTPUT("batch", JSON, batch), .help = "Events in a transfer"},
    {OUTPUT("blocking", NUMBER, found.blocking), .help = "Share of events lost"},
    {OUTPUT("batch_blocking", NUMBER, found.batch_blocking),
     .help = "Share of transfers that lose any"},
    {OUTPUT("mean_wait", NUMBER, found.mean_wait),
     .help = "From transfer to departure, less the service"},
    {OUTPUT("pre_queue_delay", NUMBER, found.pre_queue_delay), .help = "Until the transfer"},
    {OUTPUT("total_delay", NUMBER, found.total_delay), .help = "The sum of those two"},
    {OUTPUT("in_system", NUMBER, found.in_system), .detail = true,
     .help = "Mean number queued or in service"},
    {OUTPUT("start_wait", NUMBER, found.start_wait), .detail = true,
     .help = "From transfer until service begins"},
    {OUTPUT("head_wait", NUMBER, found.head_wait), .detail = true,
     .help = "From transfer until no event is ahead"},
    {OUTPUT("p_wait_exceeds", JSON, exceeds), .help = "Chance that it exceeds each of the times"},
    {0},
};

static bool is_search(const struct clocked_input *schedule)
{
    return schedule->period == 0 && schedule->batch == 0;
}

static struct clocked_input schedule_of(const struct input *input)
{
    struct clocked_input schedule = input->schedule;

    if (!is_search(&schedule))
        schedule.scheme = schedule.batch > 0 ? CLOCKED_BY_BATCH : CLOCKED_BY_PERIOD;
    return schedule;
}

static bool check(const void *given, struct error *error)
{
    const struct input *input = given;
    const struct clocked_input schedule = schedule_of(input);

    if (input->times.count > 0 && schedule.scheme != CLOCKED_BY_PERIOD)
        return error_set(error, "the distribution of the wait needs a period; remove times");
    return is_search(&schedule) ? clocked_check_search(&schedule, error)
                                : clocked_check(&schedule, error);
}

static bool solve(const void *given, void *answer, struct error *note)
{
    const struct input *input = given;
    struct result *result = answer;
    struct clocked_input schedule = schedule_of(input);
    double exceeds[MAX_TIMES];

    if (!(is_search(&schedule) ? clocked_search(&schedule, input->goal, &result->found, note)
                               : clocked_evaluate(&schedule, &result->found, note)))
        return false;
    if (input->times.count > 0 &&
        !clocked_wait_exceeds(&schedule, input->times.items, input->times.count, exceeds, note))
        return false;

    result->exceeds = calc_numbers(exceeds, input->times.count);
    result->period = schedule.period;
    result->batch = schedule.scheme == CLOCKED_BY_BATCH ? json_count(schedule.batch) : json_null();
    if (schedule.scheme == CLOCKED_BY_BATCH)
        result->period = result->found.start_wait = result->found.head_wait = NAN;
    return true;
}

const struct calc_model calc_clocked = {
    .name = "clocked",
    .summary = "Batch transfers with overhead: loss, delay and the best period or batch",
    .units = CALC_ANY_UNIT,
    .example = "places=20 arrival_rate=0.5:0.9:0.1 search=period",
    .form = {inputs, sizeof(struct input), .required = {"places", "arrival_rate"},
             .ways = {{"period"}, {"batch"}, {"search"}},
             .lists = {{"times", &calc_number_form, MAX_TIMES}}},
    .outputs = outputs,
    .result_size = sizeof(struct result),
    .check = check,
    .solve = solve,
};
