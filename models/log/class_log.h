/* One class's sessions over one stretch of time: what every model starts from. */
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

/* What follows `zone` may be left zero. */
struct class_log {
    const struct session *sessions; /* in order of arrival; first those in progress at the start */
    size_t count;
    struct span window;
    const struct spans *hours; /* the parts of the window whose requests count */
    const struct zone *zone;

    const struct spans *gaps;     /* the parts that were not observed */
    const struct repeat *repeats; /* in any order */
    size_t repeat_count;
    const uint32_t *shared; /* terminals that stand for many people, as their numbers sort */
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
