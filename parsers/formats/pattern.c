#include "parsers/formats/pattern.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "parsers/format.h"

enum group {
    GROUP_TIME,
    GROUP_SWITCH,
    GROUP_TERMINAL,
    GROUP_CLASS,
    GROUP_PORT,
    GROUP_UNITS,
    GROUP_ID,
    GROUPS,
};

enum {
    MOST_CAPTURES = 64,
    MATCH_STEPS = 200000,
    MATCH_HEAP_KIB = 4096,
    GROUP_BYTES = LIMIT_LABEL_BYTES + 2, /* with room for one that is too long */
};

static const char *const group_names[GROUPS + 1] = {"time", "switch", "terminal", "class",
                                                    "port", "units",  "id"};

struct pattern {
    pcre2_code *code;
    enum event_kind kind;
    uint32_t capture[GROUPS]; /* 0 where it has no such group */
};

struct patterns {
    struct pattern *list;
    size_t count;
};

struct state {
    pcre2_match_data *match;
    pcre2_match_context *limits;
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
            return error_set(error,
                             "the group '%s' means nothing; name groups time, switch, "
                             "terminal, class, port, units or id",
                             entry + 2);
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
    const struct log_event best = {.kind = pattern->kind,
                                   .terminal = capture[GROUP_TERMINAL] ? "x" : "",
                                   .class_name = capture[GROUP_CLASS] || class_is_set ? "x" : "",
                                   .port = capture[GROUP_PORT] ? "x" : "",
                                   .id = capture[GROUP_ID] ? "x" : ""};
    const char *lack = pattern->kind == EVENT_KINDS ? NULL : format_lack(&best);

    return !lack ||
           error_set(error, "it captures %s, which %s needs; add a group like (?<%s>\\S+)", lack,
                     event_kind_names[pattern->kind], strstr(lack, "class") ? "class" : "terminal");
}

bool patterns_add(struct patterns *patterns, const char *expression, enum event_kind kind,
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

static enum verdict read_match(struct parser *parser, const struct pattern *pattern,
                               const char *line)
{
    const char *text[GROUPS], *lack;
    int64_t at_ms;

    for (enum group group = 0; group < GROUPS; group++)
        text[group] = group_text(parser->state, pattern, group, line);

    const enum verdict verdict = *text[GROUP_TIME]
                                     ? format_time(parser, text[GROUP_TIME], 0, &at_ms)
                                     : format_arrival(parser, &at_ms);
    if (verdict != VERDICT_EVENTS)
        return verdict;

    struct log_event *event =
        format_emit(parser, pattern->kind, *text[GROUP_ID] ? PAIR_BY_ID : PAIR_BY_TERMINAL, at_ms);
    event->switch_name = text[GROUP_SWITCH];
    event->terminal = text[GROUP_TERMINAL];
    event->class_name = text[GROUP_CLASS];
    event->port = text[GROUP_PORT];
    event->id = event->kind == EVENT_RESTART ? "" : text[GROUP_ID];
    if (format_lack(event) && parser->options->class_name && !*event->class_name)
        event->class_name = parser->options->class_name;
    if (*text[GROUP_UNITS] && !format_units(text[GROUP_UNITS], &event->units))
        return format_reject(parser, "units is not a whole number from 1 to 1000000");
    return (lack = format_lack(event)) ? format_reject(parser, lack) : VERDICT_EVENTS;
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
            return pattern->kind == EVENT_KINDS ? VERDICT_CHATTER
                                                : read_match(parser, pattern, line);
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

const struct format format_pattern = {
    .expectation = "a line that one of the feed's patterns matches; try them with --dry-run",
    .state_size = sizeof(struct state),
    .read = read_line,
    .release = release,
};
