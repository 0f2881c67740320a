#include "models/demand/request.h"

#include <stdlib.h>

#include "common/memory.h"

void demand_merge(struct demand *demand, struct demand more)
{
    size_t own = demand->count;

    demand->count += more.count;
    demand->requests = mem_resize(demand->requests, demand->count + 1, sizeof *demand->requests);
    for (size_t to = demand->count; more.count > 0;)
        demand->requests[--to] =
            own > 0 && demand->requests[own - 1].at_ms > more.requests[more.count - 1].at_ms
                ? demand->requests[--own]
                : more.requests[--more.count];
    free(more.requests);
}

void demand_drop_lead_in(struct demand *demand, int64_t from_ms, bool keep_in_progress)
{
    size_t kept = 0;

    for (size_t i = 0; i < demand->count; i++) {
        struct request request = demand->requests[i];

        /* With no lead-in, the sessions in progress arrive at the start, and are not scored. */
        if (request.at_ms < from_ms || (request.at_ms == from_ms && !request.scored)) {
            request.hold_ms -= from_ms - request.at_ms;
            request.at_ms = from_ms;
            if (!keep_in_progress || request.hold_ms <= 0)
                continue;
        }
        demand->requests[kept++] = request;
    }
    demand->count = kept;
}
