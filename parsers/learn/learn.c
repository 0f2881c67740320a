#include "parsers/learn/learn.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "parsers/learn/timing.h"

enum {
    BROKEN_ONE_IN = 8,   /* more records out of order or overlapping than this are no switch's */
    REJECTED_ONE_IN = 8, /* more lines with a time that do not fit mean a second layout */
};

static const char *const start_titles[] = {"start", "stt", "begin", "Начало", NULL};
static const char *const end_titles[] = {"end", "ende", NULL};

static void keep_line(void *kept, const struct line *line)
{
    lines_keep(kept, line);
}

static struct kept_lines split(const struct parser_options *options, const uint8_t *bytes,
                               size_t size)
{
    struct kept_lines kept = {0};
    struct lines *lines = lines_new(LIMIT_LINE_BYTES, keep_line, &kept);

    lines_restart(lines, lines_file_encoding(options->encoding, bytes, size));
    lines_push(lines, bytes, MIN(size, LEARN_BYTES));
    if (size < LEARN_BYTES)
        lines_flush(lines);
    lines_free(lines);
    return kept;
}

static enum moment titled_moment(const struct sheet *sheet)
{
    const bool start = sheet_title(sheet, start_titles).to != 0,
               end = sheet_title(sheet, end_titles).to != 0;

    return start == end ? MOMENT_UNKNOWN : start ? MOMENT_START : MOMENT_END;
}

/* Whether one count of faults is lower than another by more than chance: two standard errors. */
static bool clearly_fewer(size_t a, size_t b)
{
    return a < b && (b - a) * (b - a) > 4 * a;
}

static bool find_moment(struct layout *layout, enum moment answer, struct error *error)
{
    const size_t from_start =
        timing_disorder(layout, MOMENT_START) + trunks_overlaps(layout, MOMENT_START);
    const size_t from_end =
        timing_disorder(layout, MOMENT_END) + trunks_overlaps(layout, MOMENT_END);
    const enum moment titled = titled_moment(layout->sheet);
    const size_t benefit = titled != MOMENT_UNKNOWN; /* a title outweighs a single fault */

    layout->moment = layout->end                                     ? MOMENT_START
                     : answer != MOMENT_UNKNOWN                      ? answer
                     : clearly_fewer(from_start + benefit, from_end) ? MOMENT_START
                     : clearly_fewer(from_end + benefit, from_start) ? MOMENT_END
                                                                     : titled;
    return layout->moment != MOMENT_UNKNOWN ||
           error_set(error,
                     "the time of its %zu record%s fits the start of a call as well as the end; "
                     "capture more calls, or give 'pacxd learn' --time start or --time end",
                     layout->count, text_plural((int64_t)layout->count));
}

static bool is_many(size_t faults, const struct layout *layout)
{
    return faults > 1 && faults * BROKEN_ONE_IN > layout->count;
}

static bool check_order(const struct layout *layout, struct error *error)
{
    const size_t disorder =
        MIN(timing_disorder(layout, MOMENT_START), timing_disorder(layout, MOMENT_END));

    return !is_many(disorder, layout) ||
           error_set(error,
                     "a switch prints each call as it ends, but however they are read, %zu of "
                     "these %zu records end before the one above them",
                     disorder, layout->count);
}

static bool check_overlaps(const struct layout *layout, struct error *error)
{
    const size_t overlaps =
        MIN(trunks_overlaps(layout, MOMENT_START), trunks_overlaps(layout, MOMENT_END));

    return !is_many(overlaps, layout) ||
           error_set(
               error,
               "a trunk carries one call at a time, but with the trunk in column %zu, %zu of these "
               "%zu records overlap; if that is a group of trunks, give 'pacxd learn' --trunk none",
               layout->trunk->columns.from, overlaps, layout->count);
}

static void describe_field(const struct layout *layout, const struct field *field, const char *name,
                           FILE *out)
{
    if (field && layout->sheet->separator)
        fprintf(out, ", %s in cell %zu", name,
                sheet_cell_of(layout->sheet, field->columns.to - 1) + 1);
    else if (field)
        fprintf(out, ", %s at column %zu", name, MAX(field->columns.from, 1));
}

static char *describe(const struct layout *layout)
{
    static const char *const orders[] = {"", "; dates are day first", "; dates are month first",
                                         "; dates are year first"};
    char *text;
    size_t length;
    FILE *out = mem_stream(&text, &length);

    fprintf(out, "a record has its call's %s to the %s",
            layout->moment == MOMENT_START ? "start" : "end",
            layout->step_ms > 0 ? "minute" : "second");
    describe_field(layout, layout->end, "the end", out);
    describe_field(layout, layout->length, "the length", out);
    describe_field(layout, layout->ring, "ringing", out);
    describe_field(layout, layout->trunk, "the trunk", out);
    describe_field(layout, layout->extension, "the extension", out);
    fputs(orders[layout->order], out);
    if (!layout->has_year)
        fputs(layout->date
                  ? "; the year is a page heading's, or else the latest that fits (--date sets it)"
                  : "; the date is a page heading's",
              out);
    if (layout->transfers != TRANSFERS_NONE)
        fputs("; the legs of a transfer are joined", out);
    fclose(out);
    return text;
}

static void add_example(struct learnt *learnt, const struct line *line,
                        const struct log_event *call)
{
    struct learn_example *example = &learnt->examples[learnt->example_count++];

    *example = (struct learn_example){.line = mem_string(line->text),
                                      .call = {.at_ms = call->at_ms, .hold_ms = call->hold_ms}};
    memcpy(example->trunk.text, call->port, text_fit(call->port, sizeof example->trunk.text - 1));
    memcpy(example->extension.text, call->terminal,
           text_fit(call->terminal, sizeof example->extension.text - 1));
}

static void note_reading(void *context, const struct line *line, const struct reading *reading)
{
    struct learnt *learnt = context;

    if (reading->lineless)
        return;
    learnt->records += reading->verdict == VERDICT_EVENTS;
    learnt->legs += reading->joined;
    learnt->ignored += reading->verdict == VERDICT_CHATTER;
    if (reading->verdict == VERDICT_EVENTS && !reading->joined &&
        learnt->example_count < LEARN_EXAMPLES)
        add_example(learnt, line, &reading->told);
    if (reading->verdict == VERDICT_REJECT && sheet_has_time(line->text) && learnt->rejects++ == 0)
        error_set(&learnt->first_reject, "line %" PRIu64 ", '%.*s': %s", line->number,
                  (int)text_fit(line->text, 100), line->text, reading->reason);
}

static bool try_patterns(struct learnt *learnt, const struct kept_lines *lines, size_t expected,
                         int64_t written_ms, struct error *error)
{
    struct parser_options options = learnt->options;
    bool read = true;

    options.switch_name = "";

    struct parser *parser = parser_new(&options, ORIGIN_SAVED, note_reading, learnt);
    parser_set_time(parser, written_ms, written_ms);
    for (size_t i = 0; read && i < lines->count; i++)
        read = parser_read(parser, &lines->list[i], error);
    read = read && parser_settle(parser, error);
    parser_free(parser);
    if (read && learnt->rejects > 1 &&
        learnt->rejects * REJECTED_ONE_IN > learnt->records + learnt->rejects)
        return error_set(error,
                         "%zu of its records do not read like the other %zu; the first is %s",
                         learnt->rejects, learnt->records, learnt->first_reject.text);
    if (read && (learnt->records == 0 || learnt->records * REJECTED_ONE_IN < expected))
        return error_set(error, "only %zu of its %zu records read as calls on a trunk%s%s",
                         learnt->records, expected, learnt->rejects > 0 ? "; see " : "",
                         learnt->first_reject.text);
    return read;
}

static bool write_patterns(struct learnt *learnt, const struct layout *layout, struct error *error)
{
    learnt->expression_count = expressions_write(layout, learnt->expressions);
    learnt->description = describe(layout);
    learnt->options.format = FORMAT_PATTERN;
    learnt->options.patterns = learnt->patterns = patterns_new();
    learnt->options.trunks = true;
    learnt->options.date_order = layout->order;
    learnt->options.time_format = NULL;
    learnt->options.unit_ms = 0;
    for (size_t i = 0; i < learnt->expression_count; i++)
        if (!patterns_add(learnt->patterns, learnt->expressions[i].match,
                          learnt->expressions[i].kind, true, error))
            return false;
    return true;
}

static bool find_layout(struct layout *layout, struct learn_answers answers, struct error *error)
{
    fields_find(layout->sheet, &layout->fields);
    if (!timing_find(layout, error) || !timing_settle_order(layout, error) ||
        !check_order(layout, error) || !trunks_find(layout, answers.trunk_column, error) ||
        !check_overlaps(layout, error) || !find_moment(layout, answers.moment, error))
        return false;
    trunks_find_transfers(layout);
    return true;
}

bool learn(struct learnt *learnt, const struct parser_options *options,
           struct learn_answers answers, const uint8_t *bytes, size_t size, int64_t written_ms,
           struct error *error)
{
    struct kept_lines lines = split(options, bytes, size);
    struct sheet *sheet = sheet_new(&lines);
    struct layout *layout = mem_array(1, sizeof *layout);

    *learnt = (struct learnt){.options = *options};
    layout->sheet = sheet;
    layout->order = options->date_order;

    const bool done = find_layout(layout, answers, error) &&
                      write_patterns(learnt, layout, error) &&
                      try_patterns(learnt, &lines, layout->count, written_ms, error);
    learnt->has_records = layout->count > 0;
    learnt->has_cells = sheet->separator != 0;
    free(layout->records);
    free(layout);
    sheet_free(sheet);
    lines_discard(&lines, lines.count);
    return done;
}

void learnt_free(struct learnt *learnt)
{
    for (size_t i = 0; i < learnt->expression_count; i++)
        free(learnt->expressions[i].match);
    for (size_t i = 0; i < learnt->example_count; i++)
        free(learnt->examples[i].line);
    patterns_free(learnt->patterns);
    free(learnt->description);
    *learnt = (struct learnt){0};
}
