/*
 * Alertmanager's API v2. An alert is known by its labels, so all that changes from night to night
 * is in annotations. A move that is no longer advised is not repeated, and so runs out.
 */
#include "daemon/publish/alertmanager.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "daemon/publish/notice.h"
#include "parsers/text/stamp.h"
#include "report/render/json.h"
#include "report/render/remedy_words.h"
#include "report/render/story.h"

/* An alert outlives a few repeats that fail, and soon ends if pacxd does. */
#define LEASE_MS (5 * ALERTMANAGER_REPEAT_MS)

static int64_t time_of(const json_t *alert, const char *key)
{
    const char *text = json_string_value(json_object_get(alert, key));
    struct stamp stamp;

    if (!text || !stamp_scan(text, ORDER_YMD, &stamp) || stamp.time_ms == NO_TIME)
        return NO_TIME;
    return civil_midnight_ms(stamp.date) + stamp.time_ms;
}

bool alertmanager_holds(const json_t *alert, int64_t now_ms)
{
    return time_of(alert, "endsAt") > MAX(now_ms, time_of(alert, "startsAt"));
}

char *alertmanager_timed(const char *body, int64_t now_ms, int64_t ahead_ms)
{
    json_t *alerts = json_loads(body, 0, NULL);
    const int64_t past_ms = now_ms - ALERTMANAGER_CLOCK_SLACK_MS; /* surely past for it too */

    if (!alerts)
        return mem_string(body);
    for (size_t i = 0; i < json_array_size(alerts); i++) {
        json_t *alert = json_array_get(alerts, i);
        const int64_t starts_ms = MAX(MIN(time_of(alert, "startsAt"), past_ms), 0);
        const int64_t ends_ms = alertmanager_holds(alert, now_ms)
                                    ? MIN(time_of(alert, "endsAt"), now_ms + LEASE_MS)
                                    : past_ms;
        json_object_set_new(alert, "startsAt", json_time(starts_ms + ahead_ms));
        json_object_set_new(alert, "endsAt", json_time(ends_ms + ahead_ms));
    }
    return json_compact(alerts);
}

static json_t *alert_of(const struct notice *notice, json_t *labels, json_t *annotations)
{
    return json_pack("{so so so so}", "labels", labels, "annotations", annotations, "startsAt",
                     json_time(notice->at_ms), "endsAt", json_time(notice->until_ms));
}

/* Every annotation is a string. */
static void annotate(json_t *annotations, const char *key, double value)
{
    if (isfinite(value))
        json_object_set_new(annotations, key, json_sprintf("%.7g", value));
}

static json_t *alert_of_move(const struct notice *notice, const struct move *move)
{
    const struct class_report *class_report = move->class_report;
    const bool known = class_report->current.ports != NO_PORTS;
    json_t *annotations =
        json_pack("{so so}", "summary", json_text(story_of_move(notice->report, move).text),
                  "description", json_text(words_scope(notice->report).text));
    const struct phrase cheaper =
        remedy_words_suggestion(&(struct story){notice->report, move->switch_report, class_report});

    if (*cheaper.text)
        json_object_set_new(annotations, "cheaper", json_text(cheaper.text));
    annotate(annotations, "current_ports",
             known ? (double)class_report->current.ports : (double)NAN);
    annotate(annotations, "recommended", class_report->advised.ports);
    annotate(annotations, "current_p_no_wait", class_report->current.outlook.p_no_wait);
    annotate(annotations, "p_no_wait", class_report->advised.outlook.p_no_wait);
    return alert_of(notice,
                    json_pack("{ss ss so so}", "alertname", "PacxdPortAdvice", "severity",
                              known && move->change > 0 ? "warning" : "info", "switch",
                              json_text(move->switch_report->label), "class",
                              json_text(class_report->label)),
                    annotations);
}

static json_t *alert_of_trouble(const struct notice *notice)
{
    const bool test = notice->type == NOTICE_TEST;

    return alert_of(notice,
                    json_pack("{ss ss ss so*}", "alertname", test ? "PacxdTest" : "PacxdTrouble",
                              "severity", test ? "info" : "critical", "alert", notice->alert,
                              "feed", notice->feed ? json_text(notice->feed) : NULL),
                    json_pack("{so}", "summary", json_text(notice->text)));
}

static json_t *alert_of_full_class(const struct notice *notice)
{
    return alert_of(notice,
                    json_pack("{ss ss ss so so}", "alertname", "PacxdFull", "severity", "warning",
                              "alert", notice->alert, "switch", json_text(notice->switch_name),
                              "class", json_text(notice->class_name)),
                    json_pack("{so}", "summary", json_text(notice->text)));
}

static char *compose(const struct notice *notice)
{
    json_t *alerts = json_array();

    for (size_t i = 0; notice->report && i < notice->report->move_count; i++)
        json_array_append_new(alerts, alert_of_move(notice, &notice->report->moves[i]));
    if (!notice->report)
        json_array_append_new(alerts, notice->class_name ? alert_of_full_class(notice)
                                                         : alert_of_trouble(notice));
    return json_compact(alerts);
}

const struct style style_alertmanager = {"application/json", compose, .expires = true,
                                         .path = "/api/v2/alerts"};
