#include "models/remedies/overflow.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "models/replay/replay.h"

#define YEAR_MS (365 * DAY_MS)

/*
 * The requests that one round of the search may replay. With small demand that is every count,
 * which matters because large requests make the cost jagged. Otherwise each round narrows the
 * range.
 */
#define OFFERS_IN_A_ROUND 4e6

/* A range that is this narrow beside the count has no saving left to find. */
#define CLOSE_ENOUGH 0.03

enum {
    LEAST_STEPS = 4 /* in a round, which then halves the range */
};

static struct overflow replay_owning(const struct trial *trial,
                                     const struct overflow_question *question, uint32_t owned,
                                     struct replayer *renting)
{
    struct replayer owning = {REPLAYER_WITH(owned)};
    struct overflow result = {.owned = owned};
    double requests = 0, rented_ms = 0;

    for (size_t i = 0; i < trial->demand.count; i++) {
        struct request request = trial->demand.requests[i];
        if (request.growth == GROWTH_REMOVED)
            continue;
        request.leaves = true;
        request.patience_ms = 0;
        requests += request.scored;
        if (replayer_offer(&owning, &request) != NO_TIME)
            continue;
        result.rented_share += request.scored;
        rented_ms +=
            (double)MIN(request.hold_ms, trial->span.to_ms - request.at_ms) * request.units;
        if (!renting)
            continue;
        replayer_release(renting, request.at_ms);
        replayer_offer(renting, &request);
        result.most_rented = MAX(result.most_rented, renting->in_use);
    }
    free(owning.changes);
    result.rented_share /= MAX(requests, 1);
    result.rented_hours = rented_ms / HOUR_MS * YEAR_MS / (double)MAX(trial->watched_ms, 1);
    result.rent = question->hour_price * result.rented_hours;
    result.cost = question->price * owned + result.rent;
    return result;
}

struct overflow overflow_at(const struct trial *trial, const struct overflow_question *question,
                            uint32_t owned)
{
    struct replayer renting = {REPLAYER_WITH(REPLAYER_AMPLE)};
    const struct overflow result = replay_owning(trial, question, owned, &renting);

    free(renting.changes);
    return result;
}

struct overflow overflow_search(const struct trial *trial, const struct overflow_question *question,
                                uint32_t most)
{
    const double steps = MAX(OFFERS_IN_A_ROUND / (double)(trial->demand.count + 1), LEAST_STEPS);
    uint32_t low = question->least_ports, high = MAX(most, low), step;
    struct overflow best = replay_owning(trial, question, high, NULL);

    do {
        step = (uint32_t)MAX(ceil((high - low) / steps), 1);
        for (uint32_t owned = low; owned <= high && question->price * owned < best.cost;
             owned += step) {
            const struct overflow tried =
                owned == best.owned ? best : replay_owning(trial, question, owned, NULL);
            best = tried.cost < best.cost ? tried : best;
        }
        low = MAX(low, best.owned - MIN(step - 1, best.owned));
        high = MIN(high, best.owned + step - 1);
    } while (step > MAX(1, CLOSE_ENOUGH * best.owned));
    return overflow_at(trial, question, best.owned);
}
