#include "models/log/stuck.h"

#include <stdlib.h>

#include "common/memory.h"
#include "models/heap.h"
#include "models/log/terminals.h"

/* Gives each end to the terminal's newest session of that size, which leaves the oldest open. */
static void pair_newest_first(struct session *sessions, const uint64_t *order, size_t count)
{
    uint32_t *held = mem_array(count, sizeof *held);
    struct heap ends = {0};
    size_t depth = 0;

    for (size_t i = 0; i <= count; i++) {
        struct session *next = i < count ? &sessions[(uint32_t)order[i]] : NULL;
        if (next && next->connected_ms == NO_TIME)
            continue;
        while (ends.count > 0 && (!next || ends.items[0].key <= next->connected_ms)) {
            const struct heap_item end = heap_pop(&ends);
            size_t at = depth - 1;
            while (sessions[held[at]].units != end.value)
                at--;

            struct session *ending = &sessions[held[at]];
            ending->ended_ms = MAX(end.key, ending->connected_ms);
            ending->outcome = (uint32_t)end.tie & 0xffU;
            for (depth--; at < depth; at++)
                held[at] = held[at + 1];
        }
        if (!next)
            break;
        if (next->ended_ms != NO_TIME)
            heap_push(&ends, (struct heap_item){next->ended_ms, next->outcome, next->units});
        next->ended_ms = NO_TIME;
        next->outcome = OUTCOME_OPEN;
        held[depth++] = (uint32_t)order[i];
    }
    heap_free(&ends);
    free(held);
}

static void pair_all_newest_first(const struct class_log *log, struct session *sessions)
{
    uint64_t *order = terminals_sort(log);

    for (size_t first = 0, end; first < log->count; first = end) {
        bool open = false;
        end = terminals_end_of_run(order, first, log->count);
        for (size_t i = first; i < end; i++)
            open |= sessions[(uint32_t)order[i]].outcome == OUTCOME_OPEN;
        if (open && class_log_is_personal(log, (uint32_t)(order[first] >> 32)))
            pair_newest_first(sessions, order + first, end - first);
    }
    free(order);
}

static bool is_stuck(const struct class_log *log, const struct session *session)
{
    return session->outcome == OUTCOME_OPEN &&
           log->window.to_ms - session->connected_ms >= STUCK_MS;
}

struct stuck *stuck_find(const struct class_log *log, size_t *count)
{
    struct stuck *stuck = NULL;

    *count = 0;
    if (log->count == 0 || log->window.to_ms - log->sessions[0].requested_ms < STUCK_MS)
        return NULL;

    struct session *sessions = mem_copy(log->sessions, log->count * sizeof *sessions);
    pair_all_newest_first(log, sessions);
    for (size_t i = 0; i < log->count; i++)
        if (is_stuck(log, &sessions[i]))
            *MEM_APPEND(stuck, *count) =
                (struct stuck){sessions[i].terminal, sessions[i].units, sessions[i].connected_ms};
    free(sessions);
    return stuck;
}
