/* One session a row. */
#include "parsers/csv.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "parsers/cells.h"
#include "parsers/format.h"

#define SEPARATORS ",;\t|"

enum {
    MOST_TITLE_LINES = 20
};

const char *const csv_column_names[CSV_COLUMNS + 1] = {"start",   "date",  "hold",     "end",
                                                       "wait",    "class", "terminal", "units",
                                                       "outcome", "port",  "switch"};
const char *const csv_meaning_names[CSV_IGNORE + 2] = {"completed", "abandoned", "refused", "cut",
                                                       "ignore"};

static const struct csv_layout usual_layout;

struct header {
    size_t place[CSV_COLUMNS]; /* from 1; 0 if the file has no such column */
    int64_t unit_ms[CSV_COLUMNS];
    size_t width; /* 0 if the columns are given by number */
    char separator[2];
};

/* How the rows so far are sorted, which tells the two readings of a repeated hour apart. */
struct sorting {
    int64_t start_ms, end_ms; /* of the last row */
    int64_t by_end;           /* how many more times the starts have gone back than the ends */
};

struct state {
    struct header header; /* its separator is "" until it is found */
    char *header_line;
    const char *header_fault;
    uint32_t title_lines;
    enum decimal_mark decimal;
    struct sorting sorting;
};

static const struct csv_layout *layout_of(const struct parser *parser)
{
    return parser->options->layout ? parser->options->layout : &usual_layout;
}

/* "hold", or with a unit: "hold_s", "Hold (min)". */
static bool is_heading(const char *cell, const char *name, int64_t *unit_ms)
{
    const size_t length = strlen(name);
    char one[24];

    if (text_same(cell, name))
        return true;
    if (!text_starts(cell, name) || !strchr("_ ([", cell[length]))
        return false;

    const char *unit = cell + length + strspn(cell + length, "_ ([");
    snprintf(one, sizeof one, "1%.*s", (int)strcspn(unit, ")]"), unit);
    return text_is_letter(*unit) && text_to_duration(one, 0, unit_ms);
}

/* Returns what keeps the cells from being a header, or NULL. */
static const char *map_columns(const struct csv_layout *layout, const struct cells *cells,
                               struct header *header)
{
    bool named = false, lacking = false, doubled = false;

    for (enum csv_column column = 0; column < CSV_COLUMNS; column++) {
        const char *heading = layout->heading[column];
        int64_t number;
        header->unit_ms[column] = layout->unit_ms > 0 ? layout->unit_ms : SECOND_MS;
        for (size_t i = 0; i < cells->count; i++) {
            const bool lasts = column == CSV_HOLD || column == CSV_WAIT;
            const char *name = heading ? heading : csv_column_names[column];
            if (text_all_digits(name) ||
                !(lasts ? is_heading(cells->text[i], name, &header->unit_ms[column])
                        : text_same(cells->text[i], name)))
                continue;
            doubled |= header->place[column] > 0;
            header->place[column] = i + 1;
            named = true;
        }
        if (heading && text_to_integer(heading, &number) && number <= (int64_t)cells->count)
            header->place[column] = (size_t)MAX(number, 0);
        lacking |= heading && header->place[column] == 0;
    }
    header->width = named ? cells->count : 0;
    if (!header->place[CSV_START] || (!header->place[CSV_HOLD] && !header->place[CSV_END]))
        return "";
    return doubled   ? "the header names a column twice; pick one by its number in columns:"
           : lacking ? "the header lacks a column that columns: names"
                     : NULL;
}

static bool take_header(struct parser *parser, const char *line)
{
    const struct csv_layout *layout = layout_of(parser);
    struct state *state = parser->state;
    const char only[] = {layout->separator, '\0'};
    struct cells cells;

    for (const char *separator = *only ? only : SEPARATORS; *separator; separator++) {
        struct header header = {.separator = {*separator}};
        char *copy = mem_string(line);
        cells_split(copy, *separator, &cells);
        const char *fault = map_columns(layout, &cells, &header);
        free(copy);
        if (fault && *fault)
            state->header_fault = fault;
        if (fault)
            continue;
        state->header = header;
        free(state->header_line);
        state->header_line = mem_string(line);
        return true;
    }
    return false;
}

static enum verdict read_number(struct parser *parser, const char *text, double *value)
{
    struct state *state = parser->state;
    const enum decimal_mark before = state->decimal;
    const enum decimal_mark usual = *state->header.separator == ';' ? DECIMAL_COMMA : DECIMAL_POINT;

    if (parser->options->decimal != DECIMAL_UNKNOWN)
        state->decimal = parser->options->decimal;

    const enum number_reading reading = cells_number(text, usual, &state->decimal, value);
    parser->learnt |= state->decimal != before;
    if (reading == NUMBER_AMBIGUOUS)
        return format_unsure(parser,
                             "a number like 1,234 or 1.234 could be a fraction or thousands; "
                             "set decimal (--decimal) to point or comma");
    return reading == NUMBER_GOOD ? VERDICT_EVENTS : VERDICT_REJECT;
}

static bool is_absent(const char *text)
{
    static const char *const nothings[] = {"-", "NA", "N/A", "NaN", "NULL", NULL};

    return !*text || (!text_is_digit(*text) && text_find(nothings, text) >= 0);
}

/* For a text that is no number by the file's decimal mark. */
static bool has_other_mark(const char *text)
{
    enum decimal_mark mark = DECIMAL_UNKNOWN;
    double unused;

    return cells_number(text, DECIMAL_POINT, &mark, &unused) == NUMBER_GOOD;
}

static enum verdict read_length(struct parser *parser, const char *text, int64_t unit_ms,
                                int64_t *length_ms)
{
    const char *colon = strchr(text, ':');
    double count;

    *length_ms = NO_TIME;
    if (is_absent(text))
        return VERDICT_EVENTS;
    if (colon && !strchr(colon + 1, ':'))
        return format_reject(parser, "a length like 5:30 could be minutes or hours; save it as "
                                     "seconds or as 0:05:30");

    const enum verdict verdict = read_number(parser, text, &count);
    if (verdict == VERDICT_EVENTS && count * (double)unit_ms < 1e13)
        *length_ms = llround(count * (double)unit_ms);
    else if (verdict == VERDICT_UNSURE)
        return verdict;
    else if (!stamp_length(text, length_ms) && !text_to_duration(text, 0, length_ms))
        return format_reject(parser,
                             verdict == VERDICT_REJECT && has_other_mark(text)
                                 ? "the decimal mark is not the one that earlier rows were read "
                                   "by; set decimal (--decimal) to point or comma"
                                 : "the wait or the hold is not a length of time from 0 up");
    return VERDICT_EVENTS;
}

static enum verdict read_moment(struct parser *parser, const char *date, const char *time,
                                int64_t lasted_ms, int64_t *at_ms)
{
    char joined[128];
    int64_t unused_ms;

    /* With a time_format, that says whether the two are joined: it is tried both ways. */
    if (!*date || (!parser->options->time_format && !stamp_scan_clock(time, &unused_ms)))
        return format_time(parser, time, lasted_ms, at_ms);
    snprintf(joined, sizeof joined, "%s %s", date, time);

    const enum verdict verdict = format_time(parser, joined, lasted_ms, at_ms);
    if (verdict == VERDICT_REJECT && parser->options->time_format &&
        !stamp_scan_clock(time, &unused_ms))
        return format_time(parser, time, lasted_ms, at_ms);
    return verdict;
}

/* A start follows the last row's start or, where rows are written as sessions end, its end. */
static enum verdict read_start(struct parser *parser, const char *const *cell,
                               struct log_event *event)
{
    const struct sorting *sorting = &((const struct state *)parser->state)->sorting;
    const bool by_end = sorting->by_end > 0 && event->hold_ms != NO_TIME;
    const int64_t last_ms = parser->last_ms;

    if (!by_end && last_ms != NO_TIME && last_ms == sorting->end_ms)
        parser->last_ms = sorting->start_ms;

    const enum verdict verdict =
        read_moment(parser, cell[CSV_DATE], cell[CSV_START],
                    by_end ? MAX(event->wait_ms, 0) + event->hold_ms : 0, &event->at_ms);
    parser->last_ms = last_ms;
    return verdict;
}

static void note_sorting(struct parser *parser, const struct log_event *event)
{
    struct sorting *sorting = &((struct state *)parser->state)->sorting;
    const int64_t end_ms = event_told_ms(event);

    if (!parser->looking_ahead && event->at_ms >= 0 && !format_is_future(parser, end_ms))
        *sorting = (struct sorting){event->at_ms, end_ms,
                                    sorting->by_end + (event->at_ms < sorting->start_ms) -
                                        (end_ms < sorting->end_ms)};
}

static enum verdict hold_until(struct parser *parser, const char *const *cell,
                               struct log_event *event, int64_t *length_ms)
{
    const struct zone *zone = parser->options->zone;
    const int64_t last_ms = parser->last_ms, local_ms = zone_local_ms(zone, event->at_ms);
    int64_t end_ms;
    struct stamp stamp;
    const char *rest = stamp_scan(cell[CSV_END], parser->date_order, &stamp);
    enum verdict verdict = VERDICT_EVENTS;

    parser->last_ms = event->at_ms; /* the end is read as a line that follows the start */
    const bool clock_only =
        rest && !*rest && stamp.date.month == 0; /* when the clock next shows it */
    if (clock_only && stamp.offset_ms != NO_TIME) {
        end_ms = stamp.time_ms - stamp.offset_ms;
        end_ms -= civil_floor(end_ms - event->at_ms, DAY_MS);
    } else if (clock_only) {
        end_ms = civil_floor(local_ms, DAY_MS) + stamp.time_ms;
        if (zone_read(zone, end_ms).second_ms < event->at_ms)
            end_ms += DAY_MS;
        end_ms = format_local(parser, end_ms, 0);
    } else {
        verdict = read_moment(parser, cell[CSV_DATE], cell[CSV_END], 0, &end_ms);
    }
    parser->last_ms = last_ms;
    if (verdict != VERDICT_EVENTS)
        return verdict;
    *length_ms = end_ms - event->at_ms;
    return *length_ms >= MAX(event->wait_ms, 0)
               ? VERDICT_EVENTS
               : format_reject(parser, "the end is before the start");
}

static int32_t meaning_of(const struct csv_layout *layout, const char *word)
{
    for (size_t i = 0; i < layout->outcome_count; i++)
        if (text_same(layout->outcomes[i].word, word))
            return (int32_t)layout->outcomes[i].meaning;
    return *word ? text_find(csv_meaning_names, word) : CSV_COMPLETED;
}

static enum verdict read_times(struct parser *parser, const char *const *cell,
                               enum csv_meaning meaning, struct log_event *event)
{
    const int64_t *unit_ms = ((const struct state *)parser->state)->header.unit_ms;
    const bool ends = !is_absent(cell[CSV_END]);
    int64_t whole_ms = NO_TIME;

    /* All three are read, since any may show the decimal mark or the date order. */
    enum verdict verdicts[3];
    const char *reasons[3];
    verdicts[0] = read_length(parser, cell[CSV_WAIT], unit_ms[CSV_WAIT], &event->wait_ms);
    reasons[0] = parser->reading.reason;
    verdicts[1] = read_length(parser, cell[CSV_HOLD], unit_ms[CSV_HOLD], &event->hold_ms);
    reasons[1] = parser->reading.reason;
    verdicts[2] = read_start(parser, cell, event);
    reasons[2] = parser->reading.reason;
    for (size_t i = 0; i < COUNT_OF(verdicts); i++) {
        parser->reading.reason = reasons[i];
        if (verdicts[i] != VERDICT_EVENTS)
            return verdicts[i];
    }

    const int64_t *needed_ms = meaning == CSV_COMPLETED ? &event->hold_ms : &event->wait_ms;
    if (ends && *needed_ms == NO_TIME && meaning <= CSV_ABANDONED) {
        const enum verdict verdict = hold_until(parser, cell, event, &whole_ms);
        if (verdict != VERDICT_EVENTS)
            return verdict;
    }
    event->wait_ms = meaning == CSV_REFUSED     ? 0
                     : meaning == CSV_ABANDONED ? MAX(MAX(event->wait_ms, whole_ms), 0)
                                                : MAX(event->wait_ms, 0);
    if (whole_ms != NO_TIME)
        event->hold_ms = whole_ms - event->wait_ms;
    if (meaning != CSV_COMPLETED)
        event->hold_ms = NO_TIME;
    else if (event->hold_ms == NO_TIME)
        return format_reject(parser, "no hold and no end");
    note_sorting(parser, event);
    return VERDICT_EVENTS;
}

static enum verdict read_session(struct parser *parser, const char *const *cell)
{
    static const enum event_kind kinds[] = {EVENT_DISCONNECT, EVENT_ABANDON, EVENT_BUSY,
                                            EVENT_DISCONNECT};
    const struct header *header = &((const struct state *)parser->state)->header;
    const int32_t meaning = meaning_of(layout_of(parser), cell[CSV_OUTCOME]);
    const char *usual_class = parser->options->class_name;
    double units = 1;

    if (meaning < 0)
        return format_reject(parser, "an unknown outcome; say what it means under outcomes:");
    if (meaning == CSV_IGNORE)
        return VERDICT_CHATTER;
    if (header->place[CSV_CLASS] && !*cell[CSV_CLASS] && !usual_class)
        return format_reject(parser, "no class");

    struct log_event *event = format_emit(parser, kinds[meaning], PAIR_WHOLE, 0);
    event->switch_name = cell[CSV_SWITCH];
    event->terminal = cell[CSV_TERMINAL];
    event->port = cell[CSV_PORT];
    event->class_name = *cell[CSV_CLASS] ? cell[CSV_CLASS] : usual_class ? usual_class : "all";

    const enum verdict verdict =
        is_absent(cell[CSV_UNITS]) ? VERDICT_EVENTS : read_number(parser, cell[CSV_UNITS], &units);
    if (verdict == VERDICT_UNSURE)
        return verdict;
    if (verdict != VERDICT_EVENTS || units < 1 || units > LIMIT_UNITS || units != floor(units))
        return format_reject(parser, "units is not a whole number from 1 to 1000000");
    event->units = (uint32_t)units;
    return read_times(parser, cell, (enum csv_meaning)meaning, event);
}

static enum verdict read_row(struct parser *parser, char *line)
{
    const struct header *header = &((const struct state *)parser->state)->header;
    const char *cell[CSV_COLUMNS];
    struct cells cells;

    cells_split(line, *header->separator, &cells);
    for (size_t i = header->width; header->width > 0 && i < cells.count; i++)
        if (*cells.text[i])
            return format_reject(parser, "more cells than the header has; quote any that hold "
                                         "the separator");
    for (enum csv_column column = 0; column < CSV_COLUMNS; column++) {
        const size_t place = header->place[column];
        if (place > cells.count - cells.unclosed)
            return format_reject(parser, cells.unclosed ? "a quote is not closed on this line"
                                                        : "fewer cells than the header has");
        cell[column] = place > 0 ? cells.text[place - 1] : "";
    }
    return read_session(parser, cell);
}

static enum verdict read_line(struct parser *parser, char *line)
{
    struct state *state = parser->state;
    char start[LIMIT_LINE_BYTES + 1];

    if (!line[strspn(line, SEPARATORS " \"")])
        return VERDICT_BLANK;
    if (!*state->header.separator && !take_header(parser, line)) {
        if (state->header_fault)
            return format_reject(parser, state->header_fault);
        return ++state->title_lines <= MOST_TITLE_LINES
                   ? VERDICT_BLANK
                   : format_reject(parser, "no header row with the columns start, and hold or end");
    }
    if (state->header.width > 0 && strcmp(line, state->header_line) == 0)
        return VERDICT_CHATTER;

    /* A row that cannot be read may be the header of another export, joined to this one. */
    const size_t length = text_fit(line, sizeof start - 1);
    memcpy(start, line, length);
    start[length] = '\0';

    const enum verdict verdict = read_row(parser, line);
    if (verdict == VERDICT_REJECT && start[0] == '#')
        return VERDICT_BLANK;
    if (verdict == VERDICT_REJECT && state->header.width > 0 && !parser->looking_ahead &&
        take_header(parser, start))
        return VERDICT_CHATTER;
    return verdict;
}

static const char *separators(const struct parser *parser)
{
    const char *found = ((const struct state *)parser->state)->header.separator;

    return *found ? found : SEPARATORS;
}

static void save(const struct parser *parser, FILE *out)
{
    const struct state *state = parser->state;
    const struct sorting *sorting = &state->sorting;

    if (state->header_line)
        fprintf(out, "%d %" PRId64 " %" PRId64 " %" PRId64 " %s\n", (int)state->decimal,
                sorting->start_ms, sorting->end_ms, sorting->by_end, state->header_line);
}

static void restore(struct parser *parser, char *line)
{
    struct state *state = parser->state;
    int64_t values[4];

    if (!format_integers(&line, values, 4) || values[0] < 0 || values[0] > DECIMAL_COMMA ||
        !format_is_time(values[1]))
        return;
    state->decimal = (enum decimal_mark)values[0];
    state->sorting = (struct sorting){values[1], values[2], values[3] % INT32_MAX};
    take_header(parser, line);
}

static void release(struct parser *parser)
{
    free(((struct state *)parser->state)->header_line);
}

const struct format format_csv = {
    .expectation = "a header row with the columns start, and hold or end; map other headings "
                   "with columns: in a feed, and import with -c FILE --feed NAME",
    .state_size = sizeof(struct state),
    .read = read_line,
    .release = release,
    .separators = separators,
    .save = save,
    .restore = restore,
};
