#include <string.h>

#include "report/render/json.h"
#include "report/render/render.h"
#include "report/render/table.h"
#include "report/render/words.h"

static void print_feeds(const struct status *status, const struct zone *zone, FILE *out)
{
    struct table *table =
        table_new("<feed|<source|<state|<last line|lines|events|rejects|orphans|lost|<");

    for (size_t i = 0; i < status->feed_count; i++) {
        const struct feed_record *feed = &status->feeds[i];
        table_text(table, feed->name);
        table_text(table, feed->source);
        table_text(table, status_feed_state(status, feed));
        table_text(table, zone_minute(zone, feed->last_line_ms).text);
        table_text(table, text_count(feed->counts.lines).text);
        table_text(table, text_count(feed->counts.events).text);
        table_text(table, text_count(feed->counts.rejects).text);
        table_text(table, text_count(feed->counts.orphans).text);
        table_text(table, text_count(feed->counts.missing + feed->counts.dropped).text);
        table_text(table, feed->detail && status->running && feed->state != FEED_UNUSED
                              ? feed->detail
                              : "");
    }
    fputc('\n', out);
    table_print(table, "", out);
    for (size_t i = 0; i < status->reason_count; i++)
        fprintf(out, "  %s rejected: %s\n", text_count(status->reasons[i].count).text,
                status->reasons[i].reason);
}

static void print_estimates(const struct status *status, const struct zone *zone, FILE *out)
{
    struct table *table =
        table_new("<switch|<class|arrivals/h|services/h|mean hold|busiest/h|in use|waiting");

    fprintf(out, "\nEstimates of %s:\n", zone_minute(zone, status->estimated_ms).text);
    for (size_t i = 0; i < status->class_count; i++) {
        const struct estimate *estimate = &status->estimates[i];
        table_text(table, status->classes[i].switch_name);
        table_text(table, status->classes[i].name);
        table_text(table, words_figure(estimate->arrivals_per_hour).text);
        table_text(table, words_figure(3600 / estimate->mean_hold_s).text);
        table_text(table, text_duration(estimate->mean_hold_s).text);
        table_text(table, words_figure(estimate->busiest_per_hour).text);
        table_text(table, text_count(status->classes[i].in_use).text);
        table_text(table, text_count(status->classes[i].waiting).text);
    }
    table_print(table, "", out);
}

void render_status_text(const struct status *status, const struct zone *zone, FILE *out)
{
    fprintf(out, "pacxd is %s. Times are in %s.\nNewest event: %s\n",
            status->running ? "running" : "not running", zone_name(zone),
            status->newest_ms == NO_TIME ? "none yet" : zone_minute(zone, status->newest_ms).text);
    if (status->last_run.id == NO_TIME)
        fputs("Last run:     none yet\n", out);
    else
        fprintf(out, "Last run:     %s (%s). %s\n", zone_minute(zone, status->last_run.run_ms).text,
                status->last_run.cause, status->last_run.headline);
    for (size_t i = 0; i < status->webhook_count; i++) {
        const struct webhook_health *webhook = &status->webhooks[i];
        fprintf(out, "Webhook %s: %s undelivered, %s given up, last delivered %s%s%s\n",
                webhook->webhook, text_count(webhook->pending).text,
                text_count(webhook->given_up).text,
                webhook->delivered_ms == NO_TIME ? "never"
                                                 : zone_minute(zone, webhook->delivered_ms).text,
                *webhook->last_error ? "; " : "", webhook->last_error);
    }
    if (status->feed_count > 0)
        print_feeds(status, zone, out);
    if (status->class_count > 0)
        print_estimates(status, zone, out);
}

static json_t *of_feed(const struct status *status, const struct feed_record *feed)
{
    const struct feed_counts *counts = &feed->counts;

    return json_pack("{so so so so so so so so so so so so so}", "name", json_text(feed->name),
                     "source", json_text(feed->source), "state",
                     json_text(status_feed_state(status, feed)), "detail", json_text(feed->detail),
                     "since", json_time(feed->since_ms), "last_line_at",
                     json_time(feed->last_line_ms), "lines", json_count(counts->lines), "events",
                     json_count(counts->events), "ignored", json_count(counts->ignored), "rejects",
                     json_count(counts->rejects), "orphans", json_count(counts->orphans), "missing",
                     json_count(counts->missing), "dropped", json_count(counts->dropped));
}

static json_t *of_estimate(const struct class_record *record, const struct estimate *estimate)
{
    return json_pack("{so so so so so so so so}", "switch", json_text(record->switch_name), "class",
                     json_text(record->name), "arrivals_per_hour",
                     json_figure(estimate->arrivals_per_hour), "services_per_hour",
                     json_figure(3600 / estimate->mean_hold_s), "mean_hold_s",
                     json_figure(estimate->mean_hold_s), "busiest_per_hour",
                     json_figure(estimate->busiest_per_hour), "in_use", json_count(record->in_use),
                     "waiting", json_count(record->waiting));
}

json_t *render_status_json(const struct status *status)
{
    const struct run_record *run = &status->last_run;
    json_t *feeds = json_array(), *estimates = json_array(), *webhooks = json_array();
    int64_t undelivered = 0;

    for (size_t i = 0; i < status->feed_count; i++)
        json_array_append_new(feeds, of_feed(status, &status->feeds[i]));
    for (size_t i = 0; i < status->class_count; i++)
        json_array_append_new(estimates, of_estimate(&status->classes[i], &status->estimates[i]));
    for (size_t i = 0; i < status->webhook_count; i++) {
        const struct webhook_health *webhook = &status->webhooks[i];
        undelivered += webhook->pending;
        json_array_append_new(
            webhooks,
            json_pack("{so so so so so}", "name", json_text(webhook->webhook), "undelivered",
                      json_count(webhook->pending), "given_up", json_count(webhook->given_up),
                      "last_delivered_at", json_time(webhook->delivered_ms), "last_error",
                      json_text(*webhook->last_error ? webhook->last_error : NULL)));
    }
    return json_pack(
        "{si sb so so so so so so so}", "schema", 1, "running", status->running, "newest_event_at",
        json_time(status->newest_ms), "feeds", feeds, "estimated_at",
        json_time(status->estimated_ms), "estimates", estimates, "last_run",
        run->id == NO_TIME ? json_null()
                           : json_pack("{so so so}", "at", json_time(run->run_ms), "cause",
                                       json_text(run->cause), "headline", json_text(run->headline)),
        "undelivered", json_count(undelivered), "webhooks", webhooks);
}
