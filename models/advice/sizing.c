#include "models/advice/sizing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"

enum {
    MOST_REPLAYED_ROWS = 48, /* each is a pass over the requests */
    MOST_WORKED_ROWS = 20000,
    REQUESTS_TO_KNOW = 5, /* from each terminal on average; with fewer, many are yet to be seen */
};

const char *const basis_names[BASES + 1] = {"average", "busiest", "replay", "forecast"};

struct replayed {
    uint32_t ports;
    struct outlook outlook;
};

/* Requests of several units count as that many requests, which is approximate. */
static void size_steady(struct sizing *sizing, enum basis basis, const struct traffic *measured,
                        double rate)
{
    const struct sizing_rules *rules = &sizing->rules;
    const double units =
        measured->mean_hold_s > 0 ? measured->mean_work_s / measured->mean_hold_s : 1;
    const double terminals = MIN(rules->population * (1 + rules->growth) * units, LIMIT_POPULATION);
    struct steady_traffic traffic = {.mean_hold = measured->mean_hold_s,
                                     .arrival_rate = rate * (1 + rules->growth) * units,
                                     .patience = rules->patience_s,
                                     .within = civil_seconds(rules->within_ms),
                                     .no_queue = rules->no_queue};
    const double load = traffic.arrival_rate * traffic.mean_hold;
    uint32_t least = steady_least_ports(&traffic);

    if (terminals > 0) {
        /* With a load of M or more no terminal is ever idle, and the class needs ⌈M⌉ ports. */
        const double idle =
            rules->rate == RATE_CALIBRATED ? MAX(terminals - load, terminals * 1e-9) : terminals;
        traffic.terminals = terminals;
        traffic.terminal_rate = traffic.arrival_rate / idle;
        least = rules->rate == RATE_CALIBRATED ? MIN(least, (uint32_t)ceil(terminals))
                                               : steady_least_ports(&traffic);
    }
    if (rules->no_queue || rules->patience_s > 0) /* stable with any number of ports */
        least = MIN(least, steady_ports_for(&traffic, rules->criterion, rules->target, 1));
    sizing->steady[basis] = steady_start(&traffic);
    sizing->least[basis] = least;
    sizing->need[basis] = steady_ports_for(&traffic, rules->criterion, rules->target, least);
}

static void size_forecast(struct sizing *sizing, const struct days *history)
{
    const struct sizing_rules *rules = &sizing->rules;
    struct forecast_question question = {rules->end, rules->horizon, sizing->step, false};

    sizing->forecast = forecast_of(history, &question);
    if (!sizing->forecast.points &&
        history->count > 0) { /* its last request is older than the forecast's memory */
        question.end = history->list[history->count - 1].number + 1;
        sizing->forecast = forecast_of(history, &question);
    }
    sizing->need[BASIS_FORECAST] =
        sizing->forecast.points ? forecast_ports_for(&sizing->forecast, rules->target) : 1;
    sizing->record = track_record_of(history, &question, rules->target);
    for (size_t i = 0; i < history->count; i++)
        sizing->most_needed = MAX(sizing->most_needed, history->list[i].most_needed);
    memcpy(sizing->without_odd, sizing->need, sizeof sizing->need);

    const struct odd_days odd = sizing->forecast.odd;
    if (odd.from == odd.to)
        return;
    question.without_odd = true;

    struct forecast calm = forecast_of(history, &question);
    sizing->without_odd[BASIS_FORECAST] = forecast_ports_for(&calm, rules->target);
    sizing->without_odd[BASIS_REPLAY] =
        days_ports_for(&sizing->window->days, rules->target, odd.from, odd.to);
    forecast_free(&calm);
}

/* Drawn holds, hidden requests and doubt know nothing of who asks, so they can outnumber the users.
 */
static void bound_by_terminals(struct sizing *sizing, int64_t earlier_peak)
{
    const struct digest *window = sizing->window;

    if (window->could_hold >= LIMIT_PORTS || sizing->rules.growth > 0 ||
        window->facts.all.requests < REQUESTS_TO_KNOW * digest_terminals(window))
        return;
    sizing->bound = (uint32_t)MIN(MAX(window->could_hold, earlier_peak), LIMIT_PORTS);
    sizing->bounded = sizing->need[BASIS_FORECAST] > sizing->bound;
    for (enum basis basis = BASIS_REPLAY; basis < BASES; basis++) {
        sizing->need[basis] = MIN(sizing->need[basis], sizing->bound);
        sizing->without_odd[basis] = MIN(sizing->without_odd[basis], sizing->bound);
    }
}

void sizing_set_population(struct sizing *sizing, double population)
{
    const struct traffic *traffic = &sizing->traffic;

    sizing->rules.population = population;
    size_steady(sizing, BASIS_AVERAGE, traffic, traffic->rate);
    size_steady(sizing, BASIS_BUSIEST, traffic,
                (double)traffic->busiest_requests / civil_seconds(BUSIEST_MS));
    for (enum basis basis = 0; basis < BASIS_REPLAY; basis++)
        sizing->without_odd[basis] = sizing->need[basis];
}

void sizing_start(struct sizing *sizing, const struct digest *window, const struct days *history,
                  int64_t earlier_peak, double observed_s, const struct sizing_rules *rules)
{
    const struct traffic traffic = estimate_traffic(&window->sums, MAX(observed_s, 1e-3));
    const double load = traffic.rate * (1 + rules->growth) * traffic.mean_work_s;
    const uint32_t step = days_step(&window->days);

    *sizing = (struct sizing){
        .rules = *rules, .traffic = traffic, .step = step, .bound = NO_PORTS, .window = window};
    sizing_set_population(sizing, rules->population);
    sizing->need[BASIS_REPLAY] = window->demand.requests
                                     ? replay_ports_for(&window->demand, rules->target)
                                     : days_ports_for(&window->days, rules->target, 0, 0);
    size_forecast(sizing, history);
    bound_by_terminals(sizing, earlier_peak);
    for (enum basis basis = BASIS_REPLAY; basis < BASES; basis++)
        sizing->least[basis] = (uint32_t)MIN((floor(load / step) + 1) * step, sizing->need[basis]);
}

void sizing_end(struct sizing *sizing)
{
    forecast_free(&sizing->forecast);
    free(sizing->replayed);
    *sizing = (struct sizing){0};
}

/* Days leave out the endless wait of a request that never fits. */
static struct outlook with_misfits(const struct sizing *sizing, uint32_t ports,
                                   struct outlook outlook)
{
    const struct digest *window = sizing->window;

    if (ports < window->sums.most_units && !window->refuses &&
        window->facts.habits.patience_ms == 0)
        outlook.mean_wait_s = INFINITY;
    return outlook;
}

static struct outlook days_at(const struct sizing *sizing, uint32_t ports)
{
    const struct days *days = &sizing->window->days;
    struct misses total = {0};
    double requests = 0;

    for (size_t i = 0; i < days->count; i++) {
        misses_add(&total, day_misses(&days->list[i], ports), 1);
        requests += days->list[i].requests;
    }
    requests = MAX(requests, 1);
    return with_misfits(sizing, ports,
                        (struct outlook){1 - total.late / requests, 1 - total.held_up / requests,
                                         total.waited_s / requests});
}

static struct outlook replay_at(struct sizing *sizing, uint32_t ports)
{
    if (!sizing->window->demand.requests ||
        (ports >= sizing->window->sums.most_units && days_know(&sizing->window->days, ports)))
        return days_at(sizing, ports);
    for (size_t i = 0; i < sizing->replayed_count; i++)
        if (sizing->replayed[i].ports == ports)
            return sizing->replayed[i].outlook;

    const struct replay replay = replay_run(&sizing->window->demand, ports, NULL);
    const double scored = (double)MAX(replay.scored, 1);
    const struct outlook outlook = {(double)replay.in_time / scored,
                                    (double)replay.at_once / scored, replay.mean_wait_s};
    *MEM_APPEND(sizing->replayed, sizing->replayed_count) = (struct replayed){ports, outlook};
    return outlook;
}

static double between(double low, double high, double part)
{
    return isinf(low) || isinf(high) ? INFINITY : low + part * (high - low);
}

struct outlook sizing_at(struct sizing *sizing, enum basis basis, uint32_t ports)
{
    if (basis >= BASIS_REPLAY && ports >= sizing->bound)
        return (struct outlook){1, 1, 0};
    if (basis == BASIS_REPLAY)
        return replay_at(sizing, ports);
    if (basis == BASIS_FORECAST)
        return sizing->forecast.points
                   ? with_misfits(sizing, ports, forecast_at(&sizing->forecast, ports))
                   : replay_at(sizing, ports);

    const struct steady_point point = steady_at(&sizing->steady[basis], ports);
    return (struct outlook){steady_chance(&point, sizing->rules.criterion), point.p_no_wait,
                            point.mean_wait};
}

double sizing_wait_quantile_s(struct sizing *sizing, enum basis basis, uint32_t ports, double share)
{
    if (basis < BASIS_REPLAY)
        return steady_wait_quantile(&sizing->steady[basis].traffic, ports, share);

    if (basis == BASIS_REPLAY && sizing->window->demand.requests && ports < sizing->bound)
        return replay_wait_quantile_s(&sizing->window->demand, ports, share);

    /* The waits of those who wait are taken to be exponential, as they are in Erlang C. */
    const struct outlook outlook = sizing_at(sizing, basis, ports);
    const double held_up = 1 - outlook.p_no_wait;
    return held_up > 1 - share ? outlook.mean_wait_s / held_up * log(held_up / (1 - share)) : 0;
}

struct claim_row *sizing_rows(struct sizing *sizing, enum basis basis, uint32_t least,
                              uint32_t most)
{
    const uint32_t width = most - least, step = basis != BASIS_REPLAY && width < MOST_WORKED_ROWS
                                                    ? 1
                                                    : width / MOST_REPLAYED_ROWS + 1;
    struct claim_row *rows = mem_array(width + 1, sizeof *rows);

    for (uint32_t at = 0, before = 0;; before = at, at = MIN(at + step, width)) {
        const struct outlook outlook = sizing_at(sizing, basis, least + at);
        rows[at] = (struct claim_row){outlook.chance, outlook.mean_wait_s};
        for (uint32_t i = before + 1; i < at; i++) {
            const double part = (double)(i - before) / (at - before);
            rows[i] = (struct claim_row){between(rows[before].chance, rows[at].chance, part),
                                         between(rows[before].mean_wait, rows[at].mean_wait, part)};
        }
        if (at == width)
            return rows;
    }
}
