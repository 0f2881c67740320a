/*
 * The end of the overview: the feeds, the quality of their lines, and the webhooks. Any name, path,
 * address or error here may hold a user's or a host's name, so an anonymous page has none of them.
 */
#include <string.h>

#include "report/page/parts.h"

struct health {
    const struct status *status;
    const struct zone *zone;
    bool anonymous;
};

static const char *unless_anonymous(const struct health *health, const char *text)
{
    return health->anonymous ? "withheld" : text;
}

static void write_feed_name(struct html_table *table, const struct health *health, size_t place)
{
    html_cell_start(table);
    if (health->anonymous)
        html(table->out, "feed %u", (uint32_t)place + 1);
    else
        html(table->out, "%s", health->status->feeds[place].name);
    html_cell_end(table);
}

static void write_state(struct html_table *table, const char *style, const char *state,
                        const char *detail)
{
    html_cell_start(table);
    html(table->out, "<span class='state %s'>%s</span> <small>%s</small>", style, state, detail);
    html_cell_end(table);
}

static void write_feed(struct html_table *table, const struct health *health, size_t place)
{
    const struct status *status = health->status;
    const struct feed_record *feed = &status->feeds[place];
    const bool live = status->running && feed->state != FEED_UNUSED;
    const bool imported = strcmp(feed->source, "import") == 0;
    const char *style = feed->state == FEED_UP ? "good" : "bad";

    write_feed_name(table, health, place);
    html_cell(table, imported ? feed->source : unless_anonymous(health, feed->source));
    write_state(table, live ? style : "", imported ? "imported" : status_feed_state(status, feed),
                live && feed->detail && !health->anonymous ? feed->detail : "");
    html_cell(table, zone_minute(health->zone, live ? feed->since_ms : NO_TIME).text);
    html_cell(table, zone_minute(health->zone, feed->last_line_ms).text);
}

static void write_feeds(const struct health *health, FILE *out)
{
    const struct status *status = health->status;
    static const char *const headings[] = {"<Feed", "<Source",   "<State",
                                           "Since", "Last line", NULL};

    html(out,
         "<section class='card' id='health'><h2>Feeds</h2>"
         "<p class='scope'>pacxd is %s. Newest event: %s.</p>\n",
         status->running ? "running" : "not running",
         status->newest_ms == NO_TIME ? "none yet"
                                      : zone_minute(health->zone, status->newest_ms).text);
    if (status->feed_count > 0) {
        struct html_table table = html_table_start(out, "feeds stacks", headings);
        for (size_t i = 0; i < status->feed_count; i++)
            write_feed(&table, health, i);
        html_table_end(&table);
    }
    html(out, "</section>\n");
}

static void write_faults(struct html_table *table, int64_t count)
{
    page_judged_cell(table, text_count(count).text, count > 0);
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

static void write_quality(const struct health *health, FILE *out)
{
    const struct status *status = health->status;
    static const char *const headings[] = {"<Feed",   "Lines",   "Events", "Ignored",
                                           "Rejects", "Orphans", "Lost",   NULL};

    html(out, "<section class='card' id='quality'><h2>Data quality</h2>"
              "<p class='scope'>Since the database began.</p>\n");

    struct html_table table = html_table_start(out, "quality stacks thirds", headings);
    for (size_t i = 0; i < status->feed_count; i++) {
        const struct feed_counts *counts = &status->feeds[i].counts;
        write_feed_name(&table, health, i);
        html_cell(&table, text_count(counts->lines).text);
        html_cell(&table, text_count(counts->events).text);
        html_cell(&table, text_count(counts->ignored).text);
        write_faults(&table, counts->rejects);
        write_faults(&table, counts->orphans);
        write_faults(&table, counts->missing + counts->dropped);
    }
    html_table_end(&table);
    if (status->reason_count > 0 && !health->anonymous)
        write_reasons(status, out);
    html(out, "<p class='note'>An ignored line says nothing about use. A reject could not be "
              "read. An orphan ends a session whose start was not seen. A lost line was missing "
              "from a sequence, or dropped.</p></section>\n");
}

static void write_delivery(struct html_table *table, const struct health *health,
                           const struct delivery *delivery)
{
    const char *error = health->anonymous ? "" : delivery->last_error;

    html_cell(table, unless_anonymous(health, delivery->webhook));
    html_cell(table, delivery->type);
    if (delivery->delivered_ms != NO_TIME)
        write_state(table, "good", "delivered", "");
    else if (delivery->pending)
        write_state(table, "late", "pending", error);
    else
        write_state(table, "bad", "given up", error);
    html_cell(table, text_count(delivery->attempts).text);
    html_cell(table, zone_minute(health->zone, delivery->created_ms).text);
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

static void write_deliveries(const struct health *health, FILE *out)
{
    const struct status *status = health->status;
    static const char *const headings[] = {"<Webhook", "<Message", "<State",
                                           "Attempts", "Created",  NULL};
    const struct run_record *run = &status->last_run;

    if (run->id == NO_TIME && status->delivery_count == 0 && !status->running)
        return;
    html(out, "<section class='card' id='deliveries'><h2>Last deliveries</h2>");
    if (run->id != NO_TIME)
        html(out, "<p class='scope'>Last run: %s (%s). %s</p>\n",
             zone_minute(health->zone, run->run_ms).text, run->cause,
             health->anonymous ? "" : run->headline);
    if (!health->anonymous)
        write_backlogs(status, out);
    if (status->delivery_count == 0) {
        html(out, "<p class='scope'>Nothing has been sent to a webhook yet.</p>");
    } else {
        struct html_table table = html_table_start(out, "deliveries stacks", headings);
        for (size_t i = 0; i < status->delivery_count; i++)
            write_delivery(&table, health, &status->deliveries[i]);
        html_table_end(&table);
    }
    html(out, "</section>\n");
}

void page_health(const struct report *report, const struct status *status, FILE *out)
{
    const struct health health = {status, report->config->zone, report->request.anonymous};

    write_feeds(&health, out);
    if (status->feed_count > 0)
        write_quality(&health, out);
    write_deliveries(&health, out);
}
