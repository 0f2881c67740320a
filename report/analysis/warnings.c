#include "report/analysis/warnings.h"

#include <math.h>

#include "common/limits.h"

static void warn_unsized(struct class_report *class_report)
{
    const int64_t requests = class_report->traffic.requests;

    if (requests == 0)
        warnings_add(
            &class_report->warnings,
            "No request in the window, so there is too little data to size it; no cut is advised.");
    else
        warnings_add(
            &class_report->warnings,
            "%s request%s but no completed session, so the hold is not known and there is too "
            "little data to size it; no cut is advised.",
            text_count(requests).text, text_plural(requests));
}

static void warn_of_thin_data(const struct observed_time *observed,
                              struct class_report *class_report)
{
    struct warnings *warnings = &class_report->warnings;
    const int64_t length_ms = observed->window.to_ms - observed->window.from_ms;
    const int64_t completed = class_report->traffic.outcomes[OUTCOME_COMPLETED];
    const uint32_t today = class_report->current.ports;
    const char *outcome = today != NO_PORTS && class_report->advised.ports < today
                              ? "but the budget or its max forces a cut"
                              : "so no cut is advised";

    if (completed < ENOUGH_SESSIONS)
        warnings_add(warnings, "Thin data: %s completed session%s too few to go by, %s.",
                     text_count(completed).text, completed == 1 ? " is" : "s are", outcome);
    else if (class_report->thin)
        warnings_add(warnings, "Thin data: %s is too short to show the load of a whole day, %s.",
                     text_duration(civil_seconds(length_ms)).text, outcome);
    else if (length_ms < 6 * DAY_MS)
        warnings_add(warnings, "Thin data: %s is too short to show the load of a whole week.",
                     text_duration(civil_seconds(length_ms)).text);
}

static void warn_of_data(const struct observed_time *observed, struct class_report *class_report)
{
    struct warnings *warnings = &class_report->warnings;
    const struct traffic *traffic = &class_report->traffic;
    const int64_t cut = traffic->outcomes[OUTCOME_CUT];

    warn_of_thin_data(observed, class_report);
    if (observed->gap_s > 0.01 * observed->total_s)
        warnings_add(warnings, "Gaps in the feed cover %s; rates are over the %s observed.",
                     text_duration(observed->gap_s).text, text_duration(observed->total_s).text);
    if (cut > 0 && cut * 200 >= traffic->requests)
        warnings_add(
            warnings,
            "%s of %s sessions %s cut: no end was reported, so the mean hold leaves %s out.",
            text_count(cut).text, text_count(traffic->requests).text, cut == 1 ? "is" : "are",
            cut == 1 ? "it" : "them");
}

static void warn_of_models(const struct report *report, struct class_report *class_report)
{
    struct warnings *warnings = &class_report->warnings;
    const struct traffic *traffic = &class_report->traffic;
    const struct forecast *forecast = &class_report->forecast;

    if (forecast->surge_ms != NO_TIME)
        warnings_add(warnings,
                     "A one-off surge on %s drives the advice: without it, replay asks for %u "
                     "ports, not %u.",
                     civil_format(forecast->surge_ms, "%Y-%m-%d").text,
                     forecast->ports_without_surge, class_report->need[BASIS_REPLAY]);
    if (traffic->requests >= 50 && traffic->dispersion > 2)
        warnings_add(warnings,
                     "Arrivals are bursty, %.1f times as variable as random ones, so the average "
                     "basis understates the need.",
                     traffic->dispersion);
    if (traffic->mean_hold_s > civil_seconds(BUSIEST_MS) &&
        class_report->need[BASIS_BUSIEST] > class_report->need[BASIS_FORECAST] * 1.25 + 1)
        warnings_add(warnings,
                     "Holds are long, %s on average, so the busiest 30 minutes overstate the need.",
                     text_duration(traffic->mean_hold_s).text);
    if (traffic->most_units > 1)
        warnings_add(
            warnings,
            "Requests take up to %u ports each, so the average and busiest bases are approximate.",
            traffic->most_units);
    if (report->config->model.population == POPULATION_FINITE &&
        class_report->rules.population == 0)
        warnings_add(warnings,
                     "The log names no terminals, so the population is taken as infinite.");
    for (enum basis basis = 0; basis < BASES; basis++)
        if (class_report->need[basis] >= LIMIT_PORTS)
            warnings_add(warnings, "The %s basis reaches the limit of %d ports.",
                         basis_names[basis], LIMIT_PORTS);
}

static void warn_of_ports(const struct report *report, struct class_report *class_report)
{
    struct warnings *warnings = &class_report->warnings;
    const uint32_t today = class_report->current.ports, advised = class_report->advised.ports;
    const double load = class_report->traffic.rate * class_report->traffic.mean_work_s *
                        (1 + class_report->rules.growth);

    if (today != NO_PORTS && class_report->peak_in_use > today)
        warnings_add(warnings,
                     "Use reached %s ports, above the %u configured: check the configuration, and "
                     "look for lost lines.",
                     text_count(class_report->peak_in_use).text, today);
    if (class_report->seeming_ports == 0 && class_report->traffic.no_wait < 0.95 &&
        class_report->sized && !class_report->thin)
        warnings_add(warnings,
                     "Requests were held up at varying levels of use, so its ports vary or are "
                     "shared; the advice is for ports of its own at all hours.");
    if (today != NO_PORTS && load >= today && !class_report->rules.no_queue)
        warnings_add(warnings,
                     "The load of %.1f erlangs is more than %u port%s can carry, so the queue "
                     "grows until users leave.",
                     load, today, text_plural(today));
    if (class_report->sized && advised < class_report->need[report->config->model.basis])
        warnings_add(warnings, "Left under its target by %s: %s, not %s, which needs %u ports.",
                     advised == class_report->config->max ? "its max" : "the budget",
                     text_percent(class_report->advised.outlook.chance).text,
                     text_percent(class_report->rules.target).text,
                     class_report->need[report->config->model.basis]);
}

void warnings_of_class(const struct report *report, const struct switch_report *switch_report,
                       struct class_report *class_report)
{
    warn_of_ports(report, class_report);
    if (!class_report->sized) {
        warn_unsized(class_report);
        return;
    }
    warn_of_data(&switch_report->observed, class_report);
    warn_of_models(report, class_report);
}

void warnings_of_switch(struct switch_report *switch_report)
{
    const struct observed_time *observed = &switch_report->observed;

    if (switch_report->shortfall > 0)
        warnings_add(
            &switch_report->warnings,
            "Infeasible: the least ports that carry the load are %s more than the budget of %u.",
            text_count(switch_report->shortfall).text, switch_report->budget);
    if (observed->gaps.count > 0)
        warnings_add(&switch_report->warnings,
                     "The feed was down for %s in %zu gap%s, so rates are over %s.",
                     text_duration(observed->gap_s).text, observed->gaps.count,
                     text_plural((int64_t)observed->gaps.count),
                     text_duration(observed->total_s).text);
}
