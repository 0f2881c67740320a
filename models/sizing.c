#include "models/sizing.h"

#include <math.h>
#include <stdlib.h>

#include "common/limits.h"
#include "common/memory.h"

enum {
    MOST_REPLAYED_ROWS = 48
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

void sizing_start(struct sizing *sizing, const struct sample *sample, const struct traffic *traffic,
                  const struct sizing_rules *rules)
{
    const double rate = (double)traffic->requests / MAX(sample->observed_s, 1e-3);
    const double load = rate * (1 + rules->growth) * traffic->mean_work_s;

    *sizing = (struct sizing){.rules = *rules, .demand = demand_of(sample)};
    size_steady(sizing, BASIS_AVERAGE, traffic, rate);
    size_steady(sizing, BASIS_BUSIEST, traffic,
                (double)traffic->busiest_requests / civil_seconds(BUSIEST_MS));
    sizing->demand.within_ms = rules->within_ms;
    sizing->demand.no_queue = rules->no_queue;
    if (rules->growth != 0)
        demand_grow(&sizing->demand, sample->window, rules->growth);
    sizing->need[BASIS_REPLAY] = replay_ports_for(&sizing->demand, rules->target);
    sizing->forecast =
        forecast_of(&sizing->demand, sample->zone, rules->target, sizing->need[BASIS_REPLAY]);
    sizing->need[BASIS_FORECAST] = sizing->forecast.ports;
    for (enum basis basis = BASIS_REPLAY; basis < BASES; basis++)
        sizing->least[basis] = (uint32_t)MIN(floor(load) + 1, sizing->need[basis]);
}

void sizing_end(struct sizing *sizing)
{
    free(sizing->demand.requests);
    free(sizing->replayed);
    *sizing = (struct sizing){0};
}

static struct outlook replay_at(struct sizing *sizing, uint32_t ports)
{
    for (size_t i = 0; i < sizing->replayed_count; i++)
        if (sizing->replayed[i].ports == ports)
            return sizing->replayed[i].outlook;

    const struct replay replay = replay_run(&sizing->demand, ports, NULL);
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

/*
 * The forecast takes the coming demand to be the recorded one, larger by the headroom. So its
 * ports do as well as proportionally fewer did in the replay.
 */
static double replayed_ports(const struct sizing *sizing, uint32_t ports)
{
    return (double)ports * sizing->need[BASIS_REPLAY] / sizing->need[BASIS_FORECAST];
}

static struct outlook forecast_at(struct sizing *sizing, uint32_t ports)
{
    const double like = replayed_ports(sizing, ports), part = like - floor(like);
    const struct outlook low = replay_at(sizing, (uint32_t)like);

    if (part == 0)
        return low;

    const struct outlook high = replay_at(sizing, (uint32_t)like + 1);
    return (struct outlook){
        between(low.chance, high.chance, part), between(low.p_no_wait, high.p_no_wait, part),
        like < 1 ? high.mean_wait_s / like : between(low.mean_wait_s, high.mean_wait_s, part)};
}

struct outlook sizing_at(struct sizing *sizing, enum basis basis, uint32_t ports)
{
    if (basis == BASIS_REPLAY)
        return replay_at(sizing, ports);
    if (basis == BASIS_FORECAST)
        return forecast_at(sizing, ports);

    const struct steady_point point = steady_at(&sizing->steady[basis], ports);
    return (struct outlook){steady_chance(&point, sizing->rules.criterion), point.p_no_wait,
                            point.mean_wait};
}

double sizing_wait_quantile_s(struct sizing *sizing, enum basis basis, uint32_t ports, double share)
{
    if (basis < BASIS_REPLAY)
        return steady_wait_quantile(&sizing->steady[basis].traffic, ports, share);

    const double like = basis == BASIS_FORECAST ? replayed_ports(sizing, ports) : ports;
    const double high_s = replay_wait_quantile_s(&sizing->demand, (uint32_t)ceil(like), share);
    if (like == floor(like) || like < 1)
        return like > 0 && like < 1 ? high_s / like : high_s;
    return between(replay_wait_quantile_s(&sizing->demand, (uint32_t)like, share), high_s,
                   like - floor(like));
}

struct claim_row *sizing_rows(struct sizing *sizing, enum basis basis, uint32_t least,
                              uint32_t most)
{
    const uint32_t width = most - least,
                   step = basis < BASIS_REPLAY ? 1 : width / MOST_REPLAYED_ROWS + 1;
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
