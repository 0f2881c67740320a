#include <string.h>

#include "report/render/plan_render.h"
#include "report/render/warning_text.h"

static json_t *intervals_json(const struct site_plan *site, const struct class_plan *each)
{
    json_t *list = json_array();

    for (size_t i = 0; i < site->periods.count; i++) {
        const struct plan_period *period = &site->periods.list[i];
        const struct plan_interval *interval = &each->plan.intervals[i];
        json_array_append_new(
            list,
            json_pack("{so so sb so so so so so}", "start", json_time(period->span.from_ms), "end",
                      json_time(period->span.to_ms), "open", period->open_ms > 0, "requests",
                      json_figure(interval->requests), "load", json_figure(interval->load), "ports",
                      json_count(interval->ports), "rostered",
                      json_count(plan_rostered(interval->ports, site->request.shrinkage)),
                      "in_time", json_figure(interval->in_time)));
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

static json_t *class_json(const struct site_plan *site, const struct class_plan *each)
{
    const struct plan_totals totals = site_plan_totals(site, each, 0, site->periods.count);

    return json_pack(
        "{so so sf sf so so so so so so so so so so so}", "class", json_text(each->label), "name",
        json_text(each->name), "target", each->goal.share, "within_s",
        civil_seconds(each->goal.within_ms), "requests", json_figure(totals.requests), "port_hours",
        json_figure(totals.port_hours), "rostered_hours", json_figure(totals.rostered_hours),
        "peak_ports", json_count(totals.peak), "in_time", json_figure(totals.in_time), "margin",
        json_figure(each->plan.margin), "weekly_rise", json_figure(each->plan.rise - 1), "replay",
        replay_json(each), "warnings", warning_texts_json(&each->warnings), "warning_details",
        warning_details_json(json_array(), &each->warnings), "intervals",
        intervals_json(site, each));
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
    return json_pack("{si so so so sf sf sf so}", "schema", 1, "from",
                     json_time(site->week.from_ms), "to", json_time(site->week.to_ms), "timezone",
                     json_text(zone_name(site->zone)), "interval_s",
                     civil_seconds(site->request.interval_ms), "shrinkage", site->request.shrinkage,
                     "growth", site->request.growth, "switches", switches);
}
