#include "report/analysis/switch_warnings.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "report/analysis/class_warnings.h"
#include "store/history/odd_silences.h"

#define NOTABLE_GAPS 0.01             /* of the observed time */
#define GRAVE_ORPHANS 0.05            /* of the requests */
#define NEARLY_A_WEEK_MS (6 * DAY_MS) /* a log of Monday to Saturday has seen a week's load */

enum {
    UNREAD_NAMED = 3 /* lines of the licence file; the others are counted */
};

#define ADD(code, ...) WARN(&switch_report->warnings, code, SEVERITY_WARNING, __VA_ARGS__)

/* Analogue lines are logged one by one, although a call takes whichever is free. */
static void warn_of_single_lines(struct switch_report *switch_report)
{
    int64_t lines = 0;

    for (const struct class_report *c = switch_report->classes;
         c < switch_report->classes + switch_report->class_count; c++)
        lines += c->peak_in_use == 1 && c->named_ports <= 1 && !c->config->includes;
    if (switch_report->words.format == FORMAT_IPOFFICE && lines > 1)
        ADD(WARNING_SINGLE_LINES, AMOUNT("count", lines));
}

static void warn_of_strays(const struct zone *zone, struct switch_report *switch_report,
                           const struct strays *strays, const char *where)
{
    if (strays->count == 0)
        return;

    const struct brief first = civil_format(zone_local_ms(zone, strays->first_ms), "%Y-%m-%d"),
                       last = civil_format(zone_local_ms(zone, strays->last_ms), "%Y-%m-%d");
    ADD(WARNING_STRAYS, AMOUNT("count", strays->count), LABEL("where", where),
        LABEL("first", first.text),
        LABEL("last", strcmp(first.text, last.text) == 0 ? "" : last.text));
}

/* The calendar may say that the site was shut. */
static bool has_calendar_entry(const struct config *config, struct span span)
{
    for (const struct calendar_entry *entry = config->calendar.list;
         entry < config->calendar.list + config->calendar.count; entry++)
        if (entry->first * DAY_MS < zone_local_ms(config->zone, span.to_ms) &&
            (entry->last + 1) * DAY_MS > zone_local_ms(config->zone, span.from_ms))
            return true;
    return false;
}

static void warn_of_odd_silences(struct db *db, uint32_t switch_id, const struct config *config,
                                 struct switch_report *switch_report)
{
    const struct observed_time *observed = &switch_report->observed;
    size_t count;
    struct odd_silence *silences = odd_silences_find(db, switch_id, observed->window, &count);

    for (size_t i = 0; i < count; i++) {
        const struct span span = silences[i].span;
        if (2 * spans_within_ms(&observed->gaps, span) < span.to_ms - span.from_ms &&
            !has_calendar_entry(config, span))
            ADD(WARNING_ODD_SILENCE, LABEL("from", zone_minute(config->zone, span.from_ms).text),
                LABEL("to", zone_minute(config->zone, span.to_ms).text),
                AMOUNT("fewest", silences[i].fewest_requests));
    }
    free(silences);
}

static void warn_of_lost_starts(struct switch_report *switch_report)
{
    int64_t classless = switch_report->orphans;

    for (size_t i = 0; i < switch_report->class_count; i++)
        classless -= switch_report->classes[i].orphans;
    if (classless > 0 && (double)classless >= GRAVE_ORPHANS * (double)switch_report->requests)
        ADD(WARNING_CLASSLESS_ORPHANS, AMOUNT("count", classless));
}

static void warn_of_history(const struct report *report, struct switch_report *switch_report)
{
    const struct observed_time *observed = &switch_report->observed;
    const struct model_config *model = &report->config->model;
    const int64_t watched_ms = observed_watched_ms(observed);
    const int64_t history_ms = observed->window.to_ms - (report->request.asked.from_ms == NO_TIME
                                                             ? switch_report->first_ms
                                                             : observed->window.from_ms);

    if (observed->gap_s > NOTABLE_GAPS * observed->total_s)
        ADD(WARNING_GAPS,
            LABEL("cause", observed->unread_s == 0                 ? "down"
                           : observed->unread_s == observed->gap_s ? "unread"
                                                                   : "both"),
            AMOUNT("gap_s", observed->gap_s), AMOUNT("count", observed->gaps.count),
            AMOUNT("observed_s", observed->total_s));
    if (watched_ms >= ADVICE_SHORT_WATCH_MS && watched_ms < NEARLY_A_WEEK_MS)
        ADD(WARNING_UNDER_A_WEEK, AMOUNT("watched_s", civil_seconds(watched_ms)));
    if (model->basis == BASIS_FORECAST && model->horizon_ms > WEEK_MS &&
        history_ms < model->horizon_ms)
        ADD(WARNING_UNDER_HORIZON, AMOUNT("history_s", civil_seconds(history_ms)),
            AMOUNT("horizon_s", civil_seconds(model->horizon_ms)));
}

/* A class with thin data has a graver warning, and one that goes by the hour has no one count. */
static double days_to_record(const struct report *report, const struct switch_report *switch_report)
{
    double days = 0;

    for (const struct class_report *c = switch_report->classes;
         c < switch_report->classes + switch_report->class_count; c++) {
        if (c->forecast.record.count > 0)
            return 0;
        if (c->sized && !c->thin && !c->need_is_hidden && !class_goes_by_the_hour(switch_report, c))
            days = ceil(c->rules.horizon) + TRACK_RECORD_LEAST_HISTORY;
    }
    return report->config->model.basis == BASIS_FORECAST ? days : 0;
}

static void warn_of_licence_file(const struct switch_config *settings,
                                 struct switch_report *switch_report)
{
    const struct licence_file *file = &settings->licences;
    const size_t named = MIN(file->unread_count, UNREAD_NAMED);

    if (file->missing)
        ADD(WARNING_LICENCE_MISSING, LABEL("why", file->missing));
    for (size_t i = 0; i < named; i++)
        ADD(WARNING_LICENCE_UNREAD, LABEL("line", file->unread[i]),
            AMOUNT("others", i + 1 == named ? file->unread_count - named : 0));
}

void switch_warnings_find(struct db *db, uint32_t switch_id, const struct report *report,
                          struct switch_report *switch_report)
{
    const struct zone *zone = report->config->zone;
    enum history_kind keeps = HISTORY_OF_EVENTS;
    const struct switch_config *settings = config_switch(report->config, switch_report->label);

    for (size_t i = 0; i < switch_report->class_count; i++)
        keeps = MAX(keeps, class_source_keeps(switch_report->classes[i].source));
    switch_report->warnings =
        (struct warnings){.words = switch_report->words, .currency = report->config->currency};
    if (keeps != HISTORY_OF_EVENTS)
        ADD(keeps == HISTORY_OF_COUNTS ? WARNING_FROM_COUNTS : WARNING_FROM_TOTALS, NO_FIGURES);
    if (settings)
        warn_of_licence_file(settings, switch_report);
    if (switch_report->greedy)
        ADD(WARNING_GREEDY, NO_FIGURES);
    if (switch_report->shortfall > 0)
        ADD(WARNING_OVER_BUDGET, AMOUNT("shortfall", switch_report->shortfall),
            AMOUNT("budget", switch_report->budget));
    if (switch_report->cost_shortfall > 0)
        ADD(WARNING_OVER_COST, AMOUNT("shortfall", switch_report->cost_shortfall));
    warn_of_single_lines(switch_report);
    warn_of_history(report, switch_report);
    warn_of_odd_silences(db, switch_id, report->config, switch_report);
    warn_of_lost_starts(switch_report);
    if (report->request.asked.from_ms == NO_TIME)
        warn_of_strays(zone, switch_report, &switch_report->observed.early, "before");
    if (report->request.asked.to_ms == NO_TIME)
        warn_of_strays(zone, switch_report, &switch_report->observed.late, "beyond");
    class_warnings_gather(switch_report);
    switch_report->days_to_record = days_to_record(report, switch_report);
}
