#include "models/forecast.h"

#include <math.h>
#include <stdlib.h>

#include "common/limits.h"
#include "common/memory.h"

#define TREND_DAYS 3.5

enum {
    DAYS_FOR_A_PATTERN = 5 /* fewer show neither a trend nor an exception */
};

struct day {
    int64_t midnight_ms;
    size_t first, end; /* its requests */
    double requests, need;
};

static int by_need(const void *left, const void *right)
{
    const uint32_t *a = left, *b = right;

    return (*a > *b) - (*a < *b);
}

static struct day *split_into_days(const struct demand *demand, const struct zone *zone,
                                   double target, size_t *count)
{
    uint32_t *needs = replay_needs(demand);
    struct day *days = NULL;

    *count = 0;
    for (size_t first = 0, end = 0; first < demand->count; first = end) {
        const int64_t midnight_ms =
            civil_floor(zone_local_ms(zone, demand->requests[first].at_ms), DAY_MS);
        const int64_t end_ms =
            MAX(zone_utc_ms(zone, midnight_ms + DAY_MS), demand->requests[first].at_ms + 1);
        size_t scored = 0;
        for (; end < demand->count && demand->requests[end].at_ms < end_ms; end++)
            if (demand->requests[end].scored)
                needs[first + scored++] = needs[end];
        if (scored == 0)
            continue;
        qsort(needs + first, scored, sizeof *needs, by_need);
        *MEM_APPEND(days, *count) =
            (struct day){midnight_ms, first, end, (double)scored,
                         needs[first + (size_t)ceil(target * (double)scored) - 1]};
    }
    free(needs);
    return days;
}

struct fit {
    double days; /* how many days of equal weight they are worth */
    double deviation, slope;
};

static struct fit fit_days(const struct day *days, size_t count)
{
    double total = 0, squares = 0, mean_x = 0, mean_y = 0, xx = 0, xy = 0, yy = 0;

    for (size_t i = 0; i < count; i++) {
        total += days[i].requests;
        squares += days[i].requests * days[i].requests;
        mean_x += days[i].requests * (double)days[i].midnight_ms / DAY_MS;
        mean_y += days[i].requests * days[i].need;
    }
    for (size_t i = 0; i < count; i++) {
        const double x = (double)days[i].midnight_ms / DAY_MS - mean_x / total,
                     y = days[i].need - mean_y / total;
        xx += days[i].requests * x * x;
        xy += days[i].requests * x * y;
        yy += days[i].requests * y * y;
    }

    const double n = total * total / squares;
    return (struct fit){n, sqrt(yy / total * n / MAX(n - 1, 0.5)),
                        count >= DAYS_FOR_A_PATTERN ? xy / xx : 0};
}

/*
 * A surge may run over midnight, so the days next to the highest are taken with it. It must add
 * more ports than the noise of a Poisson count would.
 */
static void find_surge(const struct demand *demand, const struct day *days, size_t count,
                       double target, uint32_t replay_ports, struct forecast *forecast)
{
    const struct day *top = days;
    double others = 0;

    for (size_t i = 0; i < count; i++)
        top = days[i].need > top->need ? &days[i] : top;
    for (size_t i = 0; i < count; i++)
        if (llabs(days[i].midnight_ms - top->midnight_ms) > DAY_MS)
            others = MAX(others, days[i].need);
    if (count < DAYS_FOR_A_PATTERN || top->need < 1.25 * others)
        return;

    struct demand calm = *demand;
    calm.requests = mem_array(demand->count, sizeof *calm.requests);
    calm.count = 0;
    for (size_t i = 0; i < count; i++)
        for (size_t r = days[i].first; days[i].need <= others && r < days[i].end; r++)
            calm.requests[calm.count++] = demand->requests[r];

    const uint32_t ports = replay_ports_for(&calm, target);
    free(calm.requests);
    if (ports + MAX(sqrt(replay_ports), 2) <= replay_ports && ports <= 0.8 * replay_ports) {
        forecast->surge_ms = top->midnight_ms;
        forecast->ports_without_surge = ports;
    }
}

struct forecast forecast_of(const struct demand *demand, const struct zone *zone, double target,
                            uint32_t replay_ports)
{
    struct forecast forecast = {.ports = replay_ports, .surge_ms = NO_TIME};
    size_t count;
    struct day *days = split_into_days(demand, zone, target, &count);

    if (!days)
        return forecast;

    const struct fit fit = fit_days(days, count);
    forecast.spread = fit.deviation * sqrt(1 + 1 / fit.days);
    forecast.size = demand_mean_units(demand) - 1;
    forecast.doubt = sqrt(replay_ports) / fit.days;
    forecast.trend = fit.slope * TREND_DAYS;

    const double headroom =
        MAX(MAX(forecast.spread, forecast.size), forecast.doubt) + forecast.trend;
    forecast.ports = (uint32_t)MIN(replay_ports + MAX(round(headroom), 0), LIMIT_PORTS);
    find_surge(demand, days, count, target, replay_ports, &forecast);
    free(days);
    return forecast;
}
