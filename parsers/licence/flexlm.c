/*
 * The FlexLM debug log: "H:MM:SS (daemon) message". Lines carry no date. It is counted on from
 * the last line that stated one, or back from the first. Under `lmgrd -datestamp` each line has a
 * whole time in place of the clock.
 *
 * A saved log may hold a stretch of itself twice, and the copy need not begin with a date. So when
 * the clock jumps to a line that was seen on another day, lines are held until one states a date.
 * If counting back from that gives the other day, they are a copy, and get its times. The store
 * then knows them for repeats.
 */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "parsers/format.h"
#include "parsers/licence/denial_codes.h"
#include "parsers/licence/seen_lines.h"
#include "parsers/recent.h"

/* A clock that falls back further than this has passed midnight. Summer time's hour has not. */
#define NEW_DAY_MS (150 * MINUTE_MS)

/* Two processes write the log, so lines are a little out of order, even across midnight. */
#define DISORDER_MS MINUTE_MS

/* A daemon that rereads its licences says "Server started" again within this, and keeps its seats.
 */
#define REREAD_MS (10 * MINUTE_MS)

enum {
    ALL_IN_USE = -4,   /* the code of a denial because the licensed number of users is reached */
    MOST_REREADS = 16, /* at once: one for each vendor daemon that shares the log */
    SHORTEST_CLOCK = sizeof "9:15:04" - 1,
    SHORTEST_DATESTAMP = sizeof "2026-04-07T09:15:04" - 1,
    LONGEST_DATESTAMP = sizeof "2026-04-07T09:15:04.250+02:00" - 1,
};

struct reread {
    int64_t daemon;  /* a hash of its name; 0 in a free place */
    int64_t time_ms; /* of day */
};

struct calendar {
    int64_t day_ms;  /* local midnight; while undated, counted from the first line's */
    int64_t time_ms; /* of the last line; only if `timed` */
    bool timed;
};

struct state {
    struct calendar calendar;
    bool dated;
    int64_t first_time_ms; /* of the first line held for want of a date */
    int64_t first_day_ms;
    bool holding;
    struct reread rereads[MOST_REREADS];

    struct brief reasons[READING_EVENTS]; /* what the last denials point into */
    size_t denials;

    struct seen_lines seen;
    int64_t request_time_ms; /* of the last line about a request */
    uint64_t suspect; /* the line that may begin a copy, from then until the next date; or 0 */
};

static void pass_time(struct calendar *calendar, int64_t time_ms)
{
    const int64_t step_ms = calendar->timed ? time_ms - calendar->time_ms : 0;

    calendar->day_ms += step_ms < -NEW_DAY_MS            ? DAY_MS
                        : step_ms > DAY_MS - DISORDER_MS ? -DAY_MS
                                                         : 0;
    calendar->time_ms = time_ms;
    calendar->timed = true;
}

/* Says that the current line is of this day. Held lines come again, from their own day. */
static void set_day(struct parser *parser, int64_t day_ms)
{
    struct state *state = parser->state;

    if (state->holding) {
        const int64_t back_ms = day_ms - state->calendar.day_ms + state->first_day_ms;
        const bool sure = !state->dated || seen_lines_has(&state->seen, state->suspect, back_ms);
        state->calendar =
            (struct calendar){sure ? back_ms : state->first_day_ms, state->first_time_ms, true};
    } else {
        state->calendar.day_ms = day_ms;
        state->suspect = 0;
    }
    parser->learnt = state->holding;
    state->holding = false;
    state->dated = true;
}

static enum verdict hold_for_date(struct parser *parser)
{
    struct state *state = parser->state;

    if (!state->holding) {
        state->first_time_ms = state->calendar.time_ms;
        state->first_day_ms = state->calendar.day_ms;
    }
    state->holding = true;
    return format_unsure(parser, "the log states no date; give the first line's with --date");
}

/* Notes a line about a request, unless it may begin a copy of lines from another day. */
static bool may_begin_copy(struct state *state, const char *message)
{
    const struct calendar *now = &state->calendar;
    const uint64_t line =
        text_hash(message, strlen(message)) + text_hash(&now->time_ms, sizeof now->time_ms);
    const bool jumped = llabs(now->time_ms - state->request_time_ms) > DISORDER_MS;

    state->request_time_ms = now->time_ms;
    if (jumped && state->suspect == 0 && seen_lines_has(&state->seen, line, NO_TIME) &&
        !seen_lines_has(&state->seen, line, now->day_ms)) {
        state->suspect = line;
        return true;
    }
    seen_lines_add(&state->seen, line, now->day_ms);
    return false;
}

/* The date that a message states, or NO_TIME. */
static int64_t stated_day_ms(const char *message)
{
    static const char *const leads[] = {"TIMESTAMP ",
                                        "@) Time: ", "Start-Date: ", "System Date and Time: "};
    const char *date = NULL;
    struct stamp stamp;

    for (size_t i = 0; !date && i < COUNT_OF(leads); i++)
        if ((date = strstr(message, leads[i])))
            date += strlen(leads[i]);
    if (!date && strstr(message, ") started on "))
        date = strrchr(message, '(') ? strrchr(message, '(') + 1 : NULL;
    if (!date || !stamp_scan(date, ORDER_MDY, &stamp) || stamp.date.year == 0)
        return NO_TIME;
    return civil_midnight_ms(stamp.date);
}

/* Takes the handle from "^^^ version user address pid handle ...". */
static const char *verbose_handle(char *rest)
{
    for (size_t place = 0, address = 0; place < 16; place++) {
        const char *word = text_word(&rest);
        if (!word || (address > 0 && place == address + 2))
            return word ? word : "";
        if (address == 0 && place >= 2 && strpbrk(word, ".:") &&
            !word[strspn(word, "0123456789abcdefABCDEF.:")])
            address = place;
    }
    return "";
}

/* Reads "(N licenses)" from what follows the host. */
static bool read_units(char *tail, uint32_t *units)
{
    for (char *at = tail; (at = strchr(at, '('));) {
        char *count = ++at;
        at += strspn(at, "0123456789");
        if (at > count && text_starts(at, " licen")) {
            *at = '\0';
            return format_units(count, units);
        }
    }
    return true;
}

/* The older "DENIED: N feature to user@host" is given the shape of the newer. */
static char *read_old_denial(char *rest, struct log_event *event)
{
    const char *count = text_word(&rest), *feature = text_word(&rest), *to = text_word(&rest);

    if (!to || !text_same(to, "to") || !format_units(count, &event->units))
        return NULL;
    event->class_name = feature;
    return rest;
}

/* Returns what follows the feature, or NULL. Without quotes it must be followed by user@host. */
static char *read_feature(char *rest, struct log_event *event)
{
    char *end = *rest == '"' ? strchr(rest + 1, '"') : NULL;

    if (end) {
        *end = '\0';
        event->class_name = rest + 1;
        return end + 1;
    }
    if (*rest == '"' || !*rest)
        return NULL;
    if (event->kind == EVENT_BUSY && strstr(rest, " to ") && text_is_digit(*rest))
        return read_old_denial(rest, event);
    event->class_name = text_word(&rest);
    return rest && strchr(rest, '@') && !strchr(event->class_name, '@') ? rest : NULL;
}

/* By the first number of "(-4,342)", as in the vendor's list of error codes. */
static void read_denial(struct state *state, int64_t code, struct log_event *event)
{
    static const struct denial_code reasons[] = {
        {-10, DENIED_EXPIRED},    {-11, DENIED_NOT_STARTED}, {-5, DENIED_NOT_SERVED},
        {-18, DENIED_NOT_SERVED}, {-8, DENIED_INVALID},      {-9, DENIED_INVALID},
        {-38, DENIED_EXCLUDED},   {-39, DENIED_EXCLUDED},    {-87, DENIED_USER_LIMIT},
        {-21, DENIED_VERSION},    {-25, DENIED_VERSION},     {0}};

    switch (code) {
    case ALL_IN_USE:
    case -24: /* others are queued for the feature */
    case -26: /* the request is for more seats than there are */
        break;
    case -101: /* all are reserved for others, in the two codes that say so */
    case -194:
        event->port = PORT_RESERVED;
        break;
    default:
        denial_codes_apply(reasons, code, &state->reasons[state->denials++ % READING_EVENTS],
                           event);
    }
}

/* A line may name no host. One that another process's line has `cut` may only have lost it. */
static enum verdict read_request(struct parser *parser, char *rest, bool cut,
                                 struct log_event *event)
{
    char *verbose = strstr(rest, "^^^");

    if (verbose) {
        *verbose = '\0';
        event->port = event->kind == EVENT_CONNECT || event->kind == EVENT_DISCONNECT
                          ? verbose_handle(verbose + 3)
                          : "";
    }

    const bool old = *rest != '"';
    char *user = read_feature(rest, event), *at = user ? strchr(user, '@') : NULL;
    char *tail = at ? at + strcspn(at, " \t") : user ? user + strcspn(user, "([") : NULL;
    if (!user || !*event->class_name || user + strspn(user, " \t") == tail || (!at && !old && cut))
        return format_reject(parser, "no \"feature\" user@host; the line may be cut or spliced");

    const char *code = strstr(tail, "(-");
    const int64_t denial = code ? strtol(code + 1, NULL, 10) : old ? ALL_IN_USE : 0;
    if (*tail && !read_units(tail, &event->units))
        return format_reject(parser, "the count of licences is not from 1 to 1000000");
    *tail = '\0';
    event->terminal = text_trim(user);
    if (event->kind == EVENT_BUSY)
        read_denial(parser->state, denial, event);
    return VERDICT_EVENTS;
}

/* A daemon may add its process id in brackets to its name, and a forked one adds _N. */
static const char *daemon_name(char *name)
{
    name[strcspn(name, "[")] = '\0';

    char *mark = strrchr(name, '_');
    if (mark && text_all_digits(mark + 1))
        *mark = '\0';
    return name;
}

static enum event_kind kind_of(const char *message, size_t *length)
{
    static const char *const verbs[] = {"OUT:", "QUEUED:", "IN:", "DEQUEUED:", "DENIED:"};

    for (enum event_kind kind = 0; kind < COUNT_OF(verbs); kind++) {
        if (text_starts(message, verbs[kind])) {
            *length = strlen(verbs[kind]);
            return kind;
        }
    }
    if (message[0] != '(' &&
        (text_starts(message, "Server started on") ||
         text_starts(message, "EXITING DUE TO SIGNAL") || strstr(message, " exited with status")))
        return EVENT_RESTART;
    return EVENT_KINDS;
}

/* Follows a daemon's rereading, and returns whether this is the "Server started" of one. */
static bool follow_reread(struct parser *parser, const char *daemon, int64_t time_ms,
                          enum event_kind kind, const char *message)
{
    struct reread *const rereads = ((struct state *)parser->state)->rereads;
    const bool begins = kind == EVENT_KINDS && text_starts(message, "Rereading license file");

    if (parser->looking_ahead || (!begins && kind != EVENT_RESTART &&
                                  !(kind == EVENT_KINDS && strstr(message, "Finished rereading"))))
        return false;

    const int64_t key = recent_key(0, daemon) | 1;
    bool was_rereading = false, noted = !begins;
    for (struct reread *each = rereads; each < rereads + MOST_REREADS; each++) {
        const bool fresh = (time_ms - each->time_ms + DAY_MS) % DAY_MS <= REREAD_MS;
        was_rereading |= each->daemon == key && fresh;
        if (each->daemon == key || !fresh)
            *each = (struct reread){0};
        if (!noted && each->daemon == 0) {
            *each = (struct reread){key, time_ms};
            noted = true;
        }
    }
    return was_rereading && text_starts(message, "Server started on");
}

static enum verdict read_message(struct parser *parser, const struct stamp *stamp, char *writer,
                                 char *message, bool cut)
{
    struct state *state = parser->state;
    const int64_t time_ms = stamp->time_ms;
    size_t verb_length = 0;
    enum event_kind kind = kind_of(message, &verb_length);
    const int64_t day_ms = stamp->date.year != 0 ? civil_midnight_ms(stamp->date)
                           : kind == EVENT_KINDS ? stated_day_ms(message)
                                                 : NO_TIME;
    const bool exited = kind == EVENT_RESTART && strstr(message, " exited with status");
    const char *daemon = daemon_name(exited ? text_word(&message) : writer);

    if (follow_reread(parser, daemon, time_ms, kind, message))
        kind = EVENT_KINDS;
    if (!state->dated && parser->options->first_day_ms != NO_TIME)
        set_day(parser, parser->options->first_day_ms);
    pass_time(&state->calendar, time_ms);
    if (day_ms != NO_TIME)
        set_day(parser, day_ms);
    if (kind == EVENT_KINDS)
        return VERDICT_EVENTS;
    if (!state->dated || state->holding ||
        (parser->origin == ORIGIN_SAVED && day_ms == NO_TIME && kind != EVENT_RESTART &&
         !parser->looking_ahead && may_begin_copy(state, message)))
        return hold_for_date(parser);

    const int64_t local_ms = state->calendar.day_ms + time_ms;
    struct log_event *event =
        format_emit(parser, kind, PAIR_OLDEST,
                    stamp->offset_ms != NO_TIME ? local_ms - stamp->offset_ms
                                                : format_local(parser, local_ms, 0));
    event->id = daemon;
    parser->undated = stamp->date.year == 0;
    if (kind == EVENT_RESTART)
        return VERDICT_EVENTS;
    return read_request(parser, text_trim(message + verb_length), cut, event);
}

/* If "H:MM:SS (daemon)" or "DATESTAMP (daemon)" begins at `at`, returns its closing bracket. */
static char *prefix_end(char *at, struct stamp *stamp)
{
    const bool dated = strspn(at, "0123456789") == 4 && at[4] == '-';
    struct stamp read = {.offset_ms = NO_TIME};
    const char *end = dated                ? stamp_scan(at, ORDER_YMD, &read)
                      : text_is_digit(*at) ? stamp_scan_clock(at, &read.time_ms)
                                           : NULL;

    if (!end || end - at < SHORTEST_CLOCK || read.time_ms == NO_TIME || end[0] != ' ' ||
        end[1] != '(')
        return NULL;

    char *close = at + (end - at) + 2 + strcspn(end + 2, " )");
    if (*close != ')' || close == end + 2)
        return NULL;
    *stamp = read;
    return close;
}

/* Where another process's line begins within this one, or NULL. */
static char *find_splice(char *message, bool dated)
{
    const ptrdiff_t shortest = dated ? SHORTEST_DATESTAMP : SHORTEST_CLOCK;
    const ptrdiff_t longest = dated ? LONGEST_DATESTAMP : SHORTEST_CLOCK + 1;
    struct stamp stamp;

    for (char *at = message; (at = strstr(at, " (")); at++) {
        for (ptrdiff_t back = longest; back >= shortest; back--)
            if (at - message >= back && (dated || at[-3] == ':') && prefix_end(at - back, &stamp) &&
                dated == (stamp.date.year != 0))
                return at - back;
    }
    return NULL;
}

static enum verdict read_bare(struct parser *parser, const char *line, bool indented)
{
    struct state *state = parser->state;
    const int64_t day_ms = text_starts(line, "TIMESTAMP") ? stated_day_ms(line) : NO_TIME;

    if (day_ms != NO_TIME && state->dated && day_ms != state->calendar.day_ms)
        state->calendar.timed = false;
    if (day_ms != NO_TIME)
        set_day(parser, day_ms);
    if (text_starts(line, "TIMESTAMP") || text_starts(line, "Shut down FLEX"))
        return VERDICT_CHATTER;
    if (line[0] == '#' || (indented && !strchr(line, '@')))
        return VERDICT_BLANK;
    return format_reject(parser, "it does not begin with 'H:MM:SS (daemon)'");
}

static enum verdict read_line(struct parser *parser, char *line)
{
    char *at = line + strspn(line, " \t");
    struct stamp stamp = {0}, next = {0};
    char *close = prefix_end(at, &stamp);
    enum verdict verdict = VERDICT_EVENTS;

    if (!close)
        return read_bare(parser, at, at > line);
    for (size_t pieces = 0; close && pieces < READING_EVENTS && !parser->learnt; pieces++) {
        char *daemon = (char *)memrchr(line, '(', (size_t)(close - line)) + 1;
        char *message = close + 1, *splice = find_splice(message, stamp.date.year != 0);
        *close = '\0';
        close = splice ? prefix_end(splice, &next) : NULL;
        if (splice)
            *splice = '\0';
        verdict = read_message(parser, &stamp, daemon, text_trim(message), splice != NULL);
        if (verdict != VERDICT_EVENTS)
            return verdict;
        stamp = next;
    }
    return parser->reading.event_count > 0 ? verdict : VERDICT_CHATTER;
}

/* A log that is being written ends at about the time of its last writing. */
static bool guess(struct parser *parser)
{
    const struct state *state = parser->state;
    const int64_t latest_ms = zone_local_ms(parser->options->zone, parser->written_ms) + HOUR_MS;

    if (state->dated ? !state->holding : parser->origin == ORIGIN_SAVED)
        return false;
    set_day(parser, state->dated ? state->calendar.day_ms /* no date has shown a copy */
                                 : civil_floor(latest_ms - state->calendar.time_ms, DAY_MS));
    return true;
}

static void release(struct parser *parser)
{
    free(((struct state *)parser->state)->seen.slots);
}

static void save(const struct parser *parser, FILE *out)
{
    const struct state *state = parser->state;

    /* A stream may have been silent for days by the time it is read again. */
    if (parser->origin != ORIGIN_STREAM)
        fprintf(out, "%d %" PRId64 " %" PRId64 "\n", state->dated, state->calendar.day_ms,
                state->calendar.timed ? state->calendar.time_ms : -1);
    for (size_t i = 0; i < MOST_REREADS; i++)
        if (state->rereads[i].daemon != 0)
            fprintf(out, "reread %zu %" PRId64 " %" PRId64 "\n", i, state->rereads[i].daemon,
                    state->rereads[i].time_ms);
}

static void restore(struct parser *parser, char *line)
{
    struct state *state = parser->state;
    int64_t values[3];

    if (text_starts(line, "reread ") && text_word(&line)) {
        if (format_integers(&line, values, 3) && values[0] >= 0 && values[0] < MOST_REREADS &&
            format_is_time(values[2]))
            state->rereads[values[0]] = (struct reread){values[1], values[2]};
        return;
    }
    if (!format_integers(&line, values, 3) || !format_is_time(values[1]) ||
        !format_is_time(values[2]))
        return;
    state->dated = values[0] != 0;
    state->calendar = (struct calendar){values[1], values[2], values[2] >= 0};
}

const struct format format_flexlm = {
    .expectation = "a line like '9:15:04 (vendor) OUT: \"feature\" user@host'",
    .state_size = sizeof(struct state),
    .read = read_line,
    .guess = guess,
    .release = release,
    .save = save,
    .restore = restore,
};
