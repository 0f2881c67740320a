/*
 * HAProxy's TCP and HTTP logs. A line is a whole session:
 *
 *     client:port [date] frontend backend/server Tw/Tc/Tt bytes state ...
 *     client:port [date] frontend backend/server TR/Tw/Tc/Tr/Ta status bytes cookie cookie state
 * ...
 */
#include <string.h>

#include "common/memory.h"
#include "parsers/format.h"

static bool is_notice(const char *line)
{
    static const char *const leads[] = {
        "Connect from ", "Proxy ",          "Server ",   "Backup Server ", "backend ",
        "Health check ", "Agent check ",    "Stopping ", "Pausing ",       "Enabling ",
        "Resumed ",      "Paused ",         "[NOTICE]",  "[WARNING]",      "[ALERT]",
        "New worker",    "Loading success", "SIG"};

    for (size_t i = 0; i < COUNT_OF(leads); i++)
        if (text_starts(line, leads[i]))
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

struct timers {
    int64_t request_ms, wait_ms, total_ms;
    bool http, early; /* `option logasap` wrote the line before the end */
};

static bool read_timers(char *word, struct timers *timers)
{
    char *parts[6];
    int64_t values[5];
    const size_t count = word ? text_split(word, '/', parts, 6) : 0;

    if (count != 3 && count != 5)
        return false;
    for (size_t i = 0; i < count; i++)
        if (!text_to_integer(parts[i], &values[i]) || values[i] < -1 || values[i] > UINT32_MAX)
            return false;
    timers->http = count == 5;
    timers->request_ms = timers->http ? MAX(values[0], 0) : 0;
    timers->wait_ms = values[timers->http];
    timers->total_ms = values[count - 1];
    timers->early = parts[count - 1][0] == '+';
    return true;
}

static const char *client_address(const char *line, char *end)
{
    char *start = end, *colon = NULL;

    for (*end = '\0'; start > line && start[-1] != ' '; start--)
        if (!colon && start[-1] == ':')
            colon = start - 1;
    if (colon)
        *colon = '\0';
    return start;
}

static enum verdict read_line(struct parser *parser, char *line)
{
    char *date = find_date(line), *names[2];
    struct timers timers;
    struct stamp stamp;
    int64_t at_ms;

    if (!date && line[0] == '#')
        return VERDICT_BLANK;
    if (!date)
        return is_notice(line)
                   ? VERDICT_CHATTER
                   : format_reject(parser, "not a line of 'option httplog' or 'tcplog'");

    const char *end = stamp_scan(date + 2, ORDER_DMY, &stamp);
    if (!end || *end != ']')
        return format_reject(parser, "the date in brackets cannot be read");

    char *rest = date + (end - date) + 1;
    const char *frontend = text_word(&rest);
    if (frontend && frontend[strlen(frontend) - 1] == ':')
        return VERDICT_CHATTER; /* a failed handshake, which reached no backend */

    char *route = text_word(&rest);
    if (!route || text_split(route, '/', names, 2) != 2 || !*names[0] ||
        !read_timers(text_word(&rest), &timers))
        return format_reject(parser, "no backend/server and timers; log-format may be changed");

    const char *state = NULL;
    for (int place = timers.http ? 5 : 2; place > 0; place--)
        state = text_word(&rest);
    if (!state || strlen(state) != (timers.http ? 4 : 2))
        return format_reject(parser, "no termination state; the line may be cut short");

    const bool queued = state[1] == 'Q', unserved = names[1][0] == '<';
    if (timers.wait_ms < 0 && queued) /* older versions did not time a wait that failed */
        timers.wait_ms = MAX(timers.total_ms - timers.request_ms, 0);
    if (timers.wait_ms < 0 || (unserved && !queued))
        return VERDICT_CHATTER;

    const enum verdict verdict = format_stamp(parser, &stamp, timers.total_ms, &at_ms);
    if (verdict != VERDICT_EVENTS)
        return verdict;

    struct log_event *event = format_emit(parser, queued ? EVENT_ABANDON : EVENT_DISCONNECT,
                                          PAIR_WHOLE, at_ms + timers.request_ms);
    event->terminal = client_address(line, date);
    event->class_name = names[0];
    event->port = unserved ? "" : names[1];
    event->wait_ms = timers.wait_ms;
    if (!queued && !timers.early)
        event->hold_ms = MAX(timers.total_ms - timers.request_ms - timers.wait_ms, 0);
    return VERDICT_EVENTS;
}

const struct format format_haproxy = {
    .expectation = "a line as HAProxy writes it with 'option httplog' or 'option tcplog'",
    .read = read_line,
};
