#include "report/analysis/class_warnings.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "common/limits.h"
#include "common/memory.h"
#include "report/analysis/advice.h"

#define FAR_ABOVE 1.5   /* advice this many times the peak needs its reason beside it */
#define GRAVE_SURGE 1.2 /* times the need without it */
#define NOTABLE_UNSERVED 0.02
#define NOTABLE_CUT 0.005 /* of the sessions */
#define GRAVE_CUT 0.05
#define BURSTY 2 /* times the variance of random arrivals */
#define MOSTLY_AT_ONCE 0.95
#define LONG_SILENCE_MS (2 * WEEK_MS) /* longer than a holiday week and its weekends */

enum {
    HOLDERS_NAMED = 5,
    REQUESTS_TO_SHOW_BURSTS = 50,
};

/* The class in hand, and where its sentences go. */
struct subject {
    const struct report *report;
    const struct switch_report *switch_report;
    const struct vocabulary *words;
    struct class_report *class_report;
    struct warnings *warnings;
};

static struct brief ports(const struct subject *subject, int64_t count)
{
    return vocabulary_count(count, subject->words->port);
}

static struct brief requests(const struct subject *subject, int64_t count)
{
    return vocabulary_count(count, subject->words->request);
}

static const char *was(int64_t count)
{
    return count == 1 ? "was" : "were";
}

/* What is said of a basis is a warning only if the advice rests on it. */
static struct warnings *if_basis(const struct subject *subject, bool in_use)
{
    return in_use ? subject->warnings : &subject->class_report->notes;
}

static void doubt(const struct subject *subject, const char *why)
{
    if (!subject->class_report->doubtful)
        subject->class_report->doubtful = why;
}

static void warn_of_odd_day(const struct subject *subject)
{
    const struct class_report *class_report = subject->class_report;
    const uint32_t need = class_report->need[subject->report->config->model.basis];

    if (class_report->forecast.odd_day_ms == NO_TIME || class_report->forecast.without_odd >= need)
        return;
    if (need >= GRAVE_SURGE * class_report->forecast.without_odd)
        doubt(subject, "one surge drives the number");
    warnings_add(subject->warnings,
                 "A one-off surge on %s drives the advice: without that day it needs %s, not %u.",
                 civil_format(class_report->forecast.odd_day_ms, "%Y-%m-%d").text,
                 ports(subject, class_report->forecast.without_odd).text, need);
}

static void warn_of_never_free(const struct subject *subject)
{
    const struct class_report *class_report = subject->class_report;
    const int64_t always = class_report->never_free.ports, lately = class_report->never_free.lately;
    const size_t count = class_report->never_free.holder_count;
    char *text;
    size_t length;

    if (count == 0)
        return;

    const uint32_t without = class_report->never_free.need_without;
    const bool matters =
        !class_report->sized || without < class_report->need[subject->report->config->model.basis];
    if (matters)
        doubt(subject, "some were never returned, so the log may be missing lines");

    FILE *out = mem_stream(&text, &length);
    if (always > 0)
        fprintf(out, "%s %s never free", ports(subject, always).text, was(always));
    if (lately > 0)
        fprintf(out,
                always > 0 ? ", and %s more went unreturned for over a week"
                           : "%s went unreturned for over a week",
                always > 0 ? text_count(lately).text : ports(subject, lately).text);
    const size_t named = subject->report->request.anonymous ? 0 : MIN(count, HOLDERS_NAMED);
    for (size_t i = 0; i < named; i++) {
        const char *name = class_report->never_free.holders[i].name;
        fprintf(out, "%s%.*s", i == 0 ? ", held by " : ", ", (int)text_fit(name, 60), name);
    }
    if (named == 0)
        fprintf(out, ", held by %s",
                vocabulary_count((int64_t)count, subject->words->terminal).text);
    else if (count > HOLDERS_NAMED)
        fprintf(out, " and %zu more", count - HOLDERS_NAMED);
    fclose(out);
    warnings_add(subject->warnings, "%s. If the lines that ended them were lost, it %sneeds %s.",
                 text, matters ? "" : "still ", ports(subject, without).text);
    free(text);
}

static void warn_of_idle_ports(const struct subject *subject)
{
    const struct class_report *class_report = subject->class_report;
    const struct demand_facts *demand = &class_report->demand;
    const double allowed = (1 - class_report->rules.target) * (double)demand->all.requests;

    if ((double)demand->reserved > allowed)
        warnings_add(subject->warnings,
                     "%s %s refused because the idle %s are reserved for others: release those "
                     "before buying or cutting.",
                     requests(subject, demand->reserved).text, was(demand->reserved),
                     vocabulary_plural(subject->words->port).text);
    else if ((double)demand->refused_idle > allowed &&
             2 * demand->refused_idle > demand->all.refused)
        warnings_add(subject->warnings,
                     "%s %s refused while %s stood idle: some are reserved or out of service, or "
                     "fewer than %u exist.",
                     requests(subject, demand->refused_idle).text, was(demand->refused_idle),
                     vocabulary_plural(subject->words->port).text, class_report->current.ports);
}

/* NULL if the queue that the log shows explains it well enough. */
static const char *cause_of_distance(const struct subject *subject)
{
    const struct class_report *class_report = subject->class_report;
    const double peak = (double)class_report->peak_in_use,
                 replay = class_report->need[BASIS_REPLAY];
    const double unserved = (double)(class_report->demand.lost + class_report->demand.hidden);

    if (subject->report->config->model.basis < BASIS_REPLAY)
        return "the steady model takes its rate to last";
    if (replay > FAR_ABOVE * peak &&
        unserved > NOTABLE_UNSERVED * (double)class_report->traffic.arrivals)
        return "those who went unserved are counted, with holds that are a guess";
    if (replay > FAR_ABOVE * peak && class_report->advised.ports > 2 * peak)
        return "those who queued would all have been served together";
    if (class_report->advised.ports <= FAR_ABOVE * replay + 1)
        return NULL;
    if ((double)class_report->earlier_peak > FAR_ABOVE * peak)
        return "the weeks before the window were busier";
    if (class_report->forecast.trend > class_report->forecast.spread + class_report->forecast.doubt)
        return "demand is growing";
    return class_report->forecast.spread > class_report->forecast.doubt
               ? "demand swings widely from week to week"
               : "the history is short";
}

static void warn_of_distance(const struct subject *subject)
{
    const struct class_report *class_report = subject->class_report;
    const int64_t advised = class_report->advised.ports, peak = class_report->peak_in_use;
    const bool adds =
        class_report->current.ports == NO_PORTS || advised > class_report->current.ports;
    const bool could_be_held = class_report->could_hold != INT64_MAX &&
                               advised <= class_report->could_hold && advised <= 2 * peak;
    const char *cause = cause_of_distance(subject);

    if (!cause || !adds || could_be_held || (double)advised <= FAR_ABOVE * (double)peak + 1 ||
        advised <= class_report->config->min || class_report->rules.growth != 0)
        return;
    doubt(subject, "the number is far above the peak");
    warnings_add(subject->warnings, "%s is far above the peak of %s, because %s.",
                 ports(subject, advised).text, text_count(peak).text, cause);
}

static void warn_of_forecast(const struct subject *subject)
{
    const struct class_report *class_report = subject->class_report;
    const struct track_record *record = &class_report->forecast.record;
    const bool in_use = subject->report->config->model.basis == BASIS_FORECAST;

    if (!track_record_is_poor(record, class_report->rules.target))
        return;
    if (in_use)
        doubt(subject, "the forecast's record is poor");
    warnings_add(if_basis(subject, in_use),
                 "The forecast's record here is poor: its past advice would have served %s, where "
                 "it promised %s.",
                 text_percent(record->achieved).text, text_percent(record->promised).text);
}

static void warn_of_silence(const struct subject *subject)
{
    const struct class_report *class_report = subject->class_report;
    const struct observed_time *observed = &subject->switch_report->observed;
    const int64_t day_ms = class_report->forecast.last_day_ms;
    const struct span since = {zone_utc_ms(subject->report->config->zone, day_ms + DAY_MS),
                               observed->window.to_ms};

    if (class_report->rare || class_report->thin ||
        since.to_ms - since.from_ms - spans_within_ms(&observed->gaps, since) < LONG_SILENCE_MS)
        return;
    doubt(subject, "it may have gone out of use");
    warnings_add(
        subject->warnings,
        "No %s has come since %s. The advice is for its return; if it is retired, it needs none.",
        subject->words->request, civil_format(day_ms, "%Y-%m-%d").text);
}

static void warn_of_thin_data(const struct subject *subject)
{
    const struct class_report *class_report = subject->class_report;
    const int64_t completed = class_report->traffic.outcomes[OUTCOME_COMPLETED];
    const uint32_t today = class_report->current.ports, advised = class_report->advised.ports;
    const char *outcome = today == NO_PORTS ? "so the count is a first guess"
                          : advised < today ? "but the budget or its max forces a cut"
                          : advised > today ? "so the shortage is plain but its size is not"
                                            : "so no cut is advised, and no purchase";

    if (class_report->reason == REASON_UNUSED)
        return;
    if (class_report->thin)
        doubt(subject, "the data is thin");
    if (class_report->traffic.requests == 0)
        warnings_add(subject->warnings,
                     "No %s in the window, which is too little data to size it, %s.",
                     subject->words->request, outcome);
    else if (!class_report->sized)
        warnings_add(subject->warnings,
                     "%s but no completed session, which is too little data to size it%s%s.",
                     requests(subject, class_report->traffic.requests).text,
                     today == NO_PORTS ? "" : ", ", today == NO_PORTS ? "" : outcome);
    else if (class_report->thin && completed < ENOUGH_SESSIONS)
        warnings_add(subject->warnings, "Thin data: %s completed session%s too few to go by, %s.",
                     text_count(completed).text, completed == 1 ? " is" : "s are", outcome);
    else if (class_report->thin)
        warnings_add(
            subject->warnings, "Thin data: %s is too short to show the load of a whole day, %s.",
            text_duration(civil_seconds(advice_watched_ms(&subject->switch_report->observed))).text,
            outcome);
}

static void warn_of_licence(const struct subject *subject)
{
    const struct class_report *class_report = subject->class_report;
    const struct licence_seats *licence = &class_report->source->licence;
    const struct switch_config *settings =
        config_switch(subject->report->config, subject->switch_report->label);

    if (!settings || !settings->licence_file)
        return;
    if (licence->doubt)
        warnings_add(
            subject->warnings,
            "The server may count its %s otherwise: %s, on line %" PRIu64 " of the licence file.",
            vocabulary_plural(subject->words->port).text, licence->doubt, licence->doubt_line);
    if (licence->shared)
        warnings_add(subject->warnings,
                     "Its %s are a suite's, which other features take too: size them together, "
                     "with includes:.",
                     vocabulary_plural(subject->words->port).text);
    if (licence->listed && licence->seats == 0 && !licence->uncounted)
        warnings_add(subject->warnings,
                     "The licence file has no line for it that is in force at the window's end.");
    else if (!licence->listed && !class_report->config->includes &&
             class_report->current.ports == NO_PORTS)
        warnings_add(subject->warnings,
                     "It is not in the licence file, so today's count is not known.");
    if (class_report->expires_ms != NO_TIME && licence->expiring < licence->seats)
        warnings_add(&subject->class_report->notes,
                     "%s of its %s expire on %s, and the others later.",
                     text_count(licence->expiring).text, ports(subject, licence->seats).text,
                     civil_format(licence->last_day_ms, "%Y-%m-%d").text);
}

static void warn_of_log(const struct subject *subject)
{
    const struct class_report *class_report = subject->class_report;
    const int64_t cut = class_report->traffic.outcomes[OUTCOME_CUT],
                  total = class_report->traffic.requests;

    if (class_report->source->missing)
        warnings_add(subject->warnings,
                     "The pool includes %s, which is not in the log: check its spelling.",
                     class_report->source->missing);
    if (class_report->overuse > 0 && class_report->current.ports != NO_PORTS)
        warnings_add(subject->warnings,
                     "Use reached %s, above the %u configured: check the configuration, and look "
                     "for lost lines.",
                     ports(subject, class_report->overuse).text, class_report->current.ports);
    if (cut > 0 && (double)cut >= NOTABLE_CUT * (double)total)
        warnings_add(
            if_basis(subject, (double)cut >= GRAVE_CUT * (double)total),
            "%s of %s sessions had no end reported; each counts until it was known to be over.",
            text_count(cut).text, text_count(total).text);
    if (class_report->orphans > 0 && (double)class_report->orphans >= NOTABLE_CUT * (double)total)
        warnings_add(if_basis(subject, (double)class_report->orphans >= GRAVE_CUT * (double)total),
                     "%s had no start in the log, so the use and the need are understated; an "
                     "earlier log may have them.",
                     vocabulary_count(class_report->orphans, "reported end").text);
    if (subject->words->format == FORMAT_ASTERISK && class_report->signs->doubled > 0)
        warnings_add(
            subject->warnings,
            "%s began while the agent still seemed to have another, as when a transfer through a "
            "Local channel is not logged, so talk times and the need are overstated.",
            requests(subject, class_report->signs->doubled).text);
}

static void warn_of_ports(const struct subject *subject)
{
    const struct class_report *class_report = subject->class_report;
    const uint32_t today = class_report->current.ports, advised = class_report->advised.ports;
    const double load = class_report->traffic.rate * class_report->traffic.mean_work_s *
                        (1 + class_report->rules.growth);
    const double slowdown = signs_slowdown(class_report->signs);

    const bool short_of_need = advised < class_report->need[subject->report->config->model.basis];

    if (short_of_need && advised < class_report->wanted)
        doubt(subject, advised == class_report->config->max
                           ? "its max leaves it under its target"
                           : "the budget leaves it under its target");
    if (short_of_need && advised < class_report->wanted)
        warnings_add(subject->warnings, "Left under its target by %s: %s, not %s, which needs %s.",
                     advised == class_report->config->max ? "its max" : "the budget",
                     text_percent(class_report->advised.outlook.chance).text,
                     text_percent(class_report->rules.target).text,
                     ports(subject, class_report->wanted).text);
    if (advised < today && today != NO_PORTS && advised >= class_report->wanted &&
        !class_met_target(class_report) && subject->report->config->model.basis != BASIS_FORECAST &&
        class_report->former_ports == NO_PORTS) {
        doubt(subject, "it is cut although it missed its target");
        warnings_add(
            subject->warnings,
            "It missed its target with %s, so the %s basis does not fit it; replay needs %u.",
            ports(subject, today).text, basis_names[subject->report->config->model.basis],
            class_report->need[BASIS_REPLAY]);
    }
    if (slowdown > 0 && subject->words->format == FORMAT_HAPROXY)
        doubt(subject, "the backend slows down under load");
    if (slowdown > 0 && subject->words->format == FORMAT_HAPROXY)
        warnings_add(subject->warnings,
                     "Holds grow with the number in use: requests take %.0f%% longer when twice as "
                     "many run. The backend "
                     "is the limit, and more %s may not help.",
                     100 * slowdown, vocabulary_plural(subject->words->port).text);
    if (class_report->seeming_ports == 0 && class_report->observed.at_once < MOSTLY_AT_ONCE &&
        !class_report->thin && !class_report->rare && !class_report->refuses)
        warnings_add(subject->warnings,
                     "Its %s vary or are shared, as waits began at many levels of use. This advice "
                     "is for %s of its own at all hours; 'pacxd plan' gives each half hour's.",
                     vocabulary_plural(subject->words->port).text,
                     vocabulary_plural(subject->words->port).text);
    if (today != NO_PORTS && load >= today && !class_report->refuses &&
        (!class_met_target(class_report) || class_report->overuse > 0))
        warnings_add(subject->warnings,
                     "The load of %.1f erlangs is more than %s can carry, so the queue grows until "
                     "users leave.",
                     load, ports(subject, today).text);
}

static void warn_of_models(const struct subject *subject)
{
    const struct class_report *class_report = subject->class_report;
    const struct traffic *traffic = &class_report->traffic;
    const struct model_config *model = &subject->report->config->model;

    if (traffic->arrivals >= REQUESTS_TO_SHOW_BURSTS && traffic->dispersion > BURSTY)
        warnings_add(if_basis(subject, model->basis == BASIS_AVERAGE),
                     "Arrivals are bursty, %.1f times as variable as random ones, so the average "
                     "basis understates the need.",
                     traffic->dispersion);
    if (traffic->mean_hold_s > civil_seconds(BUSIEST_MS) &&
        class_report->need[BASIS_BUSIEST] > class_report->need[BASIS_FORECAST] * 1.25 + 1)
        warnings_add(if_basis(subject, model->basis == BASIS_BUSIEST),
                     "Holds are long, %s on average, so the busiest 30 minutes overstate the need.",
                     text_duration(traffic->mean_hold_s).text);
    if (traffic->most_units > 1)
        warnings_add(
            if_basis(subject, model->basis < BASIS_REPLAY),
            "Requests take up to %s each, so the average and busiest bases are approximate.",
            ports(subject, traffic->most_units).text);
    if (model->population == POPULATION_FINITE && class_report->rules.population == 0)
        warnings_add(subject->warnings,
                     "The log names no terminals, so the population is taken as infinite.");
    for (enum basis basis = 0; basis < BASES; basis++)
        if (class_report->need[basis] >= LIMIT_PORTS)
            warnings_add(if_basis(subject, basis == model->basis),
                         "The %s basis reaches the limit of %d ports.", basis_names[basis],
                         LIMIT_PORTS);
}

void class_warnings_find(const struct report *report, const struct switch_report *switch_report,
                         struct class_report *class_report)
{
    const struct subject subject = {report, switch_report, &switch_report->words, class_report,
                                    &class_report->warnings};

    warn_of_idle_ports(&subject);
    warn_of_never_free(&subject);
    if (class_report->sized) {
        warn_of_silence(&subject);
        warn_of_odd_day(&subject);
        warn_of_distance(&subject);
        warn_of_ports(&subject);
        warn_of_forecast(&subject);
    }
    warn_of_licence(&subject);
    warn_of_log(&subject);
    warn_of_thin_data(&subject);
    if (class_report->sized)
        warn_of_models(&subject);
}
