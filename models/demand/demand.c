#include "models/demand/demand.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "models/demand/hidden.h"
#include "models/demand/retries.h"

/* Factors on the holds of lost requests, and on the rate of hidden ones, for each guess. */
static const struct leaning {
    double hold, hidden;
} leanings[] = {[GUESS_LIKELY] = {1, 1}, [GUESS_LEAST] = {0.5, 0}, [GUESS_MOST] = {2, 2}};

/* One request, as its tries tell it. */
struct story {
    const struct session *first, *last;
    int64_t waited_ms; /* until it was served or given up, or the window ended */
    bool lost;
};

static struct story story_of(const struct class_log *log, const struct folded *folded)
{
    const struct session *first = &log->sessions[folded->first],
                         *last = &log->sessions[folded->last];
    const bool lost = retries_failed(last);
    const int64_t until_ms = lost                            ? folded->gave_up_ms
                             : last->connected_ms != NO_TIME ? last->connected_ms
                             : last->ended_ms != NO_TIME     ? last->ended_ms
                                                             : log->window.to_ms;
    const int64_t waited_ms = until_ms - first->requested_ms;

    if (first->outcome != OUTCOME_REFUSED || waited_ms > RETRY_SAME_MOMENT_MS)
        return (struct story){first, last, waited_ms, lost};
    return lost ? (struct story){first, last, 0, true}
                : (struct story){last, last, until_ms - last->requested_ms, false};
}

static void count_fate(struct fates *fates, const struct story *story, int64_t within_ms)
{
    const bool served = story->last->connected_ms != NO_TIME;

    fates->requests++;
    fates->at_once += served && story->waited_ms == 0;
    fates->in_time += served && story->waited_ms <= within_ms;
    fates->refused += story->first->outcome == OUTCOME_REFUSED;
    fates->abandoned += story->first->outcome == OUTCOME_ABANDONED;
}

static void count_refusal(struct demand_facts *facts, const struct class_log *log,
                          const struct session *refusal, int64_t in_use)
{
    const uint32_t ports = class_log_ports_at(log, refusal->requested_ms);

    facts->reserved += refusal->port != 0 && refusal->port == log->reserved_port;
    facts->refused_idle += ports != NO_PORTS && in_use + refusal->units <= ports;
}

/* The mean patience is all the waiting over those who left after some: its maximum likelihood. */
static void read_stories(const struct class_log *log, const struct in_use *use,
                         const struct folded *folded, size_t count, int64_t within_ms,
                         struct demand_facts *facts)
{
    const int64_t change_ms =
        log->ports_count > 1 ? log->ports[log->ports_count - 1].since_ms : NO_TIME;
    double held_up = 0, queued = 0, left_at_once = 0, left_later = 0, waited_ms = 0;
    size_t place = 0;

    for (size_t i = 0; i < count; i++) {
        const struct story story = story_of(log, &folded[i]);
        const int64_t at_ms = story.first->requested_ms;
        const bool refused = story.first->outcome == OUTCOME_REFUSED;
        if (!class_log_scores(log, at_ms))
            continue;
        count_fate(&facts->all, &story, within_ms);
        if (at_ms >= change_ms)
            count_fate(&facts->recent, &story, within_ms);
        if (refused)
            count_refusal(facts, log, story.first, in_use_at(use, &place, at_ms));
        facts->lost += story.lost;
        held_up += story.lost || story.waited_ms > 0;
        queued += !refused && story.waited_ms > 0;
        left_at_once += story.lost && story.waited_ms == 0;
        left_later += story.lost && story.waited_ms > 0;
        waited_ms += (double)story.waited_ms;
    }
    if (held_up > 0)
        facts->habits =
            (struct habits){true, queued == 0 && facts->all.refused > 0, left_at_once / held_up,
                            left_later > 0 ? waited_ms / left_later : 0};
}

struct making {
    const struct class_log *log;
    const struct demand_rules *rules;
    struct holds holds;
    struct habits habits;
    struct random random;
};

static int64_t drawn_hold_ms(struct making *making, const struct session *session)
{
    const struct session *like =
        holds_draw(&making->holds, session->terminal, session->requested_ms, &making->random);

    return like ? like->ended_ms - like->connected_ms : 0;
}

/* Of one that was in progress at the window's start, only what was left then. */
static int64_t hold_ms(struct making *making, const struct story *story, int64_t back_ms)
{
    const struct session *last = story->last;
    const int64_t start_ms = MAX(last->connected_ms, making->log->window.from_ms);

    if (last->outcome == OUTCOME_COMPLETED)
        return last->ended_ms - start_ms;
    if (last->outcome == OUTCOME_OPEN)
        return making->log->window.to_ms - start_ms;

    const int64_t drawn_ms = drawn_hold_ms(making, last);
    if (last->connected_ms != NO_TIME)
        return MAX(MAX(last->connected_ms + drawn_ms, last->ended_ms) - start_ms, 0);
    return MIN(llround((double)drawn_ms * leanings[making->rules->guess].hold),
               MAX(back_ms - story->first->requested_ms, 0));
}

static void give_patience(struct making *making, const struct story *story, struct request *request)
{
    const struct habits *habits = &making->habits;

    request->leaves = true;
    if (making->rules->no_queue || (story->waited_ms == 0 && !story->lost && habits->at_once > 0 &&
                                    random_uniform(&making->random) < habits->at_once))
        request->patience_ms = 0;
    else if (story->lost)
        request->patience_ms = story->waited_ms;
    else if (habits->patience_ms > 0)
        request->patience_ms =
            story->waited_ms + llround(random_exponential(&making->random, habits->patience_ms));
    else
        request->leaves = false;
}

/* A request's draws depend on its time and its rank in a tie, and not on how the log arrived. */
static void make_requests(struct making *making, const struct folded *folded, struct demand *demand)
{
    const struct class_log *log = making->log;
    int64_t before_ms = NO_TIME;

    for (size_t i = 0; i < demand->count; i++) {
        const struct story story = story_of(log, &folded[i]);
        const int64_t at_ms = log->sessions[folded[i].first].requested_ms;
        struct request *request = &demand->requests[i];
        if (at_ms != before_ms)
            making->random.state = (uint64_t)(before_ms = at_ms);
        *request = (struct request){.at_ms = MAX(at_ms, log->window.from_ms),
                                    .hold_ms = hold_ms(making, &story, folded[i].back_ms),
                                    .units = story.last->units,
                                    .scored = class_log_scores(log, at_ms)};
        give_patience(making, &story, request);
    }
}

/* Merges from the end. In a tie the logged request, which did get its port, comes first. */
static void put_back(struct demand *demand, const struct request *hidden, size_t count)
{
    size_t logged = demand->count;

    demand->count += count;
    demand->requests = mem_resize(demand->requests, demand->count + 1, sizeof *hidden);
    for (size_t to = demand->count; count > 0;)
        demand->requests[--to] =
            logged > 0 && demand->requests[logged - 1].at_ms > hidden[count - 1].at_ms
                ? demand->requests[--logged]
                : hidden[--count];
}

struct demand demand_of(const struct class_log *log, const struct in_use *use,
                        const struct demand_rules *rules, struct demand_facts *facts)
{
    static const struct habits turned_away = {true, true, 1, 0};
    struct demand demand = {.within_ms = rules->within_ms};
    struct making making = {log, rules, .holds = holds_of(log)};

    *facts = (struct demand_facts){
        .retry_gap_ms = rules->retry_gap_ms == RETRY_GAP_LEARNT_MS ? retries_learn_gap(log)
                                                                   : rules->retry_gap_ms,
        .ceiling = rules->finds_hidden ? hidden_find_ceiling(log, use) : 0};

    struct folded *folded = retries_fold(log, facts->retry_gap_ms, &demand.count);
    read_stories(log, use, folded, demand.count, rules->within_ms, facts);
    if (facts->ceiling > 0 && !facts->habits.known)
        facts->habits = turned_away;
    making.habits = facts->habits.known ? facts->habits : rules->usual;
    demand.refuses = rules->no_queue || making.habits.refuses;
    demand.requests = mem_resize(NULL, demand.count + 1, sizeof *demand.requests);
    make_requests(&making, folded, &demand);
    free(folded);
    if (facts->ceiling > 0) {
        size_t count;
        struct request *hidden = hidden_draw(log, use, facts->ceiling,
                                             leanings[rules->guess].hidden, &making.holds, &count);
        for (size_t i = 0; i < count; i++)
            facts->hidden += hidden[i].scored;
        put_back(&demand, hidden, count);
        free(hidden);
    }
    holds_free(&making.holds);
    return demand;
}

void demand_start_at(struct demand *demand, int64_t from_ms)
{
    size_t kept = 0;

    for (size_t i = 0; i < demand->count; i++) {
        struct request request = demand->requests[i];
        if (request.at_ms < from_ms) {
            request.hold_ms -= from_ms - request.at_ms;
            request.at_ms = from_ms;
            request.scored = false;
            if (request.hold_ms <= 0)
                continue;
        }
        demand->requests[kept++] = request;
    }
    demand->count = kept;
}

static int by_time(const void *left, const void *right)
{
    const struct request *a = left, *b = right;

    if (a->at_ms != b->at_ms)
        return a->at_ms < b->at_ms ? -1 : 1;
    return (a->hold_ms > b->hold_ms) - (a->hold_ms < b->hold_ms);
}

/* A copy lands within an hour, so it keeps to the day's profile without arriving as a pair. */
void demand_grow(struct demand *demand, struct span window, double growth)
{
    const int64_t reach_ms = MIN(HOUR_MS, (window.to_ms - window.from_ms) / 8);
    struct demand grown = *demand;
    struct random random = {1};
    double owed = 0.5;

    grown.requests = NULL;
    grown.count = 0;
    for (size_t i = 0; i < demand->count; i++) {
        owed += 1 + growth;
        for (bool copy = false; owed >= 1; copy = true) {
            struct request *request = MEM_APPEND(grown.requests, grown.count);
            const int64_t shift_ms =
                (int64_t)random_below(&random, 2 * (uint64_t)reach_ms + 1) - reach_ms;
            *request = demand->requests[i];
            if (copy && request->at_ms > window.from_ms) {
                const int64_t at_ms = request->at_ms + shift_ms;
                request->at_ms = at_ms < window.from_ms || at_ms >= window.to_ms
                                     ? request->at_ms - shift_ms
                                     : at_ms;
            }
            owed--;
        }
    }
    if (grown.requests)
        qsort(grown.requests, grown.count, sizeof *grown.requests, by_time);
    free(demand->requests);
    *demand = grown;
}
