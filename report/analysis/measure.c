#include "report/analysis/measure.h"

#include <math.h>

#include "common/memory.h"
#include "report/analysis/users.h"

static struct outcome_shares shares_of(const struct digest *window, double observed_s,
                                       bool ports_known)
{
    const bool changed = window->change.since_ms != NO_TIME && window->facts.recent.requests > 0;
    const struct fates *fates = changed ? &window->facts.recent : &window->facts.all;
    const double requests = (double)fates->requests;

    return (struct outcome_shares){fates->requests,
                                   changed ? window->change.since_ms : NO_TIME,
                                   (double)fates->at_once / requests,
                                   (double)fates->in_time / requests,
                                   (double)fates->refused / requests,
                                   (double)fates->abandoned / requests,
                                   ports_known ? MIN(civil_seconds(window->full_ms) / observed_s, 1)
                                               : NAN};
}

static void note_window(struct class_report *class_report, struct class_history *history,
                        double observed_s)
{
    struct digest *window = &history->window;

    class_report->traffic = estimate_traffic(&window->sums, observed_s);
    class_report->demand = window->facts;
    class_report->observed = shares_of(
        window, observed_s, observed_s > 0 && (window->has_ports || window->seeming_ports > 0));
    class_report->refuses = window->refuses;
    class_report->terminals = digest_terminals(window);
    class_report->could_hold = window->could_hold;
    class_report->peak_in_use = window->peak;
    class_report->earlier_peak = history->earlier_peak;
    class_report->overuse = window->overuse;
    class_report->seeming_ports = window->seeming_ports;
    class_report->former_ports = window->change.ports;
    class_report->signs = mem_copy(&window->signs, sizeof window->signs);
    class_report->chart_data = window->chart_data;
    window->chart_data = NULL;
    port_hours_add_levels(&class_report->port_hours, &window->port_hours);
    port_hours_add_months(&class_report->port_hours, &history->months);
    class_report->sized = class_report->traffic.outcomes[OUTCOME_COMPLETED] > 0;
    for (size_t i = 0; i < class_report->source->record_count; i++) {
        class_report->in_use += class_report->source->records[i]->in_use;
        class_report->waiting += class_report->source->records[i]->waiting;
    }
}

static void note_forecast(struct class_report *class_report, const struct sizing *sizing,
                          enum basis basis)
{
    const struct forecast *forecast = &sizing->forecast;

    const struct days *days = &sizing->window->days;

    class_report->forecast.last_day_ms =
        (days->count > 0 ? days->list[days->count - 1].number : sizing->rules.end) * DAY_MS;
    class_report->forecast.step = sizing->step;
    class_report->forecast.record = sizing->record;
    class_report->forecast.without_odd = sizing->without_odd[basis];
    if (!forecast->points)
        return;

    const double sure = forecast_ports_without_doubt(forecast, sizing->rules.target),
                 added = MAX(sizing->need[BASIS_FORECAST] - sure, 0);
    const double drift = pow(forecast->level.drift, 2), youth = pow(forecast->level.youth, 2);
    class_report->forecast.trend = sure * (1 - exp(-forecast->rise));
    class_report->forecast.spread = added * drift / (drift + youth);
    class_report->forecast.doubt = added * youth / (drift + youth);
    class_report->forecast.rise = exp(forecast->rise) - 1;
    class_report->forecast.history_days = forecast->history;
    if (forecast->odd.from < forecast->odd.to)
        class_report->forecast.odd_day_ms = forecast->odd.worst * DAY_MS;
}

static uint32_t need_without_stuck(const struct history_request *request, enum basis basis)
{
    struct history_request without = *request;
    struct class_history history;
    struct sizing sizing = {0};

    without.from.choice = SESSIONS_NOT_STUCK;
    without.with_chart = false;
    class_history_read(&history, &without);
    if (history.window.sums.outcomes[OUTCOME_COMPLETED] > 0)
        class_history_size(&history, &without, &sizing);

    const uint32_t need = sizing.window ? sizing.need[basis] : (uint32_t)history.window.peak;
    sizing_end(&sizing);
    class_history_free(&history);
    return need;
}

void measure_class(const struct report *report, const struct switch_report *switch_report,
                   const struct history_request *request, struct class_history *history,
                   struct class_report *class_report, struct sizing *sizing)
{
    const enum basis basis = report->config->model.basis;
    const struct allotment none = {NO_PORTS, {NAN, NAN, NAN}};
    const struct class_source *source = request->from.source;

    *class_report = (struct class_report){
        .source = source,
        .config = &source->config,
        .label = source->config.label,
        .rules = sample_sizing_rules(&request->from, NAN),
        .expires_ms = source->licence.seats > 0 && source->licence.last_day_ms != LICENCE_PERMANENT
                          ? zone_utc_ms(report->config->zone, source->licence.last_day_ms)
                          : NO_TIME,
        .never_free.need_without = NO_PORTS,
        .ports_low = NO_PORTS,
        .ports_high = NO_PORTS,
        .by = {none, none, none, none},
        .advised = none,
        .current = {source->config.ports, none.outlook},
        .forecast = {.odd_day_ms = NO_TIME, .record = {.promised = NAN, .achieved = NAN}},
        .evidence = {NO_PORTS, NAN, NAN},
        .leaving.ports = NO_PORTS,
        .what_if.ports = NO_PORTS};
    note_window(class_report, history, switch_report->observed.total_s);
    for (size_t i = 0; i < source->record_count; i++)
        class_report->orphans += history_orphans(request->from.db, source->records[i]->id,
                                                 switch_report->observed.window);
    users_name(request->from.db, report, switch_report, class_report, &history->window);
    if (history->window.stuck_count > 0)
        class_report->never_free.need_without = need_without_stuck(request, basis);
    if (!class_report->sized)
        return;
    class_history_size(history, request, sizing);
    if (history->window.stuck_count > 0) /* a forecast may see a trend in what is left */
        class_report->never_free.need_without =
            MIN(class_report->never_free.need_without, sizing->need[basis]);
    class_report->rules = sizing->rules;
    note_forecast(class_report, sizing, basis);
}
