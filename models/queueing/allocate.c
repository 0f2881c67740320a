#include "models/queueing/allocate.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "models/heap.h"

#define MOST_CELLS 8e6
#define MOST_STEPS 5e8

struct totals {
    int64_t least, most;
    double choices;
};

static int64_t cost_of(const struct claim *claim)
{
    return 1 + claim->dearer;
}

static struct totals totals_of(const struct claim *claims, size_t count)
{
    struct totals totals = {0};

    for (size_t i = 0; i < count; i++) {
        totals.least += cost_of(&claims[i]) * claims[i].least;
        totals.most += cost_of(&claims[i]) * claims[i].most;
        totals.choices += claims[i].most - claims[i].least;
    }
    return totals;
}

bool allocate_is_choice(const struct claim *claims, size_t count, int64_t budget)
{
    const struct totals totals = totals_of(claims, count);

    return totals.least < budget && budget < totals.most;
}

/* The bits of doubles from 0 up are in the same order as the doubles. */
static int64_t ordered(double value)
{
    int64_t bits;

    value = value > 0 ? value : 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static void offer_port(struct heap *offers, const struct claim *claims, uint32_t which)
{
    const struct claim *claim = &claims[which];

    if (claim->ports > claim->least) {
        const struct claim_row *now = &claim->rows[claim->ports - claim->least], *after = now - 1;
        heap_push(offers, (struct heap_item){
                              ordered((now->chance - after->chance) / (double)cost_of(claim)),
                              ordered(after->mean_wait), which});
    }
}

static void allocate_greedily(struct claim *claims, size_t count, int64_t excess)
{
    struct heap offers = {0};

    for (uint32_t i = 0; i < count; i++)
        offer_port(&offers, claims, i);
    while (excess > 0 && offers.count > 0) {
        const uint32_t which = heap_pop(&offers).value;
        claims[which].ports--;
        excess -= cost_of(&claims[which]);
        offer_port(&offers, claims, which);
    }
    heap_free(&offers);
}

struct worth {
    double served, waited;
};

static bool is_better(struct worth a, struct worth b)
{
    return fabs(a.served - b.served) > 1e-13 * a.served ? a.served > b.served : a.waited < b.waited;
}

/* best[b] is the worth of the classes so far, with at most b ports above their least. */
static void allocate_optimally(struct claim *claims, size_t count, size_t spare)
{
    struct worth *best = mem_array(spare + 1, sizeof *best);
    uint32_t *extras = mem_array(count * (spare + 1), sizeof *extras);

    for (size_t c = 0; c < count; c++) {
        const struct claim *claim = &claims[c];
        const size_t cost = (size_t)cost_of(claim);
        for (size_t b = spare + 1; b-- > 0;) {
            struct worth top = {-1, 0};
            for (uint32_t extra = 0; extra <= MIN(b / cost, claim->most - claim->least); extra++) {
                const struct claim_row *row = &claim->rows[extra];
                const struct worth worth = {
                    best[b - extra * cost].served + claim->requests * row->chance,
                    best[b - extra * cost].waited + claim->requests * MIN(row->mean_wait, 1e12)};
                if (is_better(worth, top)) {
                    top = worth;
                    extras[c * (spare + 1) + b] = extra;
                }
            }
            best[b] = top;
        }
    }
    for (size_t c = count, b = spare; c-- > 0;) {
        const uint32_t extra = extras[c * (spare + 1) + b];
        claims[c].ports = claims[c].least + extra;
        b -= extra * (size_t)cost_of(&claims[c]);
    }
    free(best);
    free(extras);
}

enum allocator allocate(struct claim *claims, size_t count, int64_t budget,
                        enum allocator allocator)
{
    const struct totals totals = totals_of(claims, count);
    const double spare = (double)(budget - totals.least);

    for (size_t i = 0; i < count; i++)
        claims[i].ports = budget > totals.least ? claims[i].most : claims[i].least;
    if (!allocate_is_choice(claims, count, budget))
        return allocator;
    if (allocator == ALLOCATOR_OPTIMAL && spare * (double)count <= MOST_CELLS &&
        spare * totals.choices <= MOST_STEPS) {
        allocate_optimally(claims, count, (size_t)spare);
        return ALLOCATOR_OPTIMAL;
    }
    allocate_greedily(claims, count, totals.most - budget);
    return ALLOCATOR_GREEDY;
}
