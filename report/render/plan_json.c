#include <math.h>
#include <string.h>

#include "models/plan/headcount.h"
#include "report/render/plan_render.h"
#include "report/render/warning_text.h"

static json_t *date_json(int64_t date)
{
    return json_text(civil_format(date * DAY_MS, "%Y-%m-%d").text);
}

static json_t *occupancy_json(const struct plan_interval *interval)
{
    return json_figure(headcount_occupancy(interval->load, interval->ports));
}

static json_t *intervals_json(const struct site_plan *site, const struct class_plan *each)
{
    json_t *list = json_array();

    for (size_t i = 0; i < site->periods.count; i++) {
        const struct plan_period *period = &site->periods.list[i];
        const struct plan_interval *interval = &each->plan.intervals[i];
        json_array_append_new(
            list,
            json_pack("{so so sb so so so so so so}", "start", json_time(period->span.from_ms),
                      "end", json_time(period->span.to_ms), "open", period->open_ms > 0, "requests",
                      json_figure(interval->requests), "load", json_figure(interval->load), "ports",
                      json_count(interval->ports), "rostered",
                      json_count(headcount_rostered(interval->ports, site->request.shrinkage)),
                      "in_time", json_figure(interval->in_time), "occupancy",
                      occupancy_json(interval)));
    }
    return list;
}

static json_t *replay_json(const struct class_plan *each)
{
    const struct plan *plan = &each->plan;

    return json_pack("{so so so so so so sb sb}", "from", json_time(each->history.from_ms), "to",
                     json_time(each->history.to_ms), "requests", json_count(plan->past_requests),
                     "in_time", json_figure(plan->in_time), "worst_week",
                     json_figure(plan->worst_week), "best_week", json_figure(plan->best_week),
                     "held_out", plan->tried, "some_leave", each->some_leave);
}

static json_t *left_out_json(const struct class_plan *each)
{
    static const char *const causes[] = {
        [DAY_KNOWN] = "calendar", [DAY_QUIET] = "low", [DAY_BUSY] = "high"};
    json_t *list = json_array();

    for (size_t i = 0; i < each->plan.left_out_count; i++) {
        const struct past_day *day = &each->plan.left_out[i];
        json_array_append_new(list, json_pack("{so ss so so so}", "date", date_json(day->date),
                                              "cause", causes[day->kind], "name",
                                              json_text(each->left_out_names[i]), "requests",
                                              json_count(llround(day->requests)), "demand",
                                              json_figure(day->demand)));
    }
    return list;
}

static json_t *calendar_json(const struct class_plan *each)
{
    static const char *const origins[] = {
        [DEMAND_GIVEN] = "given", [DEMAND_LEARNT] = "learnt", [DEMAND_UNKNOWN] = "unknown"};
    json_t *list = json_array();

    for (size_t i = 0; i < each->known_count; i++) {
        const struct known_day *day = &each->known[i];
        json_array_append_new(list,
                              json_pack("{so so so ss}", "date", date_json(day->date), "name",
                                        json_text(day->name), "demand", json_figure(day->demand),
                                        "origin", origins[day->origin]));
    }
    return list;
}

static json_t *record_json(const struct class_plan *each)
{
    json_t *list = json_array();

    for (size_t i = 0; i < each->record_count; i++) {
        const struct recorded_week *week = &each->record[i];
        json_array_append_new(
            list, json_pack("{so so so so so so so}", "from", json_time(week->span.from_ms), "to",
                            json_time(week->span.to_ms), "port_hours",
                            json_figure(week->port_hours), "forecast", json_figure(week->forecast),
                            "requests", json_count(llround(week->requests)), "promised",
                            json_figure(week->promised), "achieved", json_figure(week->achieved)));
    }
    return list;
}

static json_t *roster_intervals_json(const struct site_plan *site, const struct class_plan *each)
{
    json_t *list = json_array();

    for (size_t i = 0; i < site->periods.count; i++) {
        const struct span span = site->periods.list[i].span;
        const struct plan_interval *given = &each->plan.roster[i];
        const struct plan_outcome real =
            each->achieved ? each->achieved[i] : (struct plan_outcome){-1, 0};
        json_array_append_new(
            list, json_pack("{so so so so so so so so so}", "start", json_time(span.from_ms), "end",
                            json_time(span.to_ms), "requests", json_figure(given->requests),
                            "ports", json_count(given->ports), "planned",
                            json_count(each->plan.intervals[i].ports), "in_time",
                            json_figure(given->in_time), "occupancy", occupancy_json(given), "came",
                            json_count(llround(real.requests)), "achieved",
                            json_figure(real.requests > 0 ? real.in_time / real.requests : NAN)));
    }
    return list;
}

static json_t *spells_json(const struct class_plan *each)
{
    json_t *list = json_array();

    for (size_t i = 0; i < each->spell_count; i++) {
        const struct roster_spell *spell = &each->spells[i];
        json_array_append_new(list,
                              json_pack("{so so ss so so}", "from", json_time(spell->span.from_ms),
                                        "to", json_time(spell->span.to_ms), "kind",
                                        spell->port_hours < 0 ? "short" : "idle", "ports",
                                        json_count(spell->most), "port_hours",
                                        json_figure(fabs(spell->port_hours))));
    }
    return list;
}

/* NULL if there is none. */
static json_t *roster_json(const struct site_plan *site, const struct class_plan *each,
                           const struct plan_totals *totals)
{
    if (!each->plan.roster)
        return NULL;
    return json_pack(
        "{so so so so so so so so so}", "port_hours", json_figure(totals->exact.given_hours),
        "short_hours", json_figure(totals->exact.short_hours), "idle_hours",
        json_figure(totals->exact.idle_hours), "in_time", json_figure(totals->given_in_time),
        "occupancy", json_figure(totals->given_occupancy), "came",
        json_count(each->achieved ? llround(totals->exact.real_requests) : -1), "achieved",
        json_figure(totals->achieved), "spells", spells_json(each), "intervals",
        roster_intervals_json(site, each));
}

static json_t *apart_json(const struct class_plan *each)
{
    return each->classes_apart > 1
               ? json_pack("{so so}", "classes", json_count((int64_t)each->classes_apart),
                           "port_hours", json_figure(each->port_hours_apart))
               : NULL;
}

static json_t *class_json(const struct site_plan *site, const struct class_plan *each)
{
    const struct plan_totals totals = plan_totals_whole(site, each);

    return json_pack(
        "{so so sf sf so so so so so so so so so so so so so so so so so* so*}", "class",
        json_text(each->label), "name", json_text(each->name), "target", each->goal.share,
        "within_s", civil_seconds(each->goal.within_ms), "requests",
        json_figure(totals.exact.requests), "port_hours", json_figure(totals.exact.port_hours),
        "rostered_hours", json_figure(totals.exact.rostered_hours), "peak_ports",
        json_count(totals.peak), "in_time", json_figure(totals.in_time), "occupancy",
        json_figure(totals.occupancy), "max_occupancy",
        json_figure(each->max_occupancy > 0 ? each->max_occupancy : NAN), "margin",
        json_figure(each->plan.margin), "weekly_rise", json_figure(each->plan.rise - 1), "replay",
        replay_json(each), "odd_days", left_out_json(each), "calendar", calendar_json(each),
        "record", record_json(each), "warnings", warning_texts_json(&each->warnings),
        "warning_details", warning_details_json(json_array(), &each->warnings), "intervals",
        intervals_json(site, each), "roster", roster_json(site, each, &totals), "apart",
        apart_json(each));
}

json_t *plan_render_json(const struct site_plan *site)
{
    json_t *switches = json_array(), *classes = NULL;

    for (size_t i = 0; i < site->class_count; i++) {
        const struct class_plan *each = &site->classes[i];
        if (i == 0 || strcmp(each->switch_name, each[-1].switch_name) != 0) {
            classes = json_array();
            json_array_append_new(
                switches,
                json_pack("{so so}", "switch", json_text(each->switch_name), "classes", classes));
        }
        json_array_append_new(classes, class_json(site, each));
    }
    return json_pack("{si so so so sf sf sf so so}", "schema", 1, "from",
                     json_time(site->span.from_ms), "to", json_time(site->span.to_ms), "timezone",
                     json_text(zone_name(site->zone)), "interval_s",
                     civil_seconds(site->request.interval_ms), "shrinkage", site->request.shrinkage,
                     "growth", site->request.growth, "warnings",
                     warning_texts_json(&site->warnings), "switches", switches);
}
