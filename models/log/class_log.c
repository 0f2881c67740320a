#include "models/log/class_log.h"

#include <stdlib.h>

#include "common/memory.h"
#include "models/sort.h"

bool class_log_is_personal(const struct class_log *log, uint32_t terminal)
{
    return terminal != 0 &&
           (log->shared_count == 0 || !bsearch(&terminal, log->shared, log->shared_count,
                                               sizeof terminal, sort_compare_uint32));
}

uint32_t class_log_ports_at(const struct class_log *log, int64_t time_ms)
{
    size_t place = log->ports_count;

    while (place > 1 && log->ports[place - 1].since_ms > time_ms)
        place--;
    return place > 0 ? log->ports[place - 1].ports : NO_PORTS;
}

int64_t class_log_observed_ms(const struct class_log *log, struct span span)
{
    int64_t observed_ms = spans_within_ms(log->hours, span);

    if (!log->gaps || spans_within_ms(log->gaps, span) == 0)
        return observed_ms;
    for (const struct span *gap = log->gaps->list; gap < log->gaps->list + log->gaps->count; gap++)
        if (gap->from_ms < span.to_ms && gap->to_ms > span.from_ms)
            observed_ms -=
                spans_within_ms(log->hours, (struct span){MAX(gap->from_ms, span.from_ms),
                                                          MIN(gap->to_ms, span.to_ms)});
    return observed_ms;
}

void sessions_as_of(struct session *sessions, size_t count, int64_t end_ms)
{
    for (struct session *session = sessions; count > 0 && session < sessions + count; session++) {
        if (session->connected_ms >= end_ms)
            session->connected_ms = NO_TIME;
        if (session->ended_ms >= end_ms)
            session->ended_ms = NO_TIME;
        if (session->ended_ms == NO_TIME)
            session->outcome = session->connected_ms == NO_TIME ? OUTCOME_WAITING : OUTCOME_OPEN;
    }
}

/* Sessions that arrive together are served in the order they really were. */
static int by_arrival(const void *left, const void *right)
{
    const struct session *a = left, *b = right;
    const int64_t keys[2][4] = {
        {a->requested_ms, a->connected_ms == NO_TIME ? END_OF_TIME : a->connected_ms, a->ended_ms,
         a->units},
        {b->requested_ms, b->connected_ms == NO_TIME ? END_OF_TIME : b->connected_ms, b->ended_ms,
         b->units}};

    for (size_t i = 0; i < COUNT_OF(keys[0]); i++)
        if (keys[0][i] != keys[1][i])
            return keys[0][i] < keys[1][i] ? -1 : 1;
    return (int)a->outcome - (int)b->outcome;
}

void sessions_settle_ties(struct session *sessions, size_t count)
{
    for (size_t first = 0, end; first < count; first = end) {
        for (end = first + 1;
             end < count && sessions[end].requested_ms == sessions[first].requested_ms;)
            end++;
        if (end - first > 1)
            qsort(sessions + first, end - first, sizeof *sessions, by_arrival);
    }
}
