#include "models/log/terminals.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "models/heap.h"
#include "models/sort.h"

enum {
    READ_AHEAD = 16,  /* sessions; in order of terminal they lie all over the memory */
    MOST_USES = 2048, /* of one log, since a busy proxy has a terminal for each client */
    MOST_ADDED_USES = 4 * MOST_USES,
};

uint64_t *terminals_sort(const struct class_log *log)
{
    uint64_t *order = mem_resize(NULL, log->count + 1, sizeof *order);

    for (size_t i = 0; i < log->count; i++)
        order[i] = (uint64_t)log->sessions[i].terminal << 32 | i;
    sort_by_bits(order, log->count, 32);
    return order;
}

size_t terminals_end_of_run(const uint64_t *order, size_t first, size_t count)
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

/* What one terminal has in hand, as its sessions go by. */
struct holding {
    struct heap ends;
    uint32_t ports;
    bool overlap;
};

static void add_session(struct terminal_use *use, struct holding *holding,
                        const struct class_log *log, const struct session *session)
{
    const bool scored = class_log_scores(log, session->requested_ms);
    const double held_ms =
        (double)MAX(end_ms(log, session) - MAX(session->connected_ms, log->window.from_ms), 0);

    while (holding->ends.count > 0 && holding->ends.items[0].key <= session->requested_ms)
        holding->ports -= heap_pop(&holding->ends).value;
    use->peak = MAX(use->peak, holding->ports + session->units);
    holding->overlap |= holding->ports > 0;
    use->requests += scored;
    if (session->connected_ms == NO_TIME)
        return;
    heap_push(&holding->ends, (struct heap_item){end_ms(log, session), 0, session->units});
    holding->ports += session->units;
    use->connects += scored;
    use->connected_ms += session->outcome == OUTCOME_CUT ? 0 : held_ms;
    use->port_ms += session->units * held_ms;
}

static void keep_heaviest(struct terminals *terminals, size_t most)
{
    if (terminals->count <= most)
        return;

    uint64_t *sorted_ms = mem_array(terminals->count, sizeof *sorted_ms);
    size_t kept = 0;
    for (size_t i = 0; i < terminals->count; i++)
        sorted_ms[i] = (uint64_t)terminals->uses[i].port_ms;
    sort_by_bits(sorted_ms, terminals->count, 0);
    for (size_t i = 0; i < terminals->count; i++)
        if ((uint64_t)terminals->uses[i].port_ms > sorted_ms[terminals->count - most - 1])
            terminals->uses[kept++] = terminals->uses[i];
    terminals->uses = mem_resize(terminals->uses, kept, sizeof *terminals->uses);
    terminals->count = kept;
    terminals->incomplete = true;
    free(sorted_ms);
}

static void mark_askers(struct terminals *terminals)
{
    const struct terminal_use *uses = terminals->uses;

    terminals->first_word = uses[0].terminal / 64;
    terminals->words = uses[terminals->count - 1].terminal / 64 + 1 - terminals->first_word;
    terminals->asked = mem_array(terminals->words, sizeof *terminals->asked);
    for (size_t i = 0; i < terminals->count; i++)
        terminals->asked[uses[i].terminal / 64 - terminals->first_word] |=
            (uint64_t)(uses[i].requests > 0) << uses[i].terminal % 64;
}

struct terminals terminals_of(const struct class_log *log)
{
    uint64_t *order = terminals_sort(log);
    struct terminals terminals = {0};
    struct holding holding = {0};

    for (size_t i = 0; i < log->count; i++) {
        const struct session *session = &log->sessions[(uint32_t)order[i]];
        __builtin_prefetch(&log->sessions[(uint32_t)order[MIN(i + READ_AHEAD, log->count - 1)]]);
        if (class_log_is_earlier(log, session))
            continue;
        terminals.incomplete |= session->terminal == 0;
        if (session->terminal == 0)
            continue;
        if (!terminals.uses || terminals.uses[terminals.count - 1].terminal != session->terminal) {
            MEM_APPEND(terminals.uses, terminals.count)->terminal = session->terminal;
            holding.ends.count = holding.ports = 0;
        }
        add_session(&terminals.uses[terminals.count - 1], &holding, log, session);
    }
    terminals.overlap = holding.overlap;
    if (terminals.uses)
        mark_askers(&terminals);
    keep_heaviest(&terminals, MOST_USES);
    heap_free(&holding.ends);
    free(order);
    return terminals;
}

static void add_uses(struct terminals *total, const struct terminals *more)
{
    struct terminal_use *uses = mem_array(total->count + more->count, sizeof *uses);
    size_t count = 0;

    for (size_t i = 0, j = 0; i < total->count || j < more->count;) {
        const struct terminal_use *next =
            j == more->count ||
                    (i < total->count && total->uses[i].terminal <= more->uses[j].terminal)
                ? &total->uses[i++]
                : &more->uses[j++];
        struct terminal_use *use =
            &uses[count > 0 && uses[count - 1].terminal == next->terminal ? count - 1 : count++];
        *use = (struct terminal_use){next->terminal,
                                     use->requests + next->requests,
                                     use->connects + next->connects,
                                     MAX(use->peak, next->peak),
                                     use->connected_ms + next->connected_ms,
                                     use->port_ms + next->port_ms};
    }
    free(total->uses);
    total->uses = uses;
    total->count = count;
}

void terminals_add(struct terminals *total, const struct terminals *more)
{
    const size_t words = more->first_word + more->words;

    add_uses(total, more);
    keep_heaviest(total, MOST_ADDED_USES);
    total->overlap |= more->overlap;
    total->incomplete |= more->incomplete;
    if (words > total->words) {
        total->asked = mem_resize(total->asked, words, sizeof *total->asked);
        memset(total->asked + total->words, 0, (words - total->words) * sizeof *total->asked);
        total->words = words;
    }
    for (size_t i = 0; i < more->words; i++)
        total->asked[more->first_word + i] |= more->asked[i];
}

void terminals_free(struct terminals *terminals)
{
    free(terminals->uses);
    free(terminals->asked);
    *terminals = (struct terminals){0};
}

int64_t terminals_asking(const struct terminals *terminals)
{
    int64_t count = 0;

    for (size_t i = 0; i < terminals->words; i++)
        count += __builtin_popcountll(terminals->asked[i]);
    return count;
}

int64_t terminals_could_hold(const struct terminals *terminals)
{
    int64_t total = 0;

    for (size_t i = 0; i < terminals->count; i++)
        total += terminals->uses[i].peak;
    return terminals->incomplete ? INT64_MAX : total;
}

bool *terminals_find_successors(const struct class_log *log, int64_t chain_ms)
{
    uint64_t *order = terminals_sort(log);
    bool *successors = mem_array(log->count, sizeof *successors);
    struct heap ends = {0};

    for (size_t i = 0; i < log->count;) {
        int64_t freed_ms = NO_TIME;
        ends.count = 0;
        for (const size_t end = terminals_end_of_run(order, i, log->count); i < end; i++) {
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
