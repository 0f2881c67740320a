#include "report/analysis/measure.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "models/forecast/odd_day.h"
#include "report/analysis/users.h"

static void note_window(struct class_report *class_report, struct class_past *past)
{
    struct summary *window = &past->window;

    class_report->demand = window->facts;
    class_report->retries = class_report->traffic.requests - window->facts.all.requests;
    class_report->retry_gap_ms = past->retry_gap_ms;
    class_report->component = past->component;
    class_report->servers = past->servers;
    class_report->server_queues = past->server_queues;
    class_report->refuses = window->refuses;
    class_report->terminals = terminals_asking(&window->terminals);
    class_report->could_hold = terminals_could_hold(&window->terminals);
    class_report->peak_in_use = window->peak;
    class_report->peak_ms = window->peak > 0 ? window->peak_ms : NO_TIME;
    class_report->earlier_peak = past->earlier_peak;
    class_report->overuse = window->overuse;
    class_report->seeming_ports = past->seeming_ports;
    class_report->former_ports = past->change.ports;
    if (window->named_ports) {
        class_report->named_ports = window->named_ports->port_count;
        class_report->doubled = window->named_ports->doubled;
        class_report->slowdown = named_ports_slowdown(window->named_ports);
    }
    if (window->sessions > 0) {
        class_report->chart_data = window->chart_data;
        window->chart_data = NULL;
    }
    port_hours_add_levels(&class_report->port_hours, &window->port_hours);
    port_hours_add_months(&class_report->port_hours, &past->months);
}

/* The need on the chosen basis, from other days than the class's own. */
static uint32_t need_from(const struct sizing *sizing, enum basis basis, const struct days *days,
                          const uint32_t *freed)
{
    if (basis == BASIS_FORECAST)
        return MIN(sizing_forecast_need(sizing, days, freed), sizing->need[basis]);

    struct curve sum = days_sum(days, freed);
    const uint32_t need = curve_ports_for(&sum, sizing->rules.target);
    free(sum.points);
    return MIN(need, sizing->need[basis]);
}

static void find_odd_day(struct class_report *class_report, const struct class_past *past,
                         const struct sizing *sizing, enum basis basis)
{
    const struct days *days = basis == BASIS_FORECAST ? &past->days : &past->window.days;
    const struct odd_days odd = odd_days_find(&past->days, past->window.days.list[0].date);

    if (odd.from == odd.to)
        return;

    const struct days others = odd_days_leave_out(days, odd);
    class_report->forecast.odd_day_ms = odd.worst * DAY_MS;
    class_report->forecast.without_odd = basis >= BASIS_REPLAY && others.count > 0
                                             ? need_from(sizing, basis, &others, NULL)
                                             : sizing->need[basis];
    free(others.list);
}

/*
 * A stuck port is one port fewer for everyone else, so each day's curve is read that much higher.
 * Only the window's days are used, since the log cannot show how long before it a port was stuck.
 */
static uint32_t need_without_stuck(const struct zone *zone, const struct class_past *past,
                                   const struct advice *advice, enum basis basis)
{
    const struct days *days = &past->window.days;
    uint32_t *freed = mem_array(days->count, sizeof *freed), all = 0;

    for (const struct stuck *stuck = past->stuck; stuck < past->stuck + past->stuck_count;
         stuck++) {
        all += stuck->units;
        for (size_t i = 0; i < days->count; i++)
            if ((days->list[i].date + 1) * DAY_MS > zone_local_ms(zone, stuck->since_ms))
                freed[i] += stuck->units;
    }

    const int64_t need = !advice->sized || days->count == 0 ? advice->peak - all
                         : basis < BASIS_REPLAY             ? advice->sizing.need[basis]
                                                : need_from(&advice->sizing, basis, days, freed);
    free(freed);
    return (uint32_t)MAX(need, 0);
}

void measure_history(struct db *db, const struct report *report,
                     const struct switch_report *switch_report, struct class_report *class_report,
                     const struct class_advice *made, struct class_past *past)
{
    const enum basis basis = report->config->model.basis;
    const struct allotment none = {NO_PORTS, {NAN, NAN, NAN}};
    const struct class_source *source = made->source;
    const struct advice *advice = &made->advice;
    const struct days *days = &past->window.days;

    *class_report = (struct class_report){
        .source = source,
        .config = &source->config,
        .label = source->config.label,
        .traffic = advice->sizing.traffic,
        .observed = advice->observed,
        .sized = advice->sized,
        .expires_ms = source->licence.seats > 0 && source->licence.last_day_ms != LICENCE_PERMANENT
                          ? zone_utc_ms(report->config->zone, source->licence.last_day_ms)
                          : NO_TIME,
        .never_free.need_without = NO_PORTS,
        .by = {none, none, none, none},
        .current = {source->config.ports, none.outlook},
        .forecast = {.last_day_ms = DAY_MS * (days->count > 0 ? days->list[days->count - 1].date
                                                              : advice->sizing.rules.end),
                     .odd_day_ms = NO_TIME,
                     .record = {.promised = NAN, .achieved = NAN}},
        .evidence = {NO_PORTS, NAN, NAN, NAN},
        .leaving.ports = NO_PORTS,
        .what_if.ports = NO_PORTS};
    note_window(class_report, past);
    for (size_t i = 0; i < source->record_count; i++) {
        class_report->in_use =
            class_in_use(source, i, class_report->in_use, source->records[i]->in_use);
        class_report->waiting += source->records[i]->waiting;
        class_report->orphans +=
            history_orphans(db, source->records[i]->id, switch_report->observed.window);
    }
    users_name(db, report, switch_report, class_report, past);
    if (past->stuck_count > 0)
        class_report->never_free.need_without =
            need_without_stuck(report->config->zone, past, advice, basis);
    if (advice->sized && days->count > 0)
        find_odd_day(class_report, past, &advice->sizing, basis);
}

/* Says how many of the forecast's ports are there for the trend, and for each kind of doubt. */
static void explain_forecast(struct class_report *class_report, const struct advice *advice)
{
    const struct forecast *forecast = &advice->sizing.forecast;
    const double sure = advice_need_without_doubt(advice), doubt = level_doubt(&forecast->level);
    const double added = MAX(advice->sizing.need[BASIS_FORECAST] - sure, 0);

    class_report->forecast.trend = sure * forecast->rise / (1 + forecast->rise);
    class_report->forecast.spread = added * forecast->level.drift / doubt;
    class_report->forecast.doubt = added * forecast->level.youth / doubt;
    class_report->forecast.rise = forecast->rise;
    class_report->forecast.history_days = forecast->history;
}

static double cost_of(const struct class_report *class_report, uint32_t ports)
{
    const double price = class_report->config->price;

    return price > 0 && ports != NO_PORTS ? price * ports : NAN;
}

void measure_advice(const struct report *report, struct class_report *class_report,
                    struct advice *advice)
{
    const uint32_t servers = class_report->servers;

    class_report->rules = advice->sizing.rules;
    memcpy(class_report->need, advice->sizing.need, sizeof class_report->need);
    class_report->thin = advice->thin;
    class_report->rare = advice->rare;
    class_report->wanted = advice->wanted;
    class_report->reason = advice->reason;
    class_report->ports_low = advice->low;
    class_report->ports_high = advice->high;
    class_report->advised = advice->given;
    class_report->price = cost_of(class_report, 1);
    class_report->cost_now = class_report->source->parts_cost > 0
                                 ? class_report->source->parts_cost
                                 : cost_of(class_report, advice->today);
    class_report->cost_advised = cost_of(class_report, advice->given.ports);
    class_report->cost_change = class_report->cost_advised - class_report->cost_now;
    if (!advice->sized)
        return;
    class_report->forecast.step = advice->sizing.replay.step;
    if (advice->today != NO_PORTS)
        class_report->current.outlook =
            sizing_at(&advice->sizing, report->config->model.basis, advice->today);
    if (advice->sizing.forecast.sum.points)
        explain_forecast(class_report, advice);
    if (servers > 0)
        class_report->maxconn = (advice->given.ports + servers - 1) / servers;
}
