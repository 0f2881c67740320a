#include "store/ingest/pairing.h"

#include <stdlib.h>

#include "common/limits.h"

/* Denials closer together than this are one client trying again. */
#define RETRY_MS MINUTE_MS

/* A licence server that shuts down reports its seats back within this of saying so. */
#define SHUTDOWN_MS MINUTE_MS

/* Two reports of one moment, in logs of whole seconds. */
#define SAME_MOMENT_MS (2 * SECOND_MS)

/* A call that enters its queue again may still be with its first agent, for this long at most. */
#define LONGEST_TALK_MS (4 * HOUR_MS)

/* At the limit of open sessions, one open this long makes room. */
#define STALE_MS WEEK_MS

enum {
    FURTHEST_SEARCH = 256 /* among the sessions under one key */
};

/* Says how well a session fits an event: 0 not at all, and PERFECT ends the search. */
typedef int fit(const struct entry *entry, const struct numbered_event *event);

enum {
    PERFECT = 4
};

static struct entry *best_of(const struct link *link, const struct numbered_event *event,
                             fit *score)
{
    struct entry *best = NULL;
    int best_score = 0;

    for (size_t seen = 0; link && seen < FURTHEST_SEARCH && best_score < PERFECT;
         link = link->next, seen++) {
        const int this_score = score(link->entry, event);
        if (this_score > best_score) {
            best = link->entry;
            best_score = this_score;
        }
    }
    return best;
}

static int fits_always(const struct entry *entry, const struct numbered_event *event)
{
    (void)entry, (void)event;
    return PERFECT;
}

static int fits_class(const struct entry *entry, const struct numbered_event *event)
{
    return !*event->class_row->name || entry->class_row == event->class_row ? PERFECT : 0;
}

static struct entry *on_switch(const struct open_sessions *open, const struct numbered_event *event,
                               enum key_type type, uint64_t value, fit *score)
{
    return value ? best_of(open_sessions_find(open, type, event->class_row->switch_row->id, value),
                           event, score)
                 : NULL;
}

static void inherit(struct numbered_event *event, const struct entry *entry)
{
    if (!*event->class_row->name)
        event->class_row = entry->class_row;
    if (event->terminal == 0)
        event->terminal = entry->session.terminal;
    if (event->port == 0)
        event->port = entry->session.port;
    if (event->pairing != PAIR_OLDEST && event->units == 1)
        event->units = entry->session.units;
}

static void end(struct open_sessions *open, struct entry *entry, enum outcome outcome,
                int64_t at_ms)
{
    struct session *session = &entry->session;
    const int64_t earliest_ms = MAX(session->requested_ms, session->connected_ms);

    /* If the clock was set back meanwhile, how long it lasted is not known. */
    session->outcome = (at_ms < earliest_ms - SAME_MOMENT_MS ? OUTCOME_CUT : outcome) & 0xffU;
    session->ended_ms = MAX(at_ms, earliest_ms);
    open_sessions_update(open, entry);
}

void pairing_cut(struct open_sessions *open, struct entry *entry, int64_t at_ms)
{
    if (entry && entry->linger_ms != NO_TIME) {
        entry->linger_ms = NO_TIME;
        open_sessions_update(open, entry);
    } else if (entry) {
        end(open, entry, OUTCOME_CUT, at_ms);
    }
}

void pairing_cut_all(struct open_sessions *open, const struct switch_row *switch_row, int64_t at_ms)
{
    struct entry *entry, *next;

    DL_FOREACH_SAFE (switch_row->sessions, entry, next)
        pairing_cut(open, entry, at_ms);
}

static struct entry *oldest_of_all(const struct open_sessions *open)
{
    struct entry *oldest = NULL;

    for (const struct switch_row *row = open->classes->switches; row; row = row->hh.next)
        if (row->sessions &&
            (!oldest || row->sessions->session.requested_ms < oldest->session.requested_ms))
            oldest = row->sessions;
    return oldest;
}

static struct entry new_session(const struct numbered_event *event, enum outcome outcome)
{
    const int64_t waited_ms = event->pairing == PAIR_BY_ID ? MAX(event->wait_ms, 0) : 0;

    return (struct entry){
        .id = event->seq,
        .begun_ms = event->order_ms,
        .session = {.requested_ms = event->at_ms - waited_ms,
                    .connected_ms = outcome == OUTCOME_OPEN ? event->at_ms : NO_TIME,
                    .ended_ms = outcome > OUTCOME_OPEN ? event->at_ms : NO_TIME,
                    .terminal = event->terminal,
                    .units = event->units & 0xffffffU,
                    .outcome = outcome & 0xffU,
                    .port = event->port},
        .class_row = event->class_row,
        .pairing = event->pairing,
        .key = event->key,
        .linger_ms = NO_TIME};
}

static enum role begin(struct open_sessions *open, const struct numbered_event *event,
                       enum outcome outcome)
{
    struct entry model = new_session(event, outcome);

    if (outcome == OUTCOME_REFUSED && event->pairing == PAIR_OLDEST &&
        open->count < LIMIT_OPEN_SESSIONS) {
        model.linger_ms = event->at_ms + RETRY_MS;
    } else if (outcome > OUTCOME_OPEN) {
        open_sessions_write(open, &model);
        return ROLE_BEGAN;
    }
    if (open->count >= LIMIT_OPEN_SESSIONS) {
        struct entry *oldest = oldest_of_all(open);
        if (!oldest || event->at_ms - oldest->session.requested_ms < STALE_MS)
            return ROLE_UNPAIRED;
        pairing_cut(open, oldest, oldest->class_row->switch_row->paired_ms);
    }
    open_sessions_add(open, &model);
    return ROLE_BEGAN;
}

/* Where a line states the wait, its figure is better than the difference of two rounded times. */
static void take_stated_wait(struct entry *entry, const struct numbered_event *event)
{
    if (event->wait_ms != NO_TIME)
        entry->session.requested_ms = event->at_ms - event->wait_ms;
}

static enum role serve(struct open_sessions *open, struct entry *entry,
                       struct numbered_event *event)
{
    take_stated_wait(entry, event);
    inherit(event, entry);
    entry->session.outcome = OUTCOME_OPEN;
    entry->session.connected_ms = MAX(event->at_ms, entry->session.requested_ms);
    entry->session.ended_ms = entry->linger_ms = NO_TIME;
    entry->session.port = event->port;
    entry->key = event->key;
    open_sessions_update(open, entry);
    return ROLE_JOINED;
}

/* A DISCONNECT or an ABANDON. */
static enum role finish(struct open_sessions *open, struct entry *entry,
                        struct numbered_event *event)
{
    if (!entry || (entry->session.outcome == OUTCOME_OPEN && event->kind == EVENT_ABANDON))
        return ROLE_ORPHAN;
    inherit(event, entry);
    if (entry->session.outcome == OUTCOME_OPEN) {
        end(open, entry, OUTCOME_COMPLETED,
            event->hold_ms == NO_TIME ? event->at_ms
                                      : entry->session.connected_ms + event->hold_ms);
    } else if (event->hold_ms != NO_TIME) { /* it was served, and that line is lost */
        entry->session.connected_ms =
            MAX(event->at_ms - event->hold_ms, entry->session.requested_ms);
        entry->session.port = event->port;
        end(open, entry, OUTCOME_COMPLETED, event->at_ms);
    } else {
        take_stated_wait(entry, event);
        end(open, entry, OUTCOME_ABANDONED, event->at_ms);
    }
    return ROLE_JOINED;
}

/* A CONNECT, QUEUE or BUSY, given the session that its terminal or id has now. */
static enum role request(struct open_sessions *open, struct entry *entry,
                         struct numbered_event *event)
{
    if (entry && event->kind == EVENT_CONNECT && entry->session.outcome == OUTCOME_WAITING &&
        entry->class_row == event->class_row)
        return serve(open, entry, event);
    pairing_cut(open, entry, event->at_ms);
    return begin(open, event,
                 event->kind == EVENT_CONNECT ? OUTCOME_OPEN
                 : event->kind == EVENT_QUEUE ? OUTCOME_WAITING
                                              : OUTCOME_REFUSED);
}

static bool is_ending(const struct numbered_event *event)
{
    return event->kind == EVENT_DISCONNECT || event->kind == EVENT_ABANDON;
}

static enum role pair_by_terminal(struct open_sessions *open, struct numbered_event *event)
{
    if (event->kind == EVENT_CONNECT)
        pairing_cut(open, on_switch(open, event, KEY_PORT, event->port, fits_always), event->at_ms);

    struct entry *entry = event->terminal
                              ? on_switch(open, event, KEY_TERMINAL, event->terminal, fits_always)
                              : on_switch(open, event, KEY_PORT, event->port, fits_always);
    return is_ending(event) ? finish(open, entry, event) : request(open, entry, event);
}

static struct entry *waiting_since(const struct open_sessions *open,
                                   const struct numbered_event *event)
{
    static const int64_t offsets_s[] = {0, -1, 1, -2, 2};
    const int64_t second = (event->at_ms - event->wait_ms) / SECOND_MS;
    struct entry *entry = NULL;

    for (size_t i = 0; !entry && i < COUNT_OF(offsets_s); i++)
        entry = best_of(open_sessions_find(open, KEY_SECOND, event->class_row->id,
                                           (uint64_t)(second + offsets_s[i])),
                        event, fits_always);
    return entry;
}

static int fits_talk(const struct entry *entry, const struct numbered_event *event)
{
    if (!fits_class(entry, event) || entry->linger_ms != NO_TIME)
        return 0;
    return event->hold_ms == NO_TIME ? 1
           : llabs(entry->session.connected_ms + event->hold_ms - event->at_ms) <= SAME_MOMENT_MS
               ? PERFECT
               : 1;
}

/* A hold that was cut when its call entered the queue again is known by its port. */
static int fits_call(const struct entry *entry, const struct numbered_event *event)
{
    const bool same_port = event->port != 0 && event->port == entry->session.port;

    if (!fits_class(entry, event))
        return 0;
    if (entry->linger_ms == NO_TIME)
        return same_port ? PERFECT : 1;
    return event->kind == EVENT_DISCONNECT && same_port && event->at_ms <= entry->linger_ms ? 2 : 0;
}

/* An id can change in mid-call. Then a wait is found by when it began, and a hold by its port. */
static enum role pair_by_id(struct open_sessions *open, struct numbered_event *event)
{
    struct entry *entry = on_switch(open, event, KEY_ID, (uint64_t)event->key, fits_call);

    if (entry && entry->linger_ms != NO_TIME) {
        entry->session.outcome = OUTCOME_OPEN;
        entry->linger_ms = NO_TIME;
    } else if (entry && entry->session.outcome == OUTCOME_OPEN && event->kind == EVENT_QUEUE) {
        entry->linger_ms = event->at_ms + LONGEST_TALK_MS;
        end(open, entry, OUTCOME_CUT, event->at_ms);
        return begin(open, event, OUTCOME_WAITING);
    }
    if (!entry && event->kind == EVENT_DISCONNECT)
        entry = on_switch(open, event, KEY_PORT, event->port, fits_talk);
    else if (!entry && event->wait_ms != NO_TIME)
        entry = waiting_since(open, event);
    if (!entry && event->kind == EVENT_ABANDON && event->wait_ms != NO_TIME)
        return begin(open, event, OUTCOME_ABANDONED);
    return is_ending(event) ? finish(open, entry, event) : request(open, entry, event);
}

static int fits_licence(const struct entry *entry, const struct numbered_event *event)
{
    if (entry->key != event->key)
        return 0;
    if (event->port != 0 && entry->session.port == event->port)
        return PERFECT;
    if (entry->session.units - entry->returned != event->units)
        return 1;
    return event->port != 0 && entry->session.port != 0 ? 2 : PERFECT;
}

static int fits_retry(const struct entry *entry, const struct numbered_event *event)
{
    return entry->session.outcome == OUTCOME_REFUSED && event->at_ms <= entry->linger_ms ? PERFECT
                                                                                         : 0;
}

static int fits_just_dequeued(const struct entry *entry, const struct numbered_event *event)
{
    return entry->session.outcome == OUTCOME_ABANDONED && event->at_ms <= entry->linger_ms
               ? fits_licence(entry, event)
               : 0;
}

static int fits_just_served(const struct entry *entry, const struct numbered_event *event)
{
    return !entry->dequeued && event->at_ms - entry->session.connected_ms <= SAME_MOMENT_MS
               ? PERFECT
               : 0;
}

static struct entry *of_terminal(const struct open_sessions *open,
                                 const struct numbered_event *event, enum key_type type, fit *score)
{
    return best_of(open_sessions_find(open, type, event->class_row->id, event->terminal), event,
                   score);
}

static int fits_same_hold(const struct entry *entry, const struct numbered_event *event)
{
    return entry->key == event->key && entry->session.port == event->port ? PERFECT : 0;
}

static enum role check_out(struct open_sessions *open, struct numbered_event *event)
{
    if (event->hold_ms == 0 && of_terminal(open, event, KEY_HOLDING, fits_same_hold))
        return ROLE_JOINED;

    struct entry *entry = of_terminal(open, event, KEY_LINGERING, fits_just_dequeued);

    if (entry || (entry = of_terminal(open, event, KEY_WAITING, fits_licence))) {
        entry->dequeued = entry->linger_ms != NO_TIME;
        entry->session.units = event->units & 0xffffffU;
        return serve(open, entry, event);
    }
    return begin(open, event, OUTCOME_OPEN);
}

static int fits_just_cut(const struct entry *entry, const struct numbered_event *event)
{
    return entry->session.outcome == OUTCOME_CUT ? fits_licence(entry, event) : 0;
}

/* A short line names no host. It is for the user's oldest hold on any host, of its size if it can.
 */
static struct entry *hold_on_any_host(const struct open_sessions *open,
                                      const struct numbered_event *event)
{
    struct numbered_event on_host = *event;
    struct entry *best = NULL;

    /* 'A' is the character after '@'. */
    for (sqlite3_stmt *row = sql_query(
             open->db,
             "SELECT host.id FROM terminal AS user CROSS JOIN terminal AS host WHERE "
             "user.id = ? AND host.name > user.name || '@' AND host.name < user.name || 'A'",
             WITH(INT(event->terminal)));
         sql_next(open->db, row);) {
        on_host.terminal = row_id(row, 0);

        struct entry *entry = of_terminal(open, &on_host, KEY_HOLDING, fits_licence);
        const int gain = entry && best ? fits_licence(entry, event) - fits_licence(best, event) : 0;
        if (entry && (!best || gain > 0 ||
                      (gain == 0 && entry->session.connected_ms < best->session.connected_ms)))
            best = entry;
    }
    return best;
}

/* Licences may come back in other lots than they went out in. */
static enum role check_in(struct open_sessions *open, const struct numbered_event *event)
{
    struct numbered_event rest = *event;
    struct entry *entry;

    while (rest.units > 0 && ((entry = of_terminal(open, &rest, KEY_HOLDING, fits_licence)) ||
                              (entry = hold_on_any_host(open, &rest)))) {
        const uint32_t held = entry->session.units - entry->returned, taken = MIN(rest.units, held);
        rest.units -= taken;
        entry->returned += taken;
        if (taken == held)
            end(open, entry, OUTCOME_COMPLETED, event->at_ms);
        else
            open_sessions_update(open, entry);
    }
    if (rest.units == event->units &&
        (entry = of_terminal(open, event, KEY_LINGERING, fits_just_cut))) {
        entry->linger_ms = NO_TIME;
        end(open, entry, OUTCOME_COMPLETED, entry->session.ended_ms);
        return ROLE_JOINED;
    }
    return rest.units < event->units ? ROLE_JOINED : ROLE_ORPHAN;
}

/* A request leaves the queue when it gives up, but also just before or after it is served. */
static enum role dequeue(struct open_sessions *open, const struct numbered_event *event)
{
    struct entry *entry = of_terminal(open, event, KEY_HOLDING, fits_just_served);

    if (entry) {
        entry->dequeued = true;
        open_sessions_update(open, entry);
    } else if ((entry = of_terminal(open, event, KEY_WAITING, fits_licence))) {
        entry->linger_ms = MAX(event->at_ms, entry->session.requested_ms) + SAME_MOMENT_MS;
        end(open, entry, OUTCOME_ABANDONED, event->at_ms);
    }
    return entry ? ROLE_JOINED : ROLE_ORPHAN;
}

static int fits_expired(const struct entry *entry, const struct numbered_event *event)
{
    return event->at_ms > entry->linger_ms ? PERFECT : 0;
}

static enum role pair_oldest(struct open_sessions *open, struct numbered_event *event)
{
    struct entry *entry;

    while (open->lingering > 0 && (entry = of_terminal(open, event, KEY_LINGERING, fits_expired)))
        pairing_cut(open, entry, event->at_ms);
    switch (event->kind) {
    case EVENT_CONNECT:
        return check_out(open, event);
    case EVENT_DISCONNECT:
        return check_in(open, event);
    case EVENT_QUEUE:
        return begin(open, event, OUTCOME_WAITING);
    case EVENT_ABANDON:
        return dequeue(open, event);
    default:
        if (!(entry = of_terminal(open, event, KEY_LINGERING, fits_retry)))
            return begin(open, event, OUTCOME_REFUSED);
        entry->linger_ms = MAX(entry->linger_ms, event->at_ms + RETRY_MS);
        open_sessions_update(open, entry);
        return ROLE_JOINED;
    }
}

static struct entry whole_entry(const struct numbered_event *event)
{
    const bool served = event->kind == EVENT_DISCONNECT;
    struct entry entry = new_session(event, event->kind == EVENT_BUSY   ? OUTCOME_REFUSED
                                            : !served                   ? OUTCOME_ABANDONED
                                            : event->hold_ms == NO_TIME ? OUTCOME_CUT
                                                                        : OUTCOME_COMPLETED);

    entry.session.connected_ms = served ? event->at_ms + event->wait_ms : NO_TIME;
    entry.session.ended_ms = event->at_ms + event->wait_ms + MAX(event->hold_ms, 0);
    return entry;
}

struct session pairing_whole_session(const struct numbered_event *event)
{
    return whole_entry(event).session;
}

static enum role pair_whole(struct open_sessions *open, const struct numbered_event *event)
{
    const struct entry entry = whole_entry(event);

    open_sessions_write(open, &entry);
    return ROLE_BEGAN;
}

static enum role restart(struct open_sessions *open, const struct numbered_event *event)
{
    struct entry *entry, *next;

    DL_FOREACH_SAFE (event->class_row->switch_row->sessions, entry, next) {
        if (event->key != 0 && event->key != entry->key)
            continue;
        if (entry->pairing == PAIR_OLDEST && entry->session.outcome == OUTCOME_OPEN) {
            entry->linger_ms = event->at_ms + SHUTDOWN_MS;
            end(open, entry, OUTCOME_CUT, event->at_ms);
        } else if (entry->session.outcome != OUTCOME_CUT) {
            pairing_cut(open, entry, event->at_ms);
        }
    }
    return ROLE_JOINED;
}

enum role pairing_apply(struct open_sessions *open, struct numbered_event *event)
{
    if (event->kind == EVENT_RESTART)
        return restart(open, event);
    if (event->kind == EVENT_DENIED)
        return ROLE_JOINED;
    switch (event->pairing) {
    case PAIR_BY_TERMINAL:
        return pair_by_terminal(open, event);
    case PAIR_BY_ID:
        return pair_by_id(open, event);
    case PAIR_OLDEST:
        return pair_oldest(open, event);
    default:
        return pair_whole(open, event);
    }
}
