/*
 * The formats `counts` and `totals`: a poll to a row or a cell, and an interval to a row.
 *
 * Lines are passed over until one is a header. A table of totals seldom says how long its intervals
 * are, so its first rows are held while their times show that. They also show whether the hold
 * could be a sum, or in minutes. An import then stops with the question, and a feed rejects the
 * rows.
 */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "parsers/table/aggregate_header.h"
#include "parsers/table/cell_values.h"
#include "parsers/table/csv_words.h"

/* A table of calls whose mean holds are all below this is more likely in minutes than in seconds.
 */
#define LEAST_BARE_HOLD_MS (20 * SECOND_MS)

/* Longer holds would have every analysis read many months back. */
#define LONGEST_MEAN_HOLD_MS WEEK_MS

enum {
    MOST_TITLE_LINES = 20,
    SAMPLE_ROWS = 1000,
    TELLING_ROWS = 8,  /* fewer could look like sums, or be all unserved, by chance */
    JITTER_PARTS = 10, /* two spacings are alike if they differ by less than a tenth */
    TIME_BYTES = 128,
};

enum question {
    QUESTION_NONE,
    QUESTION_OPEN, /* the rows are being sampled */
    QUESTION_INTERVAL,
    QUESTION_SUM,
    QUESTION_UNIT,
    QUESTION_HOLD,
    QUESTIONS,
};

static const char *const questions[QUESTIONS] = {
    [QUESTION_OPEN] = "the length of the intervals is not known yet",
    [QUESTION_INTERVAL] = "the times do not show intervals of a minute to an hour; export shorter "
                          "ones, or set interval (--interval), like 30m",
    [QUESTION_SUM] = "the handling time rises with the requests, as a sum would; name it with "
                     "--columns total_hold=HEADING, or with hold=HEADING if it is a mean",
    [QUESTION_UNIT] = "every handling time is under 20, so it may not be in seconds; set unit "
                      "(--unit) to s, min, h or d",
    [QUESTION_HOLD] = "no row has a handling time; name its column with --columns hold=HEADING",
};

struct spread {
    double count, sum, squares;
};

struct sample {
    size_t rows, unserved; /* the second have requests, and no hold */
    int64_t longest_ms;
    bool has_units;
    struct spread holds, shares; /* logarithms of the hold, and of the hold over the requests */
};

struct state {
    char *header_line, *header_text; /* whole, and cut into `headings` */
    struct cells headings;
    struct aggregate_header header;
    char separator[2];
    enum decimal_mark decimal;
    uint32_t title_lines;
    char *remark;
    bool told, fractions_told;

    /* Times of day, by which the spacing of the rows is found even while their dates are unsure. */
    int64_t clock_ms;   /* of the last row; NO_TIME before the first */
    int64_t spacing_ms; /* counts: the last; totals: the greatest that divides all */
    int64_t regular;    /* how many more spacings were like the one before than not */
    enum question question;
    struct sample sample;

    /* A long table has each time once for every class. */
    char last_time[TIME_BYTES];
    int64_t last_at_ms;
};

struct row {
    struct parser *parser;
    struct state *state;
    struct cells cells;
};

static const char *cell(const struct row *row, enum aggregate_column column)
{
    const size_t place = row->state->header.column[column].place;

    return place > 0 && place <= row->cells.count ? row->cells.text[place - 1] : "";
}

static bool has(const struct row *row, enum aggregate_column column)
{
    return row->state->header.column[column].place > 0;
}

static struct cell_style style_of(const struct row *row)
{
    return (struct cell_style){row->parser, *row->state->separator, &row->state->decimal};
}

/* The header. */

/* Returns the separator with which the line is a header, or 0. */
static char find_header(const struct parser *parser, const char *line)
{
    for (const char *separator = CELL_SEPARATORS; *separator; separator++) {
        char *copy = mem_string(line);
        struct aggregate_header header;
        struct cells cells;
        cells_split(copy, *separator, &cells);

        const bool found = cells.count > 1 && !text_is_digit(*cells.text[0]) &&
                           aggregate_header_read(parser->options, &cells, &header);
        free(copy);
        if (found)
            return *separator;
    }
    return 0;
}

static void release(struct parser *parser)
{
    struct state *state = parser->state;

    free(state->header_line);
    free(state->header_text);
    free(state->remark);
}

static bool take_header(struct parser *parser, const char *line)
{
    struct state *state = parser->state;
    const char separator = find_header(parser, line);

    if (!separator)
        return false;
    release(parser);
    *state = (struct state){.header_line = mem_string(line),
                            .header_text = mem_string(line),
                            .separator = {separator},
                            .clock_ms = NO_TIME};
    cells_split(state->header_text, separator, &state->headings);
    aggregate_header_read(parser->options, &state->headings, &state->header);
    parser->by_shape = state->header.by_shape;
    if (parser->options->format == FORMAT_TOTALS && !state->header.fault)
        state->question = QUESTION_OPEN;
    return true;
}

/* The cells. */

/* The count is NOT_TOLD if the cell is empty, or has Grafana's word for that. */
static enum verdict read_count(const struct row *row, const char *text, uint32_t *count)
{
    const char *digit = text;
    double value;

    for (*count = 0; text_is_digit(*digit) && *count < LIMIT_UNITS / 10; digit++)
        *count = *count * 10 + (uint32_t)(*digit - '0');
    if (digit > text && !*digit)
        return VERDICT_EVENTS;
    *count = NOT_TOLD;
    if (csv_words_absent(text) || text_same(text, "undefined"))
        return VERDICT_EVENTS;

    const enum verdict verdict = cell_read_number(style_of(row), text, &value);
    if (verdict == VERDICT_UNSURE)
        return verdict;
    if (verdict == VERDICT_REJECT || value > LIMIT_UNITS)
        return format_reject(row->parser, "a count is not a plain number from 0 to 1000000");
    *count = (uint32_t)llround(value);
    if (*count != value && !row->state->fractions_told && row->state->told &&
        !row->parser->looking_ahead) {
        row->state->fractions_told = true;
        row->parser->reading.remark = "some counts have fractions, and are rounded; if they are "
                                      "averages they hide the peaks, and the need will be too low";
    }
    return VERDICT_EVENTS;
}

/* Where the end of "07:00-07:30" begins, or NULL. "07:00:00-05:00" has an offset, and no end. */
static const char *find_range_end(const char *text)
{
    const char *first = strchr(text, ':');

    if (!first)
        return NULL;

    const size_t length = strspn(first, "0123456789:.APMapm ");
    const char *dash = first + length;
    if (!(*dash == '-' || text_starts(dash, "–") || text_starts(dash, "to ")))
        return NULL;
    return *dash != '-' || dash[1] == ' ' || first - text <= 2 ||
                   (length == strlen(":00") && !strchr(text, 'T'))
               ? dash
               : NULL;
}

/* An interval may be written as its range, and beside a date as its bare hour. */
static void time_text_of(const struct row *row, char text[TIME_BYTES])
{
    const char *whole = cell(row, has(row, COLUMN_TIME) ? COLUMN_TIME : COLUMN_END);
    const char *end = row->parser->options->format == FORMAT_TOTALS ? find_range_end(whole) : NULL;
    size_t length = MIN(end ? (size_t)(end - whole) : strlen(whole), TIME_BYTES - sizeof ":00");

    while (length > 0 && whole[length - 1] == ' ')
        length--;
    memcpy(text, whole, length);
    text[length] = '\0';
    if (has(row, COLUMN_DATE) && length <= 2 && text_all_digits(text))
        memcpy(text + length, ":00", sizeof ":00");
}

static int64_t common_divisor(int64_t a, int64_t b)
{
    while (b != 0) {
        const int64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* Returns how far the row's time of day is after the last row's; NO_TIME if that is not known. */
static int64_t advance_clock(const struct row *row, const char *text)
{
    struct state *state = row->state;
    const int64_t before_ms = state->clock_ms;
    struct stamp stamp = {.time_ms = NO_TIME};
    char joined[2 * TIME_BYTES];

    snprintf(joined, sizeof joined, "%.100s %s", cell(row, COLUMN_DATE), text);
    if ((format_scan(row->parser, text, &stamp) != VERDICT_EVENTS &&
         format_scan(row->parser, joined, &stamp) != VERDICT_EVENTS) ||
        stamp.time_ms == NO_TIME)
        return NO_TIME;
    state->clock_ms = stamp.time_ms;
    return before_ms == NO_TIME ? NO_TIME : (stamp.time_ms - before_ms + 2 * DAY_MS) % DAY_MS;
}

/* A table that is known only by its shape is believed if its rows come at a steady pace. */
static void judge_pace(const struct row *row, const char *text)
{
    struct state *state = row->state;
    const int64_t forward_ms = advance_clock(row, text);
    const int64_t spacing_ms = MIN(forward_ms, DAY_MS - forward_ms);

    if (forward_ms == NO_TIME || (spacing_ms == 0 && !state->header.wide))
        return;
    if (state->spacing_ms > 0)
        state->regular +=
            JITTER_PARTS * llabs(spacing_ms - state->spacing_ms) < spacing_ms ? 1 : -1;
    state->spacing_ms = MAX(spacing_ms, 1);
    row->parser->by_shape = state->regular <= 0;
}

static enum verdict read_time(const struct row *row, int64_t *at_ms)
{
    struct state *state = row->state;
    char text[TIME_BYTES];

    time_text_of(row, text);
    if (*text && !has(row, COLUMN_DATE) && row->parser->last_ms == state->last_at_ms &&
        strcmp(text, state->last_time) == 0) {
        *at_ms = state->last_at_ms;
        return VERDICT_EVENTS;
    }
    if (state->header.by_shape)
        judge_pace(row, text);

    const enum verdict verdict = cell_read_moment(
        row->parser, (struct cell_moment){cell(row, COLUMN_DATE), text, state->header.utc, NULL}, 0,
        at_ms);
    if (verdict == VERDICT_EVENTS && !state->header.wide) {
        memcpy(state->last_time, text, sizeof text);
        state->last_at_ms = *at_ms;
    }
    return verdict;
}

static enum verdict read_class(const struct row *row, const char **name)
{
    const char *usual = row->parser->options->class_name;

    *name = *cell(row, COLUMN_CLASS) ? cell(row, COLUMN_CLASS) : usual ? usual : "all";
    if (has(row, COLUMN_CLASS) && !*cell(row, COLUMN_CLASS) && !usual)
        return format_reject(row->parser,
                             "the row has no class; set class (--class) for such rows");
    return VERDICT_EVENTS;
}

/* The rows of counts. */

static enum verdict read_wide(const struct row *row, int64_t at_ms)
{
    const struct state *state = row->state;
    const struct aggregate_header *header = &state->header;
    const size_t classes = state->headings.count - 1 - has(row, COLUMN_DATE);
    const char *usual = classes == 1 ? row->parser->options->class_name : NULL;

    for (size_t i = 0; i < MIN(row->cells.count, state->headings.count); i++) {
        struct poll poll = {at_ms, 0, NOT_TOLD, NOT_TOLD, NOT_TOLD};
        if (i + 1 == header->column[COLUMN_TIME].place ||
            i + 1 == header->column[COLUMN_DATE].place || !*state->headings.text[i] ||
            !strpbrk(row->cells.text[i], "0123456789")) /* a missed poll, or a column of notes */
            continue;

        const enum verdict verdict = read_count(row, row->cells.text[i], &poll.in_use);
        if (verdict != VERDICT_EVENTS)
            return verdict;
        if (poll.in_use != NOT_TOLD)
            format_emit_aggregate(row->parser, AGGREGATE_POLL,
                                  usual ? usual : state->headings.text[i])
                ->of.poll = poll;
    }
    return row->parser->reading.aggregate_count > 0 ? VERDICT_EVENTS : VERDICT_CHATTER;
}

/* Reads three columns that follow one another in enum aggregate_column, and then the class. */
static enum verdict read_three(const struct row *row, enum aggregate_column first,
                               uint32_t counts[3], const char **class_name)
{
    enum verdict verdict = VERDICT_EVENTS;

    for (uint32_t i = 0; i < 3 && verdict == VERDICT_EVENTS; i++)
        verdict = read_count(row, cell(row, first + i), &counts[i]);
    return verdict == VERDICT_EVENTS ? read_class(row, class_name) : verdict;
}

static enum verdict read_poll(const struct row *row, int64_t at_ms)
{
    uint32_t counts[3];
    const char *class_name;
    const enum verdict verdict = read_three(row, COLUMN_IN_USE, counts, &class_name);

    if (verdict != VERDICT_EVENTS)
        return verdict;
    if (counts[0] == NOT_TOLD)
        return VERDICT_CHATTER;
    format_emit_aggregate(row->parser, AGGREGATE_POLL, class_name)->of.poll =
        (struct poll){at_ms, counts[0], counts[1], counts[2], NOT_TOLD};
    return VERDICT_EVENTS;
}

/* The rows of totals. */

/* The mean is NO_TIME if nobody was served. */
static enum verdict read_mean_hold(const struct row *row, uint32_t served, int64_t *mean_ms)
{
    *mean_ms = 0;
    for (enum aggregate_column column = COLUMN_HOLD; column < AGGREGATE_COLUMNS; column++) {
        int64_t length_ms;
        const enum verdict verdict =
            cell_read_length(style_of(row), cell(row, column),
                             row->state->header.column[column].unit_ms, &length_ms);
        if (verdict != VERDICT_EVENTS)
            return verdict;
        *mean_ms += MAX(length_ms, 0) / (column == COLUMN_TOTAL_HOLD ? MAX(served, 1) : 1);
    }
    if (*mean_ms > LONGEST_MEAN_HOLD_MS)
        return format_reject(row->parser, "the mean handling time is over the limit of 7 days; "
                                          "check its unit (--unit)");
    if (*mean_ms == 0)
        *mean_ms = NO_TIME;
    return VERDICT_EVENTS;
}

static enum verdict read_figures(const struct row *row, struct total *total,
                                 const char **class_name)
{
    uint32_t counts[3];
    const enum verdict verdict = read_three(row, COLUMN_OFFERED, counts, class_name);

    if (verdict != VERDICT_EVENTS)
        return verdict;

    const uint32_t answered = counts[1], abandoned = told_or_zero(counts[2]);
    total->abandoned = counts[2];
    total->offered = has(row, COLUMN_OFFERED) || answered == NOT_TOLD
                         ? counts[0]
                         : MIN(answered + abandoned, LIMIT_UNITS);
    if (total->offered == NOT_TOLD)
        return VERDICT_CHATTER;
    return read_mean_hold(
        row, answered != NOT_TOLD ? answered : total->offered - MIN(abandoned, total->offered),
        &total->hold_ms);
}

static void add_to_spread(struct spread *spread, double value)
{
    *spread =
        (struct spread){spread->count + 1, spread->sum + value, spread->squares + value * value};
}

static double variance_of(const struct spread *spread)
{
    return spread->squares / spread->count - pow(spread->sum / spread->count, 2);
}

static int64_t interval_ms(const struct parser *parser)
{
    const struct state *state = parser->state;

    return parser->options->interval_ms > 0 ? parser->options->interval_ms
                                            : common_divisor(DAY_MS, state->spacing_ms);
}

static void end_sampling(struct parser *parser)
{
    struct state *state = parser->state;
    const struct aggregate_header *header = &state->header;
    const struct sample *sample = &state->sample;
    const bool has_mean = header->column[COLUMN_HOLD].place > 0;

    if (has_mean && !header->surely_mean && sample->holds.count >= TELLING_ROWS &&
        2 * variance_of(&sample->shares) < variance_of(&sample->holds) - 1e-9)
        state->question = QUESTION_SUM;
    else if (sample->holds.count == 0 &&
             sample->unserved >= (parser->origin == ORIGIN_SAVED ? 1 : TELLING_ROWS))
        state->question = QUESTION_HOLD;
    else if (sample->holds.count > 0 && !sample->has_units &&
             sample->longest_ms < LEAST_BARE_HOLD_MS)
        state->question = QUESTION_UNIT;
    else
        state->question =
            interval_ms(parser) > LONGEST_INTERVAL_MS ? QUESTION_INTERVAL : QUESTION_NONE;
    state->sample = (struct sample){0};
    parser->learnt = true;
}

/* Times are taken to the minute, since a report may be stamped a second late. */
static void note_spacing(const struct row *row)
{
    struct state *state = row->state;
    char text[TIME_BYTES];

    time_text_of(row, text);

    const int64_t spacing_ms = advance_clock(row, text);
    if (spacing_ms != NO_TIME)
        state->spacing_ms =
            common_divisor(state->spacing_ms, civil_floor(spacing_ms + MINUTE_MS / 2, MINUTE_MS));
}

static enum verdict sample_row(const struct row *row)
{
    struct sample *sample = &row->state->sample;
    const enum aggregate_column hold = has(row, COLUMN_HOLD) ? COLUMN_HOLD : COLUMN_TOTAL_HOLD;
    struct total total;
    const char *unused;

    note_spacing(row);

    const bool busy = read_figures(row, &total, &unused) == VERDICT_EVENTS && total.offered > 0;
    sample->unserved += busy && total.hold_ms == NO_TIME;
    if (busy && total.hold_ms > 0) {
        const char *text = cell(row, hold);
        add_to_spread(&sample->holds, log((double)total.hold_ms));
        add_to_spread(&sample->shares, log((double)total.hold_ms / total.offered));
        sample->longest_ms = MAX(sample->longest_ms, total.hold_ms);
        sample->has_units |=
            row->state->header.column[hold].unit_ms > 0 || text[strspn(text, "0123456789.,E-")];
    }
    row->parser->learnt = false; /* a decimal mark does not end the sampling */
    if (++sample->rows >= SAMPLE_ROWS && interval_ms(row->parser) <= LONGEST_INTERVAL_MS)
        end_sampling(row->parser);
    return format_unsure(row->parser, questions[QUESTION_OPEN]);
}

static bool guess(struct parser *parser)
{
    if (((struct state *)parser->state)->question != QUESTION_OPEN)
        return false;
    end_sampling(parser);
    return true;
}

static enum verdict read_total(const struct row *row, int64_t at_ms)
{
    const int64_t length_ms = interval_ms(row->parser);
    struct total total = {.start_ms = civil_floor(at_ms + MINUTE_MS / 2, MINUTE_MS) -
                                      (has(row, COLUMN_END) ? length_ms : 0),
                          .length_ms = (uint32_t)length_ms};
    const char *class_name;
    const enum verdict verdict = read_figures(row, &total, &class_name);

    if (verdict == VERDICT_EVENTS)
        format_emit_aggregate(row->parser, AGGREGATE_TOTAL, class_name)->of.total = total;
    return verdict;
}

/* Any row. */

static bool is_footer(const struct row *row)
{
    static const char *const words[] = {"total", "totals",  "grand total", "subtotal",
                                        "sum",   "summary", "average",     NULL};
    const char *first = row->cells.text[0], *class_name = cell(row, COLUMN_CLASS);

    return (!text_is_digit(*first) && text_find(words, first) >= 0) ||
           (row->parser->options->format == FORMAT_TOTALS &&
            (text_find(words, class_name) >= 0 || text_find(words, cell(row, COLUMN_TIME)) >= 0));
}

/* A feed's first rows may all be of one interval. Later ones then show the length. */
static enum verdict ask(const struct row *row)
{
    struct state *state = row->state;

    if (row->parser->origin == ORIGIN_SAVED)
        return format_unsure(row->parser, questions[state->question]);
    if (state->question == QUESTION_INTERVAL && !row->parser->looking_ahead) {
        note_spacing(row);
        if (interval_ms(row->parser) <= LONGEST_INTERVAL_MS) {
            state->question = QUESTION_NONE;
            return VERDICT_EVENTS;
        }
    }
    return format_reject(row->parser, questions[state->question]);
}

static enum verdict read_row(const struct row *row)
{
    const struct state *state = row->state;
    enum verdict verdict = VERDICT_EVENTS;
    int64_t at_ms;

    if (is_footer(row))
        return VERDICT_CHATTER;
    if (state->header.fault)
        return format_reject(row->parser, state->header.fault);
    for (size_t i = state->headings.count; i < row->cells.count; i++)
        if (*row->cells.text[i])
            return format_reject(row->parser, "more cells than the header has; quote any that hold "
                                              "the separator");
    if (state->question == QUESTION_OPEN)
        return sample_row(row);
    if (state->question != QUESTION_NONE)
        verdict = ask(row);
    if (verdict != VERDICT_EVENTS || (verdict = read_time(row, &at_ms)) != VERDICT_EVENTS)
        return verdict;
    return row->parser->options->format == FORMAT_TOTALS ? read_total(row, at_ms)
           : state->header.wide                          ? read_wide(row, at_ms)
                                                         : read_poll(row, at_ms);
}

static void tell_header(struct parser *parser)
{
    struct state *state = parser->state;
    char *columns = aggregate_header_describe(&state->header, &state->headings);

    parser->reading.remark = state->remark =
        parser->options->format == FORMAT_COUNTS
            ? mem_string(columns)
            : mem_printf("%s; the intervals are of %s", columns,
                         text_duration(civil_seconds(interval_ms(parser))).text);
    state->told = true;
    free(columns);
}

/* A line that is no row may be the header of another export, joined to this one. */
static enum verdict read_other_header(struct parser *parser, const char *line)
{
    if (!parser->looking_ahead)
        take_header(parser, line);
    else
        guess(parser);
    return VERDICT_CHATTER;
}

static enum verdict read_line(struct parser *parser, char *line)
{
    struct state *state = parser->state;
    struct row row;
    const char *start = line + strspn(line, CELL_SEPARATORS " \"");

    if (!*start || *line == '#')
        return VERDICT_BLANK;
    if (!state->header_line) {
        if (take_header(parser, line))
            return VERDICT_CHATTER;
        if (++state->title_lines <= MOST_TITLE_LINES)
            return VERDICT_BLANK;
        return format_reject(parser, "no header row with the columns that the format needs");
    }
    if (strcmp(line, state->header_line) == 0)
        return VERDICT_CHATTER;
    if (!strpbrk(start, "0123456789") && find_header(parser, line))
        return read_other_header(parser, line);

    char *whole = text_is_digit(*start) || state->header.column[COLUMN_CLASS].place == 1
                      ? NULL
                      : mem_string(line);
    row.parser = parser;
    row.state = state;
    cells_split(line, *state->separator, &row.cells);

    enum verdict verdict = read_row(&row);
    if (verdict == VERDICT_REJECT && whole && find_header(parser, whole))
        verdict = read_other_header(parser, whole);
    if (verdict == VERDICT_EVENTS && !state->told && !parser->looking_ahead)
        tell_header(parser);
    free(whole);
    return verdict;
}

static const char *separators(const struct parser *parser)
{
    const char *found = ((const struct state *)parser->state)->separator;

    return *found ? found : CELL_SEPARATORS;
}

static void save(const struct parser *parser, FILE *out)
{
    const struct state *state = parser->state;

    if (state->header_line)
        fprintf(out, "%d %d %" PRId64 " %" PRId64 " %s\n", (int)state->decimal,
                (int)state->question, MAX(state->clock_ms, -1), state->spacing_ms,
                state->header_line);
}

/* A question is asked afresh, since the settings may now answer it. */
static void restore(struct parser *parser, char *line)
{
    struct state *state = parser->state;
    int64_t values[4];

    if (!format_integers(&line, values, 4) || !line || values[0] < 0 || values[0] > DECIMAL_COMMA ||
        values[2] > DAY_MS || values[3] < 0 || values[3] > DAY_MS || !take_header(parser, line))
        return;
    state->decimal = (enum decimal_mark)values[0];
    state->clock_ms = values[2] < 0 ? NO_TIME : values[2];
    state->spacing_ms = civil_floor(values[3], MINUTE_MS);
    if (values[1] == QUESTION_NONE && interval_ms(parser) <= LONGEST_INTERVAL_MS)
        state->question = QUESTION_NONE;
}

#define TABLE_FORMAT                                                                               \
    .state_size = sizeof(struct state), .read = read_line, .guess = guess, .release = release,     \
    .separators = separators, .save = save, .restore = restore

const struct format format_counts = {
    .expectation =
        "a header row with a time and the number in use, or a time and a column for each "
        "class; name other headings like --columns time=When,in_use=Busy",
    TABLE_FORMAT};

const struct format format_totals = {
    .expectation =
        "a header row with the interval's start, the requests offered and the mean "
        "handling time; name other headings like --columns time=From,offered=In,hold=AHT",
    TABLE_FORMAT};
