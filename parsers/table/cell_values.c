#include "parsers/table/cell_values.h"

#include <math.h>
#include <string.h>

#include "parsers/table/cells.h"
#include "parsers/table/csv_words.h"

/* Far beyond any session, and safe to add. */
#define LONGEST_MS 1e13

enum verdict cell_read_number(struct cell_style style, const char *text, double *value)
{
    struct parser *parser = style.parser;
    const enum decimal_mark usual = style.separator == ';' ? DECIMAL_COMMA : DECIMAL_POINT;

    if (parser->options->decimal != DECIMAL_UNKNOWN)
        *style.decimal = parser->options->decimal;

    const enum decimal_mark before = *style.decimal;
    const enum number_reading reading = cells_number(text, usual, style.decimal, value);
    parser->learnt |= *style.decimal != before;
    if (reading == NUMBER_AMBIGUOUS)
        return format_unsure(parser,
                             "a number like 1,234 or 1.234 could be a fraction or thousands; "
                             "set decimal (--decimal) to point or comma");
    return reading == NUMBER_GOOD ? VERDICT_EVENTS : VERDICT_REJECT;
}

/* For a text that is no number by the file's decimal mark. */
static bool has_other_mark(const char *text)
{
    enum decimal_mark mark = DECIMAL_UNKNOWN;
    double unused;

    return cells_number(text, DECIMAL_POINT, &mark, &unused) == NUMBER_GOOD;
}

/* 5:30 is five and a half of the column's unit, if that is minutes or hours. */
static enum verdict read_two_parts(struct parser *parser, const char *text, int64_t unit_ms,
                                   int64_t *length_ms)
{
    if ((unit_ms != MINUTE_MS && unit_ms != HOUR_MS) || !stamp_length(text, length_ms))
        return format_reject(parser, "a length like 5:30 could be minutes or hours; set unit "
                                     "(--unit) to min or h");
    *length_ms /= HOUR_MS / unit_ms;
    return VERDICT_EVENTS;
}

enum verdict cell_read_length(struct cell_style style, const char *text, int64_t unit_ms,
                              int64_t *length_ms)
{
    const char *colon = strchr(text, ':');
    const double each_ms = (double)(unit_ms > 0 ? unit_ms : SECOND_MS);
    double count;

    *length_ms = NO_TIME;
    if (csv_words_absent(text))
        return VERDICT_EVENTS;
    if (colon && !strchr(colon + 1, ':'))
        return read_two_parts(style.parser, text, unit_ms, length_ms);

    const enum verdict verdict = cell_read_number(style, text, &count);
    if (verdict == VERDICT_UNSURE)
        return verdict;
    if (verdict == VERDICT_EVENTS && count * each_ms < LONGEST_MS) {
        *length_ms = llround(count * each_ms);
        return verdict;
    }
    if (stamp_length(text, length_ms) || text_to_duration(text, 0, length_ms))
        return VERDICT_EVENTS;
    *length_ms = NO_TIME;
    return format_reject(style.parser,
                         verdict == VERDICT_REJECT && has_other_mark(text)
                             ? "the decimal mark is not the one that earlier rows were read "
                               "by; set decimal (--decimal) to point or comma"
                             : "the wait or the hold is not a length of time from 0 up");
}

static enum verdict read_time(struct parser *parser, const char *text, struct cell_moment moment,
                              int64_t lasted_ms, int64_t *at_ms)
{
    struct stamp stamp;

    if (format_scan(parser, text, &stamp) != VERDICT_EVENTS)
        return VERDICT_REJECT;
    if (moment.utc && stamp.offset_ms == NO_TIME)
        stamp.offset_ms = 0;
    if (moment.to_the_minute)
        *moment.to_the_minute = stamp.to_the_minute;
    return format_stamp(parser, &stamp, lasted_ms, at_ms);
}

enum verdict cell_read_moment(struct parser *parser, struct cell_moment moment, int64_t lasted_ms,
                              int64_t *at_ms)
{
    const char *date = moment.date, *time = moment.time, *format = parser->options->time_format;
    const char *midnight = strstr(date, "00:00:00"); /* as a database pads a date */
    char joined[128];
    int64_t unused_ms;

    /* With a time_format, that says whether the two are joined: it is tried both ways. */
    if (!*date || (!format && !stamp_scan_clock(time, &unused_ms)))
        return read_time(parser, time, moment, lasted_ms, at_ms);
    snprintf(joined, sizeof joined, "%.*s %s",
             (int)(midnight && midnight > date && !format ? (size_t)(midnight - date - 1)
                                                          : strlen(date)),
             date, time);

    const enum verdict verdict = read_time(parser, joined, moment, lasted_ms, at_ms);
    if (verdict == VERDICT_REJECT && format && !stamp_scan_clock(time, &unused_ms))
        return read_time(parser, time, moment, lasted_ms, at_ms);
    return verdict;
}
