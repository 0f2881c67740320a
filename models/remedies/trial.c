#include "models/remedies/trial.h"

#include <math.h>
#include <stdlib.h>

#include "common/limits.h"
#include "common/memory.h"
#include "models/replay/replay.h"

enum {
    /* A large count is found to one part in this many, since each halving takes a replay. */
    RESOLUTION = 200,
};

static int64_t requests_left(const struct trial *trial, const bool *gone)
{
    int64_t count = 0;

    for (const struct request *request = trial->demand.requests;
         request < trial->demand.requests + trial->demand.count; request++)
        count += trial_scores(request) && !(gone && gone[request->terminal]);
    return count;
}

int64_t trial_requests(const struct trial *trial)
{
    return requests_left(trial, NULL);
}

struct trial trial_part(const struct trial *trial, struct span part, int64_t watched_ms)
{
    struct trial copy = *trial;

    copy.span = part;
    copy.watched_ms = watched_ms;
    copy.demand.count = 0;
    copy.demand.requests = mem_resize(NULL, trial->demand.count + 1, sizeof *copy.demand.requests);
    for (size_t i = 0; i < trial->demand.count && trial->demand.requests[i].at_ms < part.to_ms;
         i++) {
        struct request request = trial->demand.requests[i];
        if (request.at_ms < part.from_ms && request.at_ms + request.hold_ms <= part.from_ms)
            continue;
        request.scored &= request.at_ms >= part.from_ms;
        copy.demand.requests[copy.demand.count++] = request;
    }
    demand_drop_lead_in(&copy.demand, part.from_ms, true);
    return copy;
}

int64_t trial_excess(const struct trial *trial, const bool *gone, uint32_t ports, int64_t enough)
{
    const struct demand *demand = &trial->demand;
    struct replayer replayer = {REPLAYER_WITH(ports), .passing = demand->passing};
    int64_t excess =
        -(int64_t)floor((1 - trial->target) * (double)requests_left(trial, gone) + 1e-9);

    for (const struct request *request = demand->requests;
         request < demand->requests + demand->count && excess <= enough; request++) {
        if (gone && gone[request->terminal])
            continue;

        const int64_t wait_ms = replayer_offer(&replayer, request);
        excess += trial_scores(request) && (wait_ms == NO_TIME || wait_ms > demand->within_ms);
    }
    free(replayer.changes);
    return excess;
}

static bool meets(const struct trial *trial, const bool *gone, uint32_t ports)
{
    return ports >= LIMIT_PORTS || trial_excess(trial, gone, ports, 0) <= 0;
}

uint32_t trial_fewest(const struct trial *trial, const bool *gone, uint32_t guess)
{
    const uint32_t close = MAX(guess / RESOLUTION, 1);
    uint32_t low = MAX(guess, 1), high = low; /* the answer is above `low`, and at most `high` */

    if (requests_left(trial, gone) == 0)
        return 0;
    if (meets(trial, gone, high)) {
        for (uint32_t step = close; (low = high - MIN(step, high)) > 0 && meets(trial, gone, low);
             step *= 2)
            high = low;
    } else {
        for (uint32_t step = close; !meets(trial, gone, high = MIN(low + step, LIMIT_PORTS));
             step *= 2)
            low = high;
    }
    while (high - low > close) {
        const uint32_t middle = low + (high - low) / 2;
        *(meets(trial, gone, middle) ? &high : &low) = middle;
    }
    return high;
}
