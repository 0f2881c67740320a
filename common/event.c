#include "common/event.h"

#include <string.h>

#include "common/memory.h"

const char *const event_kind_names[EVENT_KINDS + 1] = {"connect", "queue", "disconnect",
                                                       "abandon", "busy",  "restart"};
const char *const outcome_names[OUTCOMES + 1] = {"waiting",   "open",    "completed",
                                                 "abandoned", "refused", "cut"};

const char *const denial_reason_names[DENIAL_REASONS + 1] = {
    "expired", "not started", "not served", "invalid", "excluded", "user limit", "version"};

const char *event_kind_name(enum event_kind kind)
{
    return kind == EVENT_DENIED ? "denied" : event_kind_names[kind];
}

bool denial_meets_everyone(const char *reason)
{
    const int32_t place = text_find(denial_reason_names, reason);

    return place >= 0 && place < DENIED_EXCLUDED;
}

int64_t event_key(const char *id)
{
    return *id ? (int64_t)(text_hash(id, strlen(id)) >> 2) + 1 : 0;
}

int64_t event_told_ms(const struct log_event *event)
{
    if (event->pairing != PAIR_WHOLE)
        return event->at_ms;
    return event->at_ms + MAX(event->wait_ms, 0) + MAX(event->hold_ms, 0);
}

uint32_t event_rows(const struct log_event *event)
{
    if (event->pairing != PAIR_WHOLE || event->kind == EVENT_BUSY)
        return 1;
    if (event->kind == EVENT_ABANDON)
        return 2;
    return 1U + (event->wait_ms > 0) + (event->hold_ms != NO_TIME);
}

int64_t session_wait_ms(const struct session *session)
{
    if (session->connected_ms != NO_TIME)
        return session->connected_ms - session->requested_ms;
    if (session->outcome == OUTCOME_ABANDONED)
        return session->ended_ms - session->requested_ms;
    return NO_TIME;
}
