#include "parsers/table/csv_row.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "parsers/table/cell_values.h"
#include "parsers/table/csv_words.h"

/* Two times and two lengths, each rounded to the second, can be this far from adding up. */
#define ROUNDING_MS (2 * SECOND_MS)

struct row {
    struct parser *parser;
    struct csv_table *table;
    const char *cell[CSV_SOURCES];

    /* What it states. Lengths are NO_TIME where it does not. */
    int64_t start_ms, wait_ms, hold_ms, wrap_ms;
    int64_t served_ms, whole_ms; /* since the start */
    bool ended;                  /* it has a time of ending as well as a start */
    bool to_the_minute;          /* the time that its start comes from has no seconds */
};

static const struct csv_source *source_of(const struct row *row, size_t column)
{
    return &row->table->mapping.source[column];
}

static bool has(const struct row *row, enum csv_column column)
{
    return source_of(row, column)->place > 0;
}

static struct cell_style style_of(const struct row *row)
{
    return (struct cell_style){row->parser, *row->table->separator, &row->table->decimal};
}

static enum verdict read_length(const struct row *row, size_t column, int64_t *length_ms)
{
    return cell_read_length(style_of(row), row->cell[column], source_of(row, column)->unit_ms,
                            length_ms);
}

static enum verdict read_moment(const struct row *row, const char *date, enum csv_column column,
                                int64_t lasted_ms, int64_t *at_ms, bool *to_the_minute)
{
    struct cell_moment moment = {date, row->cell[column], source_of(row, column)->utc, NULL};

    moment.to_the_minute = to_the_minute;
    return cell_read_moment(row->parser, moment, lasted_ms, at_ms);
}

/* A start follows the last row's start or, where rows are written as sessions end, its end. */
static enum verdict read_start(struct row *row)
{
    struct parser *parser = row->parser;
    const struct csv_sorting *sorting = &row->table->sorting;
    const bool by_end = sorting->by_end > 0 && row->hold_ms != NO_TIME;
    const int64_t last_ms = parser->last_ms;
    const int64_t before_ms = has(row, CSV_START) ? 0 : MAX(row->wait_ms, 0);

    if (!by_end && last_ms != NO_TIME && last_ms == sorting->end_ms)
        parser->last_ms = sorting->start_ms;

    const enum verdict verdict =
        read_moment(row, row->cell[CSV_DATE], has(row, CSV_START) ? CSV_START : CSV_CONNECTED,
                    by_end ? MAX(row->wait_ms, 0) + row->hold_ms - before_ms : 0, &row->start_ms,
                    &row->to_the_minute);
    parser->last_ms = last_ms;
    row->start_ms -= before_ms;
    return verdict;
}

/* In a table with no start, that is the end less the lengths. */
static enum verdict count_back(struct row *row)
{
    const char *date = row->cell[*row->cell[CSV_END_DATE] ? CSV_END_DATE : CSV_DATE];
    int64_t total_ms;
    enum verdict verdict = read_length(row, CSV_TOTAL, &total_ms);

    if (verdict == VERDICT_EVENTS)
        verdict = read_moment(row, date, CSV_END, 0, &row->start_ms, &row->to_the_minute);
    row->start_ms -= total_ms != NO_TIME ? total_ms : MAX(row->wait_ms, 0) + MAX(row->hold_ms, 0);
    return verdict;
}

/* When the clock next shows this time, from the start on. */
static int64_t next_clock_ms(const struct row *row, const struct stamp *stamp)
{
    const struct zone *zone = row->parser->options->zone;

    if (stamp->offset_ms != NO_TIME) {
        const int64_t at_ms = stamp->time_ms - stamp->offset_ms;
        return at_ms - civil_floor(at_ms - row->start_ms, DAY_MS);
    }

    const int64_t local_ms =
        civil_floor(zone_local_ms(zone, row->start_ms), DAY_MS) + stamp->time_ms;
    return format_local(
        row->parser, local_ms + (zone_read(zone, local_ms).second_ms < row->start_ms ? DAY_MS : 0),
        0);
}

/* How long after the start a column's time is. It may be negative. */
static enum verdict read_later(const struct row *row, enum csv_column column, int64_t *since_ms)
{
    struct parser *parser = row->parser;
    const char *text = row->cell[column];
    const char *own_date = column == CSV_END ? row->cell[CSV_END_DATE] : "";
    const int64_t last_ms = parser->last_ms;
    enum verdict verdict = VERDICT_EVENTS;
    struct stamp stamp;
    int64_t at_ms = 0;

    *since_ms = NO_TIME;
    if (csv_words_absent(text) || strcmp(text, "0") == 0)
        return verdict;

    const char *rest = stamp_scan(text, parser->date_order, &stamp);
    parser->last_ms = row->start_ms; /* it is read as a line that follows the start */
    if (rest && !*rest && stamp.date.month == 0 && !*own_date) {
        if (source_of(row, column)->utc && stamp.offset_ms == NO_TIME)
            stamp.offset_ms = 0;
        at_ms = next_clock_ms(row, &stamp);
    } else {
        verdict =
            read_moment(row, *own_date ? own_date : row->cell[CSV_DATE], column, 0, &at_ms, NULL);
    }
    parser->last_ms = last_ms;
    /* A time that was never set may be written as Unix time 0, in any zone. */
    if (verdict == VERDICT_EVENTS && (at_ms >= DAY_MS || row->start_ms < DAY_MS))
        *since_ms = at_ms - row->start_ms;
    return verdict;
}

/* All are read, since any may show the decimal mark or the date order. The first fault stands. */
static enum verdict read_start_and_lengths(struct row *row)
{
    static const enum csv_column columns[] = {CSV_WAIT, CSV_HOLD, CSV_ON_HOLD, CSV_WRAP, CSV_START};
    int64_t on_hold_ms = NO_TIME;
    int64_t *const lengths_ms[] = {&row->wait_ms, &row->hold_ms, &on_hold_ms, &row->wrap_ms, NULL};
    enum verdict first = VERDICT_EVENTS;
    const char *reason = NULL;

    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        const enum verdict verdict = lengths_ms[i] ? read_length(row, columns[i], lengths_ms[i])
                                     : csv_mapping_counts_back(&row->table->mapping)
                                         ? count_back(row)
                                         : read_start(row);
        if (columns[i] == CSV_ON_HOLD && row->hold_ms != NO_TIME)
            row->hold_ms += MAX(on_hold_ms, 0);
        if (first == VERDICT_EVENTS) {
            first = verdict;
            reason = row->parser->reading.reason;
        }
    }
    row->parser->reading.reason = reason;
    return first;
}

/* The answer and the end. A fault in one counts only if the session cannot be told without it. */
static enum verdict read_answer_and_end(struct row *row, enum csv_meaning meaning)
{
    const bool unserved = meaning == CSV_ABANDONED || meaning == CSV_REFUSED;
    const bool needed = meaning == CSV_ABANDONED ? row->wait_ms == NO_TIME
                        : meaning == CSV_REFUSED || meaning == CSV_CUT
                            ? false
                            : row->hold_ms == NO_TIME || row->table->mapping.wait_is_rest;
    enum verdict verdict = VERDICT_EVENTS;

    row->served_ms = NO_TIME;
    if (!unserved && has(row, CSV_START))
        verdict = read_later(row, CSV_CONNECTED, &row->served_ms);
    if (verdict != VERDICT_EVENTS)
        return verdict;
    if (row->served_ms != NO_TIME && row->served_ms < 0)
        return format_reject(row->parser, "it is served before it starts");
    row->whole_ms = NO_TIME;
    if (!csv_mapping_counts_back(&row->table->mapping))
        verdict = read_later(row, CSV_END, &row->whole_ms);
    row->ended = row->whole_ms != NO_TIME;
    if (verdict == VERDICT_EVENTS && row->whole_ms == NO_TIME)
        verdict = read_length(row, CSV_TOTAL, &row->whole_ms);
    if (needed && verdict == VERDICT_EVENTS && row->whole_ms != NO_TIME &&
        row->whole_ms < MAX(row->served_ms != NO_TIME ? row->served_ms : row->wait_ms, 0))
        return format_reject(row->parser, "the end is before the start");
    return needed ? verdict : VERDICT_EVENTS;
}

static enum csv_meaning stated_meaning(const struct row *row)
{
    const struct csv_layout *layout = row->table->layout;
    const enum csv_telling telling = row->table->mapping.telling;
    const char *word = row->cell[CSV_OUTCOME];

    for (size_t i = layout->outcome_count; i-- > 0;)
        if (text_same(layout->outcomes[i].word, word))
            return layout->outcomes[i].meaning;
    if ((telling == CSV_YES_IF_SERVED || telling == CSV_YES_IF_LOST) &&
        csv_words_answer(word) != CSV_NEITHER)
        return (csv_words_answer(word) == CSV_YES) == (telling == CSV_YES_IF_SERVED)
                   ? CSV_COMPLETED
                   : CSV_ABANDONED;
    return csv_words_outcome(word);
}

/* Settles a meaning that depends on whether the row held a port. */
static enum csv_meaning settled_meaning(const struct row *row, enum csv_meaning meaning)
{
    const bool unanswered =
        has(row, CSV_START) && has(row, CSV_CONNECTED) && row->served_ms == NO_TIME;
    const int64_t waited_ms = row->served_ms != NO_TIME ? row->served_ms : MAX(row->wait_ms, 0);
    const bool held = row->hold_ms != NO_TIME || row->table->mapping.telling == CSV_BY_TALK
                          ? row->hold_ms > 0
                          : !unanswered && row->whole_ms > waited_ms;
    const bool served = held && !unanswered;

    switch (meaning) {
    case CSV_STOPPED:
        return served ? CSV_COMPLETED : CSV_ABANDONED;
    case CSV_FAILED:
        return served || row->served_ms != NO_TIME ? CSV_COMPLETED : CSV_IGNORE;
    case CSV_RUNNING: /* Slurm leaves some jobs in this state after they have ended */
        return row->ended && row->served_ms != NO_TIME && *row->cell[CSV_JOB] ? CSV_COMPLETED
                                                                              : CSV_RUNNING;
    case CSV_UNKNOWN:
        return served ? CSV_COMPLETED : CSV_UNKNOWN;
    case CSV_UNSTATED:
        if (*row->cell[CSV_JOB] && row->whole_ms == NO_TIME && has(row, CSV_END) &&
            has(row, CSV_CONNECTED))
            return unanswered ? CSV_IGNORE : CSV_RUNNING;
        if (unanswered && (!held || row->hold_ms == row->whole_ms))
            return CSV_ABANDONED;
        return !held && row->table->mapping.telling == CSV_BY_TALK ? CSV_ABANDONED : CSV_COMPLETED;
    default:
        return meaning;
    }
}

/* How far rounding can keep this row from adding up. */
static int64_t slack_ms(const struct row *row)
{
    const int64_t unit_ms =
        MAX(source_of(row, CSV_HOLD)->unit_ms, source_of(row, CSV_TOTAL)->unit_ms);

    /* Minutes and hours may be whole ones. Days come with their fractions. */
    return ROUNDING_MS + (row->table->mapping.by_minute ? MINUTE_MS : 0) +
           (unit_ms > SECOND_MS && unit_ms < DAY_MS ? unit_ms : 0);
}

static struct csv_sum add_up(const struct row *row, int64_t wait_ms)
{
    struct csv_sum sum = {CSV_UNCHECKED, NO_TIME, row->whole_ms};
    int64_t others_ms = MAX(row->wrap_ms, 0), length_ms;

    if (row->hold_ms != NO_TIME)
        sum.parts_ms = wait_ms + row->hold_ms;
    else if (row->ended && read_length(row, CSV_TOTAL, &length_ms) == VERDICT_EVENTS)
        sum.parts_ms = length_ms;
    if (sum.parts_ms == NO_TIME || sum.whole_ms == NO_TIME)
        return sum;
    for (size_t other = CSV_COLUMNS; other < CSV_SOURCES; other++)
        if (read_length(row, other, &length_ms) == VERDICT_EVENTS)
            others_ms += MAX(length_ms, 0);

    const int64_t gap_ms = sum.whole_ms - sum.parts_ms;
    sum.verdict = gap_ms >= -slack_ms(row) && gap_ms <= others_ms + slack_ms(row) ? CSV_AGREES
                                                                                  : CSV_DISAGREES;
    return sum;
}

static enum verdict fill_lengths(const struct row *row, enum csv_meaning meaning,
                                 struct log_event *event, struct csv_sum *sum)
{
    const bool rest = row->table->mapping.wait_is_rest && row->hold_ms != NO_TIME;

    event->wait_ms = row->served_ms != NO_TIME ? row->served_ms
                     : rest                    ? MAX(row->whole_ms - row->hold_ms, 0)
                                               : MAX(row->wait_ms, 0);
    if (meaning == CSV_REFUSED)
        event->wait_ms = 0;
    if (meaning == CSV_ABANDONED) /* with no other length, its duration is its wait */
        event->wait_ms = row->wait_ms != NO_TIME                            ? row->wait_ms
                         : row->whole_ms != NO_TIME                         ? MAX(row->whole_ms, 0)
                         : source_of(row, CSV_HOLD)->naming == CSV_BY_USAGE ? MAX(row->hold_ms, 0)
                                                                            : 0;
    if (meaning != CSV_COMPLETED)
        return VERDICT_EVENTS;
    if (row->hold_ms == NO_TIME && row->whole_ms == NO_TIME)
        return format_reject(row->parser, "no hold and no end");
    event->hold_ms = row->hold_ms != NO_TIME ? row->hold_ms : row->whole_ms - event->wait_ms;
    event->hold_ms += MAX(row->wrap_ms, 0);
    *sum = add_up(row, event->wait_ms);
    return VERDICT_EVENTS;
}

static const char *label_of(const struct row *row, enum csv_column column)
{
    const char *text = row->cell[column];

    return source_of(row, column)->naming == CSV_BY_USAGE && csv_words_absent(text) ? "" : text;
}

static enum verdict fill_labels(const struct row *row, struct log_event *event)
{
    const char *usual_class = row->parser->options->class_name;
    const char *class_name = label_of(row, CSV_CLASS);
    double units = 1;

    if (!*class_name && !usual_class && has(row, CSV_CLASS) &&
        source_of(row, CSV_CLASS)->naming != CSV_BY_USAGE)
        return format_reject(row->parser, "no class");
    event->switch_name = row->cell[CSV_SWITCH];
    event->terminal = label_of(row, CSV_TERMINAL);
    event->port = label_of(row, CSV_PORT);
    event->class_name = *class_name ? class_name : usual_class ? usual_class : "all";

    const enum verdict verdict =
        csv_words_absent(row->cell[CSV_UNITS])
            ? VERDICT_EVENTS
            : cell_read_number(style_of(row), row->cell[CSV_UNITS], &units);
    if (verdict == VERDICT_UNSURE)
        return verdict;
    if (units == 0 && event->kind != EVENT_DISCONNECT)
        units = 1; /* a job that never ran was given nothing */
    if (verdict != VERDICT_EVENTS || units < 1 || units > LIMIT_UNITS || units != floor(units))
        return format_reject(row->parser, "units is not a whole number from 1 to 1000000");
    event->units = (uint32_t)units;
    return VERDICT_EVENTS;
}

static void note_sorting(const struct row *row, const struct log_event *event)
{
    struct csv_sorting *sorting = &row->table->sorting;
    const int64_t end_ms = event_told_ms(event);

    if (!row->parser->looking_ahead && event->at_ms >= 0 && !format_is_future(row->parser, end_ms))
        *sorting = (struct csv_sorting){event->at_ms, end_ms,
                                        sorting->by_end + (event->at_ms < sorting->start_ms) -
                                            (end_ms < sorting->end_ms)};
}

/*
 * Tells a job as its start and its end. If an earlier export had it running, the start is stored
 * already, and the end closes that session.
 */
static void split_job(const struct row *row, struct log_event *event)
{
    const int64_t hold_ms = event->hold_ms;

    event->id = row->cell[CSV_JOB];
    event->pairing = PAIR_BY_ID;
    event->kind = EVENT_CONNECT;
    event->at_ms += event->wait_ms;
    event->hold_ms = NO_TIME;
    if (hold_ms == NO_TIME)
        return;

    struct log_event *end = format_emit(row->parser, EVENT_DISCONNECT, PAIR_BY_ID, 0);
    *end = *event;
    end->kind = EVENT_DISCONNECT;
    end->at_ms += hold_ms;
    end->hold_ms = hold_ms;
}

/* RADIUS writes a row when a session begins, and fills in its end later. */
static bool is_unended(const struct row *row, enum csv_meaning meaning)
{
    return meaning == CSV_COMPLETED && row->table->mapping.dialect == CSV_RADIUS && !row->ended &&
           has(row, CSV_START);
}

/* A spreadsheet rounds long numbers to the like of 1.77E+09, which many calls then share. */
static bool is_call_id(const char *text)
{
    return !csv_words_absent(text) && strcmp(text, "0") != 0 && !strstr(text, "E+");
}

static enum verdict read_session(struct row *row, struct csv_sum *sum)
{
    static const char unknown[] = "an unknown outcome; say what it means under outcomes: "
                                  "(--outcomes WORD=abandoned)";
    struct parser *parser = row->parser;
    enum csv_meaning meaning = stated_meaning(row);
    enum verdict verdict;

    if (meaning == CSV_IGNORE || (row->table->mapping.has_steps && strchr(row->cell[CSV_JOB], '.')))
        return VERDICT_CHATTER;
    if (meaning == CSV_UNKNOWN && source_of(row, CSV_OUTCOME)->naming != CSV_BY_USAGE)
        return format_reject(parser, unknown);
    if ((verdict = read_start_and_lengths(row)) != VERDICT_EVENTS ||
        (verdict = read_answer_and_end(row, meaning)) != VERDICT_EVENTS)
        return verdict;
    row->table->assumed = meaning == CSV_UNKNOWN ? row->cell[CSV_OUTCOME] : NULL;
    if ((meaning = settled_meaning(row, meaning)) == CSV_IGNORE ||
        (row->table->unended = is_unended(row, meaning)))
        return VERDICT_CHATTER;
    if (meaning == CSV_UNKNOWN)
        return format_reject(parser, unknown);
    if (meaning == CSV_RUNNING && !*row->cell[CSV_JOB])
        return format_reject(parser, "it is still going on; export it again when it has ended");

    struct log_event *event = format_emit(parser,
                                          meaning == CSV_ABANDONED ? EVENT_ABANDON
                                          : meaning == CSV_REFUSED ? EVENT_BUSY
                                                                   : EVENT_DISCONNECT,
                                          PAIR_WHOLE, row->start_ms);
    if ((verdict = fill_labels(row, event)) != VERDICT_EVENTS ||
        (verdict = fill_lengths(row, meaning, event, sum)) != VERDICT_EVENTS)
        return verdict;
    note_sorting(row, event);
    if (*row->cell[CSV_JOB] && event->at_ms >= 0 &&
        (meaning == CSV_RUNNING || (meaning == CSV_COMPLETED && has(row, CSV_CONNECTED))))
        split_job(row, event);
    else if (*row->cell[CSV_JOB] || row->table->mapping.dialect == CSV_SLURM)
        event->id = MARK_JOB;
    else if (is_call_id(row->cell[CSV_CALL]))
        row->table->call = row->cell[CSV_CALL];
    else if (row->to_the_minute && !row->ended && row->served_ms == NO_TIME)
        parser->call.precision = csv_mapping_counts_back(&row->table->mapping)
                                     ? CALL_END_TO_THE_MINUTE
                                     : CALL_START_TO_THE_MINUTE;
    return VERDICT_EVENTS;
}

/* A job may have no time of being eligible, or one that is after it ran or was cancelled. */
static enum verdict read_job_again(struct row *row, struct csv_sum *sum)
{
    static const enum csv_column others[] = {CSV_SUBMITTED, CSV_CONNECTED, CSV_END};
    const size_t count =
        row->table->mapping.dialect == CSV_SLURM && csv_words_absent(row->cell[CSV_START])
            ? COUNT_OF(others)
            : 1;

    for (size_t i = 0; i < count; i++) {
        if (csv_words_absent(row->cell[others[i]]))
            continue;
        row->cell[CSV_START] = row->cell[others[i]];
        row->parser->reading.event_count = 0;
        return read_session(row, sum);
    }
    return VERDICT_REJECT;
}

enum verdict csv_row_read(struct parser *parser, struct csv_table *table, const struct cells *cells,
                          struct csv_sum *sum)
{
    struct row row = {.parser = parser, .table = table};

    *sum = (struct csv_sum){CSV_UNCHECKED, NO_TIME, NO_TIME};
    table->call = "";
    table->unended = false;
    for (size_t column = 0; column < CSV_SOURCES; column++) {
        const struct csv_source *source = &table->mapping.source[column];
        const bool there = source->place <= cells->count - cells->unclosed;
        /* A spreadsheet may leave out the last cells of a row, if they are empty. */
        const bool spared = source->naming == CSV_BY_USAGE && !cells->unclosed &&
                            (column >= CSV_COLUMNS || column == CSV_TERMINAL ||
                             column == CSV_PORT || column == CSV_WRAP || column == CSV_CALL);
        if (!there && !spared)
            return format_reject(parser, cells->unclosed ? "a quote is not closed on this line"
                                                         : "fewer cells than the header has");
        row.cell[column] = source->place > 0 && there ? cells->text[source->place - 1] : "";
    }

    /* A job that never ran lists all the partitions that it would take. The first has its demand.
     */
    if (table->mapping.dialect == CSV_SLURM && *row.cell[CSV_CLASS])
        *strchrnul(cells->text[source_of(&row, CSV_CLASS)->place - 1], ',') = '\0';

    const enum verdict verdict = read_session(&row, sum);
    return verdict == VERDICT_REJECT && has(&row, CSV_START) ? read_job_again(&row, sum) : verdict;
}
