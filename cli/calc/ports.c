/* The calculator for models/queueing/steady.h. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/calc/model.h"
#include "common/limits.h"
#include "common/memory.h"
#include "common/text.h"
#include "config/model.h"
#include "models/plan/headcount.h"
#include "models/queueing/steady.h"

#define MAX_ROWS 2000
#define MIN_ROWS 10
#define MAX_ARRIVALS_IN_PATIENCE 1e8 /* the chain is walked for some multiple of its root */

struct input {
    struct steady_traffic traffic;
    struct target {
        double share;
        double within; /* in seconds; NaN if the target has no wait */
    } target;
    double shrinkage, max_occupancy;
    enum criterion criterion;
    uint32_t min_ports, ports;
    bool queue;
};

static bool parse_target(const char *text, void *field, struct error *error)
{
    static const struct setting share = {"target", SETTING_SHARE, .most = 0.999999999999},
                                wait = {"within", SETTING_NUMBER, CALC_TIME};
    struct target *target = field;
    const char *within = strcasestr(text, " within ");
    char *number = mem_printf("%.*s", within ? (int)(within - text) : (int)strlen(text), text);
    const bool assigned = setting_assign(&share, number, &target->share, error);

    free(number);
    target->within = NAN;
    return assigned &&
           (!within ||
            (calc_units_read(&wait, within + strlen(" within "), &target->within) &&
             target->within >= 0) ||
            error_set(error, "'%s' does not end in a time, like '80%% within 20s'", text));
}

#define INPUT(key, kind, field) SETTING(key, kind, struct input, field)

static const struct setting inputs[] = {
    {INPUT("mean_hold", NUMBER, traffic.mean_hold), CALC_TIME, CALC_POSITIVE,
     .help = "Mean time for which a port is held"},
    {INPUT("arrival_rate", NUMBER, traffic.arrival_rate), CALC_RATE, CALC_NOT_NEGATIVE,
     .help = "Requests from an unlimited population"},
    {INPUT("terminals", NUMBER, traffic.terminals), .least = 0.001, .most = LIMIT_POPULATION,
     .help = "Size of a finite population"},
    {INPUT("terminal_rate", NUMBER, traffic.terminal_rate), CALC_RATE, CALC_NOT_NEGATIVE,
     .help = "Requests from one idle terminal"},
    {INPUT("target", CUSTOM, target), .initial = "0.99", .parse = parse_target,
     .argument = "a share", .help = "Chance to reach, or a service level like '80% within 20s'"},
    {INPUT("criterion", CHOICE, criterion), .choices = criterion_names, .initial = "no-wait",
     .help = "Which chance"},
    {INPUT("within", NUMBER, traffic.within), CALC_TIME, CALC_NOT_NEGATIVE,
     .help = "A wait that still counts for the target: a service level"},
    {INPUT("patience", NUMBER, traffic.patience), CALC_TIME, CALC_POSITIVE,
     .help = "Mean wait before a request leaves (Erlang A)"},
    {INPUT("queue", FLAG, queue), .initial = "true",
     .help = "If false, requests are turned away (Erlang B, Engset)"},
    {INPUT("max_occupancy", SHARE, max_occupancy), MODEL_OCCUPANCIES,
     .help = "The most that the ports may be busy"},
    {INPUT("shrinkage", SHARE, shrinkage), .most = MODEL_MOST_SHRINKAGE,
     .help = "Share of rostered time spent away"},
    {INPUT("min_ports", COUNT, min_ports), .least = 1, .most = LIMIT_PORTS,
     .help = "The least answer, and the first row"},
    {INPUT("ports", COUNT, ports), .least = 1, .most = LIMIT_PORTS,
     .help = "Rate this many ports instead of finding the fewest"},
    {0},
};

struct result {
    json_t *rows;
    uint32_t ports;
    struct steady_point point;
    double occupancy;
    json_t *rostered; /* null without shrinkage */
};

#define OUTPUT(key, kind, field) CALC_OUTPUT(key, kind, struct result, field)

static const struct calc_output outputs[] = {
    {OUTPUT("rows", ROWS, rows), .help = "A row for each count of ports up to the answer"},
    /* The rest is also one of those rows. */
    {OUTPUT("ports", COUNT, ports), .help = "The fewest that reach the target, unless given"},
    {OUTPUT("p_no_wait", NUMBER, point.p_no_wait), .help = "Share of requests served at once"},
    {OUTPUT("p_free_port", NUMBER, point.p_free_port), .help = "Share of time with a port free"},
    {OUTPUT("p_no_queue", NUMBER, point.p_no_queue), .help = "Share of time with nobody waiting"},
    {OUTPUT("p_within", NUMBER, point.p_within),
     .help = "Chance of a port in time, for one who stays (with within)"},
    {OUTPUT("p_lost", NUMBER, point.p_lost),
     .help = "Share that leave or are turned away (with patience or no queue)"},
    {OUTPUT("mean_wait", NUMBER, point.mean_wait), .help = "Over all requests"},
    {OUTPUT("occupancy", NUMBER, occupancy), .help = "Share of the ports' time that is busy",
     .detail = true},
    {OUTPUT("rostered", JSON, rostered), .help = "People to roster for the ports (with shrinkage)"},
    {0},
};

static struct steady_traffic traffic_of(const struct input *input)
{
    struct steady_traffic traffic = input->traffic;

    traffic.no_queue = !input->queue;
    traffic.within = isnan(input->target.within) ? traffic.within : input->target.within;
    return traffic;
}

static bool check(const void *given, struct error *error)
{
    const struct input *input = given;
    const struct steady_traffic whole = traffic_of(input), *traffic = &whole;

    if (input->traffic.within > 0 && input->traffic.within != traffic->within)
        return error_set(error, "target and within give different waits; remove one of them");
    if (input->ports > 0 && input->max_occupancy > 0)
        return error_set(error, "max_occupancy is for finding the ports; remove it or ports");
    if (!input->queue && (traffic->patience > 0 || traffic->within > 0))
        return error_set(error, "nobody waits when queue is false; remove patience and within");
    if (traffic->within > 0 && input->criterion != CRITERION_NO_WAIT)
        return error_set(error, "within goes with the criterion no-wait only; remove one of them");
    if (input->ports > 0 && input->min_ports > input->ports)
        return error_set(error, "min_ports is above ports; lower it");
    if (traffic->arrival_rate * traffic->patience > MAX_ARRIVALS_IN_PATIENCE)
        return error_set(error,
                         "patience times arrival_rate may be at most %g; remove patience, "
                         "as nobody leaves",
                         MAX_ARRIVALS_IN_PATIENCE);
    return true;
}

static bool loses_requests(const struct steady_traffic *traffic)
{
    return traffic->no_queue || traffic->patience > 0;
}

/* By Little's law. A terminal's cycle is its idle time, its wait and, if it is served, its hold. */
static double occupancy_of(const struct steady_traffic *traffic, const struct steady_point *point,
                           uint32_t ports)
{
    const double held = traffic->mean_hold * (1 - point->p_lost);
    const double rate = traffic->terminals > 0
                            ? traffic->terminals * traffic->terminal_rate /
                                  (1 + traffic->terminal_rate * (point->mean_wait + held))
                            : traffic->arrival_rate;

    return headcount_occupancy(rate * held, ports);
}

/* Occupancy falls as ports are added, so the fewest within the cap are found by bisection. */
static uint32_t ports_within_cap(const struct steady_traffic *traffic, uint32_t least, double cap)
{
    const double offered =
        traffic->terminals > 0 ? traffic->terminals : traffic->arrival_rate * traffic->mean_hold;
    uint32_t most = (uint32_t)MIN(headcount_within(offered, cap), LIMIT_PORTS);

    while (least < most) {
        const uint32_t middle = least + (most - least) / 2;
        struct steady steady = steady_start(traffic);
        const struct steady_point point = steady_at(&steady, middle);
        if (occupancy_of(traffic, &point, middle) <= cap * (1 + HEADCOUNT_SLACK))
            most = middle;
        else
            least = middle + 1;
    }
    return least;
}

static json_t *rostered_of(uint32_t ports, double shrinkage)
{
    return shrinkage > 0 ? json_integer(headcount_rostered(ports, shrinkage)) : json_null();
}

static void rate_ports(struct steady *steady, uint32_t ports, double shrinkage,
                       struct result *result)
{
    result->ports = ports;
    result->point = steady_at(steady, ports);
    result->occupancy = occupancy_of(&steady->traffic, &result->point, ports);
    result->rostered = rostered_of(ports, shrinkage);
    if (steady->traffic.within == 0)
        result->point.p_within = NAN;
    if (!loses_requests(&steady->traffic))
        result->point.p_lost = NAN;
}

/* A table has the columns of staffing only if the question is about staff. */
static json_t *row_of(const struct input *input, const struct result *result)
{
    json_t *row = calc_record(outputs + 1, result);

    if (input->shrinkage == 0)
        json_object_del(row, "rostered");
    if (input->shrinkage == 0 && input->max_occupancy == 0)
        json_object_del(row, "occupancy");
    return row;
}

static uint32_t first_row(const struct input *input, const struct steady_traffic *traffic,
                          uint32_t ports, struct error *note)
{
    uint32_t first =
        MIN(input->min_ports > 0 ? input->min_ports : steady_least_ports(traffic), ports);

    /* Where requests are lost, fewer ports than the load are stable too. */
    if (input->min_ports == 0 && loses_requests(traffic))
        first = MIN(first, ports - MIN(ports, MIN_ROWS) + 1);
    if (ports - first < MAX_ROWS)
        return first;
    error_set(note, "only the last %d rows are shown", MAX_ROWS);
    return ports - MAX_ROWS + 1;
}

static bool tell_overload(const struct steady_traffic *traffic, uint32_t ports, struct error *note)
{
    const double load = traffic->arrival_rate * traffic->mean_hold;
    const uint32_t least = steady_least_ports(traffic);

    if (least > load)
        error_set(note, "the least stable count is %u", least);
    else
        error_set(note, "no count up to the limit is stable, so check that the rate and mean_hold "
                        "use the same unit of time");
    return error_prefix(
        note, "overloaded: with a load of %.10g erlang%s on %u port%s the queue grows without end",
        load, load == 1 ? "" : "s", ports, text_plural(ports));
}

static bool solve(const void *given, void *answer, struct error *note)
{
    const struct input *input = given;
    struct result *result = answer;
    const struct steady_traffic traffic = traffic_of(input);
    uint32_t ports = input->ports;

    if (ports == 0) {
        const uint32_t least = loses_requests(&traffic) ? 1 : steady_least_ports(&traffic);

        ports = steady_ports_for(&traffic, input->criterion, input->target.share,
                                 MAX(least, input->min_ports));
        ports = MAX(ports, input->min_ports);
        if (input->max_occupancy > 0)
            ports = ports_within_cap(&traffic, ports, input->max_occupancy);
    }

    struct steady steady = steady_start(&traffic);
    const struct steady_point point = steady_at(&steady, ports);

    if (input->ports == 0 && steady_chance(&point, input->criterion) < input->target.share)
        return error_set(note,
                         "even %u port%s, which is the limit, would miss the target; check that "
                         "the rate and mean_hold use the same unit of time",
                         ports, text_plural(ports));
    if (isinf(point.mean_wait))
        return tell_overload(&traffic, ports, note);

    result->rows = json_array();
    for (uint32_t count = first_row(input, &traffic, ports, note); count <= ports; count++) {
        rate_ports(&steady, count, input->shrinkage, result);
        json_array_append_new(result->rows, row_of(input, result));
    }
    result->rostered = rostered_of(ports, input->shrinkage); /* the last row took its own over */
    return true;
}

const struct calc_model calc_ports = {
    .name = "ports",
    .summary = "The ports that steady traffic needs (Erlang C, B and A, Engset)",
    .units = CALC_ANY_UNIT,
    .example = "arrival_rate=24 mean_hold=0.5 target=99%",
    .form = {inputs, sizeof(struct input), .required = {"mean_hold"},
             .ways = {{"arrival_rate"}, {"terminals", "terminal_rate"}}},
    .outputs = outputs,
    .result_size = sizeof(struct result),
    .check = check,
    .solve = solve,
};
