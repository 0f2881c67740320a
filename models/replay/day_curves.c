/*
 * All counts of ports are replayed in one pass over the requests. A count is "asleep" while it
 * would do exactly what ample ports do, and costs nothing then. When a request needs more than it
 * has, it wakes with a copy of the ample pool. It sleeps again once every request that it delayed
 * or lost would be over in both pools. So the high counts, which matter most, are nearly free.
 */
#include "models/replay/day_curves.h"

#include <stdlib.h>

#include "common/memory.h"
#include "models/queueing/allocate.h"

/* Requests times counts of ports. To replay more than this would take longer than to read them. */
#define MOST_OFFERS 2e6

/*
 * Past that limit, the low counts are replayed only at these percentiles of the requests' needs,
 * and every count is replayed above the last of them. Any usual target lies up there.
 */
static const double sparse_shares[] = {0.1, 0.3, 0.5, 0.65, 0.78, 0.87, 0.93};

struct run {
    struct replayer replayer;
    int64_t awake_until_ms;
};

struct runs {
    struct run *list; /* as their ports rise, from 0 to the most needed */
    size_t count;
    size_t awake; /* none from this place on is awake */
    uint32_t step;
};

static void add_run(struct runs *runs, const struct demand *demand, uint32_t ports)
{
    *MEM_APPEND(runs->list, runs->count) =
        (struct run){{REPLAYER_WITH(ports), .passing = demand->passing}, NO_TIME};
}

static struct runs choose_runs(const struct demand *demand, const uint32_t *needs, uint32_t also)
{
    struct runs runs = {0};
    uint32_t most = 0;
    size_t counts = 0, served = 0, share = 0;

    for (size_t i = 0; i < demand->count; i++) {
        most = MAX(most, needs[i]);
        if (runs.step != 1)
            runs.step = (uint32_t)allocate_divisor(demand->requests[i].units, runs.step);
    }

    const uint32_t step = runs.step = MAX(runs.step, 1);
    size_t *needing = mem_array(most / step + 1, sizeof *needing);
    for (size_t i = 0; i < demand->count; i++)
        needing[needs[i] / step]++;
    for (uint32_t ports = 0; ports < most; ports = curve_next_count(ports, step))
        counts++;
    add_run(&runs, demand, 0);
    for (uint32_t ports = 0, next; ports < most; ports = next) {
        bool wanted = (double)demand->count * (double)counts <= MOST_OFFERS ||
                      share == COUNT_OF(sparse_shares);
        next = MIN(curve_next_count(ports, step), most);
        for (uint32_t count = ports / step + 1; count <= next / step; count++)
            served += needing[count];
        for (; share < COUNT_OF(sparse_shares) &&
               (double)served >= sparse_shares[share] * (double)demand->count;
             share++)
            wanted = true;
        if (wanted || next == most || (ports < also / step * step && also / step * step <= next))
            add_run(&runs, demand, next);
    }
    free(needing);
    return runs;
}

static struct day *start_day(struct days *days, const struct runs *runs, int64_t date)
{
    struct day *day = MEM_APPEND(days->list, days->count);

    day->date = date;
    day->curve =
        (struct curve){0, runs->step, mem_array(runs->count, sizeof(struct point)), runs->count};
    for (size_t i = 0; i < runs->count; i++)
        day->curve.points[i].ports = (uint32_t)runs->list[i].replayer.ports;
    return day;
}

static void trim(struct curve *curve)
{
    while (curve->count > 1 && curve->points[curve->count - 2].misses.held_up == 0)
        curve->count--;
    curve->points = mem_resize(curve->points, curve->count, sizeof *curve->points);
}

static void count_miss(struct misses *misses, const struct demand *demand,
                       const struct request *request, int64_t wait_ms)
{
    const int64_t waited_ms = replay_waited_ms(demand, request, wait_ms);

    misses->held_up++;
    misses->late += wait_ms == NO_TIME || wait_ms > demand->within_ms;
    misses->waited_s += waited_ms == END_OF_TIME ? 0 : (double)waited_ms / 1e3;
}

/* Offers a request to the runs that are awake or too small for it. `day` is NULL not to score it.
 */
static void offer_to_runs(struct runs *runs, const struct replayer *ample,
                          const struct demand *demand, const struct request *request,
                          struct day *day)
{
    const int64_t need = ample->in_use + request->units;
    const size_t awake = runs->awake;

    runs->awake = 0;
    for (size_t i = 0; i < runs->count && (i < awake || runs->list[i].replayer.ports < need); i++) {
        struct run *run = &runs->list[i];
        if (request->at_ms > run->awake_until_ms) {
            if (run->replayer.ports >= need)
                continue;
            replayer_copy(&run->replayer, ample);
        }
        runs->awake = i + 1;

        const int64_t wait_ms = replayer_offer(&run->replayer, request);
        if (wait_ms == 0)
            continue;

        const int64_t end_ms = request->at_ms + MAX(wait_ms, 0) + request->hold_ms;
        run->awake_until_ms =
            MAX(run->awake_until_ms, MAX(run->replayer.front_ms, MIN(end_ms, END_OF_TIME)));
        if (day)
            count_miss(&day->curve.points[i].misses, demand, request, wait_ms);
    }
}

static bool has_growth(const struct demand *demand)
{
    for (size_t i = 0; i < demand->count; i++)
        if (demand->requests[i].growth != GROWTH_NONE)
            return true;
    return false;
}

struct days days_replay(const struct demand *demand, const struct zone *zone, uint32_t also)
{
    uint32_t *needs = replay_needs(demand, WITH_GROWTH);
    uint32_t *ungrown = has_growth(demand) ? replay_needs(demand, WITHOUT_GROWTH) : NULL;
    struct runs runs = choose_runs(demand, needs, also);
    struct replayer ample = {REPLAYER_WITH(REPLAYER_AMPLE)};
    struct days days = {0};
    struct day *day = NULL;
    int64_t day_end_ms = NO_TIME;

    for (size_t i = 0; i < demand->count; i++) {
        const struct request *request = &demand->requests[i];
        const bool scored = request->scored && request->growth != GROWTH_ADDED;
        if (scored && request->at_ms >= day_end_ms) {
            const int64_t midnight_ms = civil_floor(zone_local_ms(zone, request->at_ms), DAY_MS);
            day_end_ms = zone_utc_ms(zone, midnight_ms + DAY_MS);
            if (!day || day->date < midnight_ms / DAY_MS)
                day = start_day(&days, &runs, midnight_ms / DAY_MS);
        }
        replayer_release(&ample, request->at_ms);
        offer_to_runs(&runs, &ample, demand, request, scored ? day : NULL);
        replayer_offer(&ample, request);
        if (scored && day) {
            day->curve.requests++;
            day->needs += ungrown ? ungrown[i] : needs[i];
            day->most_needed = MAX(day->most_needed, needs[i]);
        }
    }
    for (size_t i = 0; i < days.count; i++)
        trim(&days.list[i].curve);
    for (size_t i = 0; i < runs.count; i++)
        free(runs.list[i].replayer.changes);
    free(runs.list);
    free(ample.changes);
    free(needs);
    free(ungrown);
    return days;
}

void days_append(struct days *days, const struct days *later)
{
    for (size_t i = 0; i < later->count; i++) {
        struct day *day = MEM_APPEND(days->list, days->count);
        *day = later->list[i];
        day->curve.points = mem_copy(day->curve.points, day->curve.count * sizeof(struct point));
    }
}

void days_free(struct days *days)
{
    for (size_t i = 0; i < days->count; i++)
        free(days->list[i].curve.points);
    free(days->list);
    *days = (struct days){0};
}

struct days days_between(const struct days *days, int64_t from, int64_t to)
{
    struct days part = *days;

    for (; part.count > 0 && part.list->date < from; part.count--)
        part.list++;
    while (part.count > 0 && part.list[part.count - 1].date >= to)
        part.count--;
    return part;
}

struct curve days_sum(const struct days *days, const uint32_t *freed)
{
    struct curve_term *terms = mem_array(days->count, sizeof *terms);

    for (size_t i = 0; i < days->count; i++)
        terms[i] = (struct curve_term){&days->list[i].curve, .weight = 1, .scale = 1,
                                       .freed = freed ? freed[i] : 0};

    const struct curve sum = curve_sum(terms, days->count);
    free(terms);
    return sum;
}

uint32_t days_most_needed(const struct days *days)
{
    uint32_t most = 0;

    for (size_t i = 0; i < days->count; i++)
        most = MAX(most, days->list[i].most_needed);
    return most;
}
