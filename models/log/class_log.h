/*
 * One class's sessions over one span of time, with what is known of its ports and its hours. Every
 * model starts from this.
 *
 * The log may begin before its window. The sessions of that lead-in are not measured or scored.
 * They are there so that the window starts with the right queue, and so that a retry in the window
 * can be matched with a first try before it.
 */
#ifndef PACXD_MODELS_LOG_CLASS_LOG_H
#define PACXD_MODELS_LOG_CLASS_LOG_H

#include <stddef.h>

#include "common/event.h"
#include "models/spans.h"

#define NO_PORTS UINT32_MAX

/* A refusal that the store merged into an earlier one of the same terminal. */
struct repeat {
    int64_t at_ms;
    uint32_t terminal;
};

struct class_log {
    const struct session *sessions; /* in order of arrival; first those in progress at start_ms */
    size_t count;
    int64_t start_ms; /* the start of the lead-in, or of the window if there is none */
    struct span window;
    int64_t open_until_ms;     /* a session that is still open is taken to end at this time */
    const struct spans *hours; /* the reporting hours; only requests within them are scored */
    const struct zone *zone;

    /* The rest may be left zero. */
    const struct spans *gaps;     /* the times that were not observed */
    const struct repeat *repeats; /* in any order */
    size_t repeat_count;
    const uint32_t *shared; /* terminals that stand for many people, sorted by number */
    size_t shared_count;
    const struct ports_change *ports; /* oldest first; the first holds for all time before it too */
    size_t ports_count;
    uint32_t reserved_port; /* the number of PORT_RESERVED */
};

/* Whether a request at this time is scored. */
static inline bool class_log_scores(const struct class_log *log, int64_t at_ms)
{
    const struct span *only = log->hours->count == 1 ? log->hours->list : NULL;

    return at_ms >= log->window.from_ms && (only ? at_ms >= only->from_ms && at_ms < only->to_ms
                                                 : spans_contain(log->hours, at_ms));
}

/* Whether a session belongs to the lead-in alone, because it was over before the window began. */
static inline bool class_log_is_earlier(const struct class_log *log, const struct session *session)
{
    return session->requested_ms < log->window.from_ms && session->ended_ms != NO_TIME &&
           session->ended_ms <= log->window.from_ms;
}

/* Whether the terminal is one person, or one machine. */
bool class_log_is_personal(const struct class_log *log, uint32_t terminal);

/* The ports that the class had at a time, or NO_PORTS. */
uint32_t class_log_ports_at(const struct class_log *log, int64_t time_ms);

/* How much of a span is within the hours, and was observed. */
int64_t class_log_observed_ms(const struct class_log *log, struct span span);

/* Forgets all that happened at or after a time: those sessions are open or waiting again. */
void sessions_as_of(struct session *sessions, size_t count, int64_t end_ms);

/* Orders the sessions that arrived in the same millisecond, whatever order the log had. */
void sessions_settle_ties(struct session *sessions, size_t count);

#endif
