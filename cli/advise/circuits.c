/* A serial circuit is an M/G/1 queue whose customers are lines. */
#include <math.h>
#include <string.h>

#include "cli/advise/advise.h"
#include "common/memory.h"
#include "models/companions/mg1.h"
#include "models/heap.h"
#include "store/ingest/feeds.h"

/* A safe circuit has room for twice the busiest traffic, and reports within a second. */
#define SAFE_UTILIZATION 0.5
#define SAFE_DELAY_S 1.0

enum {
    ENOUGH_EVENTS = 10
};

struct rush {
    struct heap recent; /* the times of the last 30 minutes */
    int64_t first_ms, last_ms;
    int64_t start_ms, events; /* of the busiest */
};

struct circuit {
    double lines_per_s, mean_bits, mean_square_bits;
};

static void note_event(void *context, int64_t at_ms)
{
    struct rush *rush = context;

    rush->first_ms = MIN(rush->first_ms, at_ms);
    rush->last_ms = at_ms;
    heap_push(&rush->recent, (struct heap_item){at_ms, 0, 0});
    while (rush->recent.items[0].key <= at_ms - BUSIEST_MS)
        heap_pop(&rush->recent);
    if ((int64_t)rush->recent.count > rush->events) {
        rush->events = (int64_t)rush->recent.count;
        rush->start_ms = rush->recent.items[0].key;
    }
}

/* In overload the delay is infinite. */
static struct mg1 queue_at(const struct circuit *circuit, double baud)
{
    struct mg1 queue;
    struct error error;

    if (mg1_solve(circuit->lines_per_s, circuit->mean_bits / baud,
                  circuit->mean_square_bits / (baud * baud), &queue, &error))
        return queue;
    return (struct mg1){.utilization = circuit->lines_per_s * circuit->mean_bits / baud,
                        .response = INFINITY};
}

static void tell_safe_baud(struct finding *finding, const struct circuit *circuit, uint32_t today)
{
    for (uint32_t baud = serial_line_baud_from(0); baud != 0;
         baud = serial_line_baud_from(baud + 1.0)) {
        const struct mg1 queue = queue_at(circuit, baud);
        if (queue.utilization > SAFE_UTILIZATION || queue.response > SAFE_DELAY_S)
            continue;
        finding_say(finding, "The lowest safe rate is %u baud (%s busy, %s), so %s.", baud,
                    text_percent(queue.utilization).text, text_duration(queue.response).text,
                    baud > today ? "raise it at both ends" : "it is fast enough");
        finding_figure(finding, "lowest_safe_baud", baud);
        if (baud > today)
            finding_set(finding, "baud", baud, "");
        return;
    }
    finding_say(finding, "No standard baud rate is safe, so send this feed over TCP.");
    finding_figure(finding, "lowest_safe_baud", NAN);
}

static void tell_load(struct finding *finding, const struct circuit *circuit, uint32_t baud)
{
    const struct mg1 queue = queue_at(circuit, baud);

    if (isinf(queue.response))
        finding_say(finding, "need %.0f%% of its %u baud, so reports fall ever further behind. ",
                    100 * queue.utilization, baud);
    else
        finding_say(finding, "kept its %u baud %s busy, and a report took %s on average. ", baud,
                    text_percent(queue.utilization).text, text_duration(queue.response).text);
    finding_figure(finding, "baud", baud);
    finding_figure(finding, "utilization", queue.utilization);
    finding_figure(finding, "delay_s", queue.response);
}

static void advise_circuit(struct db *db, const struct config *config, const struct scope *scope,
                           const struct feed_record *feed, struct finding *finding)
{
    const struct feed_counts *counts = &feed->counts;
    struct rush rush = {.first_ms = END_OF_TIME};

    if (counts->bytes > 0 && counts->lines > 0)
        history_event_times(db, 0, feed->id, scope->window, note_event, &rush);
    heap_free(&rush.recent);
    if (rush.events < ENOUGH_EVENTS) {
        finding_lack(finding,
                     "The circuit's load is not known until it has carried %d events in some 30 "
                     "minutes of the window.",
                     ENOUGH_EVENTS);
        return;
    }

    /* Lines that give no event use the circuit too, and one line may give several. */
    const int64_t kept = history_event_count(db, feed->id);
    const double lines = (double)counts->lines, bits = feed->character_bits;
    const double rush_lines = (double)rush.events * lines / (double)MAX(counts->events, kept);
    const double length_s =
        civil_seconds(MIN(MAX(rush.last_ms - rush.first_ms, SECOND_MS), BUSIEST_MS));
    const double mean_bytes = (double)counts->bytes / lines;
    const struct circuit circuit = {rush_lines / length_s, bits * mean_bytes,
                                    bits * bits * counts->bytes_squared / lines};

    finding_say(finding, "In the busiest %s, from %s, %s of %s ", text_duration(length_s).text,
                zone_minute(config->zone, rush.start_ms).text,
                finding_count(rush_lines, "line").text, finding_count(mean_bytes, "byte").text);
    finding_figure(finding, "lines_per_s", circuit.lines_per_s);
    finding_figure(finding, "mean_bytes", mean_bytes);
    tell_load(finding, &circuit, feed->baud);
    tell_safe_baud(finding, &circuit, feed->baud);
}

/* The configuration wins over what the daemon recorded, so that a saved log can be judged too. */
static struct feed_record as_configured(const struct feed_config *feed,
                                        const struct feed_record *records, size_t count)
{
    struct feed_record record = {0};

    for (size_t i = 0; i < count; i++)
        if (strcmp(records[i].name, feed->name) == 0)
            record = records[i];
    record.baud = feed->serial.baud;
    record.character_bits = serial_line_character_bits(feed->serial.framing);
    return record;
}

static struct finding *add_finding(struct findings *findings, const char *feed)
{
    struct finding *finding = findings_add(findings, TOPIC_SERIAL);

    finding->feed = mem_string(feed);
    return finding;
}

void advise_circuits(struct db *db, const struct config *config, const struct scope *scope,
                     struct findings *findings)
{
    const size_t before = findings->count;
    size_t count;
    struct feed_record *records = feeds_list(db, &count);

    for (size_t i = 0; i < config->feed_count; i++) {
        const struct feed_config *feed = &config->feeds[i];
        if (feed->source == SOURCE_SERIAL) {
            const struct feed_record record = as_configured(feed, records, count);
            advise_circuit(db, config, scope, &record, add_finding(findings, feed->name));
        }
    }
    for (size_t i = 0; config->feed_count == 0 && i < count; i++)
        if (records[i].baud > 0 && records[i].character_bits > 0)
            advise_circuit(db, config, scope, &records[i], add_finding(findings, records[i].name));
    feeds_free_list(records, count);
    if (findings->count == before)
        finding_lack(findings_add(findings, TOPIC_SERIAL),
                     "No feed is serial, so there is no circuit to measure.");
}
