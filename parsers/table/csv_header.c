#include "parsers/table/csv_header.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "parsers/table/csv_words.h"

enum {
    NO_CHANCE_ROWS = 10 /* so many ends on the minute are rounded, even if they show seconds */
};

/* A mapping in the making. */
struct draft {
    const struct parser_options *options;
    const struct csv_layout *layout;
    const struct csv_sample *sample;
    struct csv_heading headings[CELLS_MOST];
    size_t width;
    bool taken[CELLS_MOST + 1]; /* by place */
    struct csv_mapping mapping;
    bool named, doubled, lacking;
};

static void take(struct draft *draft, size_t column, size_t place, enum csv_naming naming)
{
    if (place == 0)
        return;

    const struct csv_heading *heading = &draft->headings[place - 1];
    const int64_t usual_ms = draft->options ? draft->options->unit_ms : 0;
    draft->mapping.source[column] = (struct csv_source){
        place, heading->unit_ms > 0 ? heading->unit_ms : usual_ms, naming, heading->utc};
    draft->taken[place] = true;
}

static bool has(const struct draft *draft, enum csv_column column)
{
    return draft->mapping.source[column].place > 0;
}

/* Whether a column is still to be found. */
static bool wants(const struct draft *draft, enum csv_column column)
{
    return !has(draft, column) && !draft->layout->heading[column];
}

/* A length may be named without its unit: "hold" is also "hold_s" and "Hold (min)". */
static void take_by_name(struct draft *draft, const struct cells *cells, enum csv_column column,
                         const char *name, enum csv_naming naming)
{
    const struct csv_heading wanted = csv_words_heading(name);
    const bool label = column >= CSV_CLASS && column <= CSV_SWITCH;

    for (size_t place = 1; place <= cells->count; place++) {
        const struct csv_heading *heading = &draft->headings[place - 1];
        const bool exact = text_same(cells->text[place - 1], name);
        if ((!exact && !(csv_is_length(column) && heading->unit_ms > 0 &&
                         strcmp(heading->stem, wanted.whole) == 0)) ||
            (naming == CSV_BY_OWN_NAME && !label && draft->taken[place]))
            continue;
        draft->doubled |= has(draft, column);
        draft->named = true;
        take(draft, column, place, naming);
        if (exact && draft->options && draft->options->unit_ms > 0)
            draft->mapping.source[column].unit_ms = draft->options->unit_ms;
    }
}

static void take_by_site(struct draft *draft, const struct cells *cells, enum csv_column column,
                         const char *name)
{
    int64_t number;

    if (!text_to_integer(name, &number))
        take_by_name(draft, cells, column, name, CSV_BY_SITE);
    else if (number > 0 && number <= (cells->count > 0 ? (int64_t)cells->count : CELLS_MOST))
        take(draft, column, (size_t)number, CSV_BY_SITE);
}

/* In "Talk+Hold+Wrap" the first part is the hold, and the others are the two that add to it. */
static void take_sum(struct draft *draft, const struct cells *cells, const char *sum)
{
    char *copy = mem_string(sum), *parts[3];
    const size_t count = text_split(copy, '+', parts, COUNT_OF(parts));

    for (size_t i = 0; i < count; i++) {
        const struct csv_heading heading = csv_words_heading(parts[i]);
        const bool on_hold = csv_words_rank(&heading, SENSE_HOLD_TIME) != CSV_NO_RANK;
        const enum csv_column column =
            i == 0                                                              ? CSV_HOLD
            : wants(draft, CSV_ON_HOLD) && (on_hold || !wants(draft, CSV_WRAP)) ? CSV_ON_HOLD
                                                                                : CSV_WRAP;
        const bool vacant = i == 0 || wants(draft, column);
        if (vacant)
            take_by_site(draft, cells, column, text_trim(parts[i]));
        draft->lacking |= !vacant || !has(draft, column);
    }
    free(copy);
}

static void take_named(struct draft *draft, const struct cells *cells)
{
    draft->width = cells->count;
    for (size_t i = 0; i < cells->count; i++)
        draft->headings[i] = csv_words_heading(cells->text[i]);
    for (enum csv_column column = 0; column < CSV_COLUMNS; column++) {
        const char *name = draft->layout->heading[column];
        if (!name)
            continue;
        take_by_site(draft, cells, column, name);
        if (has(draft, column) || text_same(name, CSV_NO_HEADING))
            continue;
        if (column == CSV_WAIT && text_same(name, CSV_REST_HEADING))
            draft->mapping.wait_is_rest = true;
        else if (column == CSV_HOLD && strchr(name, '+'))
            take_sum(draft, cells, name);
        else
            draft->lacking = true;
    }
    /* The names after `switch`, such as "total" and "job", are too common to be taken on trust. */
    for (enum csv_column column = 0; column <= CSV_SWITCH; column++)
        if (!draft->layout->heading[column])
            take_by_name(draft, cells, column, csv_column_names[column], CSV_BY_OWN_NAME);
}

static bool has_sense(const struct draft *draft, size_t place, enum sense first, enum sense last)
{
    for (enum sense sense = first; sense <= last; sense++)
        if (csv_words_rank(&draft->headings[place - 1], sense) != CSV_NO_RANK)
            return true;
    return false;
}

static size_t count_with_sense(const struct draft *draft, enum sense first, enum sense last)
{
    size_t count = 0;

    for (size_t place = 1; place <= draft->width; place++)
        count += has_sense(draft, place, first, last);
    return count;
}

static bool has_date(const struct cells *cells)
{
    for (size_t i = 0; i < cells->count; i++) {
        struct stamp stamp;
        const char *end = stamp_scan(cells->text[i], ORDER_UNKNOWN, &stamp);
        if (end && !*end && stamp.date.year != 0)
            return true;
    }
    return false;
}

static bool has_length(const struct draft *draft)
{
    return has(draft, CSV_HOLD) || has(draft, CSV_TOTAL) ||
           count_with_sense(draft, SENSE_TALK, SENSE_HOLD_TIME) > 0;
}

bool csv_header_has_newer(const struct cells *header)
{
    static const struct csv_layout nothing_named;
    struct draft draft = {.layout = &nothing_named};

    take_named(&draft, header);
    return count_with_sense(&draft, SENSE_WRAP, SENSE_WRAP) +
               count_with_sense(&draft, SENSE_JOB, SENSE_JOB) +
               count_with_sense(&draft, SENSE_RADIUS, SENSE_CALL) >
           0;
}

enum csv_header_kind csv_header_judge(const struct csv_layout *layout, const struct cells *cells)
{
    struct draft draft = {.layout = layout};

    if (cells->count < 2)
        return CSV_NOT_HEADER;
    take_named(&draft, cells);

    const bool starts = has(&draft, CSV_START) || has(&draft, CSV_CONNECTED) ||
                        (has(&draft, CSV_END) && (has(&draft, CSV_HOLD) || has(&draft, CSV_TOTAL)));
    const bool lasts = has(&draft, CSV_HOLD) || has(&draft, CSV_END) || has(&draft, CSV_TOTAL);
    /* A title such as "Start date,2026-04-01,End date,2026-04-30" is no header. */
    const bool worded = !has_date(cells) && count_with_sense(&draft, 0, SENSE_JOB) > 0;
    const bool ends =
        (has(&draft, CSV_END) || count_with_sense(&draft, SENSE_END, SENSE_END) > 0) &&
        has_length(&draft);
    if (!(starts ||
          (worded && (ends || count_with_sense(&draft, SENSE_ELIGIBLE, SENSE_TIME) > 0))) ||
        !(lasts || (worded && count_with_sense(&draft, SENSE_END, SENSE_END) +
                                      count_with_sense(&draft, SENSE_TALK, SENSE_HOLD_TIME) >
                                  0)))
        return draft.lacking && (draft.named || (worded && lasts)) ? CSV_HEADER_LACKING
                                                                   : CSV_NOT_HEADER;
    if (draft.doubled || draft.lacking)
        return draft.doubled ? CSV_HEADER_DOUBLED : CSV_HEADER_LACKING;
    if (draft.named || !starts || !lasts)
        return CSV_HEADER;

    const struct csv_source *source = draft.mapping.source;
    const size_t start = MAX(source[has(&draft, CSV_START) ? CSV_START : CSV_END].place, 1);
    return worded && !strpbrk(cells->text[start - 1], "0123456789") ? CSV_HEADER : CSV_NUMBERED_ROW;
}

/* What the cells of a column are like. */

typedef bool cell_test(const struct draft *draft, const char *text);

static const char *cell_at(const struct cells *row, size_t place)
{
    return place > 0 && place <= row->count ? row->text[place - 1] : "";
}

static bool scan(const struct draft *draft, const char *text, struct stamp *stamp)
{
    const char *format = draft->options->time_format;
    const char *end = format ? stamp_scan_format(text, format, stamp) : NULL;

    if (!end || *end)
        end = stamp_scan(text, draft->options->date_order, stamp);
    return end && !*end;
}

static bool is_time(const struct draft *draft, const char *text)
{
    struct stamp stamp;

    return scan(draft, text, &stamp) && stamp.time_ms != NO_TIME;
}

/* Waits and calls are mostly under an hour, and times of day mostly after one in the morning. */
static bool is_time_rather_than_length(const struct draft *draft, const char *text)
{
    struct stamp stamp;

    return scan(draft, text, &stamp) && stamp.time_ms != NO_TIME &&
           (stamp.date.month != 0 || stamp.time_ms >= HOUR_MS);
}

static bool is_whole_minute(const struct draft *draft, const char *text)
{
    struct stamp stamp;

    return !scan(draft, text, &stamp) || stamp.time_ms == NO_TIME || stamp.time_ms % MINUTE_MS == 0;
}

static bool lacks_seconds(const struct draft *draft UNUSED, const char *text)
{
    return strchr(text, ':') && strchr(text, ':') == strrchr(text, ':');
}

static bool is_dated(const struct draft *draft, const char *text)
{
    struct stamp stamp;

    return scan(draft, text, &stamp) && stamp.date.month != 0;
}

/* NO_TIME for what is no length. Only for comparing: the decimal mark may be wrong. */
static int64_t rough_length_ms(const char *text, int64_t unit_ms)
{
    enum decimal_mark mark = DECIMAL_UNKNOWN;
    int64_t length_ms;
    double count;

    if (cells_number(text, strchr(text, ',') ? DECIMAL_COMMA : DECIMAL_POINT, &mark, &count) !=
        NUMBER_BAD)
        return (int64_t)MIN(count * (double)(unit_ms > 0 ? unit_ms : SECOND_MS), 1e13);
    return stamp_length(text, &length_ms) || text_to_duration(text, 0, &length_ms) ? length_ms
                                                                                   : NO_TIME;
}

static bool is_length(const struct draft *draft UNUSED, const char *text)
{
    return rough_length_ms(text, 0) != NO_TIME;
}

static bool is_count(const struct draft *draft UNUSED, const char *text)
{
    enum decimal_mark mark = DECIMAL_UNKNOWN;
    double count;

    return cells_number(text, DECIMAL_POINT, &mark, &count) != NUMBER_BAD;
}

static bool is_word(const struct draft *draft UNUSED, const char *text)
{
    return !text_is_digit(*text);
}

static bool is_dotless(const struct draft *draft UNUSED, const char *text)
{
    return !strchr(text, '.');
}

static bool is_outcome(const struct draft *draft, const char *text)
{
    for (size_t i = 0; i < draft->layout->outcome_count; i++)
        if (text_same(draft->layout->outcomes[i].word, text))
            return true;
    return csv_words_outcome(text) != CSV_UNKNOWN;
}

static bool is_answer(const struct draft *draft UNUSED, const char *text)
{
    return csv_words_answer(text) != CSV_NEITHER;
}

struct votes {
    size_t yes, no;
};

static struct votes poll(const struct draft *draft, size_t place, cell_test *test)
{
    struct votes votes = {0};

    for (size_t i = 0; i < draft->sample->row_count; i++) {
        const char *text = cell_at(&draft->sample->rows[i], place);
        if (!csv_words_absent(text))
            ++*(test(draft, text) ? &votes.yes : &votes.no);
    }
    return votes;
}

/* A column with nothing in it fits, unless its heading has another sense as well. */
static bool fits(const struct draft *draft, size_t place, enum sense sense, cell_test *test)
{
    const bool timed = has_sense(draft, place, SENSE_ARRIVAL, SENSE_END_DATE);
    const bool either = timed && has_sense(draft, place, SENSE_WAIT, SENSE_OTHER_LENGTH);
    const struct votes votes =
        poll(draft, place, either && test == is_time ? is_time_rather_than_length : test);

    if (votes.yes + votes.no == 0)
        return !either && sense != SENSE_STATE && sense != SENSE_ANSWERED;
    return votes.yes >= votes.no;
}

/* The place of the free column that has the sense most surely, or 0. */
static size_t find(const struct draft *draft, enum sense sense, cell_test *test)
{
    int32_t best_rank = CSV_NO_RANK;
    size_t best = 0;

    for (size_t place = 1; place <= draft->width; place++) {
        const int32_t rank = csv_words_rank(&draft->headings[place - 1], sense);
        if (rank < best_rank && !draft->taken[place] &&
            (!test || fits(draft, place, sense, test))) {
            best_rank = rank;
            best = place;
        }
    }
    return best;
}

static void take_usual(struct draft *draft, enum csv_column column, enum sense sense,
                       cell_test *test)
{
    if (wants(draft, column))
        take(draft, column, find(draft, sense, test), CSV_BY_USAGE);
}

/* The times. */

/* Whether the times of one column come mostly at or after those of another. */
static bool follows(const struct draft *draft, size_t later, size_t earlier)
{
    struct votes votes = {0};

    for (size_t i = 0; i < draft->sample->row_count; i++) {
        struct stamp a, b;
        if (!scan(draft, cell_at(&draft->sample->rows[i], earlier), &a) ||
            !scan(draft, cell_at(&draft->sample->rows[i], later), &b) || a.time_ms == NO_TIME ||
            b.time_ms == NO_TIME || (b.date.year <= 1970 && a.date.year > 1971 && b.date.year != 0))
            continue;

        const int64_t days_ms = a.date.year != 0 && b.date.year != 0
                                    ? civil_midnight_ms(b.date) - civil_midnight_ms(a.date)
                                    : 0;
        votes.yes += days_ms + b.time_ms > a.time_ms;
        votes.no += days_ms + b.time_ms < a.time_ms;
    }
    return votes.yes >= votes.no;
}

/* Whether no column is or could be meant as the start, and an end and a length stand for it. */
static bool has_only_end(const struct draft *draft)
{
    const struct csv_source *date = &draft->mapping.source[CSV_DATE];

    for (enum sense sense = SENSE_ARRIVAL; sense <= SENSE_START; sense++)
        if (sense != SENSE_CREATED && find(draft, sense, NULL) > 0)
            return false;
    return !has(draft, CSV_START) && !has(draft, CSV_CONNECTED) && has_length(draft) &&
           (has(draft, CSV_END) || find(draft, SENSE_END, is_time) > 0) &&
           poll(draft, date->place, is_time).yes == 0;
}

/* A job asks for ports from when it is eligible. Not every job has that time. */
static void take_eligible(struct draft *draft)
{
    struct csv_source *source = draft->mapping.source;
    const size_t start = source[CSV_START].place, eligible = find(draft, SENSE_ELIGIBLE, is_time);

    if (start == 0 || !has(draft, CSV_CONNECTED))
        return;
    if (has_sense(draft, start, SENSE_ELIGIBLE, SENSE_ELIGIBLE)) {
        take_usual(draft, CSV_SUBMITTED, SENSE_ARRIVAL, is_time);
    } else if (eligible > 0 && source[CSV_START].naming != CSV_BY_SITE &&
               wants(draft, CSV_SUBMITTED)) {
        source[CSV_SUBMITTED] = source[CSV_START];
        take(draft, CSV_START, eligible, CSV_BY_USAGE);
    }
}

static void take_start(struct draft *draft)
{
    struct csv_source *source = draft->mapping.source;
    const bool own = has(draft, CSV_START) && source[CSV_START].naming == CSV_BY_OWN_NAME;
    size_t arrival = find(draft, SENSE_ARRIVAL, is_time);

    if (arrival == 0)
        arrival = find(draft, SENSE_ELIGIBLE, is_time);
    if (arrival == 0 && !own)
        arrival = find(draft, SENSE_CREATED, is_time);
    if (source[CSV_CONNECTED].naming == CSV_BY_SITE && wants(draft, CSV_START))
        take(draft, CSV_START, arrival, CSV_BY_USAGE);
    take_usual(draft, CSV_START, SENSE_START, is_time);
    take_usual(draft, CSV_CONNECTED, SENSE_CONNECTED, is_time);
    if (wants(draft, CSV_START)) {
        take(draft, CSV_START, arrival, CSV_BY_USAGE);
    } else if (wants(draft, CSV_CONNECTED) && source[CSV_START].naming == CSV_BY_SITE) {
        const size_t served = find(draft, SENSE_START, is_time);
        if (follows(draft, served, source[CSV_START].place))
            take(draft, CSV_CONNECTED, served, CSV_BY_USAGE);
    } else if (wants(draft, CSV_CONNECTED) && arrival > 0 &&
               follows(draft, source[CSV_START].place, arrival)) {
        take(draft, CSV_CONNECTED, source[CSV_START].place, CSV_BY_USAGE);
        take(draft, CSV_START, arrival, CSV_BY_USAGE);
    }
    take_usual(draft, CSV_START, SENSE_TIME, is_time);
    if (has_only_end(draft))
        return;
    if (wants(draft, CSV_START) && source[CSV_DATE].naming == CSV_BY_OWN_NAME &&
        !has(draft, CSV_CONNECTED)) {
        source[CSV_START] = source[CSV_DATE];
        source[CSV_DATE] = (struct csv_source){0};
    }
    /* If no column holds times, the rows are to say what is wrong with the likeliest. */
    for (enum sense sense = SENSE_ARRIVAL; sense <= SENSE_TIME && !has(draft, CSV_CONNECTED);
         sense++)
        take_usual(draft, CSV_START, sense, NULL);
}

static void take_times(struct draft *draft)
{
    struct csv_source *source = draft->mapping.source;

    take_start(draft);
    take_eligible(draft);
    take_usual(draft, CSV_END, SENSE_END, is_time);
    if (poll(draft, source[csv_mapping_counts_back(&draft->mapping) ? CSV_END : CSV_START].place,
             is_dated)
            .yes == 0)
        take_usual(draft, CSV_DATE, SENSE_DATE, is_dated);
    if (has(draft, CSV_END) && poll(draft, source[CSV_END].place, is_dated).yes == 0)
        take_usual(draft, CSV_END_DATE, SENSE_END_DATE, is_dated);

    const struct votes whole = poll(draft, source[CSV_END].place, is_whole_minute);
    draft->mapping.by_minute =
        whole.no == 0 &&
        (whole.yes >= NO_CHANCE_ROWS || poll(draft, source[CSV_END].place, lacks_seconds).yes > 0);
}

/* The outcome and the labels. */

static void take_outcome(struct draft *draft)
{
    take_usual(draft, CSV_OUTCOME, SENSE_ANSWERED, is_answer);
    take_usual(draft, CSV_OUTCOME, SENSE_ABANDONED, is_answer);
    take_usual(draft, CSV_OUTCOME, SENSE_STATE, is_outcome);
    take_usual(draft, CSV_OUTCOME, SENSE_OUTCOME, is_word);

    const size_t place = draft->mapping.source[CSV_OUTCOME].place;
    if (place > 0 && has_sense(draft, place, SENSE_ANSWERED, SENSE_ANSWERED))
        draft->mapping.telling = CSV_YES_IF_SERVED;
    if (place > 0 && has_sense(draft, place, SENSE_ABANDONED, SENSE_ABANDONED))
        draft->mapping.telling = CSV_YES_IF_LOST;
}

static void take_labels(struct draft *draft)
{
    if (!draft->layout->labels_named) {
        if (!draft->options->class_name)
            take_usual(draft, CSV_CLASS, SENSE_CLASS, NULL);
        take_usual(draft, CSV_TERMINAL, SENSE_TERMINAL, NULL);
        take_usual(draft, CSV_PORT, SENSE_PORT, NULL);
        take_usual(draft, CSV_UNITS, SENSE_UNITS, is_count);
        take_usual(draft, CSV_CALL, SENSE_CALL, NULL);
    }
    take_usual(draft, CSV_JOB, SENSE_JOB, NULL);

    /* Other schedulers have a dot in the id of every job. */
    draft->mapping.has_steps =
        count_with_sense(draft, SENSE_SLURM, SENSE_SLURM) > 0 &&
        poll(draft, draft->mapping.source[CSV_JOB].place, is_dotless).yes > 0;
}

static bool column_has_sense(const struct draft *draft, enum csv_column column, enum sense sense)
{
    return has(draft, column) &&
           has_sense(draft, draft->mapping.source[column].place, sense, sense);
}

static enum csv_dialect dialect_of(const struct draft *draft)
{
    if (column_has_sense(draft, CSV_CLASS, SENSE_SLURM) ||
        column_has_sense(draft, CSV_UNITS, SENSE_SLURM))
        return CSV_SLURM;
    return column_has_sense(draft, CSV_END, SENSE_RADIUS) ? CSV_RADIUS : CSV_PLAIN;
}

/* The lengths. */

struct comparison {
    size_t shorter, equal, longer; /* rows in which the first length is so, beside the second */
    size_t alone;                  /* rows in which the second is nothing, and the first is not */
};

static bool is_unreadable(const char *text)
{
    return !csv_words_absent(text) && rough_length_ms(text, 0) == NO_TIME;
}

/* Rows in which both are nothing are left out, and so are those that will be rejected. */
static struct comparison compare(const struct draft *draft, struct csv_source first,
                                 struct csv_source second)
{
    struct comparison counts = {0};

    for (size_t i = 0; i < draft->sample->row_count; i++) {
        const struct cells *row = &draft->sample->rows[i];
        if (is_unreadable(cell_at(row, first.place)) || is_unreadable(cell_at(row, second.place)))
            continue;

        const int64_t a_ms = MAX(rough_length_ms(cell_at(row, first.place), first.unit_ms), 0);
        const int64_t b_ms = MAX(rough_length_ms(cell_at(row, second.place), second.unit_ms), 0);
        counts.shorter += a_ms < b_ms;
        counts.equal += a_ms == b_ms && a_ms > 0;
        counts.longer += a_ms > b_ms;
        counts.alone += a_ms > 0 && b_ms == 0;
    }
    return counts;
}

/* Takes a usual length, without yet saying which column it is. */
static struct csv_source find_length(struct draft *draft, enum sense sense)
{
    const struct csv_source before = draft->mapping.source[CSV_TOTAL];

    draft->mapping.source[CSV_TOTAL] = (struct csv_source){0};
    take(draft, CSV_TOTAL, find(draft, sense, is_length), CSV_BY_USAGE);

    const struct csv_source found = draft->mapping.source[CSV_TOTAL];
    draft->mapping.source[CSV_TOTAL] = before;
    return found;
}

struct offers {
    const struct draft *draft;
    struct csv_mapping *list;
    size_t count;
};

/* Adds the draft's mapping, with these lengths where the site has not named others. */
static struct csv_mapping *offer(struct offers *offers, struct csv_source hold,
                                 struct csv_source on_hold, struct csv_source total)
{
    struct csv_mapping *mapping = &offers->list[offers->count++];
    const char *const *named = offers->draft->layout->heading;

    *mapping = offers->draft->mapping;
    mapping->source[CSV_HOLD] = hold;
    if (wants(offers->draft, CSV_ON_HOLD))
        mapping->source[CSV_ON_HOLD] = on_hold;
    if (!named[CSV_TOTAL])
        mapping->source[CSV_TOTAL] = total;
    return mapping;
}

static const struct csv_source none;

static bool tells_wait(const struct draft *draft)
{
    return !wants(draft, CSV_WAIT) || has(draft, CSV_CONNECTED);
}

/* Beside a talk time, "Hold" is the whole hold only if it is never the shorter. */
static void offer_talk(struct draft *draft, struct offers *offers, struct csv_source talk,
                       struct csv_source held, struct csv_source duration)
{
    const struct comparison counts = compare(draft, held, talk);

    if (held.place > 0 && counts.shorter > 0 && counts.alone > 0 && !tells_wait(draft)) {
        draft->mapping.source[CSV_WAIT] = held; /* callers who never talked have it too */
        held = none;
    }
    if (wants(draft, CSV_WRAP) && !has_sense(draft, talk.place, SENSE_HANDLING, SENSE_HANDLING))
        draft->mapping.source[CSV_WRAP] = find_length(draft, SENSE_WRAP);
    if (held.place > 0 && counts.shorter == 0)
        offer(offers, held, none, duration);
    if (!has(draft, CSV_OUTCOME) && !has(draft, CSV_CONNECTED))
        draft->mapping.telling = CSV_BY_TALK;
    draft->mapping.wait_is_rest |= duration.place > 0 && !tells_wait(draft);
    offer(offers, talk, held, duration);
    if (held.place > 0)
        offer(offers, talk, none, duration);
    if (duration.place > 0 && !has(draft, CSV_END) && tells_wait(draft) &&
        compare(draft, duration, talk).longer == 0)
        offer(offers, talk, none, none); /* the duration is just the talk time again */
}

/* A duration includes the wait if it is never the shorter, and is all wait for some. */
static void offer_duration(const struct draft *draft, struct offers *offers,
                           struct csv_source duration)
{
    const struct comparison counts = compare(draft, duration, draft->mapping.source[CSV_WAIT]);
    const bool whole = has(draft, CSV_WAIT) && counts.shorter == 0 && counts.equal > 0;

    offer(offers, whole ? none : duration, none, whole ? duration : none);
    if (tells_wait(draft))
        offer(offers, whole ? duration : none, none, whole ? none : duration);
}

static void offer_lengths(struct draft *draft, struct offers *offers)
{
    const struct csv_source *source = draft->mapping.source;
    const char *const *named = draft->layout->heading;

    if (named[CSV_HOLD] || named[CSV_TOTAL] ||
        (named[CSV_END] && !has(draft, CSV_HOLD) && !csv_mapping_counts_back(&draft->mapping))) {
        offer(offers, named[CSV_HOLD] ? source[CSV_HOLD] : none, none,
              draft->mapping.wait_is_rest ? find_length(draft, SENSE_DURATION) : none);
        return;
    }

    const struct csv_source talk = find_length(draft, SENSE_TALK);
    const struct csv_source duration = find_length(draft, SENSE_DURATION);
    const struct csv_source held =
        has(draft, CSV_HOLD) ? source[CSV_HOLD] : find_length(draft, SENSE_HOLD_TIME);
    if (talk.place > 0) {
        offer_talk(draft, offers, talk, held, duration);
        return;
    }
    if (held.place > 0 || duration.place == 0)
        offer(offers, held, none, duration);
    if (duration.place > 0)
        offer_duration(draft, offers, duration);
}

size_t csv_header_map(const struct parser_options *options, const struct csv_layout *layout,
                      const struct csv_sample *sample,
                      struct csv_mapping mappings[CSV_MOST_MAPPINGS])
{
    struct draft draft = {.options = options, .layout = layout, .sample = sample};
    struct offers offers = {&draft, mappings, 0};
    struct csv_source *source = draft.mapping.source;

    take_named(&draft, &sample->header);
    take_times(&draft);
    if (has(&draft, CSV_WAIT) && has(&draft, CSV_START) &&
        source[CSV_CONNECTED].naming == CSV_BY_USAGE)
        source[CSV_CONNECTED] = none; /* the wait was named, and stands */
    take_usual(&draft, CSV_WAIT, SENSE_WAIT, is_length);
    take_outcome(&draft);
    take_labels(&draft);
    draft.mapping.dialect = dialect_of(&draft);
    offer_lengths(&draft, &offers);
    for (size_t other = CSV_COLUMNS; other < CSV_SOURCES; other++) {
        const struct csv_source length = find_length(&draft, SENSE_OTHER_LENGTH);
        for (size_t i = 0; i < offers.count; i++)
            mappings[i].source[other] = length;
    }

    /* Last, the start may be that of the service, with the wait before it. */
    if (has(&draft, CSV_WAIT) && has(&draft, CSV_START) && has(&draft, CSV_END) &&
        wants(&draft, CSV_CONNECTED) && !layout->heading[CSV_START] && !layout->heading[CSV_HOLD]) {
        struct csv_mapping *mapping = &mappings[offers.count++];
        *mapping = mappings[0];
        mapping->source[CSV_CONNECTED] = source[CSV_START];
        mapping->source[CSV_START] = none;
    }
    return offers.count;
}
