/*
 * Each line gets exactly one verdict, in order. Events are sound, and are the same if the parser
 * is saved and restored between lines. No saved text harms it.
 *
 * The first four bytes of an input choose the options, so that a seed can begin like "200\n".
 */
#ifndef PACXD_TESTS_FUZZ_PARSING_H
#define PACXD_TESTS_FUZZ_PARSING_H

#include "common/limits.h"
#include "parsers/formats/pattern.h"
#include "parsers/parser.h"
#include "parsers/table/csv_layout.h"
#include "tests/fuzz/check.h"

#define PARSING_NOW_MS INT64_C(1780000000000) /* in May 2026 */

struct parsing {
    const struct parser_options *options;
    enum origin origin;
    struct parser *parser;
    bool restarts, failed;
    uint64_t lines, verdicts, digest;
};

static inline void parsing_check_event(struct parsing *run, const struct log_event *event)
{
    const char *const labels[] = {event->switch_name, event->terminal, event->class_name,
                                  event->port, event->id};
    const int64_t numbers[] = {event->at_ms, event->wait_ms, event->hold_ms, event->units,
                               event->kind};

    for (size_t i = 0; i < COUNT_OF(labels); i++) {
        CHECK(check_is_clean(labels[i]) && strlen(labels[i]) <= LIMIT_LABEL_BYTES);
        check_digest(&run->digest, labels[i], strlen(labels[i]));
    }
    CHECK(*event->switch_name && event->kind <= EVENT_DENIED);
    CHECK(*event->class_name || event->kind == EVENT_RESTART ||
          (event->pairing < PAIR_OLDEST && event->kind >= EVENT_DISCONNECT));
    CHECK(event->units >= 1 && event->units <= LIMIT_UNITS);
    CHECK(event->at_ms >= 0 && civil_valid(civil_date(event_told_ms(event))));
    CHECK(event->wait_ms >= 0 || (event->wait_ms == NO_TIME && event->pairing != PAIR_WHOLE));
    CHECK(event->hold_ms >= 0 || event->hold_ms == NO_TIME);
    check_digest(&run->digest, numbers, sizeof numbers);
}

static inline void parsing_check_aggregate(struct parsing *run, const struct aggregate *aggregate)
{
    const union aggregate_figures *of = &aggregate->of;
    const char *const labels[] = {aggregate->switch_name, aggregate->class_name,
                                  aggregate->terminal};

    for (size_t i = 0; i < COUNT_OF(labels); i++) {
        CHECK(check_is_clean(labels[i]) && strlen(labels[i]) <= LIMIT_LABEL_BYTES);
        check_digest(&run->digest, labels[i], strlen(labels[i]));
    }
    CHECK(*aggregate->class_name && of->at_ms >= 0 && civil_valid(civil_date(of->at_ms)));
    check_digest(&run->digest, &of->at_ms, sizeof of->at_ms);
    if (aggregate->kind == AGGREGATE_TOTAL) {
        CHECK(of->total.length_ms >= MINUTE_MS && of->total.length_ms <= LONGEST_INTERVAL_MS);
        CHECK(of->total.offered <= LIMIT_UNITS &&
              (of->total.hold_ms > 0 || of->total.hold_ms == NO_TIME));
        check_digest(&run->digest, &of->total.hold_ms, sizeof of->total.hold_ms);
    } else if (aggregate->kind == AGGREGATE_CHECKOUT) {
        CHECK(of->checkout.units >= 1 && of->checkout.units <= LIMIT_UNITS);
    } else {
        CHECK(aggregate->kind == AGGREGATE_CAPACITY || of->poll.in_use <= LIMIT_PORTS);
        CHECK(told_or_zero(of->poll.capacity) <= LIMIT_PORTS &&
              told_or_zero(of->poll.queued) <= LIMIT_PORTS);
        check_digest(&run->digest, &of->poll, sizeof of->poll);
    }
}

static inline void parsing_take_reading(void *context, const struct line *line,
                                        const struct reading *reading)
{
    struct parsing *run = context;

    CHECK(reading->lineless || line->number == ++run->verdicts);
    CHECK(line->length == strlen(line->text) && check_is_clean(line->text));
    CHECK(reading->verdict != VERDICT_UNSURE);
    CHECK((reading->verdict == VERDICT_EVENTS) ==
          (reading->event_count + reading->aggregate_count > 0 || reading->is_call));
    CHECK(reading->verdict != VERDICT_REJECT || (reading->reason && *reading->reason));
    CHECK(!reading->remark || check_is_clean(reading->remark));
    CHECK(reading->missing == 0 || reading->missing_span.from_ms <= reading->missing_span.to_ms);
    for (size_t i = 0; i < reading->event_count; i++)
        parsing_check_event(run, &reading->events[i]);
    for (size_t i = 0; i < reading->aggregate_count; i++)
        parsing_check_aggregate(run, &reading->aggregates[i]);
}

static inline void parsing_start(struct parsing *run, const char *saved)
{
    run->parser = parser_new(run->options, run->origin, parsing_take_reading, run);
    parser_set_time(run->parser, PARSING_NOW_MS, PARSING_NOW_MS);
    if (saved)
        parser_restore(run->parser, saved);
}

static inline void parsing_take_line(void *context, const struct line *line)
{
    struct parsing *run = context;
    struct error error;

    if (run->failed)
        return;
    run->lines++;
    run->failed = !parser_read(run->parser, line, &error);
    CHECK(parser_is_holding(run->parser) == (run->verdicts < run->lines));
    if (run->restarts && !parser_is_holding(run->parser)) {
        char *saved = parser_save(run->parser);
        parser_free(run->parser);
        parsing_start(run, saved);
        free(saved);
    }
}

static inline uint64_t parsing_run(struct parsing run, const char *saved, const uint8_t *bytes,
                                   size_t size)
{
    struct lines *lines = lines_new(LIMIT_LINE_BYTES, parsing_take_line, &run);
    struct error error;

    parsing_start(&run, saved);
    lines_push(lines, bytes, size);
    lines_flush(lines);
    if (run.failed || !parser_settle(run.parser, &error))
        CHECK(run.origin == ORIGIN_SAVED);
    else
        CHECK(run.verdicts == run.lines);
    parser_free(run.parser);
    lines_free(lines);
    return run.digest;
}

static inline const struct patterns *parsing_patterns(void)
{
    static const struct {
        const char *expression;
        enum pattern_kind kind;
    } list[] = {
        {"^(?<time>.*) on (?<terminal>\\S+) (?<class>\\S+)(?: (?<port>\\S+))?$", PATTERN_CONNECT},
        {"^(?<time>.*) off (?<terminal>\\S*)(?: (?<port>.+))?$", PATTERN_DISCONNECT},
        {"^wait (?<id>\\S+) (?<class>.*) x(?<units>\\S*)$", PATTERN_QUEUE},
        {"^(?<time>.{15})(?<switch>.{4})RESET", PATTERN_RESTART},
        {"^(?:(?<date>\\S+) )?(?<time>\\S+) call (?<port>\\S*) (?<terminal>\\S*) "
         "(?<hold>\\S*)(?<transfer> TR)?$",
         PATTERN_SESSION},
        {"^(?<time>[^,]*),(?<end>[^,]*),(?<wait>[^,]*),(?<ring>[^,]*),(?<hold>[^,]*),(?<port>.*)$",
         PATTERN_SESSION},
        {"^DAY (?<date>.*)", PATTERN_DATE},
        {"^PAGE", PATTERN_IGNORE}};
    static struct patterns *patterns;
    struct error error;

    if (patterns)
        return patterns;
    patterns = patterns_new();
    for (size_t i = 0; i < COUNT_OF(list); i++)
        CHECK(patterns_add(patterns, list[i].expression, list[i].kind, false, &error));
    return patterns;
}

static inline struct parser_options parsing_options(enum format_id format, const uint8_t *choice)
{
    static struct csv_outcome outcomes[] = {{"hang", CSV_ABANDONED}, {"test", CSV_IGNORE}};
    static const struct csv_layout layouts[] = {
        {.heading = {[CSV_START] = "in", [CSV_HOLD] = "talk", [CSV_DATE] = "day"},
         .outcomes = outcomes,
         .outcome_count = COUNT_OF(outcomes)},
        {.heading = {[CSV_START] = "1", [CSV_END] = "2"}, .separator = ';'}};
    static const char *const time_formats[] = {NULL, "%y%m%d %H:%M:%S", "%d %b %I:%M:%S.%f %p"};
    static struct zone *zone;
    struct error error;

    if (!zone)
        zone = mem_checked(zone_load("CET-1CEST,M3.5.0,M10.5.0/3", &error));
    return (struct parser_options){
        .format = format,
        .switch_name = "main",
        .zone = zone,
        .time_format = time_formats[choice[1] % 3],
        .date_order = choice[2] & 2 ? ORDER_MDY : ORDER_UNKNOWN,
        .first_day_ms = choice[2] & 1 ? civil_midnight_ms((struct date){2026, 1, 31}) : NO_TIME,
        .patterns = parsing_patterns(),
        .columns = choice[3] == 'c'                           ? "connected=served,wait=rest,job=id"
                   : choice[3] == 'n' && format != FORMAT_CSV ? "time=1,class=2"
                                                              : NULL,
        .outcomes = choice[3] == 'c' ? "gone=abandoned" : NULL,
        .unit_ms = choice[1] % 3 == 2 ? 1 : 0,
        .log_format = choice[3] == 'f'   ? "%ci %Ts.%ms %b %s %[path] %Th,%Ti,%TR,%Tw,%Tt %ts %OG"
                      : choice[3] == 'g' ? "%b:%Tw:%Tc:%Td %s"
                                         : NULL,
        .layout = choice[1] % 3 > 0 ? &layouts[choice[1] % 3 - 1] : NULL};
}

static inline void check_parsing(enum format_id format, const uint8_t *input, size_t input_size)
{
    if (input_size < 4)
        return;

    const uint8_t *bytes = input + 4;
    const size_t size = input_size - 4;
    struct parser_options options = parsing_options(format, input);

    /* The first line may be the log_format. */
    char *first = mem_printf("%.*s", (int)size, (const char *)bytes);
    first[strcspn(first, "\n")] = '\0';
    if (input[3] == 'F')
        options.log_format = first;

    struct parsing run = {.options = &options, .origin = input[0] % 3};
    const uint64_t digest = parsing_run(run, NULL, bytes, size);

    /* The rest of the input, up to a NUL, stands in for a damaged saved state. */
    char *saved = mem_printf("%s %.*s", format_names[format], (int)size, (const char *)bytes);
    parsing_run(run, saved, bytes, size);
    free(saved);

    /* After a restart a FlexLM stream is dated by the clock again. An import never restarts. */
    run.restarts = format != FORMAT_FLEXLM || run.origin == ORIGIN_FOLLOWED;
    CHECK(!run.restarts || parsing_run(run, NULL, bytes, size) == digest);
    free(first);
}

#endif
