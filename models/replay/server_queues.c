#include "models/replay/server_queues.h"

#include <stdlib.h>

#include "common/limits.h"
#include "common/memory.h"
#include "models/sort.h"

static uint32_t times(uint32_t slots, uint32_t servers)
{
    return (uint32_t)MIN((uint64_t)slots * servers, LIMIT_PORTS);
}

static void add_server(struct days *all, const struct demand *own, const struct zone *zone,
                       uint32_t servers, uint32_t also)
{
    struct days days = days_replay(own, zone, also == UINT32_MAX ? also : also / servers);

    for (struct day *day = days.list; day < days.list + days.count; day++) {
        day->needs *= servers;
        day->most_needed = times(day->most_needed, servers);
        day->curve.step = times(day->curve.step, servers);
        for (size_t i = 0; i < day->curve.count; i++)
            day->curve.points[i].ports = times(day->curve.points[i].ports, servers);
    }
    days_append(all, &days);
    days_free(&days);
}

/* Makes one day of the servers' days for each date. */
static struct days join_dates(struct days *parts)
{
    struct days days = {0};

    if (!parts->list)
        return days;

    /* Each day begins with its date. */
    qsort(parts->list, parts->count, sizeof *parts->list, mem_compare_int64);
    for (size_t first = 0; first < parts->count;) {
        const int64_t date = parts->list[first].date;
        const struct days same = days_between(parts, date, date + 1);
        struct day *day = MEM_APPEND(days.list, days.count);
        *day = (struct day){date, 0, days_most_needed(&same), days_sum(&same, NULL)};
        for (size_t i = 0; i < same.count; i++)
            day->needs += same.list[i].needs;
        first += same.count;
    }
    return days;
}

/* A request that names no server, since it was never served, goes with the one before it. */
struct days server_queues_replay(const struct demand *demand, const struct zone *zone,
                                 uint32_t servers, uint32_t also)
{
    uint64_t *order = mem_array(demand->count, sizeof *order), port = 0;
    struct demand own = *demand;
    struct days parts = {0};

    for (size_t i = 0; i < demand->count; i++) {
        port = demand->requests[i].port != 0 ? demand->requests[i].port : port;
        order[i] = port << 32 | i;
    }
    sort_by_bits(order, demand->count, 32);
    own.requests = mem_array(demand->count, sizeof *own.requests);
    own.count = 0;
    for (size_t i = 0; i < demand->count; i++) {
        own.requests[own.count++] = demand->requests[(uint32_t)order[i]];
        if (i + 1 == demand->count || order[i + 1] >> 32 != order[i] >> 32) {
            add_server(&parts, &own, zone, servers, also);
            own.count = 0;
        }
    }

    const struct days days = join_dates(&parts);
    days_free(&parts);
    free(own.requests);
    free(order);
    return days;
}
