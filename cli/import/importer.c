#include "cli/import/importer.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/import/progress.h"
#include "common/clock.h"
#include "common/limits.h"
#include "common/log.h"
#include "common/memory.h"
#include "daemon/feeds/garbled.h"
#include "daemon/feeds/gauge_reader.h"
#include "daemon/writer/configured_ports.h"
#include "store/history/history.h"

enum {
    CHUNK_BYTES = 1 << 16,
    GIVE_UP_AFTER = 10000, /* rejects, with nothing understood */
};

/* Few commits, of few enough lines to keep the memory small, and a daemon's wait short. */
static const struct ingest_config bulk_limits = {.commit_interval_ms = 500,
                                                 .commit_batch = 100000,
                                                 .buffer = 200000,
                                                 .pause_at = 160000,
                                                 .resume_at = 150000};

/* The log being read. */
struct log {
    const struct input *input;
    struct saved_log before, now; /* `before` has no lines if the log is new */
    bool identified, told_of_encoding;
    int64_t *understood; /* the ids of the rejects that are rejects no longer */
    size_t understood_count;
    int64_t event_lines, known_lines, rejects;
    struct log_outcome outcome;
    struct error first_reject;
    bool failed;
    struct error failure;
};

struct importer {
    struct import_options options;
    struct import_summary *summary;
    struct batch batch; /* it has no writer in a dry run */
    struct parser_options reading;
    struct parser *parser;
    struct log log;
};

struct importer *importer_start(const struct import_options *options,
                                struct import_summary *summary, struct error *error)
{
    struct store *store =
        options->database ? store_open(options->database, WRITER_COMMAND, error) : NULL;

    if (options->database && !store)
        return NULL;

    struct importer *importer = mem_array(1, sizeof *importer);
    importer->options = *options;
    importer->summary = summary;
    importer->batch.source.kind = options->keep_repeats ? DELIVERY_SAVED_AGAIN : DELIVERY_SAVED;
    importer->batch.results = &summary->stored;
    if (store) {
        importer->batch.writer = writer_start(store, &bulk_limits, NULL, NULL);
        configured_ports_record(importer->batch.writer, options->config);
    }
    return importer;
}

static int64_t hash_of(const char *text)
{
    return (int64_t)(text_hash(text, strlen(text)) >> 2) + 1;
}

static void find_log(struct store *store, void *log)
{
    feeds_find_log(store_db(store), *(struct saved_log **)log);
}

/* A log is known by its first event: that line's text and number, and the switch it is read for. */
static void identify(struct importer *importer, const struct line *line,
                     const struct log_event *first)
{
    struct log *log = &importer->log;
    struct saved_log *before = &log->before;
    const char *zone = zone_name(importer->reading.zone);
    char *mark =
        mem_printf("%s %" PRIu64 " %s", importer->reading.switch_name, line->number, line->text);

    /* The first count of an lmstat snapshot has no time, and may be the same in every snapshot. */
    const int64_t local_ms = importer->reading.format == FORMAT_LMSTAT
                                 ? zone_local_ms(importer->reading.zone, first->at_ms)
                                 : 0;

    log->identified = true;
    log->now.fingerprint = before->fingerprint = hash_of(mark) ^ local_ms;
    snprintf(log->now.zone, sizeof log->now.zone, "%s", zone);
    snprintf(log->now.switch_name, sizeof log->now.switch_name, "%s", first->switch_name);
    free(mark);
    if (!importer->batch.writer || importer->options.keep_repeats)
        return;
    writer_call(importer->batch.writer, find_log, &before, sizeof before);
    if (!writer_drain(importer->batch.writer))
        log->failed =
            !error_set(&log->failure, "%s", writer_status(importer->batch.writer).failure.text);
}

/* The same line at another time would be stored a second time. */
static bool check_same_times(struct log *log, const struct log_event *first)
{
    log->now.first_ms = first->at_ms;
    if (log->before.lines == 0 || log->before.first_ms == first->at_ms ||
        (strcmp(log->before.zone, log->now.zone) == 0 &&
         llabs(log->before.first_ms - first->at_ms) >= DAY_MS))
        return true;
    if (strcmp(log->before.zone, log->now.zone) == 0)
        return error_set(&log->failure, "it was imported before with other times, so its sessions "
                                        "would count twice; first take it out with 'pacxd forget'");
    return error_set(&log->failure,
                     "it was imported before in the zone %s, and in %s its sessions would "
                     "count twice; give --timezone %s, or first take it out with 'pacxd forget'",
                     log->before.zone, log->now.zone, log->before.zone);
}

static void take_kept_calls(struct importer *importer, const struct line *none,
                            const struct reading *reading)
{
    const struct feed_counts counts = importer->batch.counts;

    if (importer->log.failed)
        return;
    import_summary_add(importer->summary, importer->log.input->name, none, reading);
    if (importer->batch.writer)
        batch_add(&importer->batch, none, reading);
    importer->batch.counts = counts;
}

static void take_reading(void *context, const struct line *line, const struct reading *reading)
{
    static const struct reading skipped = {.verdict = VERDICT_BLANK};
    static const struct reading grown = {
        .verdict = VERDICT_REJECT,
        .reason = "this line was imported before, when it was only half written"};
    struct importer *importer = context;
    struct log *log = &importer->log;
    const bool tells = reading->verdict == VERDICT_EVENTS;

    if (reading->lineless) {
        take_kept_calls(importer, line, reading);
        return;
    }
    if (line->not_utf8 && !log->told_of_encoding) {
        log->told_of_encoding = true;
        log_warning("%s: line %" PRIu64 " " LINES_NOT_UTF8, log->input->name, line->number);
    }
    if (reading->remark)
        log_info("%s: %s", log->input->name, reading->remark);
    if (tells && !log->identified) {
        identify(importer, line, &reading->told);
        log->failed = log->failed || !check_same_times(log, &reading->told);
        if (log->before.first_ms != log->now.first_ms)
            log->before = (struct saved_log){0};
    }
    if (log->failed)
        return;

    if ((int64_t)line->number == log->before.lines && log->before.unended_hash != 0 &&
        log->before.unended_hash != hash_of(line->text) && tells && !reading->is_call)
        reading = &grown;

    const bool seen =
        log->input->reject_ids || ((int64_t)line->number <= log->before.lines && reading != &grown);
    if (log->input->reject_ids && reading->verdict != VERDICT_REJECT)
        *MEM_APPEND(log->understood, log->understood_count) =
            log->input->reject_ids[line->number - 1];
    log->now.lines = (int64_t)line->number;
    log->now.unended_hash =
        line->end == LINE_UNENDED && reading->event_count > 0 ? hash_of(line->text) : 0;
    log->event_lines += reading->verdict == VERDICT_EVENTS;
    log->known_lines += reading->verdict == VERDICT_CHATTER;
    if (reading->verdict == VERDICT_REJECT && log->rejects++ == 0)
        error_set(&log->first_reject, "line %" PRIu64 ", '%.*s': %s", line->number,
                  (int)text_fit(line->text, 80), line->text, reading->reason);
    import_summary_add(importer->summary, log->input->name, line, reading);
    if (importer->options.readings)
        import_summary_print_reading(line, reading, importer->options.readings);
    if (importer->batch.writer)
        batch_add(&importer->batch, line,
                  seen && reading->verdict == VERDICT_REJECT ? &skipped : reading);
}

static void take_line(void *context, const struct line *line)
{
    struct importer *importer = context;
    struct log *log = &importer->log;

    if (!log->failed && !parser_read(importer->parser, line, &log->failure))
        log->failed = true;
}

static bool submit(struct importer *importer, struct error *error)
{
    struct writer *writer = importer->batch.writer;

    if (writer)
        batch_submit(&importer->batch);
    for (bool room = false; writer && !room;) {
        room = writer_wait_for_room(writer);

        const struct writer_status status = writer_status(writer);
        if (status.stalled_ms != NO_TIME && !status.hung)
            return error_set(error, "%s", status.failure.text);
    }
    return true;
}

static bool read_lines(struct importer *importer, struct input *input, struct error *error)
{
    struct log *log = &importer->log;
    struct lines *lines = lines_new(LIMIT_LINE_BYTES, take_line, importer);
    struct progress progress =
        progress_start(input->name, input->size, !importer->options.readings);
    uint8_t *bytes = mem_array(CHUNK_BYTES, 1);
    ssize_t size = 0;

    lines_restart(lines,
                  lines_file_encoding(importer->reading.encoding, input->head, input->head_size));
    while (!log->failed && (size = input_read(input, bytes, CHUNK_BYTES, error)) > 0) {
        lines_push(lines, bytes, (size_t)size);
        progress_show(&progress, input_progress(input), log->now.lines);
        if (!submit(importer, error))
            size = -1;
        if (size < 0 || (log->rejects > GIVE_UP_AFTER && log->event_lines + log->known_lines == 0))
            break;
    }
    if (size == 0)
        lines_flush(lines);
    if (size == 0 && !log->failed && !parser_settle(importer->parser, &log->failure))
        log->failed = true;
    progress_end(&progress);
    lines_free(lines);
    free(bytes);
    return size >= 0 &&
           (!log->failed || error_set(error, "%s: %s", input->name, log->failure.text));
}

static bool check_understood(const struct importer *importer, struct error *error)
{
    const struct log *log = &importer->log;
    const enum format_id format = importer->reading.format;
    const char *noise = importer->reading.encoding
                            ? NULL
                            : garbled_diagnosis(log->input->head, log->input->head_size);

    if (log->event_lines > 0 || (log->known_lines > 0 && log->rejects == 0))
        return true;
    return error_set(error, "%s: no line is understood as %s%s%s; %s%s", log->input->name,
                     format_names[format], log->rejects > 0 ? "; the first reject is " : "",
                     log->first_reject.text, noise ? "" : "expected ",
                     noise ? noise : parser_expectation(format));
}

static void begin_log(struct store *store, void *unused)
{
    (void)unused;
    store_begin_log(store);
}

struct ending {
    struct saved_log log;
    bool zone_is_set;
    const char *feed, *format;
    const int64_t *understood;
    size_t understood_count;
};

static void end_log(struct store *store, void *data)
{
    const struct ending *ending = data;

    store_end_log(store);
    feeds_save_log(store_db(store), &ending->log);
    feeds_set_format(store_db(store), ending->feed, ending->format);
    for (size_t i = 0; i < ending->understood_count; i++)
        feeds_drop_reject(store_db(store), ending->understood[i]);
    if (ending->zone_is_set)
        history_set_zone(store_db(store), ending->log.zone);
}

static void prepare_parser(struct importer *importer, const struct parser_options *reading)
{
    if (importer->parser && importer->reading.format != reading->format) {
        importer->summary->unfinished += (int64_t)parser_unfinished(importer->parser);
        parser_free(importer->parser);
        importer->parser = NULL;
    }

    const char *name = reading->trunks ? PARSER_TRUNKS_FEED : format_names[reading->format];
    importer->reading = *reading;
    importer->batch.feed = importer->options.feed ? importer->options.feed : name;
    importer->batch.source.unnamed_switch = reading->switch_name ? NULL : name;
    if (!reading->switch_name)
        importer->reading.switch_name = importer->batch.feed;
    if (!importer->parser)
        importer->parser = parser_new(&importer->reading, ORIGIN_SAVED, take_reading, importer);
    parser_next_file(importer->parser);
}

static void count_outcome(struct store *store, void *outcome)
{
    **(struct log_outcome **)outcome = store_log_outcome(store);
}

/* Waits until the log is committed and paired. `before` is the summary without it. */
static bool await_log(struct importer *importer, const struct batch_results *before)
{
    struct writer *writer = importer->batch.writer;
    struct batch_results *now = &importer->summary->stored;
    struct log_outcome *outcome = &importer->log.outcome;
    bool drained;

    while ((drained = writer_drain(writer)) && writer_status(writer).unsettled)
        writer_settle(writer);
    if (!drained || now->events[STORED_LATE] == before->events[STORED_LATE])
        return drained;
    writer_call(writer, count_outcome, &outcome, sizeof outcome);
    if (!writer_drain(writer))
        return false;
    now->outcome = (struct log_outcome){before->outcome.sessions + outcome->sessions,
                                        before->outcome.orphans + outcome->orphans};
    return true;
}

bool importer_read(struct importer *importer, struct input *input,
                   const struct parser_options *reading, struct error *error)
{
    struct writer *writer = importer->batch.writer;
    const struct log *log = &importer->log;
    const struct batch_results before = importer->summary->stored;

    prepare_parser(importer, reading);
    parser_set_time(importer->parser, clock_wall_ms(), input->written_ms);
    free(log->understood);
    importer->log = (struct log){.input = input};
    importer->summary->files++;
    importer->summary->format = format_names[reading->format];
    importer->summary->zone = zone_name(reading->zone);
    if (writer)
        writer_call(writer, begin_log, "", 1);

    const bool read = read_lines(importer, input, error);
    const struct ending ending = {log->now,
                                  importer->options.zone_is_set,
                                  importer->batch.feed,
                                  parser_kind(reading),
                                  log->understood,
                                  read ? log->understood_count : 0};
    if (writer)
        batch_submit(&importer->batch);
    if (writer && log->event_lines > 0)
        writer_call(writer, end_log, &ending, sizeof ending);
    /* A transaction holds one log, so it can be tried again. */
    if (writer && !await_log(importer, &before))
        return error_set(error, "%s", writer_status(writer).failure.text);
    return read && check_understood(importer, error);
}

static void take_sample(void *context, const struct line *line, const struct reading *reading)
{
    struct importer *importer = context;

    import_summary_add(importer->summary, GAUGE_IMPORT_NAME, line, reading);
    if (importer->options.readings && reading->aggregate_count > 0)
        import_summary_print_aggregate(reading->aggregates, importer->options.readings);
    if (importer->batch.writer)
        batch_add(&importer->batch, line, reading);
}

struct gauge_ending {
    const char *feed;
    const char *zone; /* NULL if none is set */
    int64_t mark;     /* NO_TIME if the switch was named */
};

static void end_gauge(struct store *store, void *data)
{
    const struct gauge_ending *ending = data;

    store_end_log(store);
    feeds_set_format(store_db(store), ending->feed, format_names[FORMAT_COUNTS]);
    if (ending->mark != NO_TIME)
        feeds_set_imported_gauge(store_db(store), ending->mark);
    if (ending->zone)
        history_set_zone(store_db(store), ending->zone);
}

static bool read_pages(struct importer *importer, struct gauge_reader *reader, struct span span,
                       struct error *error)
{
    struct progress progress =
        progress_start(GAUGE_IMPORT_NAME, span.to_ms - span.from_ms, !importer->options.readings);
    struct error told = {""}, warning;
    bool sound = true;

    for (struct span rest = span; sound && rest.from_ms < rest.to_ms;) {
        sound = gauge_reader_read(reader, &rest, &warning, error) && submit(importer, error);
        if (*warning.text && strcmp(warning.text, told.text) != 0) {
            told = warning;
            log_warning("%s: %s", reader->settings->url, warning.text);
        }
        progress_show(&progress, rest.from_ms - span.from_ms, importer->summary->lines);
    }
    progress_end(&progress);
    if (sound && importer->summary->events == 0)
        sound =
            error_set(error,
                      "the query gives no count from %s to %s; check its name, and how long the "
                      "server keeps samples",
                      civil_iso(span.from_ms).text, civil_iso(span.to_ms).text);
    return sound || error_prefix(error, "%s", reader->settings->url);
}

bool importer_read_gauge(struct importer *importer, const struct prometheus_config *settings,
                         const struct parser_options *reading, struct span span,
                         struct error *error)
{
    static const _Atomic bool never = false;
    struct writer *writer = importer->batch.writer;
    const char *feed = importer->options.feed ? importer->options.feed : GAUGE_IMPORT_NAME;
    const char *zone = zone_name(reading->zone);
    struct gauge_reader reader = {settings,
                                  reading->switch_name ? reading->switch_name : feed,
                                  reading->class_name,
                                  take_sample,
                                  importer,
                                  .cancelled = &never};
    const struct gauge_ending ending = {feed, importer->options.zone_is_set ? zone : NULL,
                                        reading->switch_name ? NO_TIME : gauge_mark(settings)};

    importer->batch.feed = feed;
    importer->summary->format = format_names[FORMAT_COUNTS];
    importer->summary->zone = zone;
    if (writer)
        writer_call(writer, begin_log, "", 1);

    const bool read = read_pages(importer, &reader, span, error);
    gauge_reader_end(&reader);
    if (writer && importer->summary->events > 0)
        writer_call(writer, end_gauge, &ending, sizeof ending);
    return read;
}

bool importer_finish(struct importer *importer, struct error *error)
{
    const bool committed = !importer->batch.writer || writer_stop(importer->batch.writer, error);

    if (importer->parser) {
        importer->summary->unfinished += (int64_t)parser_unfinished(importer->parser);
        parser_free(importer->parser);
    }
    free(importer->log.understood);
    batch_free(&importer->batch);
    free(importer);
    return committed;
}
