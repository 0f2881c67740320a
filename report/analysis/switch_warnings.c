#include "report/analysis/switch_warnings.h"

#include <string.h>

#include "report/analysis/advice.h"

#define NOTABLE_GAPS 0.01  /* of the observed time */
#define GRAVE_ORPHANS 0.05 /* of the requests */

/* Analogue lines are logged one by one, although a call takes whichever is free. */
static void warn_of_single_lines(struct switch_report *switch_report)
{
    int64_t lines = 0;

    for (const struct class_report *c = switch_report->classes;
         c < switch_report->classes + switch_report->class_count; c++)
        lines += c->peak_in_use == 1 && c->signs->port_count <= 1 && !c->config->includes;
    if (switch_report->words.format == FORMAT_IPOFFICE && lines > 1)
        warnings_add(&switch_report->warnings,
                     "%s lines have one channel each. If a call may take any of them, size them as "
                     "one pool: --pool 'trunks=*', or includes: in the configuration.",
                     text_count(lines).text);
}

static void warn_of_strays(const struct report *report, struct switch_report *switch_report,
                           const struct strays *strays, const char *where)
{
    const struct brief first = zone_minute(report->config->zone, strays->first_ms),
                       last = zone_minute(report->config->zone, strays->last_ms);
    const bool one_day = strncmp(first.text, last.text, strlen("2026-03-02")) == 0;

    if (strays->count > 0)
        warnings_add(&switch_report->warnings,
                     "%s %s dated far %s the others, %s %.10s%s%.10s, and left out.",
                     vocabulary_count(strays->count, "event").text,
                     strays->count == 1 ? "is" : "are", where, one_day ? "on" : "from", first.text,
                     one_day ? "" : " to ", one_day ? "" : last.text);
}

static void warn_of_lost_starts(struct switch_report *switch_report)
{
    int64_t classless = switch_report->orphans;

    for (size_t i = 0; i < switch_report->class_count; i++)
        classless -= switch_report->classes[i].orphans;
    if (classless > 0 && (double)classless >= GRAVE_ORPHANS * (double)switch_report->requests)
        warnings_add(&switch_report->warnings,
                     "%s had no start in the log, so the use and the need are understated.",
                     vocabulary_count(classless, "reported end").text);
}

static void warn_of_history(const struct report *report, struct switch_report *switch_report)
{
    const struct observed_time *observed = &switch_report->observed;
    const struct model_config *model = &report->config->model;
    const int64_t watched_ms = advice_watched_ms(observed);
    const int64_t from_ms = report->request.asked.from_ms == NO_TIME ? switch_report->first_ms
                                                                     : observed->window.from_ms;

    if (observed->gap_s > NOTABLE_GAPS * observed->total_s)
        warnings_add(&switch_report->warnings,
                     "%s %s in %s, which is not observed time, so rates are over %s.",
                     observed->unread_s == 0 ? "The feed was down for"
                     : observed->unread_s == observed->gap_s
                         ? "No log covers"
                         : "The feed was down, or no log was read, for",
                     text_duration(observed->gap_s).text,
                     vocabulary_count((int64_t)observed->gaps.count, "gap").text,
                     text_duration(observed->total_s).text);
    if (watched_ms >= ADVICE_SHORT_WATCH_MS && watched_ms < 6 * DAY_MS)
        warnings_add(&switch_report->warnings,
                     "Thin data: %s is too short to show the load of a whole week.",
                     text_duration(civil_seconds(watched_ms)).text);
    if (model->basis == BASIS_FORECAST && model->horizon_ms > WEEK_MS &&
        observed->window.to_ms - from_ms < model->horizon_ms)
        warnings_add(&switch_report->warnings,
                     "The history of %s is shorter than the horizon of %s, so it cannot show the "
                     "busy seasons of the rest.",
                     text_duration(civil_seconds(observed->window.to_ms - from_ms)).text,
                     text_duration(civil_seconds(model->horizon_ms)).text);
}

void switch_warnings_find(const struct report *report, struct switch_report *switch_report)
{
    if (switch_report->shortfall > 0)
        warnings_add(
            &switch_report->warnings,
            "Infeasible: the least %s that carry the load are %s more than the budget of %u.",
            vocabulary_plural(switch_report->words.port).text,
            text_count(switch_report->shortfall).text, switch_report->budget);
    if (switch_report->cost_shortfall > 0)
        warnings_add(
            &switch_report->warnings,
            "Infeasible: the least %s that carry the load cost %s more than max_cost.",
            vocabulary_plural(switch_report->words.port).text,
            vocabulary_money(switch_report->cost_shortfall, report->config->currency).text);
    warn_of_single_lines(switch_report);
    warn_of_history(report, switch_report);
    warn_of_lost_starts(switch_report);
    if (report->request.asked.from_ms == NO_TIME)
        warn_of_strays(report, switch_report, &switch_report->observed.early, "before");
    if (report->request.asked.to_ms == NO_TIME)
        warn_of_strays(report, switch_report, &switch_report->observed.late, "beyond");
}
