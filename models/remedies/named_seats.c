#include "models/remedies/named_seats.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "models/sort.h"

/* The requests that may be replayed to compare users. They take about a third of a second. */
#define ALLOWANCE 1.5e7

/* The busiest arrivals are this many times those that the target lets be late, and at most half. */
#define BUSIEST_FACTOR 8

enum {
    LEADERS = 16, /* the users who are compared at each step */

    /* With more requests, a percentile of their needs stands in for a replay. */
    MOST_REPLAYED = 100000,

    /* A batch is one part in this many of those named so far. The cost is flat near its least. */
    BATCH_PARTS = 8,
    LARGE_BATCH_PARTS = 2,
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

    uint32_t *ends;        /* for each request, the place of the first to arrive after its end */
    struct ranked *ranked; /* the eligible users who are left, heaviest first */
    size_t ranked_count;
    uint32_t percentile; /* the target's, of the needs of the requests that are left */
};

static uint32_t *find_ends(const struct demand *demand)
{
    uint32_t *ends = mem_array(demand->count, sizeof *ends);

    for (size_t i = 0; i < demand->count; i++) {
        const int64_t end_ms = demand->requests[i].at_ms + demand->requests[i].hold_ms;
        size_t low = i + 1, high = low;
        for (size_t step = 1; high < demand->count && demand->requests[high].at_ms < end_ms;
             step *= 2) {
            low = high + 1;
            high = MIN(high + step, demand->count);
        }
        while (low < high) {
            const size_t middle = (low + high) / 2;
            if (demand->requests[middle].at_ms < end_ms)
                low = middle + 1;
            else
                high = middle;
        }
        ends[i] = (uint32_t)low;
    }
    return ends;
}

static int64_t units_of(const struct search *search, const struct request *request)
{
    return search->gone[request->terminal] || request->growth == GROWTH_REMOVED ? 0
                                                                                : request->units;
}

/* The ports in use just after each arrival, if nobody waited. The array has one place to spare. */
static int64_t *find_needs(const struct search *search)
{
    const struct demand *demand = &search->trial->demand;
    int64_t *needs = mem_array(demand->count + 1, sizeof *needs), in_use = 0;

    for (size_t i = 0; i < demand->count; i++) {
        const int64_t units = units_of(search, &demand->requests[i]);
        needs[search->ends[i]] -= units;
        needs[i] = in_use += needs[i] + units;
    }
    return needs;
}

static bool counts(const struct search *search, const struct request *request)
{
    return trial_scores(request) && !search->gone[request->terminal];
}

/* Notes the target's percentile of the needs, and gives the least need of the busiest arrivals. */
static int64_t find_percentiles(struct search *search, const int64_t *needs)
{
    const struct demand *demand = &search->trial->demand;
    const double target = search->trial->target;
    uint64_t *sorted = mem_array(demand->count + 1, sizeof *sorted);
    size_t count = 0;

    for (size_t i = 0; i < demand->count; i++)
        if (counts(search, &demand->requests[i]))
            sorted[count++] = (uint64_t)needs[i];
    sort_by_bits(sorted, count, 0);
    search->percentile = (uint32_t)sorted[(size_t)(target * (double)count)];

    const int64_t least =
        (int64_t)sorted[(size_t)(MAX(1 - BUSIEST_FACTOR * (1 - target), 0.5) * (double)count)];
    free(sorted);
    return least;
}

static int heaviest_first(const void *left, const void *right)
{
    const struct ranked *a = left, *b = right;

    return a->weight != b->weight ? (a->weight < b->weight) - (a->weight > b->weight)
                                  : (a->user > b->user) - (a->user < b->user);
}

static void rank(struct search *search)
{
    const struct demand *demand = &search->trial->demand;
    int64_t *needs = find_needs(search), *busy_before = needs, busy = 0;
    const int64_t least = find_percentiles(search, needs);
    double *weights = mem_array(search->trial->users + 1, sizeof *weights);

    for (size_t i = 0; i <= demand->count; i++) {
        const bool is_busy =
            i < demand->count && counts(search, &demand->requests[i]) && needs[i] >= least;
        busy_before[i] = busy;
        busy += is_busy;
    }

    /* A user who meets no busy arrival is ranked by a fraction, which grows with their requests. */
    for (size_t i = 0; i < demand->count; i++)
        weights[demand->requests[i].terminal] +=
            (double)units_of(search, &demand->requests[i]) *
            ((double)(busy_before[search->ends[i]] - busy_before[i]) + 1 / (double)demand->count);
    search->ranked_count = 0;
    for (uint32_t user = 1; user <= search->trial->users; user++)
        if (weights[user] > 0 && search->question->eligible[user])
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
    const size_t batch =
        compares ? 1 : MAX(search->named_count / (large ? LARGE_BATCH_PARTS : BATCH_PARTS), 1);

    for (size_t i = 0; i < MIN(batch, search->ranked_count); i++)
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

struct named_sets named_seats_search(const struct trial *trial,
                                     const struct named_question *question)
{
    struct search search = {trial,
                            question,
                            .gone = mem_array(trial->users + 1, sizeof *search.gone),
                            .named = mem_array(trial->users, sizeof *search.named),
                            .allowance = ALLOWANCE,
                            .ends = find_ends(&trial->demand),
                            .ranked = mem_array(trial->users, sizeof *search.ranked)};
    struct named_sets sets = {0};
    double least = INFINITY;

    rank(&search);
    search.standing.ports = search.percentile;
    while (search.ranked_count > 0 && cost_of(question, 0, search.named_count + 1) < least) {
        name_more(&search);
        *MEM_APPEND(sets.list, sets.count) = (struct named_set){
            cost_of(question, search.standing.ports, search.named_count),
            mem_copy(search.named, search.named_count * sizeof *search.named), search.named_count};
        least = MIN(least, sets.list[sets.count - 1].cost);
    }
    if (sets.list)
        qsort(sets.list, sets.count, sizeof *sets.list, cheapest_first);
    free(search.gone);
    free(search.named);
    free(search.ends);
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
