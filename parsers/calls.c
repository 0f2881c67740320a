#include "parsers/calls.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "parsers/format.h"
#include "parsers/recent.h"

#define SAVED_MARK "@call "
#define SAVED_LINE_MARK "@line " /* it follows its call */

/* A port is forgotten this long after its call, when a record to the minute cannot be a leg. */
#define MEMORY_MS (CALLS_LONGEST_LEG_MS + 2 * MINUTE_MS)

enum {
    MOST_PORTS = 2048, /* in use within that time; the calls of any more are left as they are */
};

enum label {
    LABEL_SWITCH,
    LABEL_CLASS,
    LABEL_PORT,
    LABEL_TERMINAL,
    LABELS,
};

/* The last call of a port. */
struct call {
    int64_t key;
    int64_t start_ms, latest_start_ms, wait_ms, hold_ms;
    uint32_t units;
    char *labels[LABELS]; /* NULL unless it is kept back */
    uint64_t line;        /* the fingerprint of its first leg */
};

struct calls {
    struct call *list; /* with room for MOST_PORTS, once there is one */
    size_t count;
    int64_t soonest_end_ms;              /* no call of the list ends before it */
    char *given[READING_EVENTS][LABELS]; /* the labels of the last reading's events */
};

struct calls *calls_new(void)
{
    return mem_array(1, sizeof(struct calls));
}

static void free_labels(char **labels)
{
    for (size_t i = 0; i < LABELS; i++)
        free(labels[i]);
    memset(labels, 0, LABELS * sizeof *labels);
}

void calls_free(struct calls *calls)
{
    for (size_t i = 0; i < calls->count; i++)
        free_labels(calls->list[i].labels);
    for (size_t i = 0; i < READING_EVENTS; i++)
        free_labels(calls->given[i]);
    free(calls->list);
    free(calls);
}

static int64_t length_ms(const struct call *call)
{
    return call->wait_ms + call->hold_ms;
}

static int64_t end_ms(const struct call *call)
{
    return call->start_ms + length_ms(call);
}

static void give(struct calls *calls, struct call *call, struct reading *reading)
{
    char **labels = calls->given[reading->event_count];

    if (!call->labels[LABEL_PORT])
        return;
    free_labels(labels);
    memcpy(labels, call->labels, sizeof call->labels);
    memset(call->labels, 0, sizeof call->labels);
    reading->event_prints[reading->event_count].line = call->line;
    reading->events[reading->event_count++] =
        (struct log_event){.at_ms = call->start_ms,
                           .wait_ms = call->wait_ms,
                           .hold_ms = call->hold_ms,
                           .switch_name = labels[LABEL_SWITCH],
                           .terminal = labels[LABEL_TERMINAL],
                           .class_name = labels[LABEL_CLASS],
                           .port = labels[LABEL_PORT],
                           .id = "",
                           .units = call->units,
                           .kind = EVENT_DISCONNECT,
                           .pairing = PAIR_WHOLE};
}

/* Forgets the ports whose calls are long over, as far as the reading has room for those calls. */
static void expire(struct calls *calls, int64_t now_ms, struct reading *reading)
{
    size_t left = 0;

    if (calls->soonest_end_ms + MEMORY_MS >= now_ms)
        return;
    calls->soonest_end_ms = END_OF_TIME;
    for (struct call *call = calls->list; call && call < calls->list + calls->count; call++) {
        if (end_ms(call) + MEMORY_MS < now_ms && reading->event_count < READING_EVENTS) {
            give(calls, call, reading);
        } else {
            calls->soonest_end_ms = MIN(calls->soonest_end_ms, end_ms(call));
            calls->list[left++] = *call;
        }
    }
    calls->count = left;
}

/* The port's entry, which is new and zeroed but for its key if there was none; or NULL. */
static struct call *entry_of(struct calls *calls, int64_t key)
{
    if (!calls->list)
        calls->list = mem_resize(NULL, MOST_PORTS, sizeof *calls->list);
    for (size_t i = 0; i < calls->count; i++)
        if (calls->list[i].key == key)
            return &calls->list[i];
    if (calls->count == MOST_PORTS)
        return NULL;
    calls->list[calls->count] = (struct call){.key = key};
    return &calls->list[calls->count++];
}

static struct call call_of(const struct log_event *event, enum call_precision precision)
{
    const int64_t key =
        recent_key(recent_key(recent_key(0, event->switch_name), event->class_name), event->port);
    const int64_t seed[] = {key, event->at_ms};
    struct call call = {
        key, event->at_ms, event->at_ms, event->wait_ms, event->hold_ms, event->units, {0}, 0};

    if (precision != CALL_EXACT)
        call.latest_start_ms += MINUTE_MS - 1;
    if (precision == CALL_START_TO_THE_MINUTE)
        call.start_ms += (int64_t)(text_hash(seed, sizeof seed) % SECOND_MS);
    return call;
}

/* Adds a leg to the call before it, if their times allow that it begins as that ends. */
static bool join(struct call *call, const struct call *leg)
{
    const int64_t from_ms = leg->start_ms - length_ms(call);
    const int64_t to_ms = leg->latest_start_ms - length_ms(call);

    if (!call->labels[LABEL_PORT] || length_ms(leg) > CALLS_LONGEST_LEG_MS ||
        from_ms > call->latest_start_ms + CALLS_LEG_GAP_MS ||
        to_ms < call->start_ms - CALLS_LEG_GAP_MS)
        return false;
    call->start_ms = MIN(MAX(call->start_ms, from_ms), call->latest_start_ms);
    call->latest_start_ms = MAX(MIN(call->latest_start_ms, to_ms), call->start_ms);
    call->hold_ms += length_ms(leg);
    return true;
}

/* A port that is taken until well after the minute shows a log out of order, not a late start. */
static void place(struct call *call, const struct call *before)
{
    const int64_t free_ms = end_ms(before) - call->wait_ms;

    if (free_ms < call->latest_start_ms + MINUTE_MS)
        call->start_ms = MIN(MAX(call->start_ms, free_ms), call->latest_start_ms);
}

/* A tab would not survive calls_save(). */
static bool keep(struct call *call, const struct log_event *event)
{
    const char *const labels[LABELS] = {event->switch_name, event->class_name, event->port,
                                        event->terminal};

    for (size_t i = 0; i < LABELS; i++)
        if (strchr(labels[i], '\t'))
            return false;
    for (size_t i = 0; i < LABELS; i++)
        call->labels[i] = mem_string(labels[i]);
    return true;
}

void calls_take(struct calls *calls, struct call_notes notes, struct reading *reading)
{
    struct log_event event = reading->events[0];

    if ((notes.precision == CALL_EXACT && notes.leg == LEG_ONLY) || !*event.port ||
        event.kind != EVENT_DISCONNECT)
        return;

    struct call call = call_of(&event, notes.precision);
    struct call *last = entry_of(calls, call.key);
    call.line = reading->print.line;
    reading->event_count = 0;
    if (!last) {
        reading->events[reading->event_count++] = event;
    } else if (notes.leg == LEG_FURTHER && join(last, &call)) {
        reading->joined = true;
    } else {
        place(&call, last);
        give(calls, last, reading);
        event.at_ms = call.start_ms;
        if (notes.leg == LEG_ONLY || !keep(&call, &event))
            reading->events[reading->event_count++] = event;
        *last = call;
        calls->soonest_end_ms = MIN(calls->soonest_end_ms, end_ms(&call));
    }
    reading->is_call = true;
    reading->told = event;
    expire(calls, event_told_ms(&event), reading);
}

bool calls_release(struct calls *calls, int64_t now_ms, struct reading *reading)
{
    bool keeps_any = false;

    /* Ports with nothing kept back stay known, since the log's next record may be far behind. */
    for (struct call *call = calls->list; call && call < calls->list + calls->count; call++) {
        if (end_ms(call) + MEMORY_MS < now_ms && reading->event_count < READING_EVENTS) {
            keeps_any |= call->labels[LABEL_PORT] != NULL;
            give(calls, call, reading);
        }
    }
    return keeps_any;
}

void calls_save(const struct calls *calls, FILE *out)
{
    for (const struct call *c = calls->list; c && c < calls->list + calls->count; c++) {
        fprintf(out, SAVED_MARK "%" PRId64 " %" PRId64 " %" PRId64 " %" PRId64 " %" PRId64 " %u ",
                c->key, c->start_ms, c->latest_start_ms, c->wait_ms, c->hold_ms, c->units);
        for (size_t i = 0; i < LABELS && c->labels[i]; i++)
            fprintf(out, "%s%s", i > 0 ? "\t" : "", c->labels[i]);
        fputc('\n', out);
        if (c->labels[LABEL_PORT] && c->line != 0)
            fprintf(out, SAVED_LINE_MARK "%" PRIx64 "\n", c->line);
    }
}

static bool are_labels(char *const *labels)
{
    for (size_t i = 0; i < LABELS; i++)
        if (strlen(labels[i]) > LIMIT_LABEL_BYTES || (i != LABEL_TERMINAL && !*labels[i]))
            return false;
    return true;
}

bool calls_restore(struct calls *calls, char *line)
{
    int64_t numbers[6];
    char *labels[LABELS];

    if (calls->count > 0 && strncmp(line, SAVED_LINE_MARK, strlen(SAVED_LINE_MARK)) == 0) {
        calls->list[calls->count - 1].line = strtoull(line + strlen(SAVED_LINE_MARK), NULL, 16);
        return true;
    }
    if (strncmp(line, SAVED_MARK, strlen(SAVED_MARK)) != 0)
        return false;
    line += strlen(SAVED_MARK);

    bool sound = format_integers(&line, numbers, COUNT_OF(numbers));
    for (size_t i = 1; sound && i < COUNT_OF(numbers); i++)
        sound = numbers[i] >= 0 && format_is_time(numbers[i]);
    sound = sound && format_is_time(numbers[2] + numbers[3] + numbers[4]) &&
            numbers[1] <= numbers[2] && numbers[5] >= 1 && numbers[5] <= LIMIT_UNITS;

    struct call *call = sound ? entry_of(calls, numbers[0]) : NULL;
    if (!call)
        return true;
    free_labels(call->labels);
    *call = (struct call){numbers[0], numbers[1],           numbers[2], numbers[3],
                          numbers[4], (uint32_t)numbers[5], {0},        0};
    if (text_split(line, '\t', labels, LABELS) == LABELS && are_labels(labels))
        for (size_t i = 0; i < LABELS; i++)
            call->labels[i] = mem_string(labels[i]);
    return true;
}
