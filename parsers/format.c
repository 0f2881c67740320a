/* What the formats share: making events, and turning stamps into times. */
#include "parsers/format.h"

#include <assert.h>

#include "common/limits.h"
#include "common/memory.h"

/* Lines are not quite in order, and clocks not quite right. */
#define SLACK_MS (2 * MINUTE_MS)

struct log_event *format_emit(struct parser *parser, enum event_kind kind, enum pairing pairing,
                              int64_t at_ms)
{
    assert(parser->reading.event_count < READING_EVENTS);

    struct log_event *event = &parser->reading.events[parser->reading.event_count++];
    *event = (struct log_event){at_ms, NO_TIME, NO_TIME, "", "", "", "", "", 1, kind, pairing};
    return event;
}

struct aggregate *format_emit_aggregate(struct parser *parser, enum aggregate_kind kind,
                                        const char *class_name)
{
    struct reading *reading = &parser->reading;

    if (reading->aggregate_count == parser->aggregate_room)
        reading->aggregates = parser->aggregates =
            mem_resize(parser->aggregates, parser->aggregate_room = 2 * parser->aggregate_room + 1,
                       sizeof *parser->aggregates);

    struct aggregate *aggregate = &parser->aggregates[reading->aggregate_count++];
    *aggregate = (struct aggregate){kind, parser->options->switch_name, class_name, "", {0}};
    return aggregate;
}

enum verdict format_reject(struct parser *parser, const char *reason)
{
    parser->reading.reason = reason;
    return VERDICT_REJECT;
}

enum verdict format_unsure(struct parser *parser, const char *doubt)
{
    parser->reading.reason = doubt;
    return VERDICT_UNSURE;
}

int64_t format_local(const struct parser *parser, int64_t local_ms, int64_t lasted_ms)
{
    const struct zone_readings readings = zone_read(parser->options->zone, local_ms);
    const int64_t first_ms = readings.first_ms + lasted_ms;
    const int64_t second_ms = readings.second_ms + lasted_ms;

    /* It is the second reading if the log is past the first, or if it arrives at the second. */
    if (parser->last_ms > first_ms + SLACK_MS && parser->last_ms < second_ms + HOUR_MS)
        return readings.second_ms;
    if (parser->origin != ORIGIN_SAVED && parser->now_ms > second_ms - SLACK_MS &&
        parser->now_ms < second_ms + SLACK_MS)
        return readings.second_ms;
    return readings.first_ms;
}

/* The earliest local time that a line without a year or a date is taken to have. */
static int64_t earliest_local_ms(const struct parser *parser, int64_t period_ms, int64_t slack_ms)
{
    const struct zone *zone = parser->options->zone;

    if (parser->origin != ORIGIN_STREAM && parser->last_ms != NO_TIME)
        return zone_local_ms(zone, parser->last_ms) - slack_ms;
    if (parser->options->first_day_ms != NO_TIME)
        return parser->options->first_day_ms;
    return zone_local_ms(zone, parser->written_ms) + MIN(slack_ms, 2 * DAY_MS) - period_ms;
}

static int64_t with_year(const struct parser *parser, const struct stamp *stamp)
{
    const int64_t earliest_ms = earliest_local_ms(parser, 365 * DAY_MS, 60 * DAY_MS);
    struct date date = stamp->date;

    for (date.year = civil_date(earliest_ms).year; date.year <= 9999; date.year++) {
        const int64_t local_ms = civil_midnight_ms(date) + stamp->time_ms;
        if (local_ms >= earliest_ms)
            return civil_valid(date) ? local_ms : NO_TIME;
    }
    return NO_TIME;
}

static int64_t with_date(const struct parser *parser, const struct stamp *stamp)
{
    const int64_t earliest_ms = earliest_local_ms(parser, DAY_MS, 2 * HOUR_MS);
    const int64_t local_ms = civil_floor(earliest_ms, DAY_MS) + stamp->time_ms;

    return local_ms < earliest_ms ? local_ms + DAY_MS : local_ms;
}

enum verdict format_stamp(struct parser *parser, const struct stamp *stamp, int64_t lasted_ms,
                          int64_t *at_ms)
{
    if (stamp->time_ms == NO_TIME)
        return format_reject(parser, "a date with no time of day");
    if (stamp->proves != ORDER_UNKNOWN && parser->date_order == ORDER_UNKNOWN) {
        parser->date_order = stamp->proves;
        parser->learnt = true;
    }
    if (stamp->ambiguous)
        return format_unsure(parser, "the date could be day first or month first; set date_order "
                                     "(--date-order) to dmy, mdy or ymd");
    if (stamp->date.month == 0 && parser->origin == ORIGIN_SAVED &&
        parser->options->first_day_ms == NO_TIME)
        return format_reject(parser, "a time with no date; give the first line's with --date");

    parser->undated |= stamp->date.year == 0;

    const int64_t local_ms = stamp->date.year != 0 ? civil_midnight_ms(stamp->date) + stamp->time_ms
                             : stamp->date.month != 0 ? with_year(parser, stamp)
                                                      : with_date(parser, stamp);
    if (local_ms == NO_TIME)
        return format_reject(parser, "29 February, but the year inferred is no leap year; give "
                                     "the first line's date with --date");
    *at_ms = stamp->offset_ms != NO_TIME ? local_ms - stamp->offset_ms
                                         : format_local(parser, local_ms, lasted_ms);
    return VERDICT_EVENTS;
}

enum verdict format_scan(struct parser *parser, const char *text, struct stamp *stamp)
{
    const char *format = parser->options->time_format;
    const char *end = format ? stamp_scan_format(text, format, stamp)
                             : stamp_scan(text, parser->date_order, stamp);

    if (end && !*end)
        return VERDICT_EVENTS;
    return format_reject(parser, format ? "the time does not fit time_format"
                                        : "the time cannot be read; if it is a real one, set "
                                          "time_format or date_order");
}

enum verdict format_time(struct parser *parser, const char *text, int64_t lasted_ms, int64_t *at_ms)
{
    struct stamp stamp;

    if (format_scan(parser, text, &stamp) != VERDICT_EVENTS)
        return VERDICT_REJECT;
    return format_stamp(parser, &stamp, lasted_ms, at_ms);
}

enum verdict format_arrival(struct parser *parser, int64_t *at_ms)
{
    *at_ms = parser->now_ms;
    parser->undated = parser->sent.time_ms == NO_TIME;
    if (parser->origin != ORIGIN_STREAM && parser->sent.time_ms != NO_TIME)
        return format_stamp(parser, &parser->sent, 0, at_ms);
    if (parser->origin == ORIGIN_SAVED)
        return format_reject(parser, "no time; only a live line is stamped on arrival");
    return VERDICT_EVENTS;
}

bool format_is_future(const struct parser *parser, int64_t told_ms)
{
    const int64_t soon_ms = parser->now_ms + 2 * DAY_MS;

    if (parser->last_ms == NO_TIME)
        return told_ms > soon_ms + 3650 * DAY_MS;
    if (told_ms > soon_ms + 1000 * 365 * DAY_MS)
        return true;
    return told_ms > soon_ms &&
           told_ms > parser->last_ms + (parser->last_ms > soon_ms ? 60 : 7) * DAY_MS;
}

const char *format_lack(const struct log_event *event)
{
    const bool known = *event->terminal || *event->id;

    switch (event->kind) {
    case EVENT_DISCONNECT:
        return known || *event->port ? NULL : "no terminal or port";
    case EVENT_ABANDON:
        return known ? NULL : "no terminal";
    case EVENT_RESTART:
        return NULL;
    default:
        return !known ? "no terminal" : *event->class_name ? NULL : "no class";
    }
}

bool format_units(const char *text, uint32_t *units)
{
    int64_t count;

    if (!text_to_integer(text, &count) || count < 1 || count > LIMIT_UNITS)
        return false;
    *units = (uint32_t)count;
    return true;
}

bool format_is_time(int64_t value_ms)
{
    return value_ms > -71 * 365 * DAY_MS && value_ms < 8100 * 365 * DAY_MS;
}

bool format_integers(char **rest, int64_t *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const char *word = text_word(rest);
        if (!word || !text_to_integer(word, &values[i]))
            return false;
    }
    return true;
}
