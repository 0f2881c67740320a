/*
 * The report log of the Reprise License Manager, in its standard, detailed and small forms. The
 * fields are those of "Reportlog File Format" in the RLM License Administration manual.
 *
 * A class is a product, a terminal is user@host, and a port is the server's handle. Records have no
 * year, and the small ones no date; the START record and the timestamps between them give both.
 */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "parsers/format.h"
#include "parsers/licence/denial_codes.h"
#include "parsers/licence/rlm_handles.h"

/* RLM_EL_INUSE, "All licenses in use". More licences would not have helped any other denial. */
#define ALL_IN_USE "-22"

/* A time with no date that is this far behind the last is of the next day. */
#define NEXT_DAY_MS (2 * HOUR_MS)

enum {
    MOST_FIELDS = 32
};

/* Where a kind of record has its fields, counted from its keyword. 0 is nowhere. */
static const struct layout {
    const char *keyword;
    enum event_kind kind;
    size_t least_fields; /* the first layout that a record has enough for is its own */
    size_t product, user, units, handle, share;
    size_t time; /* a date or a time */
} layouts[] = {
    {"OUT", EVENT_CONNECT, 18, 1, 4, 7, 10, 11, 16},
    {"OUT", EVENT_CONNECT, 10, 1, 3, 6, 7, 8, 9},
    {"INUSE", EVENT_CONNECT, 13, 1, 4, 7, 8, 9, 11},
    {"INUSE", EVENT_CONNECT, 12, 1, 4, 7, 8, 0, 10},
    {"IN", EVENT_DISCONNECT, 13, 2, 4, 7, 10, 0, 11},
    {"IN", EVENT_DISCONNECT, 5, 0, 0, 2, 3, 0, 4},
    {"QUE", EVENT_QUEUE, 13, 1, 3, 6, 7, 0, 11},
    {"QUE", EVENT_QUEUE, 9, 1, 3, 6, 7, 0, 8},
    {"DEQUE", EVENT_ABANDON, 11, 2, 4, 7, 8, 0, 9},
    {"DEQUE", EVENT_ABANDON, 5, 0, 0, 2, 3, 0, 4},
    {"DENY", EVENT_BUSY, 12, 1, 3, 6, 0, 0, 10},
    {"DENY", EVENT_BUSY, 11, 1, 3, 6, 0, 0, 9},
};

static const struct denial_code reasons[] = {{-3, DENIED_EXPIRED},
                                             {-1, DENIED_NOT_SERVED},
                                             {-4, DENIED_INVALID},
                                             {-5, DENIED_INVALID},
                                             {-10, DENIED_EXCLUDED},
                                             {-11, DENIED_EXCLUDED},
                                             {-12, DENIED_EXCLUDED},
                                             {-13, DENIED_EXCLUDED},
                                             {-14, DENIED_USER_LIMIT},
                                             {-6, DENIED_VERSION},
                                             {0}};

struct product {
    char name[LIMIT_LABEL_BYTES + 1];
    int64_t seats;
};

struct state {
    char isv[LIMIT_LABEL_BYTES + 1];
    bool recognised; /* other logs have lines that begin IN or START, but not RLM's quotes */
    bool switched;   /* the log goes on from another, so its START is no restart */
    bool active;     /* a request has come since START, so INUSE records tell nothing new */
    struct rlm_handles handles;

    /* The pools of the last START or REREAD, added up. They are told with the next event. */
    struct product *products;
    size_t product_count;
    int64_t products_ms;

    struct rlm_seat seat; /* these three are what the last event points into */
    struct brief reason;
    char port[sizeof "ffffffff"];
};

struct record {
    char *field[MOST_FIELDS];
    size_t count;
};

static struct record split(char *line)
{
    struct record record = {0};

    while (*(line += strspn(line, " \t")) && record.count < MOST_FIELDS) {
        const bool quoted = *line == '"';
        record.field[record.count++] = line += quoted;
        line += strcspn(line, quoted ? "\"" : " \t");
        if (*line)
            *line++ = '\0';
    }
    return record;
}

/* Reads "mm/dd/yyyy hh:mm", "mm/dd hh:mm:ss" or "hh:mm", from a field on. */
static enum verdict read_time(struct parser *parser, const struct record *record, size_t place,
                              int64_t *at_ms)
{
    const bool dated = place + 1 < record->count && strchr(record->field[place], '/');
    const char *end = NULL;
    char text[64];
    struct stamp stamp;

    if (place < record->count) {
        snprintf(text, sizeof text, "%.20s%s%.20s", record->field[place], dated ? " " : "",
                 dated ? record->field[place + 1] : "");
        end = stamp_scan_month_first(text, &stamp);
    }
    if (!end || *end || stamp.time_ms == NO_TIME)
        return format_reject(parser, "the record has no time where RLM's format has one");
    parser->undated = stamp.date.year == 0;
    if (stamp.date.month == 0 && parser->last_ms != NO_TIME) {
        const int64_t earliest_ms =
            zone_local_ms(parser->options->zone, parser->last_ms) - NEXT_DAY_MS;
        stamp.date = civil_date(earliest_ms + DAY_MS - 1 - stamp.time_ms);
    }

    const enum verdict verdict = format_stamp(parser, &stamp, 0, at_ms);
    if (verdict == VERDICT_EVENTS && stamp.to_the_minute && *at_ms < parser->last_ms &&
        parser->last_ms < *at_ms + MINUTE_MS)
        *at_ms = parser->last_ms;
    return verdict;
}

/* For a record that only tells the time. */
static enum verdict read_stamp(struct parser *parser, const struct record *record, size_t place)
{
    int64_t at_ms = NO_TIME;
    const enum verdict verdict = read_time(parser, record, place, &at_ms);

    if (verdict != VERDICT_EVENTS)
        return verdict;
    if (at_ms < 0 || format_is_future(parser, at_ms))
        return format_reject(parser, "dated before 1970, or far ahead of the clock");
    parser->last_ms = at_ms;
    return VERDICT_CHATTER;
}

static struct log_event *emit(struct parser *parser, enum event_kind kind, int64_t at_ms)
{
    struct state *state = parser->state;
    struct log_event *event = format_emit(parser, kind, PAIR_OLDEST, at_ms);

    event->id = state->isv;
    for (size_t i = 0; i < state->product_count; i++)
        if (state->products[i].seats <= LIMIT_PORTS)
            format_emit_aggregate(parser, AGGREGATE_CAPACITY, state->products[i].name)->of.poll =
                (struct poll){state->products_ms, NOT_TOLD, (uint32_t)state->products[i].seats,
                              NOT_TOLD, NOT_TOLD};
    state->product_count = 0;
    return event;
}

/* A START, a REREAD or a SHUTDOWN, whose time is in its last two fields. */
static enum verdict read_notice(struct parser *parser, const struct record *record, bool restarts)
{
    struct state *state = parser->state;
    const enum verdict verdict = read_stamp(parser, record, MAX(record->count, 3) - 2);

    if (verdict != VERDICT_CHATTER)
        return verdict;
    state->product_count = 0;
    if (!restarts)
        return verdict;
    rlm_handles_clear(&state->handles);
    emit(parser, EVENT_RESTART, parser->last_ms);
    return VERDICT_EVENTS;
}

static void add_seats(struct state *state, const char *name, int64_t seats)
{
    size_t place = 0;

    while (place < state->product_count && strcmp(state->products[place].name, name) != 0)
        place++;
    if (place == LIMIT_CLASSES || !*name || strlen(name) > LIMIT_LABEL_BYTES || strchr(name, ' '))
        return;
    if (place == state->product_count) {
        state->products =
            mem_resize(state->products, ++state->product_count, sizeof *state->products);
        state->products[place] = (struct product){0};
        memcpy(state->products[place].name, name, strlen(name));
    }
    state->products[place].seats = MIN(state->products[place].seats + seats, LIMIT_PORTS + 1);
}

/* PRODUCT name version pool# count #reservations. A pool with neither is uncounted. */
static enum verdict read_product(struct parser *parser, const struct record *record)
{
    struct state *state = parser->state;
    int64_t free_seats, reserved;

    if (record->count < 6 || !text_to_integer(record->field[4], &free_seats) ||
        !text_to_integer(record->field[5], &reserved) || free_seats < 0 || reserved < 0)
        return format_reject(parser, "the product's count or its reservations cannot be read");
    if (parser->last_ms != NO_TIME && (free_seats > 0 || reserved > 0)) {
        state->products_ms = parser->last_ms;
        add_seats(state, record->field[1], MIN(free_seats, INT32_MAX) + MIN(reserved, INT32_MAX));
    }
    return VERDICT_CHATTER;
}

static bool read_handle(const struct record *record, size_t place, uint32_t *handle)
{
    const char *text = place > 0 ? record->field[place] : "0";
    const size_t length = strspn(text, "0123456789abcdefABCDEF");

    *handle = (uint32_t)strtoul(text, NULL, 16);
    return length > 0 && length < sizeof "ffffffff" && !text[length];
}

static bool read_seat(const struct record *record, const struct layout *layout,
                      struct rlm_seat *seat)
{
    *seat =
        (struct rlm_seat){.queued = layout->kind == EVENT_QUEUE || layout->kind == EVENT_ABANDON};
    if (!format_units(record->field[layout->units], &seat->units) ||
        !read_handle(record, layout->handle, &seat->first_handle))
        return false;
    if (layout->product == 0)
        return true;

    const char *product = record->field[layout->product];
    return *product && !strpbrk(product, " \t") &&
           snprintf(seat->product, sizeof seat->product, "%s", product) <= LIMIT_LABEL_BYTES &&
           snprintf(seat->terminal, sizeof seat->terminal, "%s@%s", record->field[layout->user],
                    record->field[layout->user + 1]) <= LIMIT_LABEL_BYTES;
}

/* Brings the handles up to date. Returns false if no seat is taken, freed or asked for. */
static bool changes_seat(struct state *state, const struct record *record,
                         const struct layout *layout, uint32_t share)
{
    struct rlm_seat *seat = &state->seat;
    const uint32_t handle = seat->first_handle;

    if (layout->kind == EVENT_BUSY) /* after a last_attempt of 0 the client tries another server */
        return strcmp(record->field[layout->units + 2], "0") != 0;
    if (layout->kind == EVENT_DISCONNECT || layout->kind == EVENT_ABANDON)
        return rlm_handles_remove(&state->handles, handle, seat) != RLM_STILL_SHARED &&
               *seat->product;
    if (share != 0 && rlm_handles_share(&state->handles, handle, share))
        return false;
    rlm_handles_add(&state->handles, handle, seat);
    return true;
}

static enum verdict read_request(struct parser *parser, const struct record *record,
                                 const struct layout *layout)
{
    struct state *state = parser->state;
    const bool held_before = strcmp(layout->keyword, "INUSE") == 0;
    int64_t at_ms = parser->last_ms;
    uint32_t share;

    if (held_before && (state->active || at_ms == NO_TIME))
        return VERDICT_CHATTER;
    if (!read_seat(record, layout, &state->seat) || !read_handle(record, layout->share, &share))
        return format_reject(parser, "the record's product, user, count or handle cannot be read");

    const enum verdict verdict =
        held_before ? VERDICT_EVENTS : read_time(parser, record, layout->time, &at_ms);
    if (verdict != VERDICT_EVENTS)
        return verdict;
    state->active |= !held_before;
    if (!changes_seat(state, record, layout, share))
        return VERDICT_CHATTER;

    const bool ends = layout->kind == EVENT_DISCONNECT || layout->kind == EVENT_ABANDON;
    struct log_event *event = emit(parser,
                                   !ends                ? layout->kind
                                   : state->seat.queued ? EVENT_ABANDON
                                                        : EVENT_DISCONNECT,
                                   at_ms);
    snprintf(state->port, sizeof state->port, "%x", state->seat.first_handle);
    event->class_name = state->seat.product;
    event->terminal = state->seat.terminal;
    event->port = layout->handle > 0 ? state->port : "";
    event->units = state->seat.units;
    event->hold_ms = held_before ? 0 : NO_TIME;
    if (layout->kind == EVENT_BUSY && strcmp(record->field[layout->units + 1], ALL_IN_USE) != 0)
        denial_codes_apply(reasons, strtol(record->field[layout->units + 1], NULL, 10),
                           &state->reason, event);
    return VERDICT_EVENTS;
}

static enum verdict read_other(struct parser *parser, const struct record *record)
{
    static const char *const known[] = {"RLM",    "AUTH",        "END",         "TIMEJUMP",
                                        "DYNRES", "METER_DEC",   "ROAM_EXTEND", "TEMP",
                                        "log",    "REPROCESSED", NULL};
    struct state *state = parser->state;
    const char *keyword = record->field[0];

    if (strcmp(keyword, "PRODUCT") == 0)
        return read_product(parser, record);
    if (strcmp(keyword, "START") == 0) {
        const bool restarts = !state->switched;
        state->switched = state->active = false;
        return read_notice(parser, record, restarts);
    }
    if (strcmp(keyword, "SHUTDOWN") == 0 || strcmp(keyword, "REREAD") == 0)
        return read_notice(parser, record, *keyword == 'S');
    if (text_is_digit(*keyword) && record->count == 2 && strlen(keyword) == strlen("mm/dd/yyyy"))
        return read_stamp(parser, record, 0);
    if (strcmp(keyword, "SWITCH") == 0 && record->count > 1)
        state->switched = strcmp(record->field[1], "from") == 0;
    else if (strcmp(keyword, "ISV:") == 0 && record->count > 1)
        snprintf(state->isv, sizeof state->isv, "%.*s",
                 (int)MIN(strcspn(record->field[1], ", \t"),
                          text_fit(record->field[1], LIMIT_LABEL_BYTES)),
                 record->field[1]);
    else if (text_find(known, keyword) < 0)
        return VERDICT_BLANK;
    return VERDICT_CHATTER;
}

static enum verdict read_line(struct parser *parser, char *line)
{
    struct state *state = parser->state;
    bool is_request = false;

    state->recognised |= text_starts(line, "RLM Report Log") || strstr(line, " \"\" ");
    parser->by_shape = !state->recognised;

    const struct record record = split(line);
    if (record.count == 0)
        return VERDICT_BLANK;
    for (const struct layout *layout = layouts; layout < layouts + COUNT_OF(layouts); layout++) {
        if (strcmp(record.field[0], layout->keyword) != 0)
            continue;
        if (record.count >= layout->least_fields)
            return read_request(parser, &record, layout);
        is_request = true;
    }
    return is_request ? format_reject(parser, "the record has too few fields")
                      : read_other(parser, &record);
}

static void release(struct parser *parser)
{
    struct state *state = parser->state;

    rlm_handles_clear(&state->handles);
    free(state->products);
}

static void save(const struct parser *parser, FILE *out)
{
    const struct state *state = parser->state;

    fprintf(out, "log %d %d %" PRId64 " %s\n", state->switched, state->active, state->products_ms,
            state->isv);
    for (size_t i = 0; i < state->product_count; i++)
        fprintf(out, "product %" PRId64 " %s\n", state->products[i].seats, state->products[i].name);
    rlm_handles_save(&state->handles, out);
}

static void restore(struct parser *parser, char *line)
{
    struct state *state = parser->state;
    const char *word = text_word(&line);
    int64_t values[3];

    if (!word || !line)
        return;
    if (strcmp(word, "handle") == 0) {
        rlm_handles_restore(&state->handles, line);
    } else if (strcmp(word, "product") == 0 && format_integers(&line, values, 1) && line &&
               values[0] > 0) {
        add_seats(state, line, MIN(values[0], INT32_MAX));
    } else if (strcmp(word, "log") == 0 && format_integers(&line, values, 3) && values[2] >= 0 &&
               format_is_time(values[2]) && line && strlen(line) < sizeof state->isv) {
        state->switched = values[0] != 0;
        state->active = values[1] != 0;
        state->products_ms = values[2];
        memcpy(state->isv, line, strlen(line) + 1);
    }
}

const struct format format_rlm = {
    .expectation = "the report log that REPORTLOG in the ISV's options file turns on, which begins "
                   "'RLM Report Log Format'; the debug log will not do",
    .state_size = sizeof(struct state),
    .read = read_line,
    .release = release,
    .save = save,
    .restore = restore,
};
