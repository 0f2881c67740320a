#include "report/analysis/class_shortages.h"

#include <stdlib.h>

#include "common/memory.h"
#include "models/sort.h"
#include "report/analysis/outages.h"

struct gathering {
    const struct shortage_request *request;
    struct spells spells;
    struct holdings then;
};

/* A spell or an outage, before anyone in it is named. */
struct candidate {
    struct span span;
    size_t requests;
    struct spell *spell;
    const struct outage *outage;
};

static void add_piece(void *context, const struct piece *piece)
{
    struct gathering *gathered = context;
    const struct class_log *log = piece->logs;
    const int64_t at_ms = gathered->request->at_ms;

    gathered->spells.within_ms = piece->settings.within_ms;
    for (size_t i = 0; i < piece->count; i++)
        gathered->spells.retry_gap_ms =
            MAX(gathered->spells.retry_gap_ms, piece->habits[i].retry_gap_ms);
    spells_add(&gathered->spells, log);
    if (at_ms >= log->window.from_ms && at_ms < log->window.to_ms)
        gathered->then = holdings_at(log->sessions, log->count, at_ms);
}

struct named_holdings class_shortages_name(struct db *db, struct aliases *aliases,
                                           const struct vocabulary *words, struct holdings holdings,
                                           size_t most)
{
    struct named_holdings named = {.terminals = (int64_t)holdings.count, .ports = holdings.ports};

    for (const struct holding *each = holdings.list;
         each < holdings.list + MIN(holdings.count, most); each++)
        *MEM_APPEND(named.list, named.count) = (struct named_holding){
            aliases_read_terminal(aliases, db, words, each->terminal), each->ports, each->since_ms};
    free(holdings.list);
    return named;
}

static struct named_holdings name_holders(const struct shortage_request *request,
                                          struct holdings *holdings)
{
    const struct holdings taken = *holdings;

    *holdings = (struct holdings){0};
    return class_shortages_name(request->history->request.db, request->aliases, request->words,
                                taken, SHORTAGE_MOST_NAMES);
}

static void name_askers(const struct shortage_request *request, uint32_t *askers,
                        struct shortage *shortage)
{
    const size_t requests = (size_t)shortage->requests;
    uint64_t *order = mem_array(requests, sizeof *order);
    size_t count = 0;

    /* The upper half of each value falls as its terminal's requests rise. */
    qsort(askers, requests, sizeof *askers, sort_compare_uint32);
    for (size_t first = 0, end = 0; first < requests; first = end) {
        while (end < requests && askers[end] == askers[first])
            end++;
        order[count++] = (uint64_t)(UINT32_MAX - (end - first)) << 32 | askers[first];
    }
    sort_by_bits(order, count, 32);
    shortage->terminals = (int64_t)count;
    for (size_t i = 0; i < MIN(count, SHORTAGE_MOST_NAMES); i++)
        *MEM_APPEND(shortage->turned_away, shortage->turned_away_count) = (struct named_asker){
            aliases_read_terminal(request->aliases, request->history->request.db, request->words,
                                  (uint32_t)order[i]),
            (int64_t)(UINT32_MAX - (order[i] >> 32))};
    free(order);
}

static struct shortage shortage_of(const struct shortage_request *request,
                                   const struct candidate *candidate)
{
    static const char *const causes[] = {[SPELL_FULL] = SHORTAGE_FULL,
                                         [SPELL_RESERVED] = SHORTAGE_RESERVED,
                                         [SPELL_PORTS_FREE] = SHORTAGE_PORTS_FREE};
    struct spell *spell = candidate->spell;
    struct shortage shortage = {
        .span = candidate->span,
        .cause = mem_string(spell ? causes[spell->cause] : candidate->outage->reason),
        .is_outage = !spell,
        .requests = (int64_t)candidate->requests,
        .refused = spell ? spell->refused : (int64_t)candidate->requests};

    name_askers(request, spell ? spell->askers : candidate->outage->askers, &shortage);
    if (spell) {
        shortage.abandoned = spell->abandoned;
        shortage.refused_holding = spell->refused_holding;
        shortage.longest_wait_ms = spell->longest_wait_ms;
        shortage.holders = name_holders(request, &spell->holders);
    }
    return shortage;
}

static int worst_first(const void *left, const void *right)
{
    const struct candidate *a = left, *b = right;

    return a->requests != b->requests ? (a->requests < b->requests) - (a->requests > b->requests)
                                      : mem_compare_int64(&b->span.from_ms, &a->span.from_ms);
}

static bool is_asked_about(const struct shortage_request *request, struct span span)
{
    return request->at_ms == NO_TIME || (request->at_ms >= span.from_ms - SPELL_CALM_MS &&
                                         request->at_ms <= span.to_ms + SPELL_CALM_MS);
}

static void list_shortages(const struct shortage_request *request, const struct spells *spells,
                           const struct outages *outages, struct shortages *found)
{
    struct candidate *all = mem_array(spells->count + outages->count, sizeof *all);
    size_t count = 0;

    for (struct spell *each = spells->list; each < spells->list + spells->count; each++) {
        if (!is_asked_about(request, each->span))
            continue;
        all[count++] = (struct candidate){each->span, each->requests, each, NULL};
        found->spells++;
        found->requests += (int64_t)each->requests;
        found->refused += each->refused;
        found->refused_holding += each->refused_holding;
    }
    for (const struct outage *each = outages->list; each < outages->list + outages->count; each++)
        if (is_asked_about(request, each->span))
            all[count++] = (struct candidate){each->span, each->requests, NULL, each};

    /* Each begins with its start. */
    qsort(all, count, sizeof *all, request->worst > 0 ? worst_first : mem_compare_int64);
    for (size_t i = 0; i < count && (request->worst == 0 || i < request->worst); i++)
        *MEM_APPEND(found->list, found->count) = shortage_of(request, &all[i]);
    free(all);
}

/* Takes over the window's counts, or reads those about the time that was asked for. */
static void count_denials(const struct shortage_request *request, struct outages *outages,
                          struct shortages *found)
{
    if (request->at_ms != NO_TIME) {
        const struct span near = {request->at_ms - SPELL_CALM_MS, request->at_ms + SPELL_CALM_MS};
        outages_free(outages);
        *outages = outages_read(request->history->request.db, request->source, near);
    }
    found->denials = outages->counts;
    found->denial_count = outages->reason_count;
    outages->counts = NULL;
    outages->reason_count = 0;
}

struct shortages class_shortages_find(const struct shortage_request *request)
{
    struct db *db = request->history->request.db;
    const struct span window = request->view->observed.window;
    struct gathering gathered = {request, .spells.users.count_by = COUNT_BY_CHECKOUT};
    struct outages outages = outages_read(db, request->source, window);
    struct shortages found = {0};

    /* A caller or a client is not a user who might hold several ports. */
    if (request->words->format != FORMAT_HAPROXY)
        gathered.spells.users = class_sources_holders(request->sources, db, COUNT_BY_USER);
    if (class_source_keeps(request->source) == HISTORY_OF_EVENTS)
        class_history_visit_logs(request->history, request->source, request->view, add_piece,
                                 &gathered);
    list_shortages(request, &gathered.spells, &outages, &found);
    count_denials(request, &outages, &found);
    found.holders_then = name_holders(request, &gathered.then);
    spells_free(&gathered.spells);
    outages_free(&outages);
    return found;
}
