#include "models/replay/day_curves.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "models/queueing/allocate.h"

/* Requests times counts of ports. To replay more would take longer than to read them. */
#define MOST_OFFERS 4e6

enum {
    SINGLE_STEPS = 100, /* beyond them one port changes the service by little */
    STEPS_APART = 50,
};

/*
 * A count that most requests find taken costs a whole replay, and one above the need of most costs
 * little. So many requests are replayed at only these quantiles of the need, and at every count
 * above the last. Any usual target lies up there.
 */
static const double sparse_quantiles[] = {0.1, 0.3, 0.5, 0.65, 0.78, 0.87, 0.93};

uint32_t days_next_count(uint32_t ports, uint32_t step)
{
    const uint32_t steps = ports / step;

    return (steps + (steps < SINGLE_STEPS ? 1 : steps / STEPS_APART)) * step;
}

/* One count of ports. It sleeps while it would do just as ample ports do. */
struct run {
    struct replayer replayer;
    int64_t differs_until_ms; /* then its last late or lost request is over in both */
};

struct runs {
    struct run *list; /* as their ports rise, from 0 to the most needed */
    size_t count;
};

static void add_run(struct runs *runs, uint32_t ports)
{
    *MEM_APPEND(runs->list, runs->count) = (struct run){{REPLAYER_WITH(ports)}, NO_TIME};
}

static struct runs choose_runs(const struct demand *demand, uint32_t step, uint32_t also)
{
    uint32_t *needs = replay_needs(demand), most = 0;
    struct runs runs = {0};

    for (size_t i = 0; i < demand->count; i++)
        most = MAX(most, needs[i]);

    size_t *needing = mem_array(most / step + 1, sizeof *needing), served = 0, quantile = 0;
    for (size_t i = 0; i < demand->count; i++)
        needing[needs[i] / step]++;
    add_run(&runs, 0);
    for (uint32_t ports = 0, next; ports < most; ports = next) {
        bool wanted = (double)demand->count * MIN(most / step, 4 * SINGLE_STEPS) <= MOST_OFFERS ||
                      quantile == COUNT_OF(sparse_quantiles);
        next = MIN(days_next_count(ports, step), most);
        if (ports < also / step * step && also < next)
            next = also / step * step;
        for (uint32_t count = ports / step + 1; count <= next / step; count++)
            served += needing[count];
        for (; quantile < COUNT_OF(sparse_quantiles) &&
               (double)served >= sparse_quantiles[quantile] * (double)demand->count;
             quantile++)
            wanted = true;
        if (wanted || next == most || next / step == also / step)
            add_run(&runs, next);
    }
    free(needing);
    free(needs);
    return runs;
}

static struct day *start_day(struct days *days, const struct runs *runs, int64_t number,
                             uint32_t step)
{
    struct day *day = MEM_APPEND(days->list, days->count);

    *day = (struct day){.number = number,
                        .step = step,
                        .points = mem_array(runs->count, sizeof *day->points),
                        .point_count = runs->count};
    for (size_t i = 0; i < runs->count; i++)
        day->points[i].ports = (uint32_t)runs->list[i].replayer.ports;
    return day;
}

static void trim(struct day *day)
{
    while (day->point_count > 1 && day->points[day->point_count - 2].misses.held_up == 0)
        day->point_count--;
    day->points = mem_resize(day->points, day->point_count, sizeof *day->points);
}

static void count_miss(struct misses *misses, const struct demand *demand,
                       const struct request *request, int64_t wait_ms)
{
    const double before_s = misses->waited_s;

    misses_count(misses, demand, request, wait_ms);
    if (isinf(misses->waited_s))
        misses->waited_s = before_s;
}

/* Offers a request to the runs that are awake or too small for it. Returns how many of the lowest
 * may be awake. */
static size_t offer_to_runs(struct runs *runs, size_t awake, const struct replayer *ample,
                            const struct demand *demand, const struct request *request,
                            struct day *day)
{
    const int64_t need = ample->in_use + request->units;
    size_t still_awake = 0;

    for (size_t i = 0; i < runs->count && (i < awake || runs->list[i].replayer.ports < need); i++) {
        struct run *run = &runs->list[i];
        if (request->at_ms > run->differs_until_ms) {
            if (run->replayer.ports >= need)
                continue;
            replayer_copy(&run->replayer, ample);
        }
        still_awake = i + 1;

        const int64_t wait_ms = replayer_offer(&run->replayer, request);
        if (wait_ms == 0)
            continue;
        run->differs_until_ms =
            MAX(run->differs_until_ms,
                MAX(run->replayer.front_ms,
                    MIN(request->at_ms + MAX(wait_ms, 0) + request->hold_ms, END_OF_TIME)));
        if (day)
            count_miss(&day->points[i].misses, demand, request, wait_ms);
    }
    return still_awake;
}

struct days days_replay(const struct demand *demand, const struct zone *zone, uint32_t also)
{
    struct days days = {0};
    struct replayer ample = {REPLAYER_WITH(REPLAYER_AMPLE)};
    struct day *day = NULL;
    int64_t day_end_ms = NO_TIME;
    uint32_t step = 0;
    size_t awake = 0;

    for (size_t i = 0; i < demand->count && step != 1; i++)
        step = (uint32_t)allocate_divisor(demand->requests[i].units, step);
    if (step == 0)
        return days;

    struct runs runs = choose_runs(demand, step, also);
    for (const struct request *request = demand->requests;
         request < demand->requests + demand->count; request++) {
        if (request->scored && request->at_ms >= day_end_ms) {
            const int64_t midnight_ms = civil_floor(zone_local_ms(zone, request->at_ms), DAY_MS);
            day_end_ms = zone_utc_ms(zone, midnight_ms + DAY_MS);
            if (!day || day->number < midnight_ms / DAY_MS)
                day = start_day(&days, &runs, midnight_ms / DAY_MS, step);
        }
        replayer_release(&ample, request->at_ms);
        awake = offer_to_runs(&runs, awake, &ample, demand, request, request->scored ? day : NULL);
        replayer_offer(&ample, request);
        if (request->scored && day) {
            day->requests++;
            day->needs += (double)ample.in_use;
            day->most_needed = (uint32_t)MIN(MAX(day->most_needed, ample.in_use), LIMIT_PORTS);
        }
    }
    for (size_t i = 0; i < days.count; i++)
        trim(&days.list[i]);
    for (size_t i = 0; i < runs.count; i++)
        free(runs.list[i].replayer.ends);
    free(runs.list);
    free(ample.ends);
    return days;
}

void days_append(struct days *days, const struct days *later)
{
    for (size_t i = 0; i < later->count; i++) {
        struct day *day = MEM_APPEND(days->list, days->count);
        *day = later->list[i];
        day->points = mem_copy(day->points, day->point_count * sizeof *day->points);
    }
}

void days_free(struct days *days)
{
    for (size_t i = 0; i < days->count; i++)
        free(days->list[i].points);
    free(days->list);
    *days = (struct days){0};
}

uint32_t days_step(const struct days *days)
{
    uint32_t step = 0;

    for (size_t i = 0; i < days->count; i++)
        step = (uint32_t)allocate_divisor(days->list[i].step, step);
    return MAX(step, 1);
}

/* The last point with no more ports than whole requests fill of these. */
static size_t point_below(const struct day *day, uint32_t filled)
{
    size_t low = 0, high = day->point_count;

    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(day->points[middle].ports <= filled ? &low : &high) = middle;
    }
    return low;
}

bool days_know(const struct days *days, uint32_t ports)
{
    for (const struct day *day = days->list; day < days->list + days->count; day++) {
        const uint32_t filled = ports / day->step * day->step;
        const size_t low = point_below(day, filled);
        if (low + 1 < day->point_count && day->points[low].ports != filled)
            return false;
    }
    return true;
}

struct misses day_misses(const struct day *day, uint32_t ports)
{
    const uint32_t filled = ports / day->step * day->step;
    const size_t low = point_below(day, filled), high = low + 1;
    struct misses misses = {0};

    if (high == day->point_count)
        return day->points[low].misses;

    const double part = (double)(filled - day->points[low].ports) /
                        (day->points[high].ports - day->points[low].ports);
    misses_add(&misses, day->points[low].misses, 1 - part);
    misses_add(&misses, day->points[high].misses, part);
    return misses;
}

enum promptness {
    AT_ONCE,
    IN_TIME,
};

static uint32_t ports_for(const struct days *days, double share, enum promptness promptness,
                          int64_t skip_from, int64_t skip_to)
{
    const uint32_t step = days_step(days);
    uint32_t low = 1, high = 1;

    for (size_t i = 0; i < days->count; i++)
        high = MAX(high, days->list[i].points[days->list[i].point_count - 1].ports / step);
    while (low < high) {
        const uint32_t middle = low + (high - low) / 2;
        double missed = 0, requests = 0;
        for (const struct day *day = days->list; day < days->list + days->count; day++) {
            if (day->number >= skip_from && day->number < skip_to)
                continue;
            const struct misses misses = day_misses(day, middle * step);
            missed += promptness == AT_ONCE ? misses.held_up : misses.late;
            requests += day->requests;
        }
        if (missed <= (1 - share) * requests + 1e-9)
            high = middle;
        else
            low = middle + 1;
    }
    return low * step;
}

uint32_t days_ports_for(const struct days *days, double share, int64_t skip_from, int64_t skip_to)
{
    return ports_for(days, share, IN_TIME, skip_from, skip_to);
}

uint32_t days_ports_at_once(const struct days *days, double share)
{
    return ports_for(days, share, AT_ONCE, 0, 0);
}
