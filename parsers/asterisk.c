/* Asterisk's queue_log: time|call id|queue|agent|EVENT|data... */
#include <string.h>

#include "common/memory.h"
#include "parsers/format.h"

enum {
    FIELD_TIME,
    FIELD_CALL,
    FIELD_QUEUE,
    FIELD_AGENT,
    FIELD_EVENT,
    FIELD_DATA,
    MOST_FIELDS = 16,
    NOWHERE = 99,
};

/* Where among the data each event has its figures. A negative place counts from the end. */
static const struct meaning {
    const char *name;
    enum event_kind kind;
    int wait, talk;
} meanings[] = {
    {"ENTERQUEUE", EVENT_QUEUE, NOWHERE, NOWHERE},  {"CONNECT", EVENT_CONNECT, 0, NOWHERE},
    {"COMPLETEAGENT", EVENT_DISCONNECT, 0, 1},      {"COMPLETECALLER", EVENT_DISCONNECT, 0, 1},
    {"BLINDTRANSFER", EVENT_DISCONNECT, 2, 3},      {"TRANSFER", EVENT_DISCONNECT, 2, 3},
    {"ATTENDEDTRANSFER", EVENT_DISCONNECT, -3, -2}, {"ABANDON", EVENT_ABANDON, 2, NOWHERE},
    {"EXITWITHTIMEOUT", EVENT_ABANDON, 2, NOWHERE}, {"EXITEMPTY", EVENT_ABANDON, 2, NOWHERE},
    {"EXITWITHKEY", EVENT_ABANDON, 3, NOWHERE},     {"WITHDRAW", EVENT_ABANDON, 2, NOWHERE},
    {"SYSCOMPAT", EVENT_ABANDON, NOWHERE, NOWHERE}, {"QUEUESTART", EVENT_RESTART, NOWHERE, NOWHERE},
};

/* Old versions leave trailing figures out, which is no fault. One that is no number is. */
static bool read_seconds(char *const *data, int count, int place, int64_t *length_ms)
{
    int64_t seconds;

    if (place < 0)
        place = count >= 5 ? count + place : NOWHERE;
    if (place >= count || !*data[place])
        return true;
    if (!text_to_integer(data[place], &seconds) || seconds < 0 || seconds > 365 * 86400)
        return false;
    *length_ms = seconds * SECOND_MS;
    return true;
}

static enum verdict read_line(struct parser *parser, char *line)
{
    char *fields[MOST_FIELDS];
    size_t count = text_split(line, '|', fields, MOST_FIELDS);
    const struct meaning *meaning = meanings;
    int64_t at_ms;

    if (line[0] == '#')
        return VERDICT_BLANK;
    if (count < FIELD_DATA)
        return format_reject(parser, "fewer than five fields between '|'");
    for (size_t i = 0; i < count; i++)
        fields[i] = text_trim(fields[i]);
    while (count > FIELD_DATA && !*fields[count - 1])
        count--;

    const enum verdict verdict = format_time(parser, fields[FIELD_TIME], 0, &at_ms);
    if (verdict != VERDICT_EVENTS)
        return verdict;
    while (!text_same(meaning->name, fields[FIELD_EVENT]))
        if (++meaning == meanings + COUNT_OF(meanings))
            return VERDICT_CHATTER; /* the dialplan may log any name */

    struct log_event *event = format_emit(parser, meaning->kind, PAIR_BY_ID, at_ms);
    if (meaning->kind == EVENT_RESTART)
        return VERDICT_EVENTS;
    if (!*fields[FIELD_CALL] || !*fields[FIELD_QUEUE])
        return format_reject(parser, "no call id or no queue");
    event->id = fields[FIELD_CALL];
    event->class_name = fields[FIELD_QUEUE];
    if (meaning->kind == EVENT_QUEUE && count > FIELD_DATA + 1)
        event->terminal = fields[FIELD_DATA + 1];
    if ((meaning->kind == EVENT_CONNECT || meaning->kind == EVENT_DISCONNECT) &&
        !text_same(fields[FIELD_AGENT], "NONE"))
        event->port = fields[FIELD_AGENT];
    if (!read_seconds(fields + FIELD_DATA, (int)count - FIELD_DATA, meaning->wait,
                      &event->wait_ms) ||
        !read_seconds(fields + FIELD_DATA, (int)count - FIELD_DATA, meaning->talk, &event->hold_ms))
        return format_reject(parser, "the wait or the talk time is not a count of seconds");
    return VERDICT_EVENTS;
}

const struct format format_asterisk = {
    .expectation = "a line like '1772442904|1772442900.17|sales|NONE|ENTERQUEUE||5550100|1'",
    .read = read_line,
};
