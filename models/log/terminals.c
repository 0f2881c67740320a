#include "models/log/terminals.h"

#include <stdlib.h>

#include "common/memory.h"
#include "models/heap.h"
#include "models/sort.h"

enum {
    READ_AHEAD = 16 /* sessions, as by terminal they lie all over the memory */
};

/* Each is a terminal and a place among the sessions: by terminal, and then in order of arrival. */
static uint64_t *sort_by_terminal(const struct class_log *log)
{
    uint64_t *order = mem_resize(NULL, log->count + 1, sizeof *order);

    for (size_t i = 0; i < log->count; i++)
        order[i] = (uint64_t)log->sessions[i].terminal << 32 | i;
    sort_by_bits(order, log->count, 32);
    return order;
}

static size_t end_of_terminal(const uint64_t *order, size_t first, size_t count)
{
    size_t end = first;

    while (end < count && order[end] >> 32 == order[first] >> 32)
        end++;
    return end;
}

static int64_t end_ms(const struct class_log *log, const struct session *session)
{
    return session->ended_ms == NO_TIME ? log->window.to_ms
                                        : MIN(session->ended_ms, log->window.to_ms);
}

static void add_use(struct terminal_use *use, const struct class_log *log,
                    const struct session *session)
{
    const bool scored = class_log_scores(log, session->requested_ms);

    use->requests += scored;
    if (session->connected_ms == NO_TIME)
        return;
    use->connects += scored;
    if (scored && session->outcome != OUTCOME_CUT)
        use->connected_ms += (double)(end_ms(log, session) - session->connected_ms);
    use->port_ms +=
        (double)session->units *
        (double)MAX(end_ms(log, session) - MAX(session->connected_ms, log->window.from_ms), 0);
}

struct terminal_use *terminals_use(const struct class_log *log, size_t *count)
{
    uint64_t *order = sort_by_terminal(log);
    struct terminal_use *uses = NULL;

    *count = 0;
    for (size_t i = 0; i < log->count; i++) {
        const uint32_t terminal = (uint32_t)(order[i] >> 32);
        if (terminal == 0)
            continue;
        __builtin_prefetch(&log->sessions[(uint32_t)order[MIN(i + READ_AHEAD, log->count - 1)]]);
        if (*count == 0 || uses[*count - 1].terminal != terminal)
            MEM_APPEND(uses, *count)->terminal = terminal;
        add_use(&uses[*count - 1], log, &log->sessions[(uint32_t)order[i]]);
    }
    free(order);
    return uses;
}

int64_t terminals_could_hold(const struct class_log *log)
{
    uint64_t *order = sort_by_terminal(log);
    struct heap ends = {0};
    int64_t total = log->count > 0 && order[0] >> 32 == 0 ? INT64_MAX : 0;

    for (size_t i = 0; i < log->count && total != INT64_MAX;) {
        int64_t held = 0, peak = 0, asked = 0;
        ends.count = 0;
        for (const size_t end = end_of_terminal(order, i, log->count); i < end; i++) {
            const struct session *session = &log->sessions[(uint32_t)order[i]];
            while (ends.count > 0 && ends.items[0].key <= session->requested_ms)
                held -= heap_pop(&ends).value;
            asked = MAX(asked, held + session->units);
            if (session->connected_ms != NO_TIME) {
                heap_push(&ends, (struct heap_item){end_ms(log, session), 0, session->units});
                held += session->units;
                peak = MAX(peak, held);
            }
        }
        total += MAX(peak, asked);
    }
    heap_free(&ends);
    free(order);
    return total;
}

bool *terminals_find_successors(const struct class_log *log, int64_t chain_ms)
{
    uint64_t *order = sort_by_terminal(log);
    bool *successors = mem_array(log->count, sizeof *successors);
    struct heap ends = {0};

    for (size_t i = 0; i < log->count;) {
        int64_t freed_ms = NO_TIME;
        ends.count = 0;
        for (const size_t end = end_of_terminal(order, i, log->count); i < end; i++) {
            const struct session *session = &log->sessions[(uint32_t)order[i]];
            while (ends.count > 0 && ends.items[0].key <= session->requested_ms)
                freed_ms = heap_pop(&ends).key;
            successors[(uint32_t)order[i]] =
                session->terminal != 0 && session->requested_ms - freed_ms <= chain_ms;
            if (session->connected_ms != NO_TIME)
                heap_push(&ends, (struct heap_item){end_ms(log, session), 0, 0});
        }
    }
    heap_free(&ends);
    free(order);
    return successors;
}

/* Gives each end of a terminal to its newest session of that size, and so leaves the oldest open.
 */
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
    uint64_t *order = sort_by_terminal(log);

    for (size_t first = 0, end; first < log->count; first = end) {
        bool open = false;
        end = end_of_terminal(order, first, log->count);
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

struct stuck *terminals_find_stuck(const struct class_log *log, size_t *count)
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

size_t terminals_drop_stuck(const struct class_log *log, struct session *sessions)
{
    size_t kept = 0;

    pair_all_newest_first(log, sessions);
    for (size_t i = 0; i < log->count; i++)
        if (!is_stuck(log, &sessions[i]))
            sessions[kept++] = sessions[i];
    return kept;
}
