#include "parsers/parser.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "parsers/format.h"
#include "parsers/meaning.h"
#include "parsers/text/envelope.h"
#include "parsers/text/syslog.h"
#include "parsers/text/unicode.h"

#define SCRATCH_BYTES (UNICODE_GROWTH * LIMIT_LINE_BYTES + 1)

const char *const format_names[FORMATS + 1] = {"pacx",    "pattern",  "csv",      "flexlm",
                                               "haproxy", "asterisk", "ipoffice", "totals",
                                               "counts",  "lmstat",   "rlm"};

const char *const decimal_mark_names[DECIMAL_MARKS + 1] = {"auto", "point", "comma"};

static const struct format *const formats[FORMATS] = {
    &format_pacx,    &format_pattern,  &format_csv,      &format_flexlm,
    &format_haproxy, &format_asterisk, &format_ipoffice, &format_totals,
    &format_counts,  &format_lmstat,   &format_rlm};

static void take_line(void *context, const struct line *line);

struct parser *parser_new(const struct parser_options *options, enum origin origin,
                          reading_handler *handler, void *context)
{
    struct parser *parser = mem_array(1, sizeof *parser);

    parser->options = options;
    parser->origin = origin;
    parser->last_ms = NO_TIME;
    parser->date_order = options->date_order;
    parser->format = formats[options->format];
    parser->state = mem_array(1, MAX(parser->format->state_size, 1));
    parser->handler = handler;
    parser->context = context;
    parser->scratch = mem_array(SCRATCH_BYTES, 1);
    parser->may_hold = true;
    parser->calls = calls_new();
    parser->joiner = (struct joiner){.handler = take_line, .context = parser};
    return parser;
}

static void drop_held(struct parser *parser)
{
    lines_discard(&parser->held, parser->held.count);
    parser->held_bytes = 0;
}

void parser_free(struct parser *parser)
{
    if (parser->format->release)
        parser->format->release(parser);
    drop_held(parser);
    joiner_forget(&parser->joiner);
    calls_free(parser->calls);
    free(parser->state);
    free(parser->aggregates);
    free(parser->scratch);
    free(parser);
}

void parser_set_time(struct parser *parser, int64_t now_ms, int64_t written_ms)
{
    parser->now_ms = now_ms;
    parser->written_ms = written_ms;
}

void parser_next_file(struct parser *parser)
{
    drop_held(parser);
    joiner_forget(&parser->joiner);
    parser->last_ms = NO_TIME;
    parser->reading.remark = NULL;
    calls_free(parser->calls);
    parser->calls = calls_new();
    parser->date_order = parser->options->date_order;
    if (parser->format->unfinished)
        return;
    if (parser->format->release)
        parser->format->release(parser);
    memset(parser->state, 0, parser->format->state_size);
}

static bool tidy_label(const char **label)
{
    *label = label_plain(*label);
    return !**label || strlen(*label) <= LIMIT_LABEL_BYTES;
}

#define LONG_LABEL "a label is longer than the limit of 200 bytes"

static const char *fault_of_time(const struct parser *parser, int64_t at_ms, int64_t told_ms)
{
    if (format_is_future(parser, told_ms))
        return "dated far ahead of the clock and of the lines before it";
    return at_ms < 0 ? "dated before 1970" : NULL;
}

/* Applies the rules that hold for the events of every format. */
static enum verdict check_events(struct parser *parser)
{
    int64_t told_ms = parser->last_ms;
    const char *fault;

    for (size_t i = 0; i < parser->reading.aggregate_count; i++) {
        struct aggregate *aggregate = &parser->aggregates[i];
        if (strlen(aggregate->class_name) > LIMIT_LABEL_BYTES || !tidy_label(&aggregate->terminal))
            return format_reject(parser, LONG_LABEL);
        told_ms = aggregate->of.at_ms;
        if ((fault = fault_of_time(parser, told_ms, told_ms)))
            return format_reject(parser, fault);
    }
    for (size_t i = 0; i < parser->reading.event_count; i++) {
        struct log_event *event = &parser->reading.events[i];
        if (!*event->switch_name)
            event->switch_name = parser->options->switch_name;
        if (!tidy_label(&event->switch_name) || !tidy_label(&event->terminal) ||
            strlen(event->class_name) > LIMIT_LABEL_BYTES || !tidy_label(&event->port) ||
            !tidy_label(&event->id))
            return format_reject(parser, LONG_LABEL);
        told_ms = event_told_ms(event);
        if ((fault = fault_of_time(parser, event->at_ms, told_ms)))
            return format_reject(parser, fault);
    }
    parser->last_ms = told_ms;
    return VERDICT_EVENTS;
}

static enum verdict read_text(struct parser *parser, const char *text)
{
    const size_t length = strnlen(text, SCRATCH_BYTES - 1);

    memcpy(parser->scratch, text, length);
    parser->scratch[length] = '\0';
    parser->reading.event_count = parser->reading.aggregate_count = 0;
    parser->reading.missing = 0;
    parser->call = (struct call_notes){0};

    const enum verdict verdict = parser->format->read(parser, parser->scratch);
    return verdict == VERDICT_EVENTS ? check_events(parser) : verdict;
}

/* Where no colon marks a header's tag, the message is what can be read after one word or two. */
static enum verdict read_untagged(struct parser *parser, const char *text)
{
    const char *reason = parser->reading.reason;

    for (size_t words = 1; words <= 2; words++) {
        const char *message = syslog_after_words(text, words, &parser->sent);
        const enum verdict verdict = message ? read_text(parser, message) : VERDICT_REJECT;
        if (verdict != VERDICT_REJECT && verdict != VERDICT_BLANK)
            return verdict;
    }
    return format_reject(parser, reason);
}

/* A pattern may be written for the header as well as the message, so it sees both forms. */
static enum verdict read_message(struct parser *parser, const char *text)
{
    const char *bare = syslog_after_priority(text);
    enum verdict verdict = VERDICT_REJECT;
    struct stamp sent;

    if (!text[strspn(text, " \t")])
        return VERDICT_BLANK;
    if (!bare || parser->options->format == FORMAT_PATTERN)
        verdict = read_text(parser, bare ? bare : text);
    if (verdict != VERDICT_REJECT)
        return verdict;

    const char *message = syslog_message(text, &sent);
    if (sent.time_ms != NO_TIME)
        parser->sent = sent;
    if (message)
        verdict = read_text(parser, message);
    return verdict == VERDICT_REJECT ? read_untagged(parser, text) : verdict;
}

static enum verdict judge(struct parser *parser, const struct line *line)
{
    const bool by_pattern = parser->options->format == FORMAT_PATTERN;
    struct stamp sent;

    parser->sent.time_ms = NO_TIME;
    parser->undated = false;
    if (line->end == LINE_TOO_LONG)
        return format_reject(parser, "longer than the limit of 8192 bytes");
    if (line->end == LINE_UNENDED && parser->origin == ORIGIN_STREAM &&
        line->text[strspn(line->text, " \t")])
        return format_reject(parser, PARSER_CUT_OFF);

    char *inner = envelope_open(line->text, &sent);
    if (!inner && !by_pattern && envelope_is_docker(line->text))
        return format_reject(parser, "it begins like Docker's JSON, but is not whole");
    if (!inner)
        return read_message(parser, line->text);
    parser->sent = sent;

    const enum verdict verdict = read_message(parser, inner);
    free(inner);
    /* A pattern may be written for the envelope too. */
    return verdict == VERDICT_REJECT && by_pattern ? read_message(parser, line->text) : verdict;
}

/* Times count from the first day if that is given, so a log is known again under another. */
static uint64_t fingerprint_of(const struct parser *parser, const struct line *line)
{
    const struct parser_options *options = parser->options;

    if (parser->origin == ORIGIN_STREAM)
        return 0;
    if (!parser->undated || parser->reading.verdict != VERDICT_EVENTS)
        return line->fingerprint;
    return fingerprint_mix(
        line->fingerprint,
        (uint64_t)(zone_local_ms(options->zone, parser->reading.told.at_ms) -
                   (options->first_day_ms == NO_TIME ? 0 : options->first_day_ms)));
}

static void hand_over(struct parser *parser, const struct line *line, enum verdict verdict)
{
    struct reading *reading = &parser->reading;

    reading->verdict = verdict == VERDICT_UNSURE ? VERDICT_REJECT : verdict;
    if (verdict != VERDICT_EVENTS)
        reading->event_count = reading->aggregate_count = reading->missing = 0;
    reading->is_call = reading->joined = false;
    if (reading->event_count > 0)
        reading->told = reading->events[0];
    else if (verdict == VERDICT_EVENTS)
        reading->told = (struct log_event){.at_ms = parser->aggregates->of.at_ms,
                                           .switch_name = parser->aggregates->switch_name};
    reading->print = (struct fingerprint){fingerprint_of(parser, line), MEANING_NONE};
    for (size_t i = 0; i < READING_EVENTS; i++)
        reading->event_prints[i] = reading->print;
    if (reading->event_count > 0)
        calls_take(parser->calls, parser->call, reading);
    if (parser->origin != ORIGIN_STREAM)
        meaning_fill_in(reading);
    parser->handler(parser->context, line, reading);
    reading->remark = NULL;
}

void parser_release_calls(struct parser *parser, int64_t now_ms)
{
    static const struct line none = {.text = ""};
    struct reading reading = {.verdict = VERDICT_EVENTS, .lineless = true};

    for (; calls_release(parser->calls, now_ms, &reading); reading.event_count = 0) {
        reading.told = reading.events[0];
        meaning_fill_in(&reading);
        parser->handler(parser->context, &none, &reading);
    }
}

static void hold(struct parser *parser, const struct line *line)
{
    lines_keep(&parser->held, line);
    parser->held_bytes += line->length + 2 * sizeof *line;
}

/* Hands over the held lines, up to one that raises another doubt. */
static void hand_over_held(struct parser *parser)
{
    size_t done = 0;

    parser->looking_ahead = parser->learnt = false;
    for (; done < parser->held.count; done++) {
        const struct line *line = &parser->held.list[done];
        const enum verdict verdict = judge(parser, line);
        if (verdict == VERDICT_UNSURE && parser->may_hold) {
            parser->doubt = parser->reading.reason;
            break;
        }
        hand_over(parser, line, verdict);
        parser->held_bytes -= line->length + 2 * sizeof *line;
    }
    lines_discard(&parser->held, done);
}

/* Shows the format the lines after one that raised a new doubt. Returns whether they settle it. */
static bool look_ahead(struct parser *parser)
{
    const int64_t last_ms = parser->last_ms;

    parser->looking_ahead = true;
    parser->learnt = false;
    for (size_t i = 1; i < parser->held.count && !parser->learnt; i++) {
        judge(parser, &parser->held.list[i]);
        parser->last_ms = last_ms;
    }
    return parser->learnt;
}

static void release_held(struct parser *parser)
{
    do
        hand_over_held(parser);
    while (look_ahead(parser));
}

void parser_guess(struct parser *parser)
{
    while (parser->held.count > 0 && parser->format->guess && parser->format->guess(parser))
        release_held(parser);
}

static void settle(struct parser *parser)
{
    if (!parser->error)
        return;
    parser_guess(parser);
    if (parser->held.count == 0)
        return;
    if (parser->origin == ORIGIN_SAVED) {
        const struct line *line = &parser->held.list[0];
        error_set(parser->error, "line %" PRIu64 ": %s; the line is '%.*s'", line->number,
                  parser->doubt, (int)text_fit(line->text, 100), line->text);
        parser->error = NULL;
        return;
    }
    parser->may_hold = false;
    release_held(parser);
    parser->may_hold = true;
}

static void take_line(void *context, const struct line *line)
{
    struct parser *parser = context;
    const int64_t last_ms = parser->last_ms;

    parser->learnt = false;
    parser->looking_ahead = parser->held.count > 0;

    const enum verdict verdict = judge(parser, line);
    if (parser->held.count == 0 && verdict != VERDICT_UNSURE) {
        hand_over(parser, line, verdict);
        return;
    }
    if (parser->held.count == 0)
        parser->doubt = parser->reading.reason;
    parser->last_ms = last_ms;
    hold(parser, line);
    if (parser->learnt)
        release_held(parser);
    if (parser->origin == ORIGIN_STREAM || parser->held_bytes > LIMIT_UNDATED_BYTES)
        settle(parser);
}

bool parser_read(struct parser *parser, const struct line *line, struct error *error)
{
    parser->error = error;
    if (parser->format->separators && parser->origin != ORIGIN_STREAM)
        joiner_push(&parser->joiner, line, parser->format->separators(parser));
    else
        take_line(parser, line);
    return parser->error != NULL;
}

bool parser_settle(struct parser *parser, struct error *error)
{
    parser->error = error;
    joiner_flush(&parser->joiner);
    settle(parser);
    if (parser->error && parser->origin == ORIGIN_SAVED)
        parser_release_calls(parser, END_OF_TIME);
    return parser->error != NULL;
}

bool parser_is_holding(const struct parser *parser)
{
    return parser->held.count > 0 || parser->joiner.parts.count > 0;
}

size_t parser_unfinished(const struct parser *parser)
{
    return parser->format->unfinished ? parser->format->unfinished(parser) : 0;
}

const char *parser_kind(const struct parser_options *options)
{
    return options->trunks ? PARSER_TRUNKS : format_names[options->format];
}

const char *parser_expectation(enum format_id format)
{
    return formats[format]->expectation;
}

/* The first line is "FORMAT LAST_MS DATE_ORDER". The ports' last calls follow, and then the
 * format's own. */
char *parser_save(const struct parser *parser)
{
    char *text;
    size_t length;
    FILE *out = mem_stream(&text, &length);

    fprintf(out, "%s %" PRId64 " %s\n", format_names[parser->options->format],
            MAX(parser->last_ms, -1), date_order_names[parser->date_order]);
    calls_save(parser->calls, out);
    if (parser->format->save)
        parser->format->save(parser, out);
    fclose(out);
    return text;
}

void parser_restore(struct parser *parser, const char *saved)
{
    char *copy = mem_string(saved), *rest = copy, *words[3];
    int64_t last_ms;

    if (text_split(strsep(&rest, "\n"), ' ', words, 3) == 3 &&
        strcmp(words[0], format_names[parser->options->format]) == 0 &&
        text_to_integer(words[1], &last_ms) && format_is_time(last_ms) && unicode_is_clean(saved)) {
        parser->last_ms = last_ms < 0 ? NO_TIME : last_ms;
        if (parser->date_order == ORDER_UNKNOWN)
            parser->date_order = (enum date_order)MAX(text_find(date_order_names, words[2]), 0);
        while (rest && *rest) {
            char *line = strsep(&rest, "\n");
            if (!calls_restore(parser->calls, line) && parser->format->restore)
                parser->format->restore(parser, line);
        }
    }
    free(copy);
}
