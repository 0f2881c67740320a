#include "models/advice/sizing.h"

#include <math.h>
#include <stdlib.h>

#include "common/limits.h"
#include "common/memory.h"

enum {
    REQUESTS_TO_KNOW = 5 /* from each terminal on average; with fewer, many are yet to be seen */
};

const char *const basis_names[BASES + 1] = {"average", "busiest", "replay", "forecast"};

void class_past_free(struct class_past *past)
{
    summary_free(&past->window);
    days_free(&past->days);
    port_hours_free(&past->months);
    free(past->stuck);
}

uint32_t class_past_bound(const struct class_past *past, double growth_factor)
{
    const struct terminals *terminals = &past->window.terminals;
    const int64_t could_hold = terminals_could_hold(terminals);

    if (could_hold >= LIMIT_PORTS ||
        past->window.facts.all.requests < REQUESTS_TO_KNOW * terminals_asking(terminals))
        return NO_PORTS;
    return (uint32_t)MIN(round((double)MAX(could_hold, past->earlier_peak) * MAX(growth_factor, 1)),
                         LIMIT_PORTS);
}

static uint32_t settable(const struct sizing *sizing, uint32_t ports)
{
    return MIN((ports + sizing->servers - 1) / sizing->servers * sizing->servers, LIMIT_PORTS);
}

/* Requests of several units count as that many requests, which is approximate. */
static void size_steady(struct sizing *sizing, enum basis basis, const struct traffic *measured,
                        double rate)
{
    const struct sizing_rules *rules = &sizing->rules;
    const double units =
        measured->mean_hold_s > 0 ? measured->mean_work_s / measured->mean_hold_s : 1;
    const double terminals = MIN(rules->population * rules->growth * units, LIMIT_POPULATION);
    struct steady_traffic traffic = {.mean_hold = measured->mean_hold_s,
                                     .arrival_rate = rate * rules->growth * units,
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
    sizing->need[basis] =
        settable(sizing, steady_ports_for(&traffic, rules->criterion, rules->target, least));
}

void sizing_set_population(struct sizing *sizing, double population)
{
    const struct traffic *traffic = &sizing->ruled;

    sizing->rules.population = population;
    size_steady(sizing, BASIS_AVERAGE, traffic, isnan(traffic->rate) ? 0 : traffic->rate);
    size_steady(sizing, BASIS_BUSIEST, traffic,
                (double)traffic->busiest_requests / civil_seconds(BUSIEST_MS));
}

static struct forecast forecast_from(const struct sizing *sizing, const struct days *days,
                                     const uint32_t *freed)
{
    return forecast_of(days, &(struct forecast_question){sizing->rules.end, sizing->rules.horizon,
                                                         sizing->replay.step, freed});
}

uint32_t sizing_forecast_need(const struct sizing *sizing, const struct days *days,
                              const uint32_t *freed)
{
    struct forecast forecast = forecast_from(sizing, days, freed);
    const uint32_t need = forecast_ports_for(&forecast, sizing->rules.target);

    forecast_free(&forecast);
    return settable(sizing, MIN(need, sizing->bound));
}

/* A window may be longer than the forecast's memory. It is all used if nothing came since. */
static struct days remembered(const struct days *days, const struct sizing_rules *rules)
{
    const struct days recent =
        days_between(days, rules->end - forecast_memory(rules->horizon), rules->end);

    return recent.count > 0 ? recent : *days;
}

static struct traffic under_rules(struct traffic traffic, const struct rule_effects *effects)
{
    const struct offered *before = &effects->before, *after = &effects->after;

    if (before->requests == 0 || effects->removed + effects->cut + effects->delayed == 0)
        return traffic;

    const double share = (double)after->requests / (double)before->requests;
    traffic.rate *= share;
    traffic.busiest_requests =
        llround((double)traffic.busiest_requests * (double)after->busiest_requests /
                (double)before->busiest_requests);

    /* The holds of demand have guesses among them, and must not make a rule add to the load. */
    if (after->hold_ms > 0) {
        traffic.mean_hold_s =
            MIN(after->hold_ms / 1e3 / (double)after->requests, traffic.mean_hold_s / share);
        traffic.mean_work_s = traffic.mean_hold_s * after->port_ms / after->hold_ms;
    }
    return traffic;
}

struct sizing sizing_of(const struct class_past *past, const struct traffic *traffic,
                        const struct sizing_rules *rules)
{
    const struct days days = remembered(&past->days, rules);
    const struct traffic ruled = under_rules(*traffic, &past->window.effects);
    const double load = isnan(ruled.rate) ? 0 : ruled.rate * rules->growth * ruled.mean_work_s;
    struct sizing sizing = {.rules = *rules,
                            .traffic = *traffic,
                            .ruled = ruled,
                            .servers = MAX(past->servers, 1),
                            .replay = days_sum(&past->window.days, NULL),
                            .bound = class_past_bound(past, rules->growth),
                            .misfits_wait = !past->window.refuses && !past->some_leave};
    const uint32_t step = sizing.replay.step;

    sizing_set_population(&sizing, rules->population);
    sizing.need[BASIS_REPLAY] = sizing.need[BASIS_FORECAST] =
        curve_ports_for(&sizing.replay, rules->target);
    if (days.count > 0) {
        sizing.forecast = forecast_from(&sizing, &days, NULL);
        sizing.need[BASIS_FORECAST] = forecast_ports_for(&sizing.forecast, rules->target);
    }
    if (past->window.effects.removed > 0 && sizing.replay.requests == 0 &&
        past->window.effects.removed == past->window.effects.before.requests) {
        sizing_set_names(&sizing, 0); /* all its users have left the pool */
        return sizing;
    }
    sizing.most_needed = settable(&sizing, days_most_needed(&days));
    sizing.bounded = sizing.need[BASIS_FORECAST] > sizing.bound;
    for (enum basis basis = BASIS_REPLAY; basis < BASES; basis++) {
        sizing.need[basis] = settable(&sizing, MIN(sizing.need[basis], sizing.bound));
        sizing.least[basis] = (uint32_t)MIN((floor(load / step) + 1) * step, sizing.need[basis]);
    }
    return sizing;
}

void sizing_set_names(struct sizing *sizing, uint32_t names)
{
    sizing->bound = names;
    for (enum basis basis = 0; basis < BASES; basis++)
        sizing->least[basis] = sizing->need[basis] = names;
}

void sizing_free(struct sizing *sizing)
{
    forecast_free(&sizing->forecast);
    free(sizing->replay.points);
    *sizing = (struct sizing){0};
}

struct outlook sizing_at(struct sizing *sizing, enum basis basis, uint32_t ports)
{
    if (basis < BASIS_REPLAY) {
        const struct steady_point point = steady_at(&sizing->steady[basis], ports);
        return (struct outlook){steady_chance(&point, sizing->rules.criterion), point.p_no_wait,
                                point.mean_wait};
    }
    if (ports >= sizing->bound)
        return (struct outlook){1, 1, 0};

    struct outlook outlook = basis == BASIS_FORECAST && sizing->forecast.sum.points
                                 ? forecast_at(&sizing->forecast, ports)
                                 : curve_outlook(&sizing->replay, ports);
    if (ports < sizing->traffic.most_units && sizing->misfits_wait)
        outlook.mean_wait_s = INFINITY;
    return outlook;
}

double sizing_wait_quantile_s(struct sizing *sizing, enum basis basis, uint32_t ports, double share)
{
    if (basis < BASIS_REPLAY)
        return steady_wait_quantile(&sizing->steady[basis].traffic, ports, share);

    /* The waits of those who wait are taken to be exponential, as they are in Erlang C. */
    const struct outlook outlook = sizing_at(sizing, basis, ports);
    const double held_up = 1 - outlook.p_no_wait;
    return held_up > 1 - share ? outlook.mean_wait_s / held_up * log(held_up / (1 - share)) : 0;
}
