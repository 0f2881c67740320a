#include "parsers/table/csv_calls.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "parsers/format.h"
#include "parsers/recent.h"

/* Phones that are rung in turn have pauses between them; Asterisk's queues wait 5 s by default. */
#define LONGEST_PAUSE_MS (15 * SECOND_MS)

enum {
    REACH = 64,        /* a row is looked for among this many calls before it */
    BLOCK = 8 * REACH, /* the last REACH calls of a block are gathered again with the next */
    MOST_CALLS = REACH + BLOCK,
};

struct csv_call {
    int64_t key;
    int64_t first_ms; /* the start of its first row, which need not be the earliest */
    struct span whole;
    struct span served; /* if `kind` is EVENT_DISCONNECT; `to_ms` is NO_TIME if no hold is known */
    enum event_kind kind;
    char port[LIMIT_LABEL_BYTES + 2]; /* that answered first; with room for one that is too long */
};

static struct csv_call call_of(const struct log_event *event, const char *id)
{
    const int64_t answer_ms = event->at_ms + event->wait_ms;
    struct csv_call call = {
        .key = recent_key(recent_key(recent_key(0, id), event->class_name), event->terminal),
        .first_ms = event->at_ms,
        .whole = {event->at_ms, event_told_ms(event)},
        .served = {answer_ms, event->hold_ms == NO_TIME ? NO_TIME : event_told_ms(event)},
        .kind = event->kind};

    memcpy(call.port, event->port, strnlen(event->port, sizeof call.port - 1));
    return call;
}

/* Looks among the calls before `end`. */
static struct csv_call *find(const struct csv_calls *calls, size_t end, const struct csv_call *row)
{
    for (size_t place = end; place-- > end - MIN(end, REACH);) {
        struct csv_call *call = &calls->list[place];
        if (call->key == row->key && row->whole.from_ms <= call->whole.to_ms + LONGEST_PAUSE_MS &&
            call->whole.from_ms <= row->whole.to_ms + LONGEST_PAUSE_MS)
            return call;
    }
    return NULL;
}

/* A call is refused only if every phone was busy. */
static void merge(struct csv_call *call, const struct csv_call *row)
{
    call->whole = (struct span){MIN(call->whole.from_ms, row->whole.from_ms),
                                MAX(call->whole.to_ms, row->whole.to_ms)};
    if (row->kind != EVENT_DISCONNECT) {
        call->kind = call->kind == EVENT_BUSY ? row->kind : call->kind;
        return;
    }

    const bool first_answer = call->kind != EVENT_DISCONNECT;
    if (first_answer || row->served.from_ms < call->served.from_ms) {
        call->served.from_ms = row->served.from_ms;
        memcpy(call->port, row->port, sizeof call->port);
    }
    call->served.to_ms =
        first_answer ? row->served.to_ms : MAX(call->served.to_ms, row->served.to_ms);
    call->kind = EVENT_DISCONNECT;
}

static void gather(struct csv_calls *calls, struct parser *parser, const struct csv_call *row)
{
    struct csv_call *call = find(calls, calls->count, row);

    if (call && call >= calls->list + calls->told)
        merge(call, row);
    else if (!call && calls->count < MOST_CALLS)
        calls->list[calls->count++] = *row;
    parser->learnt |= calls->count == MOST_CALLS;
}

static void begin_block(struct csv_calls *calls, const struct csv_call *row)
{
    const size_t kept = MIN(calls->told, REACH);

    memmove(calls->list, calls->list + calls->told - kept, kept * sizeof *calls->list);
    calls->list[kept] = *row;
    calls->told = kept;
    calls->count = kept + 1;
}

/* In the hour that a clock repeats, the row may now have another time than when it was gathered. */
static void tell(struct csv_call *call, struct log_event *event)
{
    const int64_t shift_ms = event->at_ms - call->first_ms;

    event->kind = call->kind;
    event->port = call->port;
    event->at_ms = call->whole.from_ms + shift_ms;
    event->wait_ms = call->kind == EVENT_DISCONNECT ? call->served.from_ms - call->whole.from_ms
                     : call->kind == EVENT_ABANDON  ? call->whole.to_ms - call->whole.from_ms
                                                    : 0;
    event->hold_ms = call->kind == EVENT_DISCONNECT && call->served.to_ms != NO_TIME
                         ? call->served.to_ms - call->served.from_ms
                         : NO_TIME;
    call->whole = (struct span){event->at_ms, call->whole.to_ms + shift_ms};
}

static void make_room(struct csv_calls *calls)
{
    if (!calls->list)
        calls->list = mem_array(MOST_CALLS, sizeof *calls->list);
}

enum verdict csv_calls_join(struct csv_calls *calls, struct parser *parser, const char *id)
{
    struct log_event *event = parser->reading.events;
    const struct csv_call row = call_of(event, id);

    make_room(calls);
    if (parser->looking_ahead) {
        if (calls->stage == CSV_CALLS_GATHERING)
            gather(calls, parser, &row);
        return VERDICT_CHATTER;
    }

    /* An answer that comes after its call was told as unserved must not be lost. */
    const struct csv_call *earlier = find(calls, calls->told, &row);
    if (earlier && (earlier->kind == EVENT_DISCONNECT || row.kind != EVENT_DISCONNECT))
        return VERDICT_CHATTER;

    const size_t gathered = calls->count - calls->told;
    if (gathered <= (calls->stage == CSV_CALLS_CLOSED ? 0 : REACH) ||
        calls->list[calls->told].key != row.key) {
        begin_block(calls, &row);
        calls->stage = parser->may_hold ? CSV_CALLS_GATHERING : CSV_CALLS_IDLE;
        if (parser->may_hold)
            return format_unsure(parser, "the call may have more rows");
    }
    if (calls->stage == CSV_CALLS_GATHERING)
        calls->stage = CSV_CALLS_IDLE;
    tell(&calls->list[calls->told++], event);
    return VERDICT_EVENTS;
}

bool csv_calls_close(struct csv_calls *calls)
{
    const bool gathering = calls->stage == CSV_CALLS_GATHERING;

    if (gathering)
        calls->stage = CSV_CALLS_CLOSED;
    return gathering;
}

void csv_calls_drop_gathered(struct csv_calls *calls)
{
    calls->count = calls->told;
    calls->stage = CSV_CALLS_IDLE;
}

void csv_calls_free(struct csv_calls *calls)
{
    free(calls->list);
}

void csv_calls_save(const struct csv_calls *calls, FILE *out)
{
    for (size_t i = calls->told - MIN(calls->told, REACH); i < calls->told; i++) {
        const struct csv_call *call = &calls->list[i];
        fprintf(out, " %" PRId64 " %" PRId64 " %" PRId64 " %d", call->key, call->whole.from_ms,
                call->whole.to_ms, call->kind == EVENT_DISCONNECT);
    }
    fputc('\n', out);
}

void csv_calls_restore(struct csv_calls *calls, char *line)
{
    make_room(calls);
    for (int64_t values[4]; calls->told < REACH && format_integers(&line, values, 4) &&
                            format_is_time(values[1]) && format_is_time(values[2]);)
        calls->list[calls->told++] =
            (struct csv_call){.key = values[0],
                              .whole = {values[1], values[2]},
                              .kind = values[3] ? EVENT_DISCONNECT : EVENT_ABANDON};
    calls->count = calls->told;
}
