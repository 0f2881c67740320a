/* pacxd's own line format: [TIME] ACTION and KEY=VALUE fields, in any order and case. */
#include <inttypes.h>
#include <string.h>

#include "common/memory.h"
#include "parsers/format.h"

enum field {
    FIELD_TERM,
    FIELD_CLASS,
    FIELD_PORT,
    FIELD_PACX,
    FIELD_SEQ,
    FIELD_UNITS,
    FIELDS,
};

enum {
    COUNTED_SWITCHES = 64,
    RECENT_NUMBERS = 64,
};

/* The sequence numbers seen from one switch. */
struct counter {
    int64_t switch_hash, number, at_ms;
    uint64_t seen; /* bit n: `number - n` has arrived */
};

struct state {
    struct counter counters[COUNTED_SWITCHES];
    size_t counter_count;
};

static struct counter *counter_of(struct state *state, const char *switch_name)
{
    const int64_t hash = (int64_t)(text_hash(switch_name, strlen(switch_name)) >> 8);

    for (size_t i = 0; i < state->counter_count; i++)
        if (state->counters[i].switch_hash == hash)
            return &state->counters[i];
    if (state->counter_count == COUNTED_SWITCHES)
        return NULL;
    state->counters[state->counter_count].switch_hash = hash;
    return &state->counters[state->counter_count++];
}

/*
 * A number that does not rise is a repeat, unless its line is newer than the last: then the
 * counter has started again. Without times, a counter that starts again begins at 0 or 1.
 */
static enum verdict check_sequence(struct parser *parser, const struct log_event *event,
                                   int64_t number, bool timed)
{
    struct counter *counter = counter_of(parser->state, label_plain(event->switch_name));

    if (!counter)
        return VERDICT_EVENTS;

    const int64_t behind = counter->number - number;
    const bool recent = behind >= 0 && behind < RECENT_NUMBERS;
    const bool newer =
        timed ? event->at_ms > counter->at_ms || (!recent && event->at_ms == counter->at_ms)
              : !recent || number <= 1 || event->kind == EVENT_RESTART;
    const bool repeats_last = behind == 0 && (!timed || event->at_ms == counter->at_ms);
    if (counter->seen != 0 && behind >= 0 && (repeats_last || !newer)) {
        if (!recent || counter->seen >> behind & 1)
            return format_reject(parser, "repeated: its SEQ has been seen");
        counter->seen |= UINT64_C(1) << behind;
        return VERDICT_EVENTS;
    }
    if (counter->seen != 0 && behind < -1 && event->kind != EVENT_RESTART) {
        parser->reading.missing = (uint64_t)(-behind - 1);
        parser->reading.missing_span =
            (struct span){MIN(counter->at_ms, event->at_ms), event->at_ms};
    }
    counter->seen = behind < 0 && behind > -RECENT_NUMBERS ? counter->seen << -behind | 1 : 1;
    counter->number = number;
    counter->at_ms = event->at_ms;
    return VERDICT_EVENTS;
}

struct fields {
    const char *value[FIELDS];
    int32_t kind;
    struct stamp stamp;
    bool timed;
};

static const char *take_field(struct fields *fields, char *word, char *equals)
{
    static const char *const keys[FIELDS + 1] = {"TERM", "CLASS", "PORT", "PACX", "SEQ", "UNITS"};

    *equals = '\0';

    const int32_t field = text_find(keys, word);
    if (field < 0)
        return "an unknown field; use PACX, TERM, CLASS, PORT, SEQ and UNITS";
    if (fields->value[field])
        return "a field is given twice; two lines may have run together";
    fields->value[field] = equals + 1;
    return equals[1] ? NULL : "a field has no value";
}

/* Returns what is wrong with the line, or NULL. */
static const char *split_fields(const struct parser *parser, char *rest, struct fields *fields)
{
    const char *fault = NULL;

    while (!fault && *(rest += strspn(rest, " \t"))) {
        const char *end = text_is_digit(*rest) && !fields->timed
                              ? stamp_scan(rest, parser->date_order, &fields->stamp)
                              : NULL;
        if (end && (!*end || text_is_blank(*end)) && fields->stamp.date.year != 0) {
            fields->timed = true;
            rest += end - rest;
            continue;
        }

        char *word = text_word(&rest), *equals = strchr(word, '=');
        if (equals)
            fault = take_field(fields, word, equals);
        else if (text_is_digit(*word) && !fields->timed)
            fault = "the time cannot be read; write it like 2026-03-02T09:15:04Z";
        else if (fields->kind >= 0)
            fault = "a stray word; two lines may have run together";
        else if ((fields->kind = text_find(event_kind_names, word)) < 0)
            fault = "an unknown action; use CONNECT, QUEUE, DISCONNECT, ABANDON, BUSY or RESTART";
    }
    return fault ? fault : fields->kind < 0 ? "no action" : NULL;
}

static enum verdict read_line(struct parser *parser, char *line)
{
    struct fields fields = {.kind = -1};
    int64_t at_ms, number = 0;

    if (line[strspn(line, " \t")] == '#')
        return VERDICT_BLANK;

    const char *fault = split_fields(parser, line, &fields);
    if (fault)
        return format_reject(parser, fault);

    const enum verdict verdict = fields.timed ? format_stamp(parser, &fields.stamp, 0, &at_ms)
                                              : format_arrival(parser, &at_ms);
    if (verdict != VERDICT_EVENTS)
        return verdict;

    const char *const *value = fields.value;
    struct log_event *event =
        format_emit(parser, (enum event_kind)fields.kind, PAIR_BY_TERMINAL, at_ms);
    event->terminal = value[FIELD_TERM] ? value[FIELD_TERM] : "";
    event->class_name = value[FIELD_CLASS] ? label_plain(value[FIELD_CLASS]) : "";
    event->port = value[FIELD_PORT] ? value[FIELD_PORT] : "";
    event->switch_name = value[FIELD_PACX] ? value[FIELD_PACX] : "";
    if ((fault = format_lack(event)))
        return format_reject(parser, fault);
    if (value[FIELD_UNITS] && !format_units(value[FIELD_UNITS], &event->units))
        return format_reject(parser, "UNITS is not a whole number from 1 to 1000000");
    if (value[FIELD_SEQ] && (!text_to_integer(value[FIELD_SEQ], &number) || number < 0))
        return format_reject(parser, "SEQ is not a whole number");
    if (!value[FIELD_SEQ] || parser->looking_ahead || format_is_future(parser, at_ms))
        return VERDICT_EVENTS;
    return check_sequence(parser, event, number, fields.timed);
}

static void save(const struct parser *parser, FILE *out)
{
    const struct state *state = parser->state;

    for (const struct counter *c = state->counters; c < state->counters + state->counter_count; c++)
        fprintf(out, "%" PRId64 " %" PRId64 " %" PRId64 " %" PRIu64 " %" PRIu64 "\n",
                c->switch_hash, c->number, c->at_ms, c->seen >> 32, c->seen & UINT32_MAX);
}

static void restore(struct parser *parser, char *line)
{
    struct state *state = parser->state;
    int64_t values[5];

    if (state->counter_count < COUNTED_SWITCHES && format_integers(&line, values, 5) &&
        values[1] >= 0)
        state->counters[state->counter_count++] = (struct counter){
            values[0], values[1], values[2], (uint64_t)values[3] << 32 | (uint64_t)values[4]};
}

const struct format format_pacx = {
    .expectation = "a line like '2026-03-02T09:17:40Z CONNECT TERM=141 CLASS=2 PORT=17'",
    .state_size = sizeof(struct state),
    .read = read_line,
    .save = save,
    .restore = restore,
};
