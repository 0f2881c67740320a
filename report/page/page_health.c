/* The end of the overview: the feeds, the quality of their lines, and the webhooks. */
#include <string.h>

#include "report/page/html.h"
#include "report/page/parts.h"

static void write_state(struct html_table *table, const char *style, const char *state,
                        const char *detail)
{
    html_cell_start(table);
    html(table->out, "<span class='state %s'>%s</span> <small>%s</small>", style, state, detail);
    html_cell_end(table);
}

static void write_feed(struct html_table *table, const struct status *status,
                       const struct feed_record *feed, const struct zone *zone)
{
    const bool live = status->running && feed->state != FEED_UNUSED;
    const bool imported = strcmp(feed->source, "import") == 0;
    const char *style = feed->state == FEED_UP ? "good" : "bad";

    html_cell(table, feed->name);
    html_cell(table, feed->source);
    write_state(table, live ? style : "", imported ? "imported" : status_feed_state(status, feed),
                live && feed->detail ? feed->detail : "");
    html_cell(table, zone_minute(zone, live ? feed->since_ms : NO_TIME).text);
    html_cell(table, zone_minute(zone, feed->last_line_ms).text);
}

static void write_feeds(const struct status *status, const struct zone *zone, FILE *out)
{
    static const char *const headings[] = {"<Feed", "<Source",   "<State",
                                           "Since", "Last line", NULL};

    html(out,
         "<section class='card' id='health'><h2>Feeds</h2>"
         "<p class='scope'>pacxd is %s. Newest event: %s.</p>\n",
         status->running ? "running" : "not running",
         status->newest_ms == NO_TIME ? "none yet" : zone_minute(zone, status->newest_ms).text);
    if (status->feed_count > 0) {
        struct html_table table = html_table_start(out, "feeds stacks", headings);
        for (size_t i = 0; i < status->feed_count; i++)
            write_feed(&table, status, &status->feeds[i], zone);
        html_table_end(&table);
    }
    html(out, "</section>\n");
}

static void write_faults(struct html_table *table, int64_t count)
{
    html_cell_start(table);
    html(table->out, count > 0 ? "<b class='bad'>%s</b>" : "%s", text_count(count).text);
    html_cell_end(table);
}

static void write_reasons(const struct status *status, FILE *out)
{
    static const char *const headings[] = {"<Why lines were rejected", "Lines", NULL};
    struct html_table table = html_table_start(out, "reasons", headings);

    for (size_t i = 0; i < status->reason_count; i++) {
        html_cell(&table, status->reasons[i].reason);
        html_cell(&table, text_count(status->reasons[i].count).text);
    }
    html_table_end(&table);
}

static void write_quality(const struct status *status, FILE *out)
{
    static const char *const headings[] = {"<Feed",   "Lines",   "Events", "Ignored",
                                           "Rejects", "Orphans", "Lost",   NULL};

    html(out, "<section class='card' id='quality'><h2>Data quality</h2>"
              "<p class='scope'>Since the database began.</p>\n");

    struct html_table table = html_table_start(out, "quality stacks", headings);
    for (size_t i = 0; i < status->feed_count; i++) {
        const struct feed_counts *counts = &status->feeds[i].counts;
        html_cell(&table, status->feeds[i].name);
        html_cell(&table, text_count(counts->lines).text);
        html_cell(&table, text_count(counts->events).text);
        html_cell(&table, text_count(counts->ignored).text);
        write_faults(&table, counts->rejects);
        write_faults(&table, counts->orphans);
        write_faults(&table, counts->missing + counts->dropped);
    }
    html_table_end(&table);
    if (status->reason_count > 0)
        write_reasons(status, out);
    html(out, "<p class='note'>An ignored line says nothing about ports. A reject could not be "
              "read. An orphan ends a session whose start was not seen. A lost line was missing "
              "from a sequence, or dropped.</p></section>\n");
}

static void write_delivery(struct html_table *table, const struct delivery *delivery,
                           const struct zone *zone)
{
    html_cell(table, delivery->webhook);
    html_cell(table, delivery->type);
    if (delivery->delivered_ms != NO_TIME)
        write_state(table, "good", "delivered", "");
    else if (delivery->pending)
        write_state(table, "late", "pending", delivery->last_error);
    else
        write_state(table, "bad", "given up", delivery->last_error);
    html_cell(table, text_count(delivery->attempts).text);
    html_cell(table, zone_minute(zone, delivery->created_ms).text);
}

static void write_backlogs(const struct status *status, FILE *out)
{
    for (size_t i = 0; i < status->webhook_count; i++) {
        const struct webhook_health *health = &status->webhooks[i];
        if (*health->last_error)
            html(out, "<p class='warning'>Webhook %s has %s undelivered: %s</p>\n", health->webhook,
                 text_count(health->pending).text, health->last_error);
    }
}

static void write_deliveries(const struct status *status, const struct zone *zone, FILE *out)
{
    static const char *const headings[] = {"<Webhook", "<Message", "<State",
                                           "Attempts", "Created",  NULL};
    const struct run_record *run = &status->last_run;

    html(out, "<section class='card' id='deliveries'><h2>Last deliveries</h2>");
    if (run->id != NO_TIME)
        html(out, "<p class='scope'>Last run: %s (%s). %s</p>\n",
             zone_minute(zone, run->run_ms).text, run->cause, run->headline);
    write_backlogs(status, out);
    if (status->delivery_count == 0) {
        html(out, "<p class='scope'>Nothing has been sent to a webhook yet.</p>");
    } else {
        struct html_table table = html_table_start(out, "deliveries stacks", headings);
        for (size_t i = 0; i < status->delivery_count; i++)
            write_delivery(&table, &status->deliveries[i], zone);
        html_table_end(&table);
    }
    html(out, "</section>\n");
}

void page_health(const struct status *status, const struct zone *zone, FILE *out)
{
    write_feeds(status, zone, out);
    if (status->feed_count > 0)
        write_quality(status, out);
    write_deliveries(status, zone, out);
}
