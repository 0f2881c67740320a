#include "parsers/formats/pattern.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <inttypes.h>
#include <pcre2.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "parsers/format.h"
#include "parsers/formats/pattern_time.h"
#include "parsers/text/printed.h"

/* A line that sticks, or noise in a record, gives lengths that no call has. */
#define LONGEST_CALL_MS DAY_MS
#define LONGEST_SESSION_MS (3650 * DAY_MS)
#define FULL_COUNTER_MS (100 * HOUR_MS - SECOND_MS) /* 99:59:59 */

_Static_assert((int)PATTERN_IGNORE == (int)EVENT_KINDS, "the kinds of event come first");

const char *const pattern_kind_names[PATTERN_KINDS + 1] = {
    "connect", "queue", "disconnect", "abandon", "busy", "restart", "ignore", "session", "date"};

enum group {
    GROUP_TIME,
    GROUP_SWITCH,
    GROUP_TERMINAL,
    GROUP_CLASS,
    GROUP_PORT,
    GROUP_UNITS,
    GROUP_ID,
    GROUP_DATE,
    GROUP_END, /* this and the rest are for whole sessions */
    GROUP_HOLD,
    GROUP_WAIT,
    GROUP_RING,
    GROUP_TRANSFER,
    GROUPS,
};

enum {
    MOST_CAPTURES = 64,
    MATCH_STEPS = 200000,
    MATCH_HEAP_KIB = 4096,
    GROUP_BYTES = LIMIT_LABEL_BYTES + 2, /* with room for one that is too long */
};

static const char *const group_names[GROUPS + 1] = {"time",  "switch", "terminal", "class", "port",
                                                    "units", "id",     "date",     "end",   "hold",
                                                    "wait",  "ring",   "transfer"};

struct pattern {
    pcre2_code *code;
    enum pattern_kind kind;
    uint32_t capture[GROUPS]; /* 0 where it has no such group */
};

struct patterns {
    struct pattern *list;
    size_t count;
    bool have_headings, have_transfers;
};

struct state {
    pcre2_match_data *match;
    pcre2_match_context *limits;
    struct headings headings;
    char texts[GROUPS][GROUP_BYTES];
};

struct patterns *patterns_new(void)
{
    return mem_array(1, sizeof(struct patterns));
}

void patterns_free(struct patterns *patterns)
{
    for (size_t i = 0; patterns && i < patterns->count; i++)
        pcre2_code_free(patterns->list[i].code);
    if (patterns)
        free(patterns->list);
    free(patterns);
}

static bool find_groups(struct pattern *pattern, struct error *error)
{
    uint32_t captures, names, entry_size;
    PCRE2_SPTR entry;

    pcre2_pattern_info(pattern->code, PCRE2_INFO_CAPTURECOUNT, &captures);
    pcre2_pattern_info(pattern->code, PCRE2_INFO_NAMECOUNT, &names);
    pcre2_pattern_info(pattern->code, PCRE2_INFO_NAMEENTRYSIZE, &entry_size);
    pcre2_pattern_info(pattern->code, PCRE2_INFO_NAMETABLE, &entry);
    if (captures >= MOST_CAPTURES)
        return error_set(error, "more than %d groups; write (?:...) for the unnamed",
                         MOST_CAPTURES - 1);
    for (; names > 0; names--, entry += entry_size) {
        const int32_t group = text_find(group_names, (const char *)entry + 2);
        if (group < 0)
            return error_set(
                error,
                "the group '%s' means nothing; name groups time, switch, "
                "terminal, class, port, units, id, date, end, hold, wait, ring or transfer",
                entry + 2);
        if (group >= GROUP_END && pattern->kind != PATTERN_SESSION &&
            pattern->kind != PATTERN_IGNORE)
            return error_set(error, "the group '%s' is only for 'event: session'", entry + 2);
        if (pattern->capture[group] != 0)
            return error_set(error, "two groups are named '%s'; write a pattern for each",
                             group_names[group]);
        pattern->capture[group] = entry[0] * 256U + entry[1];
    }
    return true;
}

static bool tells_enough(const struct pattern *pattern, bool class_is_set, struct error *error)
{
    const uint32_t *capture = pattern->capture;

    if (pattern->kind == PATTERN_DATE)
        return capture[GROUP_DATE] ||
               error_set(error, "it captures no date; add a group like (?<date>\\S+)");
    if (pattern->kind != PATTERN_IGNORE && capture[GROUP_DATE] && !capture[GROUP_TIME] &&
        !capture[GROUP_END])
        return error_set(error, "it captures a date but no time; add a group like (?<time>\\S+)");
    if (capture[GROUP_TRANSFER] && !capture[GROUP_PORT])
        return error_set(
            error,
            "a transfer is joined to the last call of its port; add a group like (?<port>\\S+)");
    if (pattern->kind == PATTERN_SESSION)
        return capture[GROUP_HOLD] || (capture[GROUP_TIME] && capture[GROUP_END]) ||
               error_set(error, "a session needs a group hold, or both time and end; add one like "
                                "(?<hold>\\S+)");

    const struct log_event best = {.kind = (enum event_kind)pattern->kind,
                                   .terminal = capture[GROUP_TERMINAL] ? "x" : "",
                                   .class_name = capture[GROUP_CLASS] || class_is_set ? "x" : "",
                                   .port = capture[GROUP_PORT] ? "x" : "",
                                   .id = capture[GROUP_ID] ? "x" : ""};
    const char *lack = pattern->kind == PATTERN_IGNORE ? NULL : format_lack(&best);

    return !lack ||
           error_set(error, "it captures %s, which %s needs; add a group like (?<%s>\\S+)", lack,
                     event_kind_names[pattern->kind], strstr(lack, "class") ? "class" : "terminal");
}

bool patterns_add(struct patterns *patterns, const char *expression, enum pattern_kind kind,
                  bool class_is_set, struct error *error)
{
    struct pattern pattern = {.kind = kind};
    PCRE2_UCHAR cause[200];
    PCRE2_SIZE offset;
    int code;

    pattern.code = pcre2_compile((PCRE2_SPTR)expression, PCRE2_ZERO_TERMINATED,
                                 PCRE2_UTF | PCRE2_NEVER_BACKSLASH_C, &code, &offset, NULL);
    if (!pattern.code) {
        pcre2_get_error_message(code, cause, sizeof cause);
        return error_set(error, "%s, at character %zu", cause, offset + 1);
    }
    if (!find_groups(&pattern, error) || !tells_enough(&pattern, class_is_set, error)) {
        pcre2_code_free(pattern.code);
        return false;
    }
    pcre2_jit_compile(pattern.code, PCRE2_JIT_COMPLETE); /* failing that, it is interpreted */
    patterns->have_headings |= kind == PATTERN_DATE;
    patterns->have_transfers |= pattern.capture[GROUP_TRANSFER] != 0;
    *MEM_APPEND(patterns->list, patterns->count) = pattern;
    return true;
}

static const char *group_text(struct state *state, const struct pattern *pattern, enum group group,
                              const char *line)
{
    const PCRE2_SIZE *range = pcre2_get_ovector_pointer(state->match) + 2 * pattern->capture[group];

    if (pattern->capture[group] == 0 || range[0] == PCRE2_UNSET || range[1] < range[0])
        return "";

    size_t from = range[0], to = range[1];
    while (from < to && text_is_blank(line[from]))
        from++;
    while (from < to && text_is_blank(line[to - 1]))
        to--;
    if (to - from >= GROUP_BYTES)
        return memset(state->texts[group], '?', GROUP_BYTES - 1);
    memcpy(state->texts[group], line + from, to - from);
    state->texts[group][to - from] = '\0';
    return state->texts[group];
}

static enum verdict take_labels(struct parser *parser, const char *const *text,
                                struct log_event *event)
{
    event->switch_name = text[GROUP_SWITCH];
    event->terminal = text[GROUP_TERMINAL];
    event->class_name = text[GROUP_CLASS];
    event->port = text[GROUP_PORT];
    if (*text[GROUP_UNITS] && !format_units(text[GROUP_UNITS], &event->units))
        return format_reject(parser, "units is not a whole number from 1 to 1000000");
    return VERDICT_EVENTS;
}

static enum verdict read_time(struct parser *parser, const char *const *text, enum group group,
                              int64_t lasted_ms, struct line_time *time)
{
    struct state *state = parser->state;

    *time = (struct line_time){0};
    return *text[group] ? pattern_time(parser, &state->headings, text[GROUP_DATE], text[group],
                                       lasted_ms, time)
                        : format_arrival(parser, &time->at_ms);
}

static enum verdict read_event(struct parser *parser, enum event_kind kind, const char *const *text)
{
    const char *lack;
    struct line_time time;
    const enum verdict verdict = read_time(parser, text, GROUP_TIME, 0, &time);

    if (verdict != VERDICT_EVENTS)
        return verdict;

    struct log_event *event =
        format_emit(parser, kind, *text[GROUP_ID] ? PAIR_BY_ID : PAIR_BY_TERMINAL, time.at_ms);
    if (take_labels(parser, text, event) != VERDICT_EVENTS)
        return VERDICT_REJECT;
    event->class_name = label_plain(event->class_name); /* as in the pacx format */
    event->id = event->kind == EVENT_RESTART ? "" : text[GROUP_ID];
    if (format_lack(event) && parser->options->class_name && !*event->class_name)
        event->class_name = parser->options->class_name;
    return (lack = format_lack(event)) ? format_reject(parser, lack) : VERDICT_EVENTS;
}

static bool read_length(const struct parser *parser, const char *text, int64_t *length_ms)
{
    const int64_t unit_ms = parser->options->unit_ms;

    *length_ms = 0;
    return !*text || printed_length(text, unit_ms > 0 ? unit_ms : SECOND_MS, length_ms);
}

/* The time from a line's start to its end. An end with no date of its own is within a day. */
static enum verdict read_span(struct parser *parser, const char *const *text, int64_t *span_ms)
{
    struct headings headings = ((const struct state *)parser->state)->headings;
    struct line_time start, end;
    struct stamp from, to;

    if (printed_time(text[GROUP_TIME], &from) && printed_time(text[GROUP_END], &to)) {
        *span_ms = (to.time_ms - from.time_ms + DAY_MS) % DAY_MS;
        return VERDICT_EVENTS;
    }

    enum verdict verdict =
        pattern_time(parser, &headings, text[GROUP_DATE], text[GROUP_TIME], 0, &start);
    if (verdict != VERDICT_EVENTS)
        return verdict;
    if (printed_time(text[GROUP_END], &to)) {
        const int64_t local_ms = zone_local_ms(parser->options->zone, start.at_ms);
        *span_ms = (to.time_ms - (local_ms - civil_floor(local_ms, DAY_MS)) + DAY_MS) % DAY_MS;
        return VERDICT_EVENTS;
    }
    verdict = pattern_time(parser, &headings, text[GROUP_DATE], text[GROUP_END], 0, &end);
    if (verdict == VERDICT_EVENTS)
        *span_ms = end.at_ms - start.at_ms;
    return verdict;
}

/* Ringing takes the port as talking does, so it is part of the hold. */
static enum verdict read_lengths(struct parser *parser, const char *const *text, int64_t *wait_ms,
                                 int64_t *hold_ms)
{
    int64_t ring_ms;

    if (!read_length(parser, text[GROUP_WAIT], wait_ms) ||
        !read_length(parser, text[GROUP_HOLD], hold_ms) ||
        !read_length(parser, text[GROUP_RING], &ring_ms))
        return format_reject(parser,
                             "a length cannot be read; it must be like 0:02:19, 02:19 or 139");
    if (*hold_ms == FULL_COUNTER_MS)
        return format_reject(parser, "an absurd length: 99:59:59 is a counter that has run out");
    if (!*text[GROUP_HOLD] && *text[GROUP_TIME] && *text[GROUP_END]) {
        const enum verdict verdict = read_span(parser, text, hold_ms);
        if (verdict != VERDICT_EVENTS)
            return verdict;
        if ((*hold_ms -= *wait_ms) < 0)
            return format_reject(parser, "it ends before it begins");
    } else {
        *hold_ms += ring_ms;
    }
    if (parser->options->trunks && *wait_ms + *hold_ms > LONGEST_CALL_MS)
        return format_reject(parser, "an absurd length: a call of more than 24 hours");
    if (*wait_ms + *hold_ms > LONGEST_SESSION_MS)
        return format_reject(parser, "an absurd length: a session of more than 10 years");
    return VERDICT_EVENTS;
}

static bool took_part(const struct state *state, const struct pattern *pattern, enum group group)
{
    return pattern->capture[group] != 0 &&
           pcre2_get_ovector_pointer(state->match)[2 * (size_t)pattern->capture[group]] !=
               PCRE2_UNSET;
}

static enum verdict read_session(struct parser *parser, const struct pattern *pattern,
                                 const char *const *text)
{
    const struct parser_options *options = parser->options;
    const bool from_start = *text[GROUP_TIME];
    const bool served = *text[GROUP_HOLD] || *text[GROUP_RING] || (from_start && *text[GROUP_END]);
    int64_t wait_ms = 0, hold_ms = 0;
    struct line_time time;

    /* The line only notes that a call rings or is answered, or it is of a call between extensions.
     */
    if ((!served && !*text[GROUP_WAIT]) ||
        (options->trunks && pattern->capture[GROUP_PORT] && !*text[GROUP_PORT]))
        return VERDICT_CHATTER;

    enum verdict verdict = read_lengths(parser, text, &wait_ms, &hold_ms);
    if (verdict != VERDICT_EVENTS)
        return verdict;
    verdict = read_time(parser, text, from_start ? GROUP_TIME : GROUP_END,
                        from_start ? wait_ms + hold_ms : 0, &time);
    if (verdict != VERDICT_EVENTS)
        return verdict;

    struct log_event *event =
        format_emit(parser, served ? EVENT_DISCONNECT : EVENT_ABANDON, PAIR_WHOLE,
                    time.at_ms - (from_start ? 0 : wait_ms + hold_ms));
    event->wait_ms = wait_ms;
    event->hold_ms = served ? hold_ms : NO_TIME;
    if (take_labels(parser, text, event) != VERDICT_EVENTS)
        return VERDICT_REJECT;
    if (!*event->class_name)
        event->class_name = options->class_name ? options->class_name : "all";
    if (time.to_the_minute && (*text[GROUP_HOLD] || *text[GROUP_RING]))
        parser->call.precision = from_start ? CALL_START_TO_THE_MINUTE : CALL_END_TO_THE_MINUTE;
    if (options->patterns->have_transfers)
        parser->call.leg =
            took_part(parser->state, pattern, GROUP_TRANSFER) ? LEG_FURTHER : LEG_FIRST;
    return VERDICT_EVENTS;
}

static enum verdict read_match(struct parser *parser, const struct pattern *pattern,
                               const char *line)
{
    struct state *state = parser->state;
    const char *text[GROUPS];

    if (pattern->kind == PATTERN_IGNORE)
        return VERDICT_CHATTER;
    for (enum group group = 0; group < GROUPS; group++)
        text[group] = group_text(state, pattern, group, line);
    state->headings.awaited = parser->options->patterns->have_headings;
    if (pattern->kind == PATTERN_DATE)
        return pattern_heading(parser, &state->headings, text[GROUP_DATE]);
    if (pattern->kind == PATTERN_SESSION)
        return read_session(parser, pattern, text);
    return read_event(parser, (enum event_kind)pattern->kind, text);
}

static enum verdict read_line(struct parser *parser, char *line)
{
    const struct patterns *patterns = parser->options->patterns;
    struct state *state = parser->state;
    const size_t length = strlen(line);

    if (!state->match) {
        state->match = mem_checked(pcre2_match_data_create(MOST_CAPTURES, NULL));
        state->limits = mem_checked(pcre2_match_context_create(NULL));
        pcre2_set_match_limit(state->limits, MATCH_STEPS);
        pcre2_set_heap_limit(state->limits, MATCH_HEAP_KIB);
    }
    for (size_t i = 0; patterns && i < patterns->count; i++) {
        const struct pattern *pattern = &patterns->list[i];
        const int result = pcre2_match(pattern->code, (PCRE2_SPTR)line, length, 0,
                                       PCRE2_NO_UTF_CHECK, state->match, state->limits);
        if (result >= 0)
            return read_match(parser, pattern, line);
        if (result != PCRE2_ERROR_NOMATCH)
            return format_reject(parser,
                                 "a pattern reached the match limit; make it backtrack less");
    }
    return line[0] == '#' ? VERDICT_BLANK : format_reject(parser, "no pattern matches");
}

static void release(struct parser *parser)
{
    const struct state *state = parser->state;

    pcre2_match_data_free(state->match);
    pcre2_match_context_free(state->limits);
}

/* With no heading to be had, the year is the one that any other line without a year would get. */
static bool guess(struct parser *parser)
{
    struct headings *headings = &((struct state *)parser->state)->headings;
    const bool is_new = headings->awaited && !headings->given_up;

    headings->given_up |= is_new;
    return is_new;
}

static void save(const struct parser *parser, FILE *out)
{
    const struct headings *headings = &((const struct state *)parser->state)->headings;

    fprintf(out, "%" PRId64 " %" PRId64 " %d\n", headings->reached_ms, headings->coming_ms,
            headings->given_up);
}

static void restore(struct parser *parser, char *line)
{
    int64_t saved[3];

    if (format_integers(&line, saved, COUNT_OF(saved)) && format_is_time(saved[0]) &&
        format_is_time(saved[1]))
        ((struct state *)parser->state)->headings = (struct headings){
            .reached_ms = saved[0], .coming_ms = saved[1], .given_up = saved[2] != 0};
}

const struct format format_pattern = {
    .expectation = "a line that one of the feed's patterns matches; try them with --dry-run",
    .state_size = sizeof(struct state),
    .read = read_line,
    .guess = guess,
    .release = release,
    .save = save,
    .restore = restore,
};
