/*
 * HAProxy's logs. A line is a whole session. It is first cut into fields, by the site's log-format
 * or as one of the standard layouts:
 *
 *     client:port [date] frontend backend/server Tw/Tc/Tt bytes state counts sq/bq
 *     client:port [date] frontend backend/server TR/Tw/Tc/Tr/Ta status bytes cookie cookie state
 * ... client - - [date] "request" status bytes "" "" port ms "frontend" "backend" "server" ...
 *
 * The session is then worked out from whichever timers there are.
 *
 * Under `log-steps`, HAProxy writes a line at each step of a session, in the same layout, and only
 * the last is wanted. Early steps show themselves by timers that are not reached yet. The step
 * before the end does not: it looks like a session with no data to send. Whether that step is
 * logged is learnt from the first session that has two such lines.
 */
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "parsers/format.h"
#include "parsers/formats/haproxy_format.h"
#include "parsers/recent.h"

enum clf {
    CLF_TCP, /* it goes first, since its lines fit the other too */
    CLF_HTTP,
    CLFS,
};

static const char *const clf_formats[CLFS] = {
    [CLF_TCP] = "${HAPROXY_TCP_CLF_LOG_FMT}", [CLF_HTTP] = "${HAPROXY_HTTP_CLF_LOG_FMT}"};

/* Whether the step before a session's end is logged. */
enum last_step {
    LAST_STEP_UNKNOWN,
    LAST_STEP_NOT_SEEN,
    LAST_STEP_LOGGED,
};

struct state {
    struct haproxy_format *own, *clf[CLFS];
    bool stepping; /* an early step has been seen */
    enum last_step last_step;
    int64_t doubted;      /* the session of the line that is held to learn that */
    struct recent recent; /* sessions with one line so far that may be that step */
    bool told_bare, told_lack, told_steps, told_untimed;
    char *remark;
};

struct record {
    const char *field[HAPROXY_FIELDS]; /* NULL where the line has none */
    int64_t number[HAPROXY_NUMBERS];   /* -1 where it has none, or the stage was not reached */
    bool early;                        /* a '+' says that the line was written before the end */
};

/* The standard layouts. */

static bool is_notice(const char *line)
{
    static const char *const leads[] = {
        "Proxy ",    "Server ",  "Backup Server ", "backend ",   "Health check ",   "Agent check ",
        "Stopping ", "Pausing ", "Enabling ",      "Resumed ",   "Paused ",         "[NOTICE]",
        "[WARNING]", "[ALERT]",  "proxy ",         "New worker", "Loading success", "SIGHUP"};

    for (size_t i = 0; i < COUNT_OF(leads); i++)
        if (strncmp(line, leads[i], strlen(leads[i])) == 0)
            return true;
    return false;
}

/* The " [" before "09/Dec/2013:". */
static char *find_date(char *line)
{
    for (char *at = line; (at = strstr(at, " [")); at++)
        if (text_is_digit(at[2]) && at[3] && (at[3] == '/' || at[4] == '/'))
            return at;
    return NULL;
}

static void cut_client(const char *line, char *end, struct record *record)
{
    char *start = end, *colon = NULL;

    for (*end = '\0'; start > line && start[-1] != ' '; start--)
        if (!colon && start[-1] == ':')
            colon = start - 1;
    if (colon) {
        *colon = '\0';
        record->field[HAPROXY_CLIENT_PORT] = colon + 1;
    }
    record->field[HAPROXY_CLIENT] = start;
}

/* Returns how many parts the word has between slashes. */
static size_t cut_parts(char *word, char *parts[6])
{
    return word ? text_split(word, '/', parts, 6) : 0;
}

static enum verdict cut_standard(struct parser *parser, char *line, char *date,
                                 struct record *record)
{
    static const enum haproxy_field tcp[] = {HAPROXY_WAIT, HAPROXY_CONNECT, HAPROXY_TOTAL};
    static const enum haproxy_field http[] = {HAPROXY_REQUEST, HAPROXY_WAIT, HAPROXY_CONNECT,
                                              HAPROXY_RESPONSE, HAPROXY_ACTIVE};
    const char **field = record->field;
    char *rest = strchr(date, ']'), *names[2], *parts[6];

    if (!rest)
        return format_reject(parser, "the date in brackets cannot be read");
    *rest++ = '\0';

    const char *frontend = text_word(&rest);
    if (frontend && frontend[strlen(frontend) - 1] == ':')
        return VERDICT_CHATTER; /* a failed handshake, which reached no backend */

    char *route = text_word(&rest);
    const size_t count = cut_parts(text_word(&rest), parts);
    const bool is_http = count == COUNT_OF(http), is_tcp = count == COUNT_OF(tcp);
    if (!route || text_split(route, '/', names, 2) != 2 || !*names[0] || (!is_http && !is_tcp))
        return format_reject(parser, "no backend/server and timers; if log-format is your own, "
                                     "give it as log_format (--log-format)");
    for (size_t i = 0; i < count; i++)
        field[is_http ? http[i] : tcp[i]] = parts[i];
    field[is_http ? HAPROXY_REQUEST_DATE : HAPROXY_ACCEPT_DATE] = date + 2;
    field[HAPROXY_BACKEND] = names[0];
    field[HAPROXY_SERVER] = names[1];
    cut_client(line, date, record);
    if (!is_http)
        field[HAPROXY_BYTES] = text_word(&rest);
    for (int place = is_http ? 5 : 1; place > 0; place--)
        field[HAPROXY_STATE] = text_word(&rest);
    if (!field[HAPROXY_STATE] || strlen(field[HAPROXY_STATE]) != (is_http ? 4 : 2))
        return format_reject(parser, "no termination state; the line may be cut short");
    text_word(&rest); /* the counts of connections */
    if (cut_parts(text_word(&rest), parts) == 2 && text_all_digits(parts[0]) &&
        text_all_digits(parts[1])) {
        field[HAPROXY_SERVER_QUEUE] = parts[0];
        field[HAPROXY_BACKEND_QUEUE] = parts[1];
    }
    field[HAPROXY_REQUEST_LINE] = is_http ? rest : NULL;
    return VERDICT_EVENTS;
}

static bool match(struct haproxy_format **format, const char *text, const char *line,
                  struct record *record)
{
    struct error checked_before;

    if (!*format)
        *format = haproxy_format_new(text, &checked_before);
    return *format && haproxy_format_match(*format, line, record->field);
}

static enum verdict pass_bare_connection(struct parser *parser)
{
    struct state *state = parser->state;

    if (!state->told_bare)
        parser->reading.remark = "a line 'Connect from' has no timers, and is ignored; put 'option "
                                 "tcplog' or 'option httplog' in its frontend";
    state->told_bare = true;
    return VERDICT_CHATTER;
}

static enum verdict cut_line(struct parser *parser, char *line, struct record *record)
{
    struct state *state = parser->state;
    const char *own = parser->options->log_format;
    char *date = find_date(line);

    if (own && match(&state->own, own, line, record))
        return VERDICT_EVENTS;
    if (date && date - line > 4 && strncmp(date - 4, " - -", 4) == 0) {
        const char *client = memrchr(line, ' ', (size_t)(date - 4 - line));
        for (enum clf clf = 0; clf < CLFS; clf++)
            if (match(&state->clf[clf], clf_formats[clf], client ? client + 1 : line, record))
                return VERDICT_EVENTS;
    }

    const enum verdict verdict =
        date                                 ? cut_standard(parser, line, date, record)
        : line[0] == '#'                     ? VERDICT_BLANK
        : text_starts(line, "Connect from ") ? pass_bare_connection(parser)
        : is_notice(line)                    ? VERDICT_CHATTER
                          : format_reject(parser, "not a line of 'option httplog' or 'tcplog'; if "
                                                  "log-format is your own, give it as log_format "
                                                  "(--log-format)");
    /* A line that is nearly the site's own must not pass for a standard one with other timers. */
    if (own && (verdict == VERDICT_REJECT ||
                (verdict == VERDICT_EVENTS && !record->field[HAPROXY_SERVER_QUEUE])))
        return format_reject(parser, "the line does not fit log_format");
    return verdict;
}

static bool read_numbers(struct record *record)
{
    for (enum haproxy_field field = 0; field < HAPROXY_NUMBERS; field++) {
        const char *text = record->field[field];
        int64_t *number = &record->number[field];
        *number = -1;
        if (text && (!text_to_integer(text, number) || *number < -1 ||
                     (*number > UINT32_MAX && field != HAPROXY_BYTES)))
            return false;
        record->early |= text && *text == '+';
    }
    return true;
}

/* The session. */

static const char *text_of(const struct record *record, enum haproxy_field field)
{
    return record->field[field] ? record->field[field] : "";
}

static int64_t spent_ms(const struct record *record, enum haproxy_field field)
{
    return MAX(record->number[field], 0);
}

/* From the accept until the request was whole, which is when it asks for a slot. */
static int64_t until_request_ms(const struct record *record)
{
    const char *const *has = record->field;

    if (has[HAPROXY_TO_REQUEST])
        return spent_ms(record, HAPROXY_TO_REQUEST);
    if (has[HAPROXY_TOTAL] && has[HAPROXY_ACTIVE])
        return MAX(spent_ms(record, HAPROXY_TOTAL) - spent_ms(record, HAPROXY_ACTIVE), 0) +
               spent_ms(record, HAPROXY_REQUEST);
    if (!has[HAPROXY_IDLE] && !has[HAPROXY_REQUEST])
        return 0; /* for TCP, the handshake is within Tw */
    return spent_ms(record, HAPROXY_HANDSHAKE) + spent_ms(record, HAPROXY_IDLE) +
           spent_ms(record, HAPROXY_REQUEST);
}

/* Which timers tell the time from then until the end. */
enum timing {
    TIMING_TOTAL_LESS_IDLE,
    TIMING_ACTIVE,
    TIMING_USER,
    TIMING_TOTAL, /* which for HTTP includes the idle time before the request */
    TIMING_PARTS,
};

static enum timing timing_of(const struct record *record)
{
    const char *const *has = record->field;

    if (has[HAPROXY_TOTAL] && (has[HAPROXY_TO_REQUEST] || has[HAPROXY_IDLE]))
        return TIMING_TOTAL_LESS_IDLE;
    if (has[HAPROXY_ACTIVE] || has[HAPROXY_USER])
        return has[HAPROXY_ACTIVE] ? TIMING_ACTIVE : TIMING_USER;
    return has[HAPROXY_TOTAL] && !(has[HAPROXY_DATA] && has[HAPROXY_RESPONSE]) ? TIMING_TOTAL
                                                                               : TIMING_PARTS;
}

static int64_t since_request_ms(const struct record *record)
{
    switch (timing_of(record)) {
    case TIMING_TOTAL_LESS_IDLE:
        return spent_ms(record, HAPROXY_TOTAL) - until_request_ms(record);
    case TIMING_ACTIVE:
        return spent_ms(record, HAPROXY_ACTIVE) - spent_ms(record, HAPROXY_REQUEST);
    case TIMING_USER:
        return spent_ms(record, HAPROXY_USER) - spent_ms(record, HAPROXY_REQUEST) -
               (record->field[HAPROXY_REQUEST] ? spent_ms(record, HAPROXY_HANDSHAKE) : 0);
    case TIMING_TOTAL:
        return spent_ms(record, HAPROXY_TOTAL);
    default:
        return spent_ms(record, HAPROXY_WAIT) + spent_ms(record, HAPROXY_CONNECT) +
               spent_ms(record, HAPROXY_RESPONSE) + spent_ms(record, HAPROXY_DATA);
    }
}

/* A stage that failed or timed out has a timer of -1, however long it held the slot. */
static bool is_untimed(const struct record *record)
{
    return timing_of(record) == TIMING_PARTS &&
           (record->number[HAPROXY_CONNECT] < 0 || record->number[HAPROXY_DATA] < 0 ||
            (record->field[HAPROXY_RESPONSE] && record->number[HAPROXY_RESPONSE] < 0));
}

/* It stood in one server's own queue, or its cookie was valid (V) or overruled by a rule (U). */
static bool is_pinned(const struct record *record)
{
    const char *state = text_of(record, HAPROXY_STATE);

    return record->number[HAPROXY_SERVER_QUEUE] > 0 ||
           (strlen(state) == 4 && (state[2] == 'V' || state[2] == 'U'));
}

static enum verdict read_arrival(struct parser *parser, const struct record *record, int64_t *at_ms)
{
    const char *const *field = record->field;
    const char *request_date = field[HAPROXY_REQUEST_DATE],
               *accept_date = field[HAPROXY_ACCEPT_DATE];
    /* %ms belongs to the accept date, so that is the better unless the other has its own. */
    const bool by_request =
        request_date && (strchr(request_date, '.') || (!accept_date && !field[HAPROXY_UNIX_TIME]));
    const char *date = by_request    ? request_date
                       : accept_date ? accept_date
                                     : field[HAPROXY_UNIX_TIME];
    const int64_t lead_ms =
        by_request ? spent_ms(record, HAPROXY_REQUEST) : until_request_ms(record);
    const int64_t lasted_ms = MAX(since_request_ms(record), 0);
    enum verdict verdict = VERDICT_EVENTS;
    struct stamp stamp;

    if (date) {
        const char *end = stamp_scan(date, ORDER_DMY, &stamp);
        verdict = end && !*end ? format_stamp(parser, &stamp, lead_ms + lasted_ms, at_ms)
                               : format_reject(parser, "the date in brackets cannot be read");
    } else if (field[HAPROXY_HEX_TIME]) {
        *at_ms = strtoll(field[HAPROXY_HEX_TIME], NULL, 16) * SECOND_MS;
    } else if ((verdict = format_arrival(parser, at_ms)) == VERDICT_EVENTS) {
        *at_ms -= lead_ms + lasted_ms; /* the line is written at the end */
    }
    if (verdict == VERDICT_EVENTS)
        *at_ms +=
            lead_ms + (date && !strchr(date, '.') ? spent_ms(record, HAPROXY_MILLISECOND) : 0);
    return verdict;
}

/* Steps. */

static int64_t session_key(const struct record *record)
{
    static const enum haproxy_field same[] = {
        HAPROXY_ACCEPT_DATE, HAPROXY_REQUEST_DATE, HAPROXY_UNIX_TIME,   HAPROXY_MILLISECOND,
        HAPROXY_CLIENT,      HAPROXY_CLIENT_PORT,  HAPROXY_BACKEND,     HAPROXY_SERVER,
        HAPROXY_WAIT,        HAPROXY_CONNECT,      HAPROXY_REQUEST_LINE};
    int64_t key = 0;

    for (size_t i = 0; i < COUNT_OF(same); i++)
        key = recent_key(key, text_of(record, same[i]));
    return key;
}

static bool has_no_fault(const struct record *record)
{
    return strncmp(text_of(record, HAPROXY_STATE), "--", 2) == 0;
}

/* A session cannot end without a fault before it has a server, or before an HTTP response. */
static bool is_early_step(const struct record *record)
{
    return has_no_fault(record) &&
           (strcmp(text_of(record, HAPROXY_SERVER), "<NOSRV>") == 0 ||
            (record->field[HAPROXY_RESPONSE] && record->number[HAPROXY_RESPONSE] < 0 &&
             text_of(record, HAPROXY_SERVER)[0] != '<' &&
             since_request_ms(record) <=
                 spent_ms(record, HAPROXY_WAIT) + spent_ms(record, HAPROXY_CONNECT)));
}

/* A TCP session has a client port to itself, so its lines are told apart without other proof. */
static bool has_steps(const struct state *state, const struct record *record)
{
    return state->stepping || (record->field[HAPROXY_CLIENT_PORT] &&
                               !record->field[HAPROXY_RESPONSE] && !record->field[HAPROXY_ACTIVE]);
}

static bool may_be_last_step(const struct state *state, const struct record *record)
{
    if (!has_no_fault(record) || (!state->stepping && record->number[HAPROXY_BYTES] != 0))
        return false;
    if (record->early)
        return state->stepping;
    return since_request_ms(record) <= spent_ms(record, HAPROXY_WAIT) +
                                           spent_ms(record, HAPROXY_CONNECT) +
                                           spent_ms(record, HAPROXY_RESPONSE);
}

/* Returns VERDICT_EVENTS for the one line of a session that is to be read. */
static enum verdict sift_steps(struct parser *parser, const struct record *record)
{
    struct state *state = parser->state;
    const char *origin = record->field[HAPROXY_ORIGIN];

    if (origin && !record->early)
        return strstr(origin, "close") ? VERDICT_EVENTS : VERDICT_CHATTER;
    if (is_early_step(record)) {
        state->stepping |= !parser->looking_ahead;
        return VERDICT_CHATTER;
    }

    const bool doubtful = has_steps(state, record) && may_be_last_step(state, record);
    if (!doubtful && state->recent.count == 0 && !parser->looking_ahead)
        return VERDICT_EVENTS;

    const int64_t key = session_key(record);
    if (parser->looking_ahead) {
        parser->learnt = key == state->doubted && state->last_step == LAST_STEP_UNKNOWN;
        state->last_step = parser->learnt ? LAST_STEP_LOGGED : state->last_step;
        return VERDICT_CHATTER;
    }
    if (recent_take(&state->recent, key)) {
        const bool was_read = state->last_step != LAST_STEP_LOGGED;
        state->last_step = LAST_STEP_LOGGED;
        return was_read ? VERDICT_CHATTER : VERDICT_EVENTS;
    }
    if (doubtful && state->last_step == LAST_STEP_UNKNOWN) {
        state->doubted = key;
        return format_unsure(parser, "the line may be a step of a session, or its end");
    }
    if (doubtful)
        recent_add(&state->recent, key);
    if (!doubtful || state->last_step != LAST_STEP_LOGGED)
        return VERDICT_EVENTS;
    if (!state->told_steps)
        parser->reading.remark = "a session has several lines, as under log-steps, so only the "
                                 "last of each is read";
    state->told_steps = true;
    return VERDICT_CHATTER;
}

static bool guess(struct parser *parser)
{
    struct state *state = parser->state;
    const bool unknown = state->last_step == LAST_STEP_UNKNOWN;

    if (unknown)
        state->last_step = LAST_STEP_NOT_SEEN;
    return unknown;
}

/* What a site's format leaves to be guessed, or NULL. */
static const char *lack_of(const struct record *record)
{
    const char *const *has = record->field;
    const bool to_the_ms = strchr(text_of(record, HAPROXY_ACCEPT_DATE), '.') ||
                           strchr(text_of(record, HAPROXY_REQUEST_DATE), '.') ||
                           has[HAPROXY_MILLISECOND];

    if (!has[HAPROXY_STATE])
        return "log_format lacks %ts, so a request that waited and reached no server is taken to "
               "have given up";
    if (!to_the_ms)
        return "log_format lacks %t, %tr or %ms, so short sessions may seem to overlap";
    if (!has[HAPROXY_SERVER_QUEUE] || !has[HAPROXY_BACKEND_QUEUE])
        return "log_format lacks %sq or %bq, so all of %Tw counts as queueing, though for TCP it "
               "includes the handshake";
    return NULL;
}

/* Puts a warning in front of what else is told with this line. */
static void warn(struct parser *parser, const char *text)
{
    struct state *state = parser->state;
    const char *other = parser->reading.remark;
    char *both = mem_printf("warning: %s%s%s", text, other ? "; " : "", other ? other : "");

    free(state->remark);
    parser->reading.remark = state->remark = both;
}

static void tell_lacks(struct parser *parser, const struct record *record)
{
    parser->reading.remark = lack_of(record);
    if (timing_of(record) == TIMING_TOTAL)
        warn(parser,
             "log_format has only %Tt for the hold, which is right for TCP; for HTTP add "
             "%Ta and %TR, or the idle time of a connection that is kept alive counts as held");
}

static void tell_untimed(struct parser *parser)
{
    struct state *state = parser->state;

    if (state->told_untimed || parser->looking_ahead)
        return;
    state->told_untimed = true;
    warn(parser, "a request timed out or failed, and %Tc, %Tr and %Td do not tell how long it held "
                 "its slot; such sessions are cut, so add %Ta (for TCP, %Tt) to log-format");
}

static enum verdict read_line(struct parser *parser, char *line)
{
    struct state *state = parser->state;
    struct record record = {0};
    enum verdict verdict = cut_line(parser, line, &record);
    int64_t at_ms = 0;

    if (verdict != VERDICT_EVENTS)
        return verdict;
    if (!read_numbers(&record))
        return format_reject(parser, "a timer is not a count of milliseconds");
    if (parser->options->log_format && !state->told_lack)
        tell_lacks(parser, &record);
    state->told_lack = true;
    if (strcmp(record.field[HAPROXY_BACKEND], "-") == 0)
        return VERDICT_CHATTER; /* HAProxy's own HTTP client */

    const char *server = text_of(&record, HAPROXY_SERVER);
    const int64_t lasted_ms = MAX(since_request_ms(&record), 0);
    int64_t wait_ms = record.number[HAPROXY_WAIT];
    const bool gave_up =
        record.field[HAPROXY_STATE]
            ? record.field[HAPROXY_STATE][1] == 'Q'
            : wait_ms > 0 &&
                  (strcmp(server, "<NOSRV>") == 0 ||
                   (record.field[HAPROXY_CONNECT] && record.number[HAPROXY_CONNECT] < 0));
    if ((verdict = read_arrival(parser, &record, &at_ms)) != VERDICT_EVENTS ||
        (verdict = sift_steps(parser, &record)) != VERDICT_EVENTS)
        return verdict;
    if (wait_ms < 0 && gave_up) /* older versions did not time a wait that failed */
        wait_ms = lasted_ms;
    if (wait_ms < 0 || (server[0] == '<' && !gave_up))
        return VERDICT_CHATTER;

    /* With no place in a queue, Tw was spent on a handshake or a rule, before a slot was wanted. */
    const bool queued = gave_up || record.number[HAPROXY_SERVER_QUEUE] != 0 ||
                        record.number[HAPROXY_BACKEND_QUEUE] != 0;
    struct log_event *event = format_emit(parser, gave_up ? EVENT_ABANDON : EVENT_DISCONNECT,
                                          PAIR_WHOLE, at_ms + (queued ? 0 : wait_ms));
    event->terminal = text_of(&record, HAPROXY_CLIENT);
    event->class_name = record.field[HAPROXY_BACKEND];
    event->port = server[0] == '<' ? "" : server;
    event->wait_ms = queued ? wait_ms : 0;
    event->id = is_pinned(&record) ? MARK_PINNED : "";
    if (!gave_up && is_untimed(&record))
        tell_untimed(parser);
    else if (!gave_up && !record.early)
        event->hold_ms = MAX(lasted_ms - wait_ms, 0);
    return VERDICT_EVENTS;
}

static void save(const struct parser *parser, FILE *out)
{
    const struct state *state = parser->state;

    fprintf(out, "%d %d", state->stepping, (int)state->last_step);
    recent_save(&state->recent, out);
}

static void restore(struct parser *parser, char *line)
{
    struct state *state = parser->state;
    int64_t values[2];

    if (!format_integers(&line, values, 2) || values[1] < 0 || values[1] > LAST_STEP_LOGGED)
        return;
    state->stepping = values[0] != 0;
    state->last_step = (enum last_step)values[1];
    recent_restore(&state->recent, line);
}

static void release(struct parser *parser)
{
    const struct state *state = parser->state;

    free(state->remark);
    haproxy_format_free(state->own);
    for (enum clf clf = 0; clf < CLFS; clf++)
        haproxy_format_free(state->clf[clf]);
}

const struct format format_haproxy = {
    .expectation = "a line as HAProxy writes it with 'option httplog' or 'option tcplog', or by "
                   "the log-format that --log-format gives",
    .state_size = sizeof(struct state),
    .read = read_line,
    .guess = guess,
    .release = release,
    .save = save,
    .restore = restore,
};
