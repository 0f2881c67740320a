#include "models/demand/spells.h"

#include <stdlib.h>

#include "common/memory.h"
#include "models/demand/retries.h"
#include "models/sort.h"

static int longest_first(const void *left, const void *right)
{
    const struct holding *a = left, *b = right;

    return a->since_ms != b->since_ms ? mem_compare_int64(&a->since_ms, &b->since_ms)
                                      : sort_compare_uint32(a, b);
}

struct holdings holdings_at(const struct session *sessions, size_t count, int64_t at_ms)
{
    struct holdings all = {0};
    size_t kept = 0;

    for (const struct session *session = sessions; session < sessions + count; session++)
        if (session->connected_ms != NO_TIME && session->connected_ms <= at_ms &&
            session_end_ms(session) > at_ms)
            *MEM_APPEND(all.list, all.count) =
                (struct holding){session->terminal, session->units, session->connected_ms};
    if (!all.list)
        return all;
    qsort(all.list, all.count, sizeof *all.list, sort_compare_uint32);
    for (size_t i = 0; i < all.count; i++) {
        const struct holding each = all.list[i];
        all.ports += each.ports;
        if (kept == 0 || each.terminal == 0 || all.list[kept - 1].terminal != each.terminal) {
            all.list[kept++] = each;
            continue;
        }
        all.list[kept - 1].ports += each.ports;
        all.list[kept - 1].since_ms = MIN(all.list[kept - 1].since_ms, each.since_ms);
    }
    qsort(all.list, all.count = kept, sizeof *all.list, longest_first);
    return all;
}

/* A pass over a log, in order of arrival. */
struct sweep {
    struct spells *spells;
    const struct class_log *log;
    size_t next;             /* the first session that has not arrived */
    struct session *unended; /* those that have, less some that are over */
    size_t unended_count;
};

static int64_t *until_of(const struct spells *spells, uint32_t terminal)
{
    const uint32_t user = holders_of(&spells->users, terminal);

    return user != 0 && user < spells->users.count ? &spells->user_until_ms[user] : NULL;
}

static void sweep_to(struct sweep *sweep, int64_t at_ms)
{
    for (;
         sweep->next < sweep->log->count && sweep->log->sessions[sweep->next].requested_ms <= at_ms;
         sweep->next++) {
        const struct session *session = &sweep->log->sessions[sweep->next];
        if (session->connected_ms == NO_TIME || session_end_ms(session) <= at_ms)
            continue;

        int64_t *until_ms = until_of(sweep->spells, session->terminal);
        sweep->unended[sweep->unended_count++] = *session;
        if (until_ms && session->connected_ms <= at_ms)
            *until_ms = MAX(*until_ms, session_end_ms(session));
    }
}

static void start_spell(struct sweep *sweep, const struct session *first)
{
    const int64_t at_ms = first->requested_ms;
    const uint32_t ports = class_log_ports_at(sweep->log, at_ms);
    struct spell *spell = MEM_APPEND(sweep->spells->list, sweep->spells->count);
    size_t kept = 0;

    for (size_t i = 0; i < sweep->unended_count; i++)
        if (session_end_ms(&sweep->unended[i]) > at_ms)
            sweep->unended[kept++] = sweep->unended[i];
    spell->span = (struct span){at_ms, at_ms};
    spell->holders = holdings_at(sweep->unended, sweep->unended_count = kept, at_ms);
    spell->cause = first->port != 0 && first->port == sweep->log->reserved_port ? SPELL_RESERVED
                   : ports != NO_PORTS && spell->holders.ports + first->units <= ports
                       ? SPELL_PORTS_FREE
                       : SPELL_FULL;
}

static void add_request(struct sweep *sweep, const struct tries *tries)
{
    struct spells *spells = sweep->spells;
    const struct session *first = tries->first;

    sweep_to(sweep, first->requested_ms);
    if (!spells->list ||
        first->requested_ms > spells->list[spells->count - 1].span.to_ms + SPELL_CALM_MS)
        start_spell(sweep, first);

    struct spell *spell = &spells->list[spells->count - 1];
    const int64_t *until_ms = until_of(spells, first->terminal);
    *MEM_APPEND(spell->askers, spell->requests) = first->terminal;
    spell->span.to_ms = MAX(spell->span.to_ms, first->requested_ms + tries->waited_ms);
    spell->longest_wait_ms = MAX(spell->longest_wait_ms, tries->waited_ms);
    spell->refused += first->outcome == OUTCOME_REFUSED;
    spell->abandoned += first->outcome == OUTCOME_ABANDONED;
    spell->refused_holding +=
        first->outcome == OUTCOME_REFUSED && until_ms && *until_ms > first->requested_ms;
}

void spells_add(struct spells *spells, const struct class_log *log)
{
    struct sweep sweep = {spells, log,
                          .unended = mem_resize(NULL, log->count + 1, sizeof *sweep.unended)};
    size_t count;
    struct folded *folded = retries_fold(log, spells->retry_gap_ms, &count);

    if (!spells->user_until_ms)
        spells->user_until_ms = mem_array(spells->users.count, sizeof *spells->user_until_ms);
    for (size_t i = 0; i < count; i++) {
        const struct tries tries = retries_read(log, &folded[i]);
        if (class_log_scores(log, log->sessions[folded[i].first].requested_ms) &&
            (tries.lost || tries.waited_ms > spells->within_ms))
            add_request(&sweep, &tries);
    }
    free(folded);
    free(sweep.unended);
}

void spells_free(struct spells *spells)
{
    for (size_t i = 0; i < spells->count; i++) {
        free(spells->list[i].holders.list);
        free(spells->list[i].askers);
    }
    free(spells->list);
    free(spells->user_until_ms);
}
