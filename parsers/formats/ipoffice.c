/*
 * Avaya IP Office SMDR. A record is one segment of a call. Segments are laid end to end, and each
 * trunk is held from the start of its first to the end of its last.
 */
#include <inttypes.h>
#include <string.h>

#include "common/memory.h"
#include "parsers/format.h"
#include "parsers/table/cells.h"

enum field {
    FIELD_START,
    FIELD_CONNECTED,
    FIELD_RING,
    FIELD_CALLER,
    FIELD_CALL_ID = 9,
    FIELD_CONTINUATION,
    FIELD_PARTY_1, /* a device, then its name */
    FIELD_PARTY_2 = 13,
    FIELD_HOLD = 15,
    FIELD_PARK,
    LEAST_FIELDS,
};

enum {
    MOST_TRUNKS = READING_EVENTS / 2, /* a line can end two calls: its own, and a stale one */
    MOST_CALLS = 512,
    NO_CHANNEL = -1,
};

struct trunk {
    int64_t line, channel, from_ms, to_ms; /* times since the start of the call */
};

struct call {
    int64_t id, start_ms, length_ms; /* the start is local */
    int64_t mark;                    /* a hash of the first segment */
    struct trunk trunks[MOST_TRUNKS];
    size_t trunk_count;
    char caller[48];
};

struct labels {
    char line[24], port[48], caller[48];
};

struct state {
    struct call calls[MOST_CALLS]; /* that have more segments to come, oldest first */
    size_t call_count;
    struct labels labels[READING_EVENTS];
};

static void emit_call(struct parser *parser, const struct call *call)
{
    struct state *state = parser->state;
    const int64_t start_ms = format_local(parser, call->start_ms, call->length_ms);

    for (const struct trunk *t = call->trunks; t < call->trunks + call->trunk_count; t++) {
        struct labels *labels = &state->labels[parser->reading.event_count];
        struct log_event *event =
            format_emit(parser, EVENT_DISCONNECT, PAIR_WHOLE, start_ms + t->from_ms);
        snprintf(labels->line, sizeof labels->line, "%" PRId64, t->line);
        snprintf(labels->port, sizeof labels->port, "%" PRId64 ".%" PRId64, t->line, t->channel);
        memcpy(labels->caller, call->caller, sizeof labels->caller);
        event->class_name = labels->line;
        event->port = t->channel == NO_CHANNEL ? "" : labels->port;
        event->terminal = labels->caller;
        event->wait_ms = 0;
        event->hold_ms = t->to_ms - t->from_ms;
    }
}

static struct call take_call(struct state *state, size_t place)
{
    const struct call call = state->calls[place];

    memmove(&state->calls[place], &state->calls[place + 1],
            (--state->call_count - place) * sizeof call);
    return call;
}

/* Takes out the call that a segment goes on with, and ends one that will get no more. */
static void resume_call(struct parser *parser, struct call *call)
{
    struct state *state = parser->state;
    size_t place = 0;

    while (place < state->call_count && state->calls[place].id != call->id)
        place++;
    if (place == state->call_count) {
        const struct call *oldest = &state->calls[place = 0];
        if (state->call_count == 0 ||
            (state->call_count < MOST_CALLS &&
             oldest->start_ms + oldest->length_ms > call->start_ms - DAY_MS))
            return;
    }

    const struct call earlier = take_call(state, place);
    if (earlier.id != call->id || earlier.start_ms != call->start_ms)
        emit_call(parser, &earlier);
    else if (earlier.mark != call->mark) /* else the call is told again, by logs that overlap */
        *call = earlier;
}

/*
 * A trunk is a device from T9000 up, named "Line line.channel". Older switches number the device by
 * its channel, so the name tells the line where it can.
 */
static void note_trunk(struct call *call, const char *device, char *name, int64_t length_ms)
{
    char *dot = strrchr(name, '.');
    const char *number = strrchr(name, ' ');
    struct trunk trunk = {.from_ms = call->length_ms, .to_ms = call->length_ms + length_ms};
    size_t place = 0;
    int64_t named;

    if ((device[0] | 0x20) != 't' || !text_to_integer(device + 1, &trunk.line) || trunk.line < 9000)
        return;
    trunk.line -= 9000;
    if (!dot || !text_to_integer(dot + 1, &trunk.channel) || trunk.channel < 0) {
        trunk.channel = NO_CHANNEL;
    } else {
        *dot = '\0';
        if (number && text_all_digits(number + 1) && text_to_integer(number + 1, &named))
            trunk.line = named;
    }
    while (place < call->trunk_count &&
           (call->trunks[place].line != trunk.line || call->trunks[place].channel != trunk.channel))
        place++;
    if (place < call->trunk_count)
        call->trunks[place].to_ms = trunk.to_ms;
    else if (place < MOST_TRUNKS)
        call->trunks[call->trunk_count++] = trunk;
}

static bool read_length(char *const *cell, int64_t *length_ms)
{
    static const enum field counts[] = {FIELD_RING, FIELD_HOLD, FIELD_PARK};

    if (!stamp_length(cell[FIELD_CONNECTED], length_ms))
        return false;
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        int64_t seconds = 0;
        if (*cell[counts[i]] &&
            (!text_to_integer(cell[counts[i]], &seconds) || seconds < 0 || seconds > 9999999))
            return false;
        *length_ms += seconds * SECOND_MS;
    }
    return true;
}

static int64_t mark_of(char *const *cell, int64_t length_ms)
{
    uint64_t mark = (uint64_t)length_ms;

    for (size_t i = FIELD_CONTINUATION; i < FIELD_HOLD; i++)
        mark = mark * 31 + text_hash(cell[i], strlen(cell[i]));
    return (int64_t)(mark & (UINT64_MAX >> 8));
}

static enum verdict read_line(struct parser *parser, char *line)
{
    struct state *state = parser->state;
    struct cells cells;
    struct stamp stamp;
    struct call call = {0};
    int64_t length_ms, unused_ms;

    if (line[0] == '#' || !line[strspn(line, ",;\t ")])
        return VERDICT_BLANK;

    const char *separator = strpbrk(line, ",;\t");
    cells_split(line, *(separator ? separator : ","), &cells);

    char *const *cell = cells.text;
    if (cells.count < LEAST_FIELDS)
        return format_reject(parser, "fewer than the 17 fields of an SMDR record");
    if (text_starts(cell[FIELD_START], "Call Start"))
        return VERDICT_CHATTER;

    const char *end = stamp_scan(cell[FIELD_START], parser->date_order, &stamp);
    if (!end || *end || stamp.date.year == 0)
        return format_reject(parser, "the start is not a time like 2026/03/02 09:15:04");

    const enum verdict verdict = format_stamp(parser, &stamp, 0, &unused_ms);
    if (verdict != VERDICT_EVENTS || parser->looking_ahead)
        return verdict;

    const char *more = cell[FIELD_CONTINUATION];
    if (!read_length(cell, &length_ms) || !text_to_integer(cell[FIELD_CALL_ID], &call.id) ||
        (strcmp(more, "0") != 0 && strcmp(more, "1") != 0))
        return format_reject(parser, "a length, the call id or the continuation is not a number");
    call.start_ms = civil_midnight_ms(stamp.date) + stamp.time_ms;
    memcpy(call.caller, cell[FIELD_CALLER], text_fit(cell[FIELD_CALLER], sizeof call.caller - 1));
    call.mark = mark_of(cell, length_ms);
    resume_call(parser, &call);
    note_trunk(&call, cell[FIELD_PARTY_1], cell[FIELD_PARTY_1 + 1], length_ms);
    note_trunk(&call, cell[FIELD_PARTY_2], cell[FIELD_PARTY_2 + 1], length_ms);
    call.length_ms += length_ms;
    if (more[0] == '1')
        state->calls[state->call_count++] = call;
    else
        emit_call(parser, &call);
    return parser->reading.event_count > 0 ? VERDICT_EVENTS : VERDICT_CHATTER;
}

static size_t unfinished(const struct parser *parser)
{
    const struct state *state = parser->state;
    size_t count = 0;

    for (size_t i = 0; i < state->call_count; i++)
        count += state->calls[i].trunk_count;
    return count;
}

static void save(const struct parser *parser, FILE *out)
{
    const struct state *state = parser->state;

    for (const struct call *call = state->calls; call < state->calls + state->call_count; call++) {
        fprintf(out, "%" PRId64 " %" PRId64 " %" PRId64 " %" PRId64 " %zu ", call->id,
                call->start_ms, call->length_ms, call->mark, call->trunk_count);
        for (const struct trunk *t = call->trunks; t < call->trunks + call->trunk_count; t++)
            fprintf(out, "%" PRId64 " %" PRId64 " %" PRId64 " %" PRId64 " ", t->line, t->channel,
                    t->from_ms, t->to_ms);
        fprintf(out, "%s\n", call->caller);
    }
}

static void restore(struct parser *parser, char *line)
{
    struct state *state = parser->state;
    int64_t head[5], trunk[4];

    if (state->call_count == MOST_CALLS || !format_integers(&line, head, 5) ||
        !format_is_time(head[1]) || !format_is_time(head[2]))
        return;

    struct call *call = &state->calls[state->call_count++];
    *call =
        (struct call){.id = head[0], .start_ms = head[1], .length_ms = head[2], .mark = head[3]};
    while ((int64_t)call->trunk_count < MIN(head[4], MOST_TRUNKS) &&
           format_integers(&line, trunk, 4) && trunk[2] >= 0 && trunk[2] <= trunk[3] &&
           trunk[3] <= call->length_ms)
        call->trunks[call->trunk_count++] = (struct trunk){trunk[0], trunk[1], trunk[2], trunk[3]};
    memcpy(call->caller, line, text_fit(line, sizeof call->caller - 1));
}

const struct format format_ipoffice = {
    .expectation = "an SMDR record of 17 or more fields, like '2026/03/02 09:15:04,00:01:10,6,...'",
    .state_size = sizeof(struct state),
    .read = read_line,
    .unfinished = unfinished,
    .save = save,
    .restore = restore,
};
