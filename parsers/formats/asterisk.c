/* Asterisk's queue_log: time|call id|queue|agent|EVENT|data..., or a dump of its table. */
#include <math.h>
#include <string.h>

#include "common/memory.h"
#include "parsers/format.h"
#include "parsers/formats/asterisk_table.h"
#include "parsers/recent.h"

/* The wait and the ringing are each cut to whole seconds, so they can differ by this and be one. */
#define ROUNDING_MS SECOND_MS

enum {
    CALLER_PLACE = 1, /* among the data of ENTERQUEUE */
    RING_PLACE = 2,   /* and of CONNECT */
    NOWHERE = 99,
};

struct state {
    struct asterisk_table table;
    struct recent entered; /* the calls that have just joined a queue */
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

/* Old versions leave trailing figures out, which is no fault. */
static const char *data_at(const struct asterisk_row *row, int place)
{
    const int count = (int)row->data_count;

    if (place < 0)
        place = count >= 5 ? count + place : NOWHERE;
    return place < count ? row->data[place] : "";
}

/* A table's own column goes first. It has 0 where nothing is stated, and the times then tell. */
static const char *figure_of(const struct asterisk_row *row, const char *column, int place)
{
    return !column || place == NOWHERE ? data_at(row, place)
           : strcmp(column, "0") == 0  ? ""
                                       : column;
}

static bool read_seconds(const char *text, int64_t *length_ms)
{
    double seconds;

    if (!*text)
        return true;
    if (!text_to_number(text, &seconds) || seconds < 0 || seconds > 365 * 86400)
        return false;
    *length_ms = llround(seconds * 1e3);
    return true;
}

/*
 * A call whose whole wait was its agent's ringing found that agent free, and did not queue. The
 * stated wait is kept if the call's id has changed, since it is then what finds the call.
 */
static void tell_ringing(struct parser *parser, const struct asterisk_row *row,
                         struct log_event *event)
{
    struct recent *entered = &((struct state *)parser->state)->entered;
    const int64_t key = recent_key(recent_key(0, event->id), event->class_name);
    int64_t ring_ms = NO_TIME;

    if (parser->looking_ahead || event->kind == EVENT_DISCONNECT)
        return;
    if (event->kind == EVENT_QUEUE)
        recent_add(entered, key);
    else if (recent_take(entered, key) && event->kind == EVENT_CONNECT &&
             event->wait_ms != NO_TIME && read_seconds(data_at(row, RING_PLACE), &ring_ms) &&
             event->wait_ms <= ring_ms + ROUNDING_MS)
        event->wait_ms = 0;
}

static enum verdict read_row(struct parser *parser, const struct asterisk_row *row)
{
    const char *const *field = row->field;
    const struct meaning *meaning = meanings;
    int64_t at_ms;
    const enum verdict verdict = format_time(parser, field[ASTERISK_TIME], 0, &at_ms);

    if (verdict != VERDICT_EVENTS)
        return verdict;
    if (!text_is_letter(*field[ASTERISK_EVENT]))
        return format_reject(parser, "no name of an event after the agent");
    while (!text_same(meaning->name, field[ASTERISK_EVENT]))
        if (++meaning == meanings + COUNT_OF(meanings))
            return VERDICT_CHATTER; /* the dialplan may log any name */

    struct log_event *event = format_emit(parser, meaning->kind, PAIR_BY_ID, at_ms);
    if (meaning->kind == EVENT_RESTART)
        return VERDICT_EVENTS;
    if (!*field[ASTERISK_CALL] || !*field[ASTERISK_QUEUE])
        return format_reject(parser, "no call id or no queue");
    event->id = field[ASTERISK_CALL];
    event->class_name = field[ASTERISK_QUEUE];
    if (meaning->kind == EVENT_QUEUE && row->data_count > CALLER_PLACE)
        event->terminal = row->data[CALLER_PLACE];
    if ((meaning->kind == EVENT_CONNECT || meaning->kind == EVENT_DISCONNECT) &&
        !text_same(field[ASTERISK_AGENT], "NONE"))
        event->port = field[ASTERISK_AGENT];
    if (!read_seconds(figure_of(row, row->wait, meaning->wait), &event->wait_ms) ||
        !read_seconds(figure_of(row, row->talk, meaning->talk), &event->hold_ms))
        return format_reject(parser, "the wait or the talk time is not a count of seconds");
    tell_ringing(parser, row, event);
    return VERDICT_EVENTS;
}

static enum verdict read_line(struct parser *parser, char *line)
{
    struct state *state = parser->state;
    struct asterisk_table ahead = state->table;
    struct asterisk_row row;

    if (line[0] == '#' || !line[strspn(line, "|,;\t \"")])
        return VERDICT_BLANK;
    if (asterisk_table_read_header(parser->looking_ahead ? &ahead : &state->table, line))
        return VERDICT_CHATTER;
    if (!asterisk_table_read_row(&state->table, line, &row))
        return format_reject(parser, "fewer than five fields between '|'");
    return read_row(parser, &row);
}

static void save(const struct parser *parser, FILE *out)
{
    const struct state *state = parser->state;

    fprintf(out, "%d", state->table.separator);
    for (enum asterisk_field field = 0; field < ASTERISK_WAIT; field++)
        fprintf(out, " %zu", state->table.place[field]);
    recent_save(&state->entered, out);
    fprintf(out, "named %zu %zu\n", state->table.place[ASTERISK_WAIT],
            state->table.place[ASTERISK_TALK]);
}

static void restore(struct parser *parser, char *line)
{
    struct state *state = parser->state;
    int64_t separator, places[ASTERISK_FIELDS];

    if (text_starts(line, "named ") && text_word(&line) && format_integers(&line, places, 2)) {
        state->table.place[ASTERISK_WAIT] = (size_t)MAX(places[0], 0);
        state->table.place[ASTERISK_TALK] = (size_t)MAX(places[1], 0);
        return;
    }
    if (!format_integers(&line, &separator, 1) || separator < 0 || separator > '|' ||
        !format_integers(&line, places, ASTERISK_WAIT))
        return;
    state->table.separator = (char)separator;
    for (enum asterisk_field field = 0; field < ASTERISK_WAIT; field++)
        state->table.place[field] = (size_t)MAX(places[field], 0);
    recent_restore(&state->entered, line);
}

const struct format format_asterisk = {
    .expectation = "a line like '1772442904|1772442900.17|sales|NONE|ENTERQUEUE||5550100|1'",
    .state_size = sizeof(struct state),
    .read = read_line,
    .save = save,
    .restore = restore,
};
