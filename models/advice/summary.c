#include "models/advice/summary.h"

#include <math.h>
#include <stdlib.h>

#include "common/limits.h"
#include "common/memory.h"
#include "models/replay/server_queues.h"
#include "models/sort.h"

/* If less of the demand than this was guessed, no other guess would change the need. */
#define GUESSED_SHARE 0.002

/* `use` is that of the first log. */
static struct demand demand_before_rules(const struct piece *piece, const struct in_use *use,
                                         enum guess guess, struct demand_facts *facts)
{
    struct demand pool = {.within_ms = piece->settings.within_ms, .polled = piece->settings.polled};

    if (piece->count == 1)
        return demand_of(piece->logs, use, &piece->settings, piece->habits, guess, facts);
    for (size_t i = 1; i < piece->count; i++) {
        const struct in_use own = in_use_of(&piece->logs[i]);
        rules_pool(&pool, demand_of(&piece->logs[i], &own, &piece->settings, &piece->habits[i],
                                    guess, facts));
        free(own.list);
    }
    return pool;
}

struct demand piece_demand(const struct piece *piece)
{
    const struct in_use use = in_use_of(piece->logs);
    struct demand_facts unused = {0};
    struct demand demand = demand_before_rules(piece, &use, GUESS_LIKELY, &unused);

    free(rules_apply(&piece->rules, piece->logs, &demand).users);
    free(use.list);
    return demand;
}

/* The target's percentile of the ports that the requests needed. */
static double need_of(const struct demand *demand, double target)
{
    uint32_t *needs = replay_needs(demand, WITH_GROWTH);
    uint64_t *scored = mem_array(demand->count, sizeof *scored);
    size_t count = 0;

    for (size_t i = 0; i < demand->count; i++)
        if (demand->requests[i].scored)
            scored[count++] = needs[i];
    sort_by_bits(scored, count, 0);

    const double need = (double)scored[(size_t)(target * (double)count)];
    free(scored);
    free(needs);
    return need;
}

static void try_guesses(struct summary *summary, const struct piece *piece,
                        const struct in_use *use)
{
    const double requests = (double)summary->facts.all.requests;

    if (summary->facts.all.hidden == 0 && (double)summary->facts.lost <= GUESSED_SHARE * requests)
        return;
    for (enum guess guess = 0; guess < GUESSES; guess++) {
        struct demand_facts unused = {0};
        const struct demand demand = demand_before_rules(piece, use, guess, &unused);
        summary->needs[guess] = requests * need_of(&demand, piece->target);
        free(demand.requests);
    }
}

static void measure_log(struct summary *summary, const struct piece *piece,
                        const struct in_use *use)
{
    const struct class_log *log = piece->logs;

    for (size_t i = 0; i < log->count; i++)
        summary->sessions += !class_log_is_earlier(log, &log->sessions[i]);
    if (log->ports_count > 0 || piece->seeming_ports > 0)
        summary->full_ms =
            in_use_full_ms(use, log, (uint32_t)MIN(piece->seeming_ports, LIMIT_PORTS));
    if (log->ports_count > 0)
        summary->overuse =
            in_use_overuse(use, &log->ports[log->ports_count - 1], log->ports_count > 1);
    summary->terminals = terminals_of(log);
    named_ports_read(summary->named_ports = mem_array(1, sizeof *summary->named_ports), log, use);
    if (piece->with_chart)
        chart_data_draw(summary->chart_data = chart_data_new(log->window), log, use);
}

struct summary summary_of(const struct piece *piece)
{
    const struct class_log *log = piece->logs;
    struct in_use use = in_use_of(log);
    struct summary summary = {0};
    struct demand demand = demand_before_rules(piece, &use, GUESS_LIKELY, &summary.facts);

    summary.refuses = demand.refuses;
    if (piece->detail != SUMMARY_CURVES)
        summary.sums = estimate_sums(log, &demand, piece->busiest_from_ms);
    if (piece->detail == SUMMARY_WHOLE)
        try_guesses(&summary, piece, &use);
    if (piece->detail != SUMMARY_RATES) {
        summary.effects = rules_apply(&piece->rules, log, &demand);
        if (piece->fresh_start)
            demand_drop_lead_in(&demand, log->window.from_ms, true);

        const uint32_t today = class_log_ports_at(log, END_OF_TIME);
        summary.days = piece->server_queues > 0
                           ? server_queues_replay(&demand, log->zone, piece->server_queues, today)
                           : days_replay(&demand, log->zone, today);
        in_use_start_at(&use, log->window.from_ms);
        summary.peak = use.peak;
        summary.peak_ms = use.peak_ms;
        summary.port_hours = port_hours_of(&use, log->zone);
    }
    free(demand.requests);
    if (piece->detail == SUMMARY_WHOLE)
        measure_log(&summary, piece, &use);
    free(use.list);
    return summary;
}

void summary_add(struct summary *total, const struct summary *later)
{
    estimate_add(&total->sums, &later->sums);
    demand_add_facts(&total->facts, &later->facts);
    rule_effects_add(&total->effects, &later->effects);
    total->refuses |= later->refuses;
    days_append(&total->days, &later->days);
    total->peak_ms = later->peak > total->peak ? later->peak_ms : total->peak_ms;
    total->peak = MAX(total->peak, later->peak);
    port_hours_add_levels(&total->port_hours, &later->port_hours);
    port_hours_add_months(&total->port_hours, &later->port_hours);
    total->sessions += later->sessions;
    total->overuse = MAX(total->overuse, later->overuse);
    total->full_ms += later->full_ms;
    for (enum guess guess = 0; guess < GUESSES; guess++)
        total->needs[guess] += later->needs[guess];
    if (!later->named_ports)
        return;
    terminals_add(&total->terminals, &later->terminals);
    if (!total->named_ports)
        total->named_ports = mem_array(1, sizeof *total->named_ports);
    named_ports_add(total->named_ports, later->named_ports);
    if (total->chart_data && later->chart_data)
        chart_data_add(total->chart_data, later->chart_data);
}

void summary_free(struct summary *summary)
{
    days_free(&summary->days);
    port_hours_free(&summary->port_hours);
    terminals_free(&summary->terminals);
    free(summary->effects.users);
    free(summary->named_ports);
    free(summary->chart_data);
    *summary = (struct summary){0};
}
