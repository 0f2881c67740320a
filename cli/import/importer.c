#include "cli/import/importer.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "cli/import/ledger.h"
#include "cli/import/progress.h"
#include "common/clock.h"
#include "common/limits.h"
#include "common/log.h"
#include "common/memory.h"
#include "daemon/feeds/garbled.h"
#include "daemon/feeds/gauge_reader.h"
#include "daemon/feeds/known_lines.h"

enum {
    CHUNK_BYTES = 1 << 16,
    GIVE_UP_AFTER = 10000, /* rejects, with nothing understood */
    CLASH_SHARE = 10,      /* an import fails if more than one count in this many is refused */
};

/* Few commits, of few enough lines to keep the memory small, and a daemon's wait short. */
static const struct ingest_config bulk_limits = {.commit_interval_ms = 500,
                                                 .commit_batch = 100000,
                                                 .buffer = 200000,
                                                 .pause_at = 160000,
                                                 .resume_at = 150000};

/* The log being read. */
struct log {
    struct saved_file *file;
    bool has_told, told_of_encoding;
    int64_t lines, event_lines, known_lines, rejects;
    struct log_outcome outcome;
    struct error first_reject;
    bool failed;
    struct error failure;
};

struct importer {
    struct import_options options;
    struct import_summary *summary;
    struct batch batch; /* it has no writer in a dry run */
    struct known_lines *known;
    bool rehearsing;
    struct parser_options reading;
    struct parser *parser;
    struct log log;
    struct ledger *ledger; /* NULL in a dry run */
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
        importer->ledger = ledger_new(&importer->batch, options->config);
    }
    return importer;
}

/* Before there were receipts, a log was known by its first event's line, and by the switch. */
static bool check_old_imports(struct importer *importer, const struct line *line,
                              const struct log_event *first)
{
    const struct parser_options *reading = &importer->reading;
    char *mark = mem_printf("%s %" PRIu64 " %s", reading->switch_name, line->number, line->text);
    const int64_t fingerprint =
        ((int64_t)(text_hash(mark, strlen(mark)) >> 2) + 1) ^
        (reading->format == FORMAT_LMSTAT ? zone_local_ms(reading->zone, first->at_ms) : 0);
    struct error error;
    struct db *db = db_open_reader(importer->options.database, &error);
    char *zone =
        db ? feeds_zone_of_old_log(db, fingerprint, first->at_ms, zone_name(reading->zone)) : NULL;
    const bool sound =
        !zone ||
        error_set(&importer->log.failure,
                  "it was imported before in the zone %s, and in %s its sessions would "
                  "count twice; give --timezone %s, or first take it out with 'pacxd forget'",
                  zone, zone_name(reading->zone), zone);

    db_close(db);
    free(zone);
    free(mark);
    return sound;
}

static void note_line(struct log *log, const struct line *line, const struct reading *reading)
{
    log->lines = (int64_t)line->number;
    log->event_lines += reading->verdict == VERDICT_EVENTS;
    log->known_lines += reading->verdict == VERDICT_CHATTER;
    if (reading->verdict == VERDICT_REJECT && log->rejects++ == 0)
        error_set(&log->first_reject, "line %" PRIu64 ", '%.*s': %s", line->number,
                  (int)text_fit(line->text, 80), line->text, reading->reason);
}

static void store_reading(struct importer *importer, const struct line *line,
                          const struct reading *reading)
{
    static const struct reading kept_already = {.verdict = VERDICT_BLANK};
    const int64_t *reject_ids = reading->lineless ? NULL : importer->log.file->input.reject_ids;
    const struct feed_counts counts = importer->batch.counts;

    if (reject_ids && reading->verdict == VERDICT_REJECT)
        reading = &kept_already;
    else if (reject_ids)
        ledger_note_understood(importer->ledger, reject_ids[line->number - 1]);
    known_lines_add(importer->known, &importer->batch, line, reading);
    if (reading->lineless)
        importer->batch.counts = counts;
}

static void take_reading(void *context, const struct line *line, const struct reading *reading)
{
    struct importer *importer = context;
    struct log *log = &importer->log;
    const char *name = log->file->input.name;

    if (!reading->lineless)
        note_line(log, line, reading);
    if (importer->rehearsing) {
        known_lines_rehearse(importer->known, line, reading);
        return;
    }
    if (line->not_utf8 && !log->told_of_encoding) {
        log->told_of_encoding = true;
        log_warning("%s: line %" PRIu64 " " LINES_NOT_UTF8, name, line->number);
    }
    if (reading->remark)
        log_info("%s: %s", name, reading->remark);
    if (reading->verdict == VERDICT_EVENTS && !log->has_told && importer->ledger) {
        log->has_told = true;
        ledger_note_switch(importer->ledger, reading->told.switch_name);
        log->failed |=
            !importer->options.keep_repeats && !check_old_imports(importer, line, &reading->told);
    }
    if (log->failed)
        return;
    import_summary_add(importer->summary, name, line, reading);
    if (importer->options.readings && !reading->lineless)
        import_summary_print_reading(line, reading, importer->options.readings);
    if (importer->ledger)
        store_reading(importer, line, reading);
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

/* A file may be growing, and no more is read of it than was rehearsed. */
static bool read_lines(struct importer *importer, struct error *error)
{
    struct log *log = &importer->log;
    struct input *input = &log->file->input;
    const size_t most = log->file->rehearsed_bytes > 0 ? log->file->rehearsed_bytes : SIZE_MAX;
    size_t done = 0;
    struct lines *lines = lines_new(LIMIT_LINE_BYTES, take_line, importer);
    struct progress progress =
        progress_start(input->name, input->size, !importer->options.readings);
    uint8_t *bytes = mem_array(CHUNK_BYTES, 1);
    ssize_t size = 0;

    lines_restart(lines,
                  lines_file_encoding(importer->reading.encoding, input->head, input->head_size));
    while (!log->failed &&
           (size = input_read(input, bytes, MIN(CHUNK_BYTES, most - done), error)) > 0) {
        done += (size_t)size;
        lines_push(lines, bytes, (size_t)size);
        progress_show(&progress, input_progress(input), log->lines);
        if (!submit(importer, error))
            size = -1;
        if (size < 0 || (log->rejects > GIVE_UP_AFTER && log->event_lines + log->known_lines == 0))
            break;
    }
    if (size == 0)
        lines_flush(lines);
    if (size == 0 && !log->failed && !parser_settle(importer->parser, &log->failure))
        log->failed = true;
    log->file->rehearsed_bytes = done;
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
                            : garbled_diagnosis(log->file->input.head, log->file->input.head_size);

    if (log->event_lines > 0 || (log->known_lines > 0 && log->rejects == 0))
        return true;
    return error_set(error, "%s: no line is understood as %s%s%s; %s%s", log->file->input.name,
                     format_names[format], log->rejects > 0 ? "; the first reject is " : "",
                     log->first_reject.text, noise ? "" : "expected ",
                     noise ? noise : parser_expectation(format));
}

static void end_parser(struct importer *importer)
{
    if (!importer->parser)
        return;
    if (!importer->rehearsing)
        importer->summary->unfinished += (int64_t)parser_unfinished(importer->parser);
    parser_free(importer->parser);
    importer->parser = NULL;
}

static void begin_file(struct importer *importer, struct saved_file *file)
{
    const struct parser_options *reading = &file->reading;
    const char *name = reading->trunks ? PARSER_TRUNKS_FEED : format_names[reading->format];
    const char *joined =
        importer->known && !importer->rehearsing ? known_lines_switch(importer->known) : NULL;

    if (importer->reading.format != reading->format)
        end_parser(importer);
    importer->log = (struct log){.file = file};
    importer->reading = *reading;
    importer->batch.feed = importer->options.feed ? importer->options.feed : name;
    importer->batch.source.unnamed_switch = reading->switch_name || joined ? NULL : name;
    batch_name_file(&importer->batch, file->input.name, reading);
    if (!reading->switch_name)
        importer->reading.switch_name = joined ? joined : importer->batch.feed;
    if (!importer->parser)
        importer->parser = parser_new(&importer->reading, ORIGIN_SAVED, take_reading, importer);
    parser_next_file(importer->parser);
    parser_set_time(importer->parser, clock_wall_ms(), file->input.written_ms);
}

static bool rehearse_file(struct importer *importer, struct saved_file *file, struct error *error)
{
    const bool is_pipe = file->input.head != NULL;

    if (!(is_pipe ? input_spool(&file->input, error) : input_open(&file->input, file->path, error)))
        return false;
    begin_file(importer, file);

    const struct way_of_reading way = {importer->batch.label, file->reading.switch_name != NULL,
                                       file->reading.first_day_ms != NO_TIME};
    const bool sound = read_lines(importer, error) && check_understood(importer, error) &&
                       (known_lines_judge(importer->known, &way, error) ||
                        error_prefix(error, "%s", file->input.name));
    (is_pipe ? input_rewind : input_close)(&file->input);
    return sound;
}

/* All that is to be replaced goes before anything is stored, or a new event could pass for an old
 * one. */
static bool rehearse(struct importer *importer, struct saved_file *files, size_t count,
                     struct error *error)
{
    const struct import_options *options = &importer->options;
    const bool wanted = !options->keep_repeats && !files->input.reject_ids;
    struct db *db = wanted ? db_open_reader(options->database, error) : NULL;
    bool sound = db || !wanted;

    importer->rehearsing = db && readings_may_know(db, &(struct reading_label){0}, false);
    importer->known = known_lines_new(db, options->replace ? READER_REPLACING : READER_IMPORT);
    for (size_t i = 0; importer->rehearsing && sound && i < count; i++)
        sound = files[i].empty || rehearse_file(importer, &files[i], error);
    end_parser(importer);
    importer->rehearsing = false;
    if (!sound)
        return false;
    if (known_lines_switch(importer->known))
        log_info("some of the lines are stored under the switch %s, so the log joins that; "
                 "--switch keeps it apart",
                 known_lines_switch(importer->known));
    importer->summary->replaced = known_lines_act(importer->known, importer->batch.writer);
    if (options->replace && importer->summary->replaced == 0)
        log_warning(
            "--replace changes nothing, since none of the lines is known to have been read before");
    return true;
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
    const bool drained = writer_drain_settled(writer);

    if (!drained || now->events[STORED_LATE] == before->events[STORED_LATE])
        return drained;
    writer_call(writer, count_outcome, &outcome, sizeof outcome);
    if (!writer_drain(writer))
        return false;
    now->outcome = (struct log_outcome){before->outcome.sessions + outcome->sessions,
                                        before->outcome.orphans + outcome->orphans};
    return true;
}

static bool read_file(struct importer *importer, struct saved_file *file, struct error *error)
{
    struct writer *writer = importer->batch.writer;
    const struct batch_results before = importer->summary->stored;

    begin_file(importer, file);
    importer->summary->files++;
    importer->summary->format = format_names[file->reading.format];
    importer->summary->zone = zone_name(file->reading.zone);
    if (writer)
        ledger_begin_log(importer->ledger, parser_kind(&file->reading));

    const bool read = read_lines(importer, error);
    if (writer)
        ledger_end_log(importer->ledger, known_lines_end_file(importer->known));
    /* A transaction holds one log, so it can be tried again. */
    if (writer && !await_log(importer, &before))
        return error_set(error, "%s", writer_status(writer).failure.text);
    return read && check_understood(importer, error);
}

bool importer_read(struct importer *importer, struct saved_file *files, size_t count,
                   struct error *error)
{
    bool whole = !importer->ledger || rehearse(importer, files, count, error);

    for (struct saved_file *file = files; whole && file < files + count; file++) {
        if (file->empty)
            continue;
        whole = (file->input.head || input_open(&file->input, file->path, error)) &&
                read_file(importer, file, error);
        input_close(&file->input);
    }
    return whole;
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

    importer->batch.feed = feed;
    importer->summary->format = format_names[FORMAT_COUNTS];
    importer->summary->zone = zone;
    if (writer) {
        batch_name_file(&importer->batch, GAUGE_IMPORT_NAME,
                        &(struct parser_options){.format = FORMAT_COUNTS,
                                                 .zone = reading->zone,
                                                 .first_day_ms = NO_TIME});
        ledger_begin_log(importer->ledger, format_names[FORMAT_COUNTS]);
        ledger_note_switch(importer->ledger, reader.switch_name);
        ledger_note_gauge(importer->ledger, reading->switch_name ? NO_TIME : gauge_mark(settings));
    }

    const bool read = read_pages(importer, &reader, span, error);
    gauge_reader_end(&reader);
    if (writer)
        ledger_end_log(importer->ledger, (struct cut_line){0});
    return read && (!writer || writer_drain(writer) ||
                    error_set(error, "%s", writer_status(writer).failure.text));
}

/* Many counts that clash mean a wrong reading of the table, and not a few bad lines. */
static bool check_clashes(const struct import_summary *summary, struct error *error)
{
    const int64_t refused = summary->stored.events[STORE_REFUSED];

    return !summary->noun || CLASH_SHARE * refused <= summary->events ||
           error_set(error, "%s of the %s cannot be stored: %s", text_count(refused).text,
                     summary->noun, summary->stored.refusal);
}

bool importer_finish(struct importer *importer, bool whole, struct error *error)
{
    const struct import_summary *summary = importer->summary;
    struct error later;

    whole = whole && check_clashes(summary, error);
    if (importer->ledger) {
        if (whole)
            ledger_keep(importer->ledger, importer->options.zone_is_set ? summary->zone : NULL,
                        summary->span);
        else if (!ledger_undo(importer->ledger))
            log_warning(
                "a part of the import is stored; run it again once the database can be written");
        else if (summary->lines > 0)
            log_info("nothing of this import is stored");
        whole &= writer_stop(importer->batch.writer, whole ? error : &later);
        ledger_free(importer->ledger);
    }
    end_parser(importer);
    known_lines_free(importer->known);
    batch_free(&importer->batch);
    free(importer);
    return whole;
}
