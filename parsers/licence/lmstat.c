/*
 * Saved output of `lmstat -a`: any number of snapshots, each dated by its "status on" line.
 *
 * A feature's "Users of" line becomes a poll. That line counts idle reservations as in use, and
 * does not count the queue, so it is held until the lines beneath it have been added up. Each
 * checkout line is kept too, for its user.
 */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "parsers/format.h"

#define USERS "Users of "
#define STATUS " status on "
#define START "), start "
#define QUEUED ") queued for "

struct state {
    bool dated;
    int64_t at_ms;                       /* of the snapshot */
    char feature[LIMIT_LABEL_BYTES + 1]; /* whose lines these are; "" if it is not counted */
    char holder[2 * LIMIT_LABEL_BYTES];

    enum {
        SUMS_NONE,
        SUMS_OPEN, /* a "Users of" line is held */
        SUMS_READY,
    } sums;
    int64_t reserved, queued;
};

/* Reads the digits at `text`, and returns what follows them, or NULL. */
static const char *read_digits(const char *text, int64_t *number)
{
    const size_t length = text ? strspn(text, "0123456789") : 0;

    if (length == 0 || length > 12)
        return NULL;
    *number = strtoll(text, NULL, 10);
    return text + length;
}

static const char *after(const char *text, const char *words)
{
    const char *found = text ? strstr(text, words) : NULL;

    return found ? found + strlen(words) : NULL;
}

/* Both of lmstat's dates follow the day of the week, and have the month first. */
static const char *scan_time(const char *text, struct stamp *stamp)
{
    const char *date = strchr(text, ' ');

    return date ? stamp_scan_month_first(date + 1, stamp) : NULL;
}

static bool is_status(const char *line)
{
    return strstr(line, STATUS) && strcasestr(line, "License Manager" STATUS);
}

static enum verdict read_status(struct parser *parser, const char *line)
{
    struct state *state = parser->state;
    struct stamp stamp;

    *state->feature = '\0';
    state->dated = scan_time(after(line, STATUS), &stamp) && stamp.date.year != 0 &&
                   format_stamp(parser, &stamp, 0, &state->at_ms) == VERDICT_EVENTS &&
                   format_is_time(state->at_ms) && state->at_ms >= 0;
    return state->dated
               ? VERDICT_CHATTER
               : format_reject(parser, "the snapshot's time is not like Fri 10/20/2017 17:02");
}

static enum verdict read_feature(struct parser *parser, char *line)
{
    struct state *state = parser->state;
    char *name = line + strlen(USERS), *end = strchr(name, ':');
    int64_t issued, in_use;
    const char *rest = read_digits(after(end, "(Total of "), &issued);

    *state->feature = '\0';
    if (!rest) /* it is uncounted, or its daemon is down */
        return VERDICT_CHATTER;
    if (!after(read_digits(after(rest, "Total of "), &in_use), " in use") || end == name ||
        in_use > LIMIT_PORTS)
        return format_reject(parser, "the numbers of licences issued and in use cannot be read");
    if (!state->dated)
        return format_reject(
            parser, "no 'status on' line dates this snapshot; save all that lmstat prints");
    if (state->sums != SUMS_READY) {
        state->sums = SUMS_OPEN;
        state->reserved = state->queued = 0;
        return format_unsure(parser, "the feature's lines have not ended");
    }
    state->sums = SUMS_NONE;
    *end = '\0';
    if (strlen(name) <= LIMIT_LABEL_BYTES)
        memcpy(state->feature, name, strlen(name) + 1);

    /* A vendor may issue millions of a feature that it does not mean to limit. */
    const int64_t reserved = MIN(state->reserved, in_use);
    format_emit_aggregate(parser, AGGREGATE_POLL, name)->of.poll =
        (struct poll){state->at_ms, (uint32_t)(in_use - reserved),
                      issued > LIMIT_PORTS ? NOT_TOLD : (uint32_t)issued,
                      (uint32_t)MIN(state->queued, LIMIT_PORTS), (uint32_t)reserved};
    return VERDICT_EVENTS;
}

/* A start has no year. It is the latest that does not put it after the snapshot. */
static int64_t start_of(const struct parser *parser, struct stamp stamp)
{
    const struct state *state = parser->state;
    const struct zone *zone = parser->options->zone;
    const int64_t latest_ms = zone_local_ms(zone, state->at_ms) + DAY_MS;

    if (stamp.date.year == 0) {
        stamp.date.year = civil_date(latest_ms).year;
        stamp.date.year -= civil_midnight_ms(stamp.date) > latest_ms;
    }
    return zone_utc_ms(zone, civil_midnight_ms(stamp.date) + stamp.time_ms);
}

/* "ann desk7 /dev/tty (v1.0) (server/27000 501), start Fri 10/20 9:56, 2 licenses" */
static enum verdict read_checkout(struct parser *parser, char *line, size_t start_place)
{
    struct state *state = parser->state;
    struct checkout checkout = {.seen_ms = state->at_ms};
    const char *start = line + start_place, *handle = start;
    char time[64];
    struct stamp stamp;
    int64_t units = 1;

    if (!*state->feature)
        return VERDICT_CHATTER;
    while (handle > line && text_is_digit(handle[-1]))
        handle--;
    read_digits(handle, &checkout.handle);
    start += strlen(START);
    snprintf(time, sizeof time, "%.*s", (int)strcspn(start, ",("), start);
    read_digits(after(start, ", "), &units);

    const char *user = text_word(&line), *host = text_word(&line);
    if (!scan_time(text_trim(time), &stamp) || stamp.date.month == 0 || stamp.time_ms == NO_TIME ||
        !host || units < 1 || units > LIMIT_UNITS)
        return format_reject(parser,
                             "the checkout's start or its number of licences cannot be read");
    checkout.start_ms = start_of(parser, stamp);
    checkout.units = (uint32_t)units;
    snprintf(state->holder, sizeof state->holder, "%s@%s", user, host);

    struct aggregate *aggregate = format_emit_aggregate(parser, AGGREGATE_CHECKOUT, state->feature);
    aggregate->terminal = state->holder;
    aggregate->of.checkout = checkout;
    return VERDICT_EVENTS;
}

/* Adds a reservation or a wait to its feature's sums. Returns false for any other line. */
static bool add_up(const char *line, int64_t *reserved, int64_t *queued)
{
    int64_t count;
    const char *rest = read_digits(line, &count);

    if (rest && (text_starts(rest, " RESERVATION") || text_starts(rest, " UNUSED RESERVATION")))
        *reserved += count;
    else if (read_digits(after(line, QUEUED), &count))
        *queued += count;
    else
        return false;
    return true;
}

static bool guess(struct parser *parser)
{
    struct state *state = parser->state;

    if (state->sums != SUMS_OPEN)
        return false;
    state->sums = SUMS_READY;
    return true;
}

static enum verdict read_line(struct parser *parser, char *line)
{
    struct state *state = parser->state;
    int64_t unused = 0;

    line = text_trim(line);
    parser->undated = true;
    if (parser->looking_ahead) {
        if (text_starts(line, USERS) || is_status(line))
            parser->learnt = guess(parser);
        else
            add_up(line, &state->reserved, &state->queued);
        return VERDICT_CHATTER;
    }
    if (text_starts(line, USERS))
        return read_feature(parser, line);
    if (is_status(line))
        return read_status(parser, line);

    const char *start = strstr(line, START);
    if (start)
        return read_checkout(parser, line, (size_t)(start - line));
    return add_up(line, &unused, &unused) ? VERDICT_CHATTER : VERDICT_BLANK;
}

static void save(const struct parser *parser, FILE *out)
{
    const struct state *state = parser->state;

    if (state->dated)
        fprintf(out, "%" PRId64 " :%s\n", state->at_ms, state->feature);
}

static void restore(struct parser *parser, char *line)
{
    struct state *state = parser->state;

    state->dated = format_integers(&line, &state->at_ms, 1) && state->at_ms >= 0 &&
                   format_is_time(state->at_ms) && line && *line == ':' &&
                   strlen(line) <= sizeof state->feature;
    snprintf(state->feature, sizeof state->feature, "%s", state->dated ? line + 1 : "");
}

const struct format format_lmstat = {
    .expectation = "all that 'lmstat -a' prints, with its lines 'status on' and 'Users of'",
    .state_size = sizeof(struct state),
    .read = read_line,
    .guess = guess,
    .save = save,
    .restore = restore,
};
