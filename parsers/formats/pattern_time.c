#include "parsers/formats/pattern_time.h"

#include <stdlib.h>

#include "common/limits.h"
#include "parsers/text/printed.h"

/* A line that ends longer than this before the one above it belongs to the next day. */
#define DISORDER_MS (2 * HOUR_MS)

static enum verdict reject_date(struct parser *parser)
{
    return format_reject(parser, "the date cannot be read; if it is a real one, set time_format "
                                 "or date_order");
}

static enum verdict scan(struct parser *parser, const char *date, const char *time,
                         struct stamp *stamp)
{
    char both[2 * LIMIT_LABEL_BYTES + 8];
    struct stamp day;

    if (!*date || parser->options->time_format) {
        snprintf(both, sizeof both, "%s%s%s", date, *date ? " " : "", time);
        if (format_scan(parser, both, stamp) == VERDICT_EVENTS)
            return VERDICT_EVENTS;
        return !parser->options->time_format && !text_all_digits(time) && printed_time(time, stamp)
                   ? VERDICT_EVENTS
                   : VERDICT_REJECT;
    }
    if (!printed_time(time, stamp))
        return format_reject(parser, "the time of day cannot be read; if it is a real one, set "
                                     "time_format");
    if (!printed_date(date, parser->date_order, &day))
        return reject_date(parser);
    stamp->date = day.date;
    stamp->ambiguous = day.ambiguous;
    stamp->proves = day.proves;
    return VERDICT_EVENTS;
}

static int32_t nearest_year(struct date date, int64_t near_ms)
{
    const struct date near = civil_date(near_ms);
    const int32_t months = date.month - near.month;

    return near.year + (months < -6) - (months > 6);
}

/* Gives the stamp the date or the year that it lacks, as far as the headings tell it. */
static enum verdict complete(struct parser *parser, const struct headings *headings,
                             int64_t lasted_ms, struct stamp *stamp)
{
    const int64_t reached_ms = headings->reached_ms;
    const int64_t near_ms = reached_ms != 0 ? reached_ms : headings->coming_ms;

    if (stamp->date.year != 0 || stamp->time_ms == NO_TIME || stamp->ambiguous)
        return VERDICT_EVENTS;
    if (stamp->date.month == 0 && reached_ms != 0) {
        const int64_t earliest_ms =
            reached_ms % DAY_MS == 0 ? reached_ms : reached_ms - DISORDER_MS;
        stamp->date = civil_date(earliest_ms - stamp->time_ms - lasted_ms + DAY_MS - 1);
    } else if (stamp->date.month != 0 && near_ms != 0) {
        stamp->date.year = nearest_year(stamp->date, near_ms);
        if (!civil_valid(stamp->date))
            return format_reject(parser, "29 February, but the heading's year is no leap year");
    } else if (stamp->date.month != 0 && headings->awaited && !headings->given_up &&
               parser->origin != ORIGIN_STREAM && parser->options->first_day_ms == NO_TIME) {
        return format_unsure(parser, "no heading tells the year; give the first line's date with "
                                     "--date");
    }
    return VERDICT_EVENTS;
}

enum verdict pattern_time(struct parser *parser, struct headings *headings, const char *date,
                          const char *time, int64_t lasted_ms, struct line_time *out)
{
    struct stamp stamp;
    enum verdict verdict = scan(parser, date, time, &stamp);

    if (verdict == VERDICT_EVENTS) {
        parser->undated = stamp.date.year == 0;
        verdict = complete(parser, headings, lasted_ms, &stamp);
    }
    if (verdict == VERDICT_EVENTS)
        verdict = format_stamp(parser, &stamp, lasted_ms, &out->at_ms);
    if (verdict != VERDICT_EVENTS)
        return verdict;
    out->to_the_minute = stamp.to_the_minute;
    if (headings->reached_ms != 0 && !parser->looking_ahead &&
        !format_is_future(parser, out->at_ms + lasted_ms))
        headings->reached_ms = zone_local_ms(parser->options->zone, out->at_ms + lasted_ms);
    return VERDICT_EVENTS;
}

enum verdict pattern_heading(struct parser *parser, struct headings *headings, const char *date)
{
    struct stamp stamp;
    int64_t noon_ms;

    if (!printed_date(date, parser->date_order, &stamp))
        return reject_date(parser);
    stamp.time_ms = DAY_MS / 2;
    stamp.offset_ms = NO_TIME;

    const enum verdict verdict = format_stamp(parser, &stamp, 0, &noon_ms);
    if (verdict != VERDICT_EVENTS)
        return verdict;
    if (noon_ms < DAY_MS || format_is_future(parser, noon_ms))
        return format_reject(parser,
                             "the heading's date is far ahead of the clock, or before 1970");

    const int64_t midnight_ms = civil_floor(zone_local_ms(parser->options->zone, noon_ms), DAY_MS);
    if (parser->looking_ahead && headings->coming_ms == 0) {
        headings->coming_ms = midnight_ms;
        parser->learnt = true;
    }
    if (!parser->looking_ahead && civil_floor(headings->reached_ms, DAY_MS) != midnight_ms)
        headings->reached_ms = midnight_ms;
    return VERDICT_CHATTER;
}
