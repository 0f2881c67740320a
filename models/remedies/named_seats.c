#include "models/remedies/named_seats.h"

#include <math.h>
#include <stdlib.h>

#include "common/limits.h"
#include "common/memory.h"

/* The requests that may be replayed to compare users. They take about a third of a second. */
#define ALLOWANCE 1.5e7

/* The busiest arrivals are this many times those that the target lets be late, and at most half. */
#define BUSIEST_FACTOR 8

/* Users whose seats cost less than this share of the whole are not worth a closer look. */
#define CLOSE_ENOUGH 0.01

enum {
    LEADERS = 16, /* the users who are compared at each step */

    /* With more requests, a percentile of their needs stands in for a replay. */
    MOST_REPLAYED = 100000,

    /* A batch is one part in this many of those named so far. The cost is flat near its least. */
    BATCH_PARTS = 8,
    LARGE_BATCH_PARTS = 2,

    LARGE_FIRST_PARTS = 100, /* of all the users, in the first batch for many requests */
};

/* What the ranking needs of a request. It passes over them all at each step. */
struct arrival {
    uint32_t user, units;
    uint32_t end; /* the place of the first request to arrive after this one ends */
    bool scored;
};

struct ranked {
    double weight;
    uint32_t user;
};

/* How well the floating seats serve those who are left. Less is better, in this order. */
struct standing {
    uint32_t ports;
    int64_t excess; /* with one port fewer */
};

struct search {
    const struct trial *trial;
    const struct named_question *question;
    bool *gone;
    uint32_t *named; /* room for every user */
    size_t named_count;
    struct standing standing;
    double allowance;

    struct arrival *arrivals;
    struct ranked *ranked; /* the eligible users who are left, heaviest first */
    size_t ranked_count;
    uint32_t percentile; /* the target's, of the needs of the requests that are left */
};

static struct arrival *list_arrivals(const struct demand *demand)
{
    struct arrival *arrivals = mem_array(demand->count, sizeof *arrivals);

    for (size_t i = 0; i < demand->count; i++) {
        const struct request *request = &demand->requests[i];
        const int64_t end_ms = request->at_ms + request->hold_ms;
        size_t low = i + 1, high = low;
        for (size_t step = 1; high < demand->count && demand->requests[high].at_ms < end_ms;
             step *= 2) {
            low = high + 1;
            high = MIN(high + step, demand->count);
        }
        low += mem_count_below(demand->requests + low, high - low, sizeof *request, end_ms);
        arrivals[i] = (struct arrival){request->terminal,
                                       request->growth == GROWTH_REMOVED ? 0 : request->units,
                                       (uint32_t)low, trial_scores(request)};
    }
    return arrivals;
}

/*
 * For each request that is scored and left, the ports in use just after its arrival if nobody
 * waited; and 0 for the others. The array has one place to spare.
 */
static int64_t *find_needs(const struct search *search, int64_t *most)
{
    const size_t count = search->trial->demand.count;
    int64_t *needs = mem_array(count + 1, sizeof *needs), in_use = 0;

    for (size_t i = 0; i < count; i++) {
        const struct arrival *arrival = &search->arrivals[i];
        const int64_t left = !search->gone[arrival->user], units = left * arrival->units;
        needs[arrival->end] -= units;
        in_use += needs[i] + units;
        needs[i] = left * arrival->scored * MIN(in_use, LIMIT_PORTS);
        *most = MAX(*most, needs[i]);
    }
    return needs;
}

/* The least need that more than a share of the requests stay within. `needing` counts each need. */
static uint32_t percentile_of(const size_t *needing, size_t requests, double share)
{
    uint32_t need = 0;

    for (size_t within = 0; requests > 0 && (double)within <= share * (double)requests;)
        within += needing[++need];
    return need;
}

/* Notes the target's percentile of the needs, and gives the least need of the busiest arrivals. */
static int64_t find_percentiles(struct search *search, const int64_t *needs, int64_t most)
{
    const size_t count = search->trial->demand.count;
    const double target = search->trial->target;
    size_t *needing = mem_array((size_t)most + 1, sizeof *needing);

    for (size_t i = 0; i < count; i++)
        needing[needs[i]]++;
    search->percentile = percentile_of(needing, count - needing[0], target);

    const int64_t least =
        percentile_of(needing, count - needing[0], MAX(1 - BUSIEST_FACTOR * (1 - target), 0.5));
    free(needing);
    return MAX(least, 1);
}

static int heaviest_first(const void *left, const void *right)
{
    const struct ranked *a = left, *b = right;

    return a->weight != b->weight ? (a->weight < b->weight) - (a->weight > b->weight)
                                  : (a->user > b->user) - (a->user < b->user);
}

static void rank(struct search *search)
{
    const size_t count = search->trial->demand.count;
    int64_t most = 0, *needs = find_needs(search, &most), *busy_before = needs, busy = 0;
    const int64_t least = find_percentiles(search, needs, most);
    double *weights = mem_array(search->trial->users + 1, sizeof *weights);

    for (size_t i = 0; i <= count; i++) {
        const bool is_busy = i < count && needs[i] >= least;
        busy_before[i] = busy;
        busy += is_busy;
    }

    /* A user who meets no busy arrival is ranked by a fraction, which grows with their requests. */
    const double fraction = 1 / (double)(count + 1);
    for (size_t i = 0; i < count; i++) {
        const struct arrival *arrival = &search->arrivals[i];
        weights[arrival->user] +=
            arrival->units * ((double)(busy_before[arrival->end] - busy_before[i]) + fraction);
    }
    search->ranked_count = 0;
    for (uint32_t user = 1; user <= search->trial->users; user++)
        if (weights[user] > 0 && !search->gone[user] && search->question->eligible[user])
            search->ranked[search->ranked_count++] = (struct ranked){weights[user], user};
    qsort(search->ranked, search->ranked_count, sizeof *search->ranked, heaviest_first);
    free(weights);
    free(needs);
}

static struct standing stand(const struct search *search, uint32_t guess)
{
    const uint32_t ports = trial_fewest(search->trial, search->gone, guess);

    return (struct standing){
        ports, ports > 0 ? trial_excess(search->trial, search->gone, ports - 1, INT64_MAX) : 0};
}

/* Whether those who are gone now leave a better standing than `best`, which is then set to it. */
static bool improves(struct search *search, struct standing *best)
{
    if (best->ports == 0)
        return false;
    search->allowance -= (double)search->trial->demand.count;

    const int64_t excess =
        trial_excess(search->trial, search->gone, best->ports - 1, MAX(best->excess - 1, 0));
    if (excess <= 0)
        *best = stand(search, best->ports - 1);
    else if (excess < best->excess &&
             trial_excess(search->trial, search->gone, best->ports, 0) <= 0)
        best->excess = excess;
    else
        return false;
    return true;
}

/* Puts each of the leaders in the place of one named user, and keeps whichever does best. */
static void try_leaders(struct search *search, size_t place)
{
    for (size_t i = 0; i < MIN(search->ranked_count, LEADERS) && search->allowance > 0; i++) {
        uint32_t *named = &search->named[place], *other = &search->ranked[i].user;
        if (search->gone[*other])
            continue;
        search->gone[*named] = false;
        search->gone[*other] = true;
        if (improves(search, &search->standing)) {
            const uint32_t displaced = *named;
            *named = *other;
            *other = displaced;
        } else {
            search->gone[*named] = true;
            search->gone[*other] = false;
        }
    }
}

static void name_more(struct search *search)
{
    const bool large = search->trial->demand.count > MOST_REPLAYED;
    const bool compares = !large && search->allowance > 0;
    const size_t batch = large      ? MAX(search->named_count / LARGE_BATCH_PARTS,
                                          search->trial->users / LARGE_FIRST_PARTS)
                         : compares ? 1
                                    : search->named_count / BATCH_PARTS;

    for (size_t i = 0; i < MIN(MAX(batch, 1), search->ranked_count); i++)
        search->gone[search->named[search->named_count++] = search->ranked[i].user] = true;
    if (!large)
        search->standing = stand(search, search->standing.ports);
    for (size_t place = search->named_count; compares && place-- > 0;)
        try_leaders(search, place);
    rank(search);
    if (large)
        search->standing.ports = search->percentile;
}

static double cost_of(const struct named_question *question, uint32_t ports, size_t named)
{
    return question->price * MAX(ports, question->least_ports) +
           question->named_price * (double)named;
}

static int cheapest_first(const void *left, const void *right)
{
    const struct named_set *a = left, *b = right;

    return a->cost != b->cost ? (a->cost > b->cost) - (a->cost < b->cost)
                              : (a->count > b->count) - (a->count < b->count);
}

static const struct named_set *add_set(const struct search *search, struct named_sets *sets,
                                       size_t count)
{
    *MEM_APPEND(sets->list, sets->count) =
        (struct named_set){cost_of(search->question, search->standing.ports, count),
                           mem_copy(search->named, count * sizeof *search->named), count};
    return &sets->list[sets->count - 1];
}

/* Tries naming only the first so many of those who were named, and gives the cost. */
static double try_first(struct search *search, struct named_sets *sets, size_t count)
{
    for (size_t i = 0; i < search->named_count; i++)
        search->gone[search->named[i]] = i < count;
    if (search->trial->demand.count > MOST_REPLAYED) {
        int64_t most = 0, *needs = find_needs(search, &most);
        find_percentiles(search, needs, most);
        search->standing.ports = search->percentile;
        free(needs);
    } else {
        search->standing.ports = trial_fewest(search->trial, search->gone, search->standing.ports);
    }
    return add_set(search, sets, count)->cost;
}

/* A batch may have stepped over the best number, so the gaps on each side of the best are halved.
 */
static void close_in(struct search *search, struct named_sets *sets, size_t place)
{
    size_t best = sets->list[place].count, low = place > 0 ? sets->list[place - 1].count : 0,
           high = place + 1 < sets->count ? sets->list[place + 1].count : best;
    double least = sets->list[place].cost;

    while (MAX(best - low, high - best) > 1 &&
           search->question->named_price * (double)MAX(best - low, high - best) >
               CLOSE_ENOUGH * least) {
        const bool below = best - low >= high - best;
        const size_t middle = (best + (below ? low : high)) / 2;
        const double cost = try_first(search, sets, middle);
        if (cost < least) {
            *(below ? &high : &low) = best;
            best = middle;
            least = cost;
        } else {
            *(below ? &low : &high) = middle;
        }
    }
}

struct named_sets named_seats_search(const struct trial *trial,
                                     const struct named_question *question)
{
    struct search search = {trial,
                            question,
                            .gone = mem_array(trial->users + 1, sizeof *search.gone),
                            .named = mem_array(trial->users, sizeof *search.named),
                            .allowance = ALLOWANCE,
                            .arrivals = list_arrivals(&trial->demand),
                            .ranked = mem_array(trial->users, sizeof *search.ranked)};
    struct named_sets sets = {0};
    double least = INFINITY;
    size_t best = 0;

    rank(&search);
    search.standing.ports = search.percentile;
    while (search.ranked_count > 0 && cost_of(question, 0, search.named_count + 1) < least) {
        name_more(&search);

        const double cost = add_set(&search, &sets, search.named_count)->cost;
        best = cost < least ? sets.count - 1 : best;
        least = MIN(least, cost);
    }
    if (sets.list) {
        close_in(&search, &sets, best);
        qsort(sets.list, sets.count, sizeof *sets.list, cheapest_first);
    }
    free(search.gone);
    free(search.named);
    free(search.arrivals);
    free(search.ranked);
    return sets;
}

void named_sets_free(struct named_sets *sets)
{
    for (size_t i = 0; i < sets->count; i++)
        free(sets->list[i].users);
    free(sets->list);
}

double named_seats_cost(const struct trial *trial, const struct named_question *question,
                        const struct named_set *set, uint32_t guess)
{
    bool *gone = mem_array(trial->users + 1, sizeof *gone);

    for (size_t i = 0; i < set->count; i++)
        gone[set->users[i]] = true;

    const uint32_t ports = trial_fewest(trial, gone, guess);
    free(gone);
    return cost_of(question, ports, set->count);
}
