#include "report/analysis/class_warnings.h"

#include <math.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "report/analysis/licensed.h"

#define FAR_ABOVE 1.5         /* advice this many times the peak needs its reason beside it */
#define NOTABLE_SURGE 1.05    /* times the need without it; the forecast errs by more */
#define GRAVE_SURGE 1.2       /* times the need without it */
#define NOTABLE_UNSERVED 0.02 /* of the requests; guesses about fewer cannot double the need */
#define NOTABLE_CUT 0.005     /* of the sessions, to be worth a note */
#define GRAVE_CUT 0.05        /* and to be worth a warning */
#define BURSTY 2              /* times the variance of random arrivals */
#define MOSTLY_AT_ONCE 0.95   /* with fewer served at once, the waits should show the ports */
#define FAR_FEWER_HOLDERS 0.8 /* of the need, if checkouts share seats */
#define OVERSTATED 1.25       /* times the forecast's need */
#define FAR_FROM_SEEN 0.1     /* in the share served; a good replay is within a few points */
#define NEARLY_ALL_HOURS 0.9  /* if one user has this share, the need is really that user's */
#define LONG_SILENCE_MS (2 * WEEK_MS) /* longer than a holiday week and its weekends */

enum {
    MOST_NAMED = 5, /* users or classes in one warning; the others are counted */
    REQUESTS_TO_SHOW_BURSTS = 50,
    REQUESTS_TO_CHECK_REPLAY = 100,
};

struct subject {
    const struct report *report;
    const struct switch_report *switch_report;
    struct class_report *class_report;
    enum basis basis;
};

static void add(const struct subject *subject, enum warning_code code, enum severity severity,
                const struct figure *figures)
{
    warnings_add(severity == SEVERITY_NOTE ? &subject->class_report->notes
                                           : &subject->class_report->warnings,
                 code, severity, figures);
}

#define ADD(code, severity, ...)                                                                   \
    add(subject, code, severity, (const struct figure[]){__VA_ARGS__, {0}})

/* Lets the switch say the newest warning once, should other classes have it too. */
static void may_gather_as(const struct subject *subject, enum warning_code code)
{
    const struct warnings *warnings = &subject->class_report->warnings;

    warnings->list[warnings->count - 1].gathers_as = code;
}

static enum severity grave_if(bool grave)
{
    return grave ? SEVERITY_GRAVE : SEVERITY_WARNING;
}

static enum severity warning_if(bool matters)
{
    return matters ? SEVERITY_WARNING : SEVERITY_NOTE;
}

static struct brief date_of(int64_t day_ms)
{
    return civil_format(day_ms, "%Y-%m-%d");
}

static void warn_of_odd_day(const struct subject *subject)
{
    const struct class_report *c = subject->class_report;
    const uint32_t need = c->need[subject->basis], without = c->forecast.without_odd;

    if (c->forecast.odd_day_ms != NO_TIME && need >= NOTABLE_SURGE * without)
        ADD(WARNING_SURGE, grave_if(need >= GRAVE_SURGE * without),
            LABEL("date", date_of(c->forecast.odd_day_ms).text), AMOUNT("ports_without", without),
            AMOUNT("ports", need));
}

struct name_list {
    char text[MOST_NAMED * (sizeof(struct brief) + sizeof ", ")];
};

static size_t how_many_named(const struct subject *subject, size_t count)
{
    return subject->report->request.anonymous ? 0 : MIN(count, MOST_NAMED);
}

static void add_name(struct name_list *names, const char *name)
{
    const size_t used = strlen(names->text);

    snprintf(names->text + used, sizeof names->text - used, "%s%s", used == 0 ? "" : ", ",
             vocabulary_name(name).text);
}

static void warn_of_never_free(const struct subject *subject)
{
    const struct class_report *c = subject->class_report;
    const size_t count = c->never_free.holder_count, named = how_many_named(subject, count);
    const int64_t saved =
        (c->sized ? c->need[subject->basis] : c->peak_in_use) - c->never_free.need_without;
    struct name_list names = {""};

    for (size_t i = 0; i < named; i++)
        add_name(&names, c->never_free.holders[i].name);
    if (count > 0)
        ADD(WARNING_NEVER_FREE, saved > 0 ? SEVERITY_GRAVE : SEVERITY_NOTE,
            AMOUNT("always", c->never_free.ports), AMOUNT("lately", c->never_free.lately),
            AMOUNT("holders", count), LABEL("names", names.text), AMOUNT("unnamed", count - named),
            AMOUNT("saved", saved), AMOUNT("ports_without", c->never_free.need_without));
}

/* It is no news where there is one user, one port or a handful of sessions. */
static void warn_of_one_user(const struct subject *subject)
{
    const struct class_report *c = subject->class_report;

    if (c->top_count > 1 && c->top[0].share >= NEARLY_ALL_HOURS && c->advised.ports > 1 &&
        !c->thin && !c->rare)
        ADD(WARNING_ONE_USER, SEVERITY_WARNING, LABEL("name", vocabulary_name(c->top[0].name).text),
            AMOUNT("share", c->top[0].share));
}

static void warn_of_idle_ports(const struct subject *subject)
{
    const struct class_report *c = subject->class_report;
    const struct demand_facts *demand = &c->demand;
    const double allowed = (1 - c->rules.target) * (double)demand->all.requests;

    if ((double)demand->reserved > allowed)
        ADD(WARNING_RESERVED, SEVERITY_WARNING, AMOUNT("count", demand->reserved));
    else if ((double)demand->refused_idle > allowed &&
             2 * demand->refused_idle > demand->all.refused)
        ADD(WARNING_REFUSED_IDLE, SEVERITY_WARNING, AMOUNT("count", demand->refused_idle),
            AMOUNT("ports", c->current.ports));
}

/* NULL if the queue that the log shows explains the distance well enough. */
static const char *cause_of_distance(const struct subject *subject)
{
    const struct class_report *c = subject->class_report;
    const double peak = (double)c->peak_in_use, replay = c->need[BASIS_REPLAY];
    const double unserved = (double)(c->demand.lost + c->demand.all.hidden);

    if (subject->basis < BASIS_REPLAY)
        return "steady";
    if (replay > FAR_ABOVE * peak && unserved > NOTABLE_UNSERVED * (double)c->traffic.arrivals)
        return "unserved";
    if (replay > FAR_ABOVE * peak && c->advised.ports > 2 * peak)
        return "queued";
    if (c->advised.ports <= FAR_ABOVE * replay + 1)
        return NULL;
    if ((double)c->earlier_peak > FAR_ABOVE * peak)
        return "earlier";
    if (c->forecast.trend > c->forecast.spread + c->forecast.doubt)
        return "growth";
    return c->forecast.spread > c->forecast.doubt ? "swings" : "short_history";
}

static void warn_of_distance(const struct subject *subject)
{
    const struct class_report *c = subject->class_report;
    const int64_t advised = c->advised.ports, peak = c->peak_in_use;
    const bool adds = c->current.ports == NO_PORTS || advised > c->current.ports;
    const bool could_be_held =
        c->could_hold != INT64_MAX && advised <= c->could_hold && advised <= 2 * peak;
    const char *cause = cause_of_distance(subject);

    if (cause && adds && !could_be_held && (double)advised > FAR_ABOVE * (double)peak + 1 &&
        advised > c->config->min && c->rules.growth == 1)
        ADD(WARNING_FAR_ABOVE_PEAK, SEVERITY_GRAVE, AMOUNT("ports", advised), AMOUNT("peak", peak),
            LABEL("cause", cause));
}

static void warn_of_record(const struct subject *subject)
{
    const struct track_record *record = &subject->class_report->forecast.record;

    if (track_record_is_poor(record, subject->class_report->rules.target))
        ADD(WARNING_POOR_RECORD, subject->basis == BASIS_FORECAST ? SEVERITY_GRAVE : SEVERITY_NOTE,
            AMOUNT("achieved", record->achieved), AMOUNT("promised", record->promised));
}

static void warn_of_silence(const struct subject *subject)
{
    const struct class_report *c = subject->class_report;
    const struct observed_time *observed = &subject->switch_report->observed;
    const int64_t day_ms = c->forecast.last_day_ms;
    const struct span since = {zone_utc_ms(subject->report->config->zone, day_ms + DAY_MS),
                               observed->window.to_ms};

    if (!c->rare && !c->thin &&
        since.to_ms - since.from_ms - spans_within_ms(&observed->gaps, since) >= LONG_SILENCE_MS)
        ADD(WARNING_SILENT, SEVERITY_GRAVE, LABEL("date", date_of(day_ms).text));
}

static void warn_of_thin_data(const struct subject *subject)
{
    const struct class_report *c = subject->class_report;
    const int64_t completed = c->traffic.outcomes[OUTCOME_COMPLETED];
    const uint32_t today = c->current.ports, advised = c->advised.ports;
    const struct figure outcome = LABEL("outcome", today == NO_PORTS ? "guess"
                                                   : advised < today ? "cut"
                                                   : advised > today ? "add"
                                                                     : "keep");
    const bool few = !c->sized || completed < ENOUGH_SESSIONS;

    if (c->reason == REASON_UNUSED || (c->sized && !c->thin) ||
        (!few && c->names.active != NO_PORTS))
        return;
    if (c->traffic.requests == 0)
        ADD(WARNING_NO_REQUEST, grave_if(c->thin), outcome);
    else if (!c->sized)
        ADD(WARNING_NONE_COMPLETED, grave_if(c->thin), AMOUNT("count", c->traffic.requests),
            outcome);
    else if (few)
        ADD(WARNING_FEW_SESSIONS, SEVERITY_GRAVE, AMOUNT("count", completed), outcome);
    else
        ADD(WARNING_UNDER_A_DAY, SEVERITY_GRAVE,
            AMOUNT("watched_s",
                   civil_seconds(observed_watched_ms(&subject->switch_report->observed))),
            outcome);
    if (c->thin && (today == NO_PORTS || advised == today))
        may_gather_as(subject, few ? WARNING_SEVERAL_THIN : WARNING_SEVERAL_UNDER_A_DAY);
}

static void warn_of_shared_seats(const struct subject *subject)
{
    const struct class_report *c = subject->class_report;
    const uint32_t need = c->need[subject->basis];

    if (!c->source->holders_settled && c->ports_by_holder <= FAR_FEWER_HOLDERS * need)
        ADD(WARNING_SHARED_SEATS, SEVERITY_GRAVE, AMOUNT("ports_by_holder", c->ports_by_holder),
            AMOUNT("ports", need));
}

static void warn_of_names(const struct subject *subject)
{
    const struct class_report *c = subject->class_report;
    const size_t count = c->names.stopped_count, named = how_many_named(subject, count);
    struct name_list names = {""};

    for (size_t i = 0; i < named; i++)
        add_name(&names, c->names.stopped[i]);
    if (count > 0)
        ADD(WARNING_NAMES_STOPPED, SEVERITY_WARNING, AMOUNT("count", count),
            LABEL("kind", count_by_names[licensed_named_by(&c->source->licence)]),
            LABEL("names", names.text), AMOUNT("unnamed", count - named));
}

static void warn_of_kinds_of_seat(const struct subject *subject)
{
    const struct class_source *source = subject->class_report->source;
    const struct licence_seats *licence = &source->licence;

    if (licence->sharing.approximated && source->holders.count_by == licensed_count_by(licence))
        ADD(WARNING_SHARING_APPROXIMATED, SEVERITY_WARNING, AMOUNT("line", licence->sharing.line),
            LABEL("file", licence->sharing.file),
            LABEL("count_by", count_by_names[source->holders.count_by]));
    if (licence->named > 0 && licence->floating > 0)
        ADD(WARNING_SOME_NAMED, SEVERITY_WARNING, AMOUNT("named", licence->named));
    if (licence->seats > 0 && licence->locked > 0)
        ADD(WARNING_SOME_LOCKED, SEVERITY_NOTE, NO_FIGURES);
    if (licence->older > 0)
        ADD(WARNING_OLDER_VERSIONS, warning_if(subject->class_report->demand.refused_idle > 0),
            AMOUNT("older", licence->older), AMOUNT("ports", licence->seats));
}

static void warn_of_licence(const struct subject *subject)
{
    const struct class_report *c = subject->class_report;
    const struct licence_seats *licence = &c->source->licence;
    const struct switch_config *settings =
        config_switch(subject->report->config, subject->switch_report->label);

    if (!settings || settings->licences.line_count == 0)
        return;
    if (licence->doubt)
        ADD(WARNING_LICENCE_DOUBT, SEVERITY_WARNING, LABEL("why", licence->doubt),
            AMOUNT("line", licence->doubt_line), LABEL("file", licence->doubt_file));
    if (licence->listed && licence->seats == 0 && !licence->uncounted && licence->locked == 0 &&
        !licence->locked_uncounted)
        ADD(WARNING_LICENCE_NOT_IN_FORCE, SEVERITY_WARNING, NO_FIGURES);
    else if (!licence->listed && !c->config->includes && c->current.ports == NO_PORTS)
        ADD(WARNING_LICENCE_NOT_LISTED, SEVERITY_WARNING, NO_FIGURES);
    if (c->expires_ms != NO_TIME && licence->expiring < licence->seats)
        ADD(WARNING_LICENCE_PART_EXPIRES, SEVERITY_NOTE, AMOUNT("expiring", licence->expiring),
            AMOUNT("ports", licence->seats), LABEL("date", date_of(licence->last_day_ms).text));
    warn_of_kinds_of_seat(subject);
    warn_of_names(subject);
}

static void warn_of_log(const struct subject *subject)
{
    const struct class_report *c = subject->class_report;
    const double cut = (double)c->traffic.outcomes[OUTCOME_CUT], orphans = (double)c->orphans,
                 total = (double)c->traffic.requests;

    if (c->source->missing)
        ADD(WARNING_MEMBER_MISSING, SEVERITY_WARNING, LABEL("class", c->source->missing),
            LABEL("of", c->config->members ? "members" : "pool"));
    if (c->overuse > c->current.ports + c->source->licence.overdraft + c->source->licence.locked &&
        !c->source->licence.locked_uncounted)
        ADD(WARNING_OVERUSE, SEVERITY_WARNING, AMOUNT("peak", c->overuse),
            AMOUNT("ports", c->current.ports));
    if (cut > 0 && cut >= NOTABLE_CUT * total)
        ADD(WARNING_CUT_SESSIONS, warning_if(cut >= GRAVE_CUT * total), AMOUNT("count", cut),
            AMOUNT("sessions", total));
    if (orphans > 0 && orphans >= NOTABLE_CUT * total)
        ADD(WARNING_ORPHANS, warning_if(orphans >= GRAVE_CUT * total), AMOUNT("count", orphans));
    if (subject->switch_report->words.format == FORMAT_ASTERISK && c->doubled > 0)
        ADD(WARNING_DOUBLED_CALLS, SEVERITY_WARNING, AMOUNT("count", c->doubled));
}

static void warn_of_cuts(const struct subject *subject)
{
    const struct class_report *c = subject->class_report;
    const uint32_t today = c->current.ports, advised = c->advised.ports;

    if (advised < c->need[subject->basis] && advised < c->wanted)
        ADD(advised == c->config->max ? WARNING_UNDER_MAX : WARNING_UNDER_BUDGET, SEVERITY_GRAVE,
            AMOUNT("chance", c->advised.outlook.chance), AMOUNT("target", c->rules.target),
            AMOUNT("ports", c->wanted));
    if (advised < today && today != NO_PORTS && advised >= c->wanted && !c->observed.met_target &&
        subject->basis != BASIS_FORECAST && c->former_ports == NO_PORTS)
        ADD(WARNING_BASIS_MISFITS, SEVERITY_GRAVE, AMOUNT("ports", today),
            LABEL("basis", basis_names[subject->basis]), AMOUNT("replay", c->need[BASIS_REPLAY]));
}

static void warn_of_ports(const struct subject *subject)
{
    const struct class_report *c = subject->class_report;
    const uint32_t today = c->current.ports;
    const double load = c->traffic.rate * c->traffic.mean_work_s * c->rules.growth;
    const double replayed = c->evidence.replay_in_time, observed = c->observed.in_time;

    if (c->slowdown > 0 && subject->switch_report->words.format == FORMAT_HAPROXY)
        ADD(WARNING_SLOWDOWN, SEVERITY_GRAVE, AMOUNT("longer", c->slowdown));
    if (c->seeming_ports == 0 && !c->server_queues && c->observed.at_once < MOSTLY_AT_ONCE &&
        !c->thin && !c->rare && !c->refuses) {
        ADD(WARNING_PORTS_VARY, SEVERITY_WARNING, NO_FIGURES);
        may_gather_as(subject, WARNING_SEVERAL_VARY);
    } else if (fabs(replayed - observed) > FAR_FROM_SEEN && !c->config->includes &&
               c->observed.requests >= REQUESTS_TO_CHECK_REPLAY && c->former_ports == NO_PORTS &&
               c->overuse == 0 && c->demand.reserved + c->demand.refused_idle == 0) {
        ADD(WARNING_REPLAY_DIFFERS, subject->basis >= BASIS_REPLAY ? SEVERITY_GRAVE : SEVERITY_NOTE,
            AMOUNT("ports", c->evidence.ports), AMOUNT("replayed", replayed),
            AMOUNT("observed", observed), LABEL("need", replayed < observed ? "over" : "under"));
    }
    if (today != NO_PORTS && load >= today && !c->refuses &&
        (!c->observed.met_target || c->overuse > 0))
        ADD(WARNING_OVERLOAD, SEVERITY_WARNING, AMOUNT("load", load), AMOUNT("ports", today));
}

/* What is said of a basis is a warning only if the advice rests on that basis. */
static void warn_of_models(const struct subject *subject)
{
    const struct class_report *c = subject->class_report;
    const struct traffic *traffic = &c->traffic;

    if (traffic->arrivals >= REQUESTS_TO_SHOW_BURSTS && traffic->dispersion > BURSTY)
        ADD(WARNING_BURSTY, warning_if(subject->basis == BASIS_AVERAGE),
            AMOUNT("dispersion", traffic->dispersion));
    if (traffic->mean_hold_s > civil_seconds(BUSIEST_MS) &&
        c->need[BASIS_BUSIEST] > c->need[BASIS_FORECAST] * OVERSTATED + 1)
        ADD(WARNING_LONG_HOLDS, warning_if(subject->basis == BASIS_BUSIEST),
            AMOUNT("mean_hold_s", traffic->mean_hold_s));
    if (traffic->most_units > 1)
        ADD(WARNING_SEVERAL_PORTS, warning_if(subject->basis < BASIS_REPLAY),
            AMOUNT("ports", traffic->most_units));
    if (subject->report->config->model.population == POPULATION_FINITE && c->rules.population == 0)
        ADD(WARNING_NO_TERMINALS, SEVERITY_WARNING, NO_FIGURES);
    for (enum basis basis = 0; basis < BASES; basis++)
        if (c->need[basis] >= LIMIT_PORTS)
            ADD(WARNING_PORT_LIMIT, warning_if(basis == subject->basis),
                LABEL("basis", basis_names[basis]), AMOUNT("limit", LIMIT_PORTS));
}

void class_warnings_find(const struct report *report, const struct switch_report *switch_report,
                         struct class_report *class_report)
{
    const struct subject subject = {report, switch_report, class_report,
                                    report->config->model.basis};

    class_report->warnings = class_report->notes =
        (struct warnings){.words = switch_report->words, .currency = report->config->currency};
    if (class_report->reason == REASON_UNSOLD)
        return;
    warn_of_thin_data(&subject);
    if (class_report->sized)
        warn_of_shared_seats(&subject);
    warn_of_idle_ports(&subject);
    warn_of_never_free(&subject);
    if (class_report->sized && class_report->names.active == NO_PORTS) {
        warn_of_silence(&subject);
        warn_of_odd_day(&subject);
        warn_of_distance(&subject);
        warn_of_cuts(&subject);
        warn_of_ports(&subject);
        warn_of_record(&subject);
        warn_of_one_user(&subject);
    }
    warn_of_licence(&subject);
    warn_of_log(&subject);
    if (class_report->sized)
        warn_of_models(&subject);
}

static struct warning *find_gathering(const struct class_report *c, enum warning_code code)
{
    for (size_t i = 0; i < c->warnings.count; i++)
        if (c->warnings.list[i].gathers_as == code)
            return &c->warnings.list[i];
    return NULL;
}

static void gather(struct switch_report *switch_report, enum warning_code code)
{
    struct warning *first = NULL;
    struct name_list names = {""};
    size_t count = 0, guessed = 0;

    for (const struct class_report *c = switch_report->classes;
         c < switch_report->classes + switch_report->class_count; c++) {
        struct warning *warning = find_gathering(c, code);
        if (!warning)
            continue;
        if (++count <= MOST_NAMED)
            add_name(&names, c->label);
        guessed += c->current.ports == NO_PORTS;
        if (first)
            first->gathered = warning->gathered = true;
        else
            first = warning;
    }
    if (first && first->gathered)
        WARN(&switch_report->gathered, code, first->severity, AMOUNT("count", count),
             LABEL("names", names.text), AMOUNT("unnamed", count - MIN(count, MOST_NAMED)),
             LABEL("guessed", guessed == 0       ? "none"
                              : guessed == count ? "all"
                                                 : "some"),
             AMOUNT("watched_s", civil_seconds(observed_watched_ms(&switch_report->observed))));
}

void class_warnings_gather(struct switch_report *switch_report)
{
    switch_report->gathered = (struct warnings){.words = switch_report->words};
    gather(switch_report, WARNING_SEVERAL_UNDER_A_DAY);
    gather(switch_report, WARNING_SEVERAL_THIN);
    gather(switch_report, WARNING_SEVERAL_VARY);
}
