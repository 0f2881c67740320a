#include "report/render/metrics.h"

#include <math.h>
#include <stddef.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "config.h"
#include "report/render/story.h"

/* Names and values in turn. */
#define LABELS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define OF_CLASS(record) "switch", (record)->switch_name, "class", (record)->name

enum {
    NUMBER_BYTES = 32,
    LINE_BYTES = 8 * LIMIT_LABEL_BYTES, /* three labels, each perhaps doubled, and the names */
};

static void family(FILE *out, const char *name, const char *help)
{
    const char *type = strstr(name, "_total")              ? "counter"
                       : strcmp(name, "wait_seconds") == 0 ? "histogram"
                                                           : "gauge";

    fprintf(out, "# HELP pacxd_%s %s\n# TYPE pacxd_%s %s\n", name, help, name, type);
}

static char *put_label(char *at, const char *name, const char *value)
{
    at = stpcpy(stpcpy(at, name), "=\"");
    for (const char *end = value + strnlen(value, LIMIT_LABEL_BYTES); value < end; value++) {
        if (*value == '"' || *value == '\\' || *value == '\n')
            *at++ = '\\';
        *at++ = (char)(*value == '\n' ? 'n' : *value);
    }
    return stpcpy(at, "\"");
}

/* Most values are counts, for which printf() would take most of a large site's scrape. */
static char *put_value(char *at, double value)
{
    char digits[NUMBER_BYTES], *first = digits + sizeof digits;

    if (value < 0 || value >= 1e15 || value != floor(value))
        return at + snprintf(at, NUMBER_BYTES, "%.15g", value);
    for (uint64_t rest = (uint64_t)value; rest > 0 || first == digits + sizeof digits; rest /= 10)
        *--first = (char)('0' + rest % 10);
    return mempcpy(at, first, (size_t)(digits + sizeof digits - first));
}

/* A value that does not exist has no sample. */
static void sample(FILE *out, const char *name, const char *const *labels, double value)
{
    char line[LINE_BYTES];

    if (!isfinite(value))
        return;

    char *at = stpcpy(stpcpy(line, "pacxd_"), name);
    for (size_t i = 0; labels && labels[i]; i += 2)
        at = put_label(stpcpy(at, i == 0 ? "{" : ","), labels[i], labels[i + 1]);
    at = stpcpy(put_value(stpcpy(at, labels ? "} " : " "), value), "\n");
    fwrite_unlocked(line, 1, (size_t)(at - line), out);
}

static void single(FILE *out, const char *name, const char *help, double value)
{
    family(out, name, help);
    sample(out, name, NULL, value);
}

static void print_sessions(const struct status *status, FILE *out)
{
    family(out, "requests_total", "Requests for a port.");
    for (size_t i = 0; i < status->class_count; i++) {
        int64_t requests = 0;

        for (enum outcome outcome = 0; outcome < OUTCOMES; outcome++)
            requests += status->tallies[i].slot[TALLY_OUTCOME + outcome];
        sample(out, "requests_total", LABELS(OF_CLASS(&status->classes[i])), (double)requests);
    }
    family(out, "sessions_total", "Sessions that have ended, by outcome.");
    for (size_t i = 0; i < status->class_count; i++)
        for (enum outcome outcome = OUTCOME_COMPLETED; outcome < OUTCOMES; outcome++)
            sample(out, "sessions_total",
                   LABELS(OF_CLASS(&status->classes[i]), "outcome", outcome_names[outcome]),
                   (double)status->tallies[i].slot[TALLY_OUTCOME + outcome]);
}

static void print_waits(const struct status *status, FILE *out)
{
    struct brief bounds[TALLY_BOUNDS + 1] = {[TALLY_BOUNDS] = {"+Inf"}};

    for (size_t i = 0; i < TALLY_BOUNDS; i++)
        snprintf(bounds[i].text, sizeof bounds[i].text, "%g", civil_seconds(tally_bounds_ms[i]));
    family(out, "wait_seconds", "Waits that are over.");
    for (size_t c = 0; c < status->class_count; c++) {
        const struct class_record *record = &status->classes[c];
        const struct tally *tally = &status->tallies[c];
        int64_t count = 0;

        for (size_t i = 0; i <= TALLY_BOUNDS; i++) {
            count += tally->slot[TALLY_WAIT + i];
            sample(out, "wait_seconds_bucket", LABELS(OF_CLASS(record), "le", bounds[i].text),
                   (double)count);
        }
        sample(out, "wait_seconds_sum", LABELS(OF_CLASS(record)),
               civil_seconds(tally->slot[TALLY_WAIT_SUM_MS]));
        sample(out, "wait_seconds_count", LABELS(OF_CLASS(record)), (double)count);
    }
}

static void print_live(const struct status *status, FILE *out)
{
    static const char *const gauges[][2] = {
        {"ports_in_use", "Ports in use now."},
        {"waiting", "Requests in the queue now."},
        {"arrivals_per_second", "The arrival rate over the window."},
        {"busiest_arrivals_per_second", "The arrival rate in the busiest 30 minutes."},
        {"mean_hold_seconds", "The mean hold over the window."},
    };

    for (size_t g = 0; g < COUNT_OF(gauges); g++) {
        family(out, gauges[g][0], gauges[g][1]);
        for (size_t i = 0; i < status->class_count; i++) {
            const struct class_record *record = &status->classes[i];
            const struct estimate *estimate = &status->estimates[i];
            const double values[COUNT_OF(gauges)] = {
                (double)record->in_use, (double)record->waiting, estimate->arrivals_per_hour / 3600,
                estimate->busiest_per_hour / 3600, estimate->mean_hold_s};

            sample(out, gauges[g][0], LABELS(OF_CLASS(record)), values[g]);
        }
    }
    print_waits(status, out);
}

static double ports_or_nan(uint32_t ports)
{
    return ports == NO_PORTS ? (double)NAN : (double)ports;
}

static const char *const advice_gauges[][2] = {
    {"ports_advised", "The recommended ports."},
    {"ports_configured", "The ports as wired today."},
    {"ports_needed_low", "The low end of the need, where demand was partly hidden."},
    {"ports_needed_high", "The high end of the need, where demand was partly hidden."},
    {"ports_needed_by_holder", "The need if the checkouts of one user on one host share a seat."},
    {"peak_ports_in_use", "The most ports that were in use at once in the window."},
    {"maxconn_advised", "The recommended maxconn for each server of a backend."},
    {"target_ratio", "The share of requests that is to be served in time."},
    {"observed_no_wait_ratio", "The share of the window's requests that did not wait."},
    {"observed_in_time_ratio", "The share that was served within the target's wait."},
    {"observed_refused_ratio", "The share that was refused."},
    {"observed_abandoned_ratio", "The share that gave up waiting."},
    {"observed_full_ratio", "The share of the window's time with every port in use."},
    {"advised_no_wait_ratio", "The share that is not expected to wait with the recommended ports."},
    {"record_promised_ratio", "The share in time that past forecasts would have promised."},
    {"record_achieved_ratio", "The share in time that their ports would have achieved."},
    {"cost_configured", "The cost of today's ports for a year."},
    {"cost_advised", "The cost of the recommended ports for a year."},
    {"licence_expiry_timestamp_seconds", "The start of the last day of a feature's licence."},
};

static void print_advice_of(const struct story *story, size_t gauge, FILE *out)
{
    const struct class_report *c = story->class_report;
    const struct track_record *record = &c->forecast.record;
    const double values[COUNT_OF(advice_gauges)] = {
        ports_or_nan(c->advised.ports),
        ports_or_nan(c->current.ports),
        ports_or_nan(c->ports_low),
        ports_or_nan(c->ports_high),
        ports_or_nan(c->ports_by_holder),
        (double)c->peak_in_use,
        story->class_report->maxconn > 0 ? (double)story->class_report->maxconn : (double)NAN,
        c->rules.target,
        c->observed.at_once,
        c->observed.in_time,
        c->observed.refused,
        c->observed.abandoned,
        c->observed.time_full,
        c->advised.outlook.p_no_wait,
        record->count > 0 ? record->promised : (double)NAN,
        record->count > 0 ? record->achieved : (double)NAN,
        c->cost_now,
        c->cost_advised,
        civil_seconds(c->expires_ms)};

    sample(out, advice_gauges[gauge][0],
           LABELS("switch", story->switch_report->label, "class", c->label), values[gauge]);
}

static void print_advice(const struct report *report, FILE *out)
{
    for (size_t g = 0; g < COUNT_OF(advice_gauges); g++) {
        family(out, advice_gauges[g][0], advice_gauges[g][1]);
        for (size_t s = 0; report && s < report->switch_count; s++)
            for (size_t c = 0; c < report->switches[s].class_count; c++)
                print_advice_of(
                    &(struct story){report, &report->switches[s], &report->switches[s].classes[c]},
                    g, out);
    }
}

static void print_feeds(const struct status *status, FILE *out)
{
    static const char *const metrics[][2] = {
        {"feed_up", "Whether the feed is connected, or listening."},
        {"feed_last_line_timestamp_seconds", "When its last line came."},
        {"feed_lines_total", "Lines read."},
        {"feed_events_total", "Events stored."},
        {"feed_rejects_total", "Lines that were not understood."},
        {"feed_orphans_total", "Ends of sessions whose starts were not seen."},
        {"feed_missing_total", "Lines that sequence numbers show to be missing."},
        {"feed_dropped_total", "Lines dropped because the buffer was full."},
    };

    for (size_t m = 0; m < COUNT_OF(metrics); m++) {
        family(out, metrics[m][0], metrics[m][1]);
        for (const struct feed_record *feed = status->feeds;
             feed < status->feeds + status->feed_count; feed++) {
            const struct feed_counts *counts = &feed->counts;
            const double values[COUNT_OF(metrics)] = {
                feed->state == FEED_UP,  civil_seconds(feed->last_line_ms),
                (double)counts->lines,   (double)counts->events,
                (double)counts->rejects, (double)counts->orphans,
                (double)counts->missing, (double)counts->dropped};

            if (feed->state != FEED_UNUSED)
                sample(out, metrics[m][0], LABELS("feed", feed->name), values[m]);
        }
    }
}

static void print_webhooks(const struct status *status, FILE *out)
{
    static const char *const gauges[][2] = {
        {"webhook_undelivered", "Messages in the outbox."},
        {"webhook_given_up", "Messages that were given up, within the retention."},
        {"webhook_last_delivery_timestamp_seconds", "When a message was last delivered."},
    };

    for (size_t g = 0; g < COUNT_OF(gauges); g++) {
        family(out, gauges[g][0], gauges[g][1]);
        for (size_t i = 0; i < status->webhook_count; i++) {
            const struct webhook_health *health = &status->webhooks[i];
            const double values[COUNT_OF(gauges)] = {(double)health->pending,
                                                     (double)health->given_up,
                                                     civil_seconds(health->delivered_ms)};

            sample(out, gauges[g][0], LABELS("webhook", health->webhook), values[g]);
        }
    }
}

void render_metrics(const struct report *report, const struct status *status,
                    const struct store_health *store, FILE *out)
{
    family(out, "build_info", "The version.");
    sample(out, "build_info", LABELS("version", PACKAGE_VERSION), 1);
    print_sessions(status, out);
    print_live(status, out);
    print_advice(report, out);
    print_feeds(status, out);
    print_webhooks(status, out);
    single(out, "analysis_timestamp_seconds", "When the advice that is shown here was worked out.",
           civil_seconds(status->analysed_ms));
    single(out, "last_run_timestamp_seconds", "When the analysis last ran.",
           civil_seconds(status->last_run.run_ms));
    single(out, "store_database_bytes", "The size of the database's file.",
           (double)status->sizes.file_bytes);
    single(out, "store_wal_bytes", "The size of its write-ahead log.",
           (double)status->sizes.wal_bytes);
    single(out, "store_up", "Whether the last commit worked.", store->up);
    single(out, "store_commits_total", "Commits since the daemon started.", (double)store->commits);
    single(out, "store_failures_total", "Commits that failed since the daemon started.",
           (double)store->failures);
    single(out, "store_buffered_lines", "Lines that wait for a commit.",
           (double)store->buffered_lines);
}
