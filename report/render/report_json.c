/* The report as JSON. docs/reference/report.md lists the keys, none of which may change. */
#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "report/render/headline.h"
#include "report/render/json.h"
#include "report/render/options_render.h"
#include "report/render/remedy_words.h"
#include "report/render/render.h"
#include "report/render/step_words.h"
#include "report/render/story.h"
#include "report/render/warning_text.h"

#define PUT json_object_set_new

static void put_warnings(json_t *object, const struct warnings *warnings)
{
    PUT(object, "warnings", warning_texts_json(warnings));
    PUT(object, "warning_details", warning_details_json(json_array(), warnings));
}

static json_t *of_interval(struct interval interval, double scale)
{
    return isfinite(interval.high) ? json_pack("[ff]", interval.low * scale, interval.high * scale)
                                   : json_null();
}

static json_t *put_outlook(json_t *object, const struct outlook *outlook)
{
    PUT(object, "chance", json_figure(outlook->chance));
    PUT(object, "p_no_wait", json_figure(outlook->p_no_wait));
    PUT(object, "mean_wait_s", json_figure(outlook->mean_wait_s));
    return object;
}

static void put_traffic(json_t *object, const struct class_report *class_report)
{
    const struct traffic *traffic = &class_report->traffic;
    json_t *outcomes = json_object();

    for (enum outcome outcome = 0; outcome < OUTCOMES; outcome++)
        PUT(outcomes, outcome_names[outcome], json_count(traffic->outcomes[outcome]));
    PUT(object, "requests", json_count(traffic->requests));
    PUT(object, "outcomes", outcomes);
    PUT(object, "orphans", json_count(class_report->orphans));
    PUT(object, "terminals", json_count(class_report->terminals));
    PUT(object, "users", json_count(class_report->users > 0 ? class_report->users : -1));
    PUT(object, "population",
        json_figure(class_report->rules.population > 0 ? class_report->rules.population : NAN));
    PUT(object, "arrivals_per_hour", json_figure(traffic->rate * 3600));
    PUT(object, "arrivals_per_hour_interval", of_interval(traffic->rate_range, 3600));
    PUT(object, "mean_hold_s", json_figure(traffic->mean_hold_s));
    PUT(object, "mean_hold_s_interval", of_interval(traffic->hold_range, 1));
    PUT(object, "peak_in_use", json_count(class_report->peak_in_use));
    PUT(object, "peak_at", json_time(class_report->peak_ms));
    PUT(object, "earlier_peak", json_count(class_report->earlier_peak));
    PUT(object, "seeming_ports",
        json_count(class_report->seeming_ports > 0 ? class_report->seeming_ports : -1));
    PUT(object, "observed_no_wait", json_figure(class_report->observed.at_once));
    PUT(object, "observed_mean_wait_s", json_figure(traffic->mean_wait_s));
    PUT(object, "busiest",
        json_pack("{so so}", "start", json_time(traffic->busiest_ms), "requests",
                  json_count(traffic->busiest_requests)));
    PUT(object, "approximate", json_boolean(traffic->most_units > 1));
}

static void put_demand(json_t *object, const struct class_report *class_report)
{
    const struct demand_facts *demand = &class_report->demand;
    const struct outcome_shares *observed = &class_report->observed;
    json_t *holders = json_array();

    PUT(object, "demand",
        json_pack("{so so so so so so sb}", "requests", json_count(demand->all.requests), "retries",
                  json_count(class_report->retries), "hidden", json_count(demand->all.hidden),
                  "ports_low", json_ports(class_report->ports_low), "ports_high",
                  json_ports(class_report->ports_high), "retry_gap_s",
                  json_figure(civil_seconds(class_report->retry_gap_ms)), "refuses",
                  class_report->refuses));
    PUT(object, "observed_in_time", json_figure(observed->in_time));
    PUT(object, "observed_refused", json_figure(observed->refused));
    PUT(object, "observed_abandoned", json_figure(observed->abandoned));
    PUT(object, "observed_since", json_time(observed->since_ms));
    PUT(object, "time_full", json_figure(observed->time_full));
    PUT(object, "never_free", json_count(class_report->never_free.ports));
    for (const struct named_use *use = class_report->never_free.holders;
         use < class_report->never_free.holders + class_report->never_free.holder_count; use++)
        json_array_append_new(holders, json_pack("{so so}", "terminal", json_text(use->name),
                                                 "ports", json_count(use->ports)));
    PUT(object, "never_free_terminals", holders);
    PUT(object, "ports_without_never_free", json_ports(class_report->never_free.need_without));
}

static void put_use(json_t *object, const struct class_report *class_report)
{
    const struct port_hours *port_hours = &class_report->port_hours;
    json_t *top = json_array(), *months = json_array(), *hours = json_array();
    double remaining_hours = port_hours_from(port_hours, 1);

    for (const struct named_use *use = class_report->top;
         use < class_report->top + class_report->top_count; use++)
        json_array_append_new(top, json_pack("{so so so}", "terminal", json_text(use->name),
                                             "port_hours", json_figure(use->port_hours), "share",
                                             json_figure(use->share)));
    for (const struct month_peak *month = port_hours->months;
         month < port_hours->months + port_hours->month_count; month++)
        json_array_append_new(
            months,
            json_pack("{so so}", "month",
                      json_text(civil_format(civil_midnight_ms(month->first), "%Y-%m").text),
                      "peak", json_count(month->peak)));
    for (size_t level = 1; level < port_hours->level_count; level++) {
        json_array_append_new(hours, json_figure(MAX(remaining_hours, 0)));
        remaining_hours -= (double)port_hours->level_ms[level] / HOUR_MS;
    }
    PUT(object, "top_terminals", top);
    PUT(object, "monthly_peaks", months);
    PUT(object, "hours_in_use", hours);
    PUT(object, "goes_with", json_text(class_report->source->package));
}

static void put_money(json_t *object, const struct report *report,
                      const struct class_report *class_report)
{
    const int64_t expires_ms = class_report->expires_ms;

    PUT(object, "price", json_figure(class_report->price));
    PUT(object, "cost_now", json_figure(class_report->cost_now));
    PUT(object, "cost_advised", json_figure(class_report->cost_advised));
    PUT(object, "expires",
        json_text(
            expires_ms == NO_TIME
                ? NULL
                : civil_format(zone_local_ms(report->config->zone, expires_ms), "%Y-%m-%d").text));
}

static void put_forecast(json_t *object, const struct report *report,
                         const struct class_report *class_report)
{
    const struct track_record *record = &class_report->forecast.record;
    const struct zone *zone = report->config->zone;
    json_t *rows = json_array();

    for (const struct track_record_row *row = record->rows; row < record->rows + record->count;
         row++)
        json_array_append_new(
            rows,
            json_pack("{so so so sf sf sI}", "from",
                      json_time(zone_utc_ms(zone, row->from * DAY_MS)), "to",
                      json_time(MIN(zone_utc_ms(zone, row->to * DAY_MS), report->shown.to_ms)),
                      "ports", json_ports(row->ports), "promised", row->promised, "achieved",
                      row->achieved, "requests", (json_int_t)llround(row->requests)));
    PUT(object, "record", rows);
    PUT(object, "forecast",
        !class_report->sized
            ? json_null()
            : json_pack("{so so so so}", "history_days",
                        json_figure(class_report->forecast.history_days), "rise",
                        json_figure(class_report->forecast.rise), "promised",
                        json_figure(record->promised), "achieved", json_figure(record->achieved)));
    PUT(object, "odd_day",
        class_report->forecast.odd_day_ms == NO_TIME
            ? json_null()
            : json_pack("{ss so}", "date",
                        civil_format(class_report->forecast.odd_day_ms, "%Y-%m-%d").text,
                        "ports_without", json_ports(class_report->forecast.without_odd)));
}

static void put_advice(json_t *object, const struct class_report *class_report)
{
    json_t *ports = json_object(), *bases = class_report->detailed ? json_object() : json_null();

    for (enum basis basis = 0; basis < BASES; basis++) {
        PUT(ports, basis_names[basis], json_ports(class_report->by[basis].ports));
        if (class_report->detailed)
            PUT(bases, basis_names[basis],
                put_outlook(json_pack("{so}", "need", json_ports(class_report->need[basis])),
                            &class_report->by[basis].outlook));
    }
    PUT(object, "bases", bases);
    PUT(object, "target", json_figure(class_report->rules.target));
    PUT(object, "within_s", json_figure(civil_seconds(class_report->rules.within_ms)));
    PUT(object, "ports", ports);
    PUT(object, "current_ports", json_ports(class_report->current.ports));
    PUT(object, "current",
        class_report->sized && class_report->current.ports != NO_PORTS
            ? put_outlook(json_object(), &class_report->current.outlook)
            : json_null());
    PUT(object, "recommended", json_ports(class_report->advised.ports));
    put_outlook(object, &class_report->advised.outlook);
    PUT(object, "under_target",
        json_boolean(class_falls_short(class_report, &class_report->advised.outlook)));
}

static void put_evidence(json_t *object, const struct class_report *class_report)
{
    PUT(object, "headroom",
        !class_report->sized
            ? json_null()
            : json_pack("{sI sf sf sf sf}", "ports",
                        (json_int_t)class_report->need[BASIS_FORECAST] -
                            class_report->need[BASIS_REPLAY],
                        "spread", class_report->forecast.spread, "size",
                        class_report->forecast.step - 1.0, "doubt", class_report->forecast.doubt,
                        "trend", class_report->forecast.trend));
    PUT(object, "evidence",
        class_report->evidence.ports == NO_PORTS
            ? json_null()
            : json_pack("{so so so so}", "ports", json_ports(class_report->evidence.ports),
                        "observed_no_wait", json_figure(class_report->observed.at_once),
                        "steady_no_wait", json_figure(class_report->evidence.steady_no_wait),
                        "replay_no_wait", json_figure(class_report->evidence.replay_no_wait)));
    PUT(object, "erlang_a",
        class_report->leaving.ports == NO_PORTS
            ? json_null()
            : json_pack("{so so so so}", "patience_s",
                        json_figure(class_report->traffic.patience_s), "ports",
                        json_ports(class_report->leaving.ports), "p_no_wait",
                        json_figure(class_report->leaving.point.p_no_wait), "p_abandon",
                        json_figure(class_report->leaving.point.p_lost)));
}

static json_t *of_what_if(const struct class_report *class_report)
{
    json_t *object =
        put_outlook(json_pack("{so}", "ports", json_ports(class_report->what_if.ports)),
                    &class_report->what_if.outlook);
    json_t *replay = put_outlook(json_object(), &class_report->what_if.replay);

    PUT(object, "p95_wait_s", json_figure(class_report->what_if.p95_wait_s));
    PUT(replay, "p95_wait_s", json_figure(class_report->what_if.replay_p95_wait_s));
    PUT(object, "replay", replay);
    return object;
}

static json_t *of_table(const struct class_report *class_report)
{
    json_t *rows = json_array();

    for (size_t i = 0; i < class_report->table_count; i++) {
        json_t *row = json_pack("{so}", "ports", json_ports(class_report->table[i].ports));
        for (enum basis basis = 0; basis < BASES; basis++)
            PUT(row, basis_names[basis],
                put_outlook(json_object(), &class_report->table[i].by[basis]));
        json_array_append_new(rows, row);
    }
    return rows;
}

static json_t *of_nearby(const struct class_report *class_report)
{
    json_t *rows = json_array();

    for (size_t i = 0; i < class_report->nearby_count; i++) {
        const struct nearby_count *row = &class_report->nearby[i];
        json_array_append_new(
            rows, json_pack("{so so so so sb so so}", "ports", json_ports(row->ports), "maxconn",
                            json_ports(row->maxconn > 0 ? row->maxconn : NO_PORTS), "expected",
                            json_figure(row->expected), "replayed", json_figure(row->replayed),
                            "under_target", row->under_target, "cost", json_figure(row->cost),
                            "cost_change", json_figure(row->cost_change)));
    }
    return rows;
}

static json_t *of_known_costs(const struct known_costs *costs)
{
    return json_pack("{so sf sf sf so}", "classes", json_count(costs->classes), "now", costs->now,
                     "advised", costs->advised, "change", costs->change, "uncounted",
                     json_count(costs->uncounted));
}

static json_t *of_class(const struct story *story)
{
    const struct report *report = story->report;
    const struct class_report *class_report = story->class_report;
    json_t *object = json_pack("{so so so}", "class", json_text(class_report->label), "name",
                               json_text(class_report->config->name), "transit",
                               json_text(class_report->config->transit));

    PUT(object, "count_by",
        json_text(count_by_names[MAX(class_report->source->holders.count_by, COUNT_BY_CHECKOUT)]));
    PUT(object, "ports_by_holder", json_ports(class_report->ports_by_holder));
    put_traffic(object, class_report);
    put_demand(object, class_report);
    put_advice(object, class_report);
    PUT(object, "maxconn",
        json_ports(story->class_report->maxconn > 0 ? story->class_report->maxconn : NO_PORTS));
    PUT(object, "servers",
        json_ports(class_report->servers > 0 ? class_report->servers : NO_PORTS));
    put_money(object, report, class_report);
    put_forecast(object, report, class_report);
    put_use(object, class_report);
    put_evidence(object, class_report);
    PUT(object, "nearby", of_nearby(class_report));
    options_put_class(object, story);
    if (class_report->what_if.ports != NO_PORTS)
        PUT(object, "what_if", of_what_if(class_report));
    if (class_report->table_count > 0 && report->request.table_for)
        PUT(object, "table", of_table(class_report));
    PUT(object, "text", json_text(story_told(story).text));
    put_warnings(object, &class_report->warnings);
    PUT(object, "notes", warning_texts_json(&class_report->notes));
    warning_details_json(json_object_get(object, "warning_details"), &class_report->notes);
    return object;
}

static json_t *of_switch(const struct report *report, const struct switch_report *switch_report)
{
    json_t *object = json_object(), *classes = json_array();

    for (size_t i = 0; i < switch_report->class_count; i++)
        json_array_append_new(
            classes, of_class(&(struct story){report, switch_report, &switch_report->classes[i]}));
    PUT(object, "switch", json_text(switch_report->label));
    PUT(object, "ports", json_ports(switch_report->budget));
    PUT(object, "feasible",
        json_boolean(switch_report->shortfall == 0 && switch_report->cost_shortfall == 0));
    PUT(object, "noun", json_text(switch_report->words.port));
    PUT(object, "max_cost", json_figure(switch_report->max_cost));
    PUT(object, "cost_now", json_figure(switch_report->cost_now));
    PUT(object, "cost_advised", json_figure(switch_report->cost_advised));
    PUT(object, "shortfall", json_count(switch_report->shortfall));
    PUT(object, "current_ports", json_count(switch_report->current_total));
    PUT(object, "recommended", json_count(switch_report->advised_total));
    PUT(object, "spare",
        switch_report->budget == NO_PORTS ? json_null() : json_count(switch_report->spare));
    PUT(object, "from", json_time(switch_report->observed.window.from_ms));
    PUT(object, "observed_s", json_figure(switch_report->observed.total_s));
    PUT(object, "orphans", json_count(switch_report->orphans));
    PUT(object, "strays",
        json_count(switch_report->observed.early.count + switch_report->observed.late.count));
    PUT(object, "gap_s", json_figure(switch_report->observed.gap_s));
    PUT(object, "known_costs", of_known_costs(&switch_report->known_costs));
    PUT(object, "days_to_record",
        json_figure(switch_report->days_to_record > 0 ? switch_report->days_to_record : NAN));
    put_warnings(object, &switch_report->warnings);
    PUT(object, "gathered_warnings", warning_details_json(json_array(), &switch_report->gathered));
    PUT(object, "classes", classes);
    return object;
}

static json_t *of_moves(const struct report *report)
{
    json_t *list = json_array();
    const struct move *moves = report->moves;

    for (size_t i = 0; i < report->move_count; i++)
        json_array_append_new(
            list, json_pack("{so so so so so}", "switch", json_text(moves[i].switch_report->label),
                            "class", json_text(moves[i].class_report->label), "from",
                            json_ports(moves[i].class_report->current.ports), "to",
                            json_ports(moves[i].class_report->advised.ports), "text",
                            json_text(story_of_move(report, &moves[i]).text)));
    return list;
}

static json_t *of_label(const struct class_report *class_report)
{
    return json_text(class_report ? class_report->label : NULL);
}

static json_t *of_steps(const struct report *report)
{
    json_t *list = json_array();

    for (size_t i = 0; i < report->step_count; i++) {
        const struct step *step = &report->steps[i];
        json_array_append_new(
            list, json_pack("{ss so so so so so so}", "kind", step_wordings[step->kind].name,
                            "switch", json_text(step->switch_report->label), "from_class",
                            of_label(step->from), "to_class", of_label(step->to), "ports",
                            json_count(step->kind == STEP_PLAN ? -1 : step->ports), "cost",
                            json_figure(step->cost), "text", json_text(step_words(step).text)));
    }
    return list;
}

static json_t *of_caveat(const struct caveat *caveat)
{
    if (!caveat->warnings)
        return json_null();

    json_t *object = warning_json(caveat->warnings, caveat->place);
    PUT(object, "switch", json_text(caveat->switch_report->label));
    PUT(object, "class", of_label(caveat->class_report));
    PUT(object, "others", json_count(caveat->others));
    return object;
}

static json_t *of_requests(const struct request_totals *totals)
{
    return json_pack("{so so so so so}", "classes", json_count(totals->classes), "requests",
                     json_figure(totals->requests), "in_time", json_figure(totals->in_time),
                     "refused", json_figure(totals->refused), "abandoned",
                     json_figure(totals->abandoned));
}

static json_t *of_totals(const struct site_totals *totals)
{
    return json_pack("{so so so so so so so}", "classes", json_count(totals->classes), "observed",
                     of_requests(&totals->all), "missed_target",
                     of_requests(&totals->short_of_target), "current_ports",
                     json_count(totals->ports_known ? totals->ports_now : -1), "recommended",
                     json_count(totals->ports_advised), "cost_advised",
                     json_figure(totals->priced ? totals->cost_advised : NAN), "known_costs",
                     of_known_costs(&totals->known_costs));
}

static json_t *of_network(const struct report *report)
{
    json_t *links = json_array(), *paths = json_array();

    for (size_t i = 0; i < report->link_count; i++) {
        const struct link_report *link = &report->links[i];
        json_array_append_new(links, json_pack("{s[oo] so so}", "between", json_text(link->ends[0]),
                                               json_text(link->ends[1]), "current_ports",
                                               json_count(link->current_ports), "ports",
                                               json_count(link->ports)));
    }
    for (size_t i = 0; i < report->path_count; i++) {
        const struct path_report *path = &report->paths[i];
        json_array_append_new(
            paths, json_pack("{so so so si so}", "from", json_text(path->from), "to",
                             json_text(path->to), "class", json_text(path->class_label), "hops",
                             (int)path->hops, "p_no_wait", json_figure(path->p_no_wait)));
    }
    return json_pack("{so so}", "links", links, "paths", paths);
}

json_t *render_json_frame(const struct report *report)
{
    json_t *object = json_pack("{si}", "schema", 1);

    PUT(object, "from", json_time(report->shown.from_ms));
    PUT(object, "to", json_time(report->shown.to_ms));
    PUT(object, "timezone", json_text(zone_name(report->config->zone)));
    PUT(object, "basis", json_text(basis_names[report->config->model.basis]));
    PUT(object, "horizon_s", json_figure(civil_seconds(report->config->model.horizon_ms)));
    PUT(object, "currency", json_text(*report->config->currency ? report->config->currency : NULL));
    PUT(object, "growth", json_figure(report->request.growth));
    PUT(object, "cost_cheapest",
        json_figure(report->totals.priced ? report->totals.cost_cheapest : NAN));
    return object;
}

json_t *render_json(const struct report *report)
{
    const struct phrase cheaper = remedy_words_cheaper(report);
    json_t *object = render_json_frame(report), *switches = json_array();

    for (size_t i = 0; i < report->switch_count; i++)
        json_array_append_new(switches, of_switch(report, &report->switches[i]));
    PUT(object, "headline", json_text(headline_of(report).text));
    PUT(object, "totals", of_totals(&report->totals));
    PUT(object, "cheaper", json_text(*cheaper.text ? cheaper.text : NULL));
    PUT(object, "moves", of_moves(report));
    PUT(object, "steps", of_steps(report));
    PUT(object, "caveat", of_caveat(&report->caveat));
    put_warnings(object, &report->warnings);
    PUT(object, "switches", switches);
    PUT(object, "network", report->link_count > 0 ? of_network(report) : json_null());
    return object;
}
