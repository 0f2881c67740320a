#include "daemon/writer/batch.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"
#include "parsers/meaning.h"

enum {
    LINE_WEIGHT_BYTES = 256, /* a long reject counts as several lines of the buffer */
    KEPT_OF_LONG_LINE = 256,
};

enum record_type {
    RECORD_EVENT,
    RECORD_AGGREGATE, /* its figures follow its texts */
    RECORD_REJECT,
    RECORD_GAP,
    RECORD_TURN,
    RECORD_BOOKMARK,
    RECORD_LINE, /* the fingerprint of the records that follow */
};

/* Its texts follow it, each with its NUL. */
struct record {
    int64_t times_ms[3];
    uint32_t units;
    uint8_t type, kind, pairing, text_count;
};

struct batch_job {
    struct job job;
    struct delivery_source source;
    struct batch_results *totals, results;
    struct feed_counts counts;
    int64_t received_ms;
    bool has_label;
    size_t size;
    char records[]; /* and then the feed's name, and the texts of any label */
};

static void put(struct batch *batch, const void *bytes, size_t size)
{
    if (batch->size + size > batch->room) {
        batch->room = 2 * (batch->size + size);
        batch->records = mem_resize(batch->records, batch->room, 1);
    }
    memcpy(batch->records + batch->size, bytes, size);
    batch->size += size;
}

static void put_record(struct batch *batch, struct record record, const char *const *texts)
{
    put(batch, &record, sizeof record);
    for (size_t i = 0; i < record.text_count; i++)
        put(batch, texts[i], strlen(texts[i]) + 1);
}

void batch_name_file(struct batch *batch, const char *file, const struct parser_options *options)
{
    free((char *)batch->label.options);
    batch->label = (struct reading_label){file, meaning_options(options),
                                          options->class_name ? options->class_name : ""};
}

static void name_line(struct batch *batch, struct fingerprint print)
{
    if (batch->label.file)
        put_record(batch,
                   (struct record){{(int64_t)print.line}, print.meaning, .type = RECORD_LINE},
                   NULL);
}

static void add_reject(struct batch *batch, const struct line *line, const char *reason)
{
    char start[KEPT_OF_LONG_LINE + 4];

    if (line->end == LINE_TOO_LONG)
        snprintf(start, sizeof start, "%.*s...", (int)text_fit(line->text, KEPT_OF_LONG_LINE),
                 line->text);
    put_record(batch, (struct record){.type = RECORD_REJECT, .text_count = 2},
               (const char *[]){line->end == LINE_TOO_LONG ? start : line->text, reason});
    batch->counts.rejects++;
}

void batch_add_aggregate(struct batch *batch, const struct aggregate *aggregate)
{
    put_record(
        batch,
        (struct record){
            .type = RECORD_AGGREGATE, .kind = (uint8_t)aggregate->kind, .text_count = 3},
        (const char *[]){aggregate->switch_name, aggregate->class_name, aggregate->terminal});
    put(batch, &aggregate->of, sizeof aggregate->of);
}

void batch_add(struct batch *batch, const struct line *line, const struct reading *reading)
{
    const int64_t bytes = (int64_t)line->length + 2; /* on a serial line, with CR LF */

    batch->counts.lines++;
    batch->counts.bytes += bytes;
    batch->counts.bytes_squared += (double)(bytes * bytes);
    batch->counts.ignored +=
        reading->verdict == VERDICT_BLANK || reading->verdict == VERDICT_CHATTER;
    if (reading->verdict == VERDICT_REJECT || reading->aggregate_count > 0)
        name_line(batch, reading->print);
    if (reading->verdict == VERDICT_REJECT)
        add_reject(batch, line, reading->reason);
    for (const struct log_event *e = reading->events; e < reading->events + reading->event_count;
         e++) {
        name_line(batch, reading->event_prints[e - reading->events]);
        put_record(batch,
                   (struct record){{e->at_ms, e->wait_ms, e->hold_ms},
                                   e->units,
                                   RECORD_EVENT,
                                   (uint8_t)e->kind,
                                   (uint8_t)e->pairing,
                                   5},
                   (const char *[]){e->switch_name, e->terminal, e->class_name, e->port, e->id});
    }
    for (size_t i = 0; i < reading->aggregate_count; i++)
        batch_add_aggregate(batch, &reading->aggregates[i]);
    if (reading->missing > 0) {
        char reason[64];
        const int64_t missing = (int64_t)MIN(reading->missing, UINT32_MAX);
        snprintf(reason, sizeof reason, "%" PRId64 " line%s missing, by SEQ", missing,
                 text_plural(missing));
        batch_add_gap(batch, reading->missing_span, reason);
        batch->counts.missing += missing;
    }
}

void batch_add_gap(struct batch *batch, struct span span, const char *reason)
{
    put_record(batch,
               (struct record){{span.from_ms, span.to_ms}, .type = RECORD_GAP, .text_count = 1},
               &reason);
}

void batch_add_turn(struct batch *batch, enum file_turn turn, struct span missed)
{
    put_record(
        batch,
        (struct record){{missed.from_ms, missed.to_ms}, .type = RECORD_TURN, .kind = (uint8_t)turn},
        NULL);
}

void batch_add_bookmark(struct batch *batch, const char *position, const char *parser_state)
{
    put_record(batch, (struct record){.type = RECORD_BOOKMARK, .text_count = 2},
               (const char *[]){position, parser_state});
}

int64_t batch_new_events(const struct batch_results *results)
{
    const int64_t *events = results->events;

    return events[STORED_NEW_SESSION] + events[STORED_IN_SESSION] + events[STORED_ORPHAN] +
           events[STORED_LATE];
}

static void apply_event(struct batch_job *job, struct store *store, const struct record *record,
                        const char *const *texts)
{
    const struct log_event event = {record->times_ms[0],
                                    record->times_ms[1],
                                    record->times_ms[2],
                                    texts[0],
                                    texts[1],
                                    texts[2],
                                    texts[3],
                                    texts[4],
                                    record->units,
                                    record->kind,
                                    record->pairing};
    const char *refusal = NULL;
    const enum store_result result = store_event(store, &event, &refusal);

    job->results.events[result] += result == STORE_REFUSED ? 1 : event_rows(&event);
    job->results.outcome.sessions += result == STORED_NEW_SESSION;
    job->results.outcome.orphans += result == STORED_ORPHAN;
    if (result == STORE_REFUSED)
        job->results.refusal = refusal;
}

/* Returns what follows the figures. */
static const char *apply_aggregate(struct batch_job *job, struct store *store,
                                   const struct record *record, const char *const *texts,
                                   const char *figures)
{
    struct aggregate aggregate = {record->kind, texts[0], texts[1], texts[2], {0}};
    const char *refusal = NULL;

    memcpy(&aggregate.of, figures, sizeof aggregate.of);

    const enum store_result result = store_aggregate(store, &aggregate, &refusal);
    job->results.events[result] += result == STORE_REFUSED || aggregate_is_history(&aggregate);
    if (result == STORE_REFUSED)
        job->results.refusal = refusal;
    return figures + sizeof aggregate.of;
}

static void apply(struct job *base, struct store *store)
{
    struct batch_job *job = (struct batch_job *)base;
    struct db *db = store_db(store);
    const char *end = job->records + job->size;
    const uint32_t feed = store_feed(store, end);

    job->results = (struct batch_results){0};
    store_begin_lines(store, feed, job->source);
    if (job->has_label) {
        const char *file = strchr(end, '\0') + 1, *options = strchr(file, '\0') + 1;
        store_name_file(store, &(struct reading_label){file, options, strchr(options, '\0') + 1});
    }
    for (const char *at = job->records; at < end;) {
        struct record record;
        const char *texts[5] = {0};
        memcpy(&record, at, sizeof record);
        at += sizeof record;
        for (size_t i = 0; i < record.text_count; i++, at += strlen(at) + 1)
            texts[i] = at;
        if (record.type == RECORD_EVENT)
            apply_event(job, store, &record, texts);
        else if (record.type == RECORD_AGGREGATE)
            at = apply_aggregate(job, store, &record, texts, at);
        else if (record.type == RECORD_REJECT)
            store_reject(store, texts[0], texts[1]);
        else if (record.type == RECORD_LINE)
            store_name_line(store,
                            (struct fingerprint){(uint64_t)record.times_ms[0], record.units});
        else if (record.type == RECORD_GAP)
            store_gap(store, (struct span){record.times_ms[0], record.times_ms[1]}, texts[0]);
        else if (record.type == RECORD_TURN)
            store_turn_file(store, record.kind,
                            (struct span){record.times_ms[0], record.times_ms[1]});
        else
            feeds_set_bookmark(db, feed, texts[0], texts[1], job->received_ms);
    }
    store_end_lines(store);

    const int64_t *events = job->results.events;
    struct feed_counts *counts = &job->results.counts;
    *counts = job->counts;
    counts->events = batch_new_events(&job->results);
    counts->orphans = events[STORED_ORPHAN];
    counts->rejects += events[STORE_REFUSED];
    feeds_count(db, feed, counts, job->received_ms);
}

static void add_counts(struct feed_counts *sum, const struct feed_counts *more)
{
    sum->lines += more->lines;
    sum->events += more->events;
    sum->ignored += more->ignored;
    sum->rejects += more->rejects;
    sum->orphans += more->orphans;
    sum->missing += more->missing;
    sum->bytes += more->bytes;
    sum->bytes_squared += more->bytes_squared;
}

static void finish(struct job *base, bool committed)
{
    const struct batch_job *job = (const struct batch_job *)base;

    if (!committed || !job->totals)
        return;
    for (size_t i = 0; i < STORE_RESULTS; i++)
        job->totals->events[i] += job->results.events[i];
    job->totals->outcome.sessions += job->results.outcome.sessions;
    job->totals->outcome.orphans += job->results.outcome.orphans;
    add_counts(&job->totals->counts, &job->results.counts);
    if (job->results.refusal)
        job->totals->refusal = job->results.refusal;
}

void batch_submit(struct batch *batch)
{
    const size_t size = batch->size;

    if (size == 0 && batch->counts.lines == 0)
        return;

    const struct reading_label *label = &batch->label;
    const bool has_label = label->file != NULL;
    const char *const texts[] = {batch->feed, label->file, label->options, label->class_name};
    for (size_t i = 0; i < (has_label ? COUNT_OF(texts) : 1); i++)
        put(batch, texts[i], strlen(texts[i]) + 1);

    struct batch_job *job = mem_resize(NULL, 1, sizeof *job + batch->size);
    *job = (struct batch_job){
        .job = {apply, finish, MAX((size_t)batch->counts.lines, size / LINE_WEIGHT_BYTES), NULL},
        .source = batch->source,
        .totals = batch->results,
        .counts = batch->counts,
        .received_ms = clock_wall_ms(),
        .has_label = has_label,
        .size = size};
    memcpy(job->records, batch->records, batch->size);
    writer_submit(batch->writer, &job->job);
    batch->counts = (struct feed_counts){0};
    batch->size = 0;
}

void batch_free(struct batch *batch)
{
    free((char *)batch->label.options);
    free(batch->records);
}
