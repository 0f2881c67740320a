#include "models/plan/past_weeks.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "models/queueing/allocate.h"

/* A surge is this many times its slot's next busiest week, which must have had so many requests. */
#define SURGE_FACTOR 3
#define USUALLY_BUSY 20

/* The load of holds with a shorter mean follows the arrivals closely. */
#define SHORT_HOLD_MS (30.0 * MINUTE_MS)

enum {
    WEEKS_TO_SEE_A_SURGE = 3,
    ENOUGH_TO_BE_NEW = 100, /* requests; with fewer, an empty first week may be chance */
};

struct period_count {
    double requests, load, load_squares, exposure;
};

struct counting {
    struct past_weeks *past;
    int64_t interval_ms;
    struct period_count *periods;
    size_t first_period; /* with a request */
};

static struct past_day *day_of(const struct past_weeks *past, size_t period)
{
    return &past->days[plan_period_day(past->periods, period)];
}

static void add_load(struct period_count *count, double load)
{
    count->load += load;
    count->load_squares += load * load;
}

/* A long hold needs its ports in every period that it reaches, and in all of its first. */
static void spread_load(struct counting *counting, const struct request *request, size_t first)
{
    const struct plan_periods *periods = counting->past->periods;
    const double each_ms = request->units / (double)counting->interval_ms;
    const int64_t end_ms = request->at_ms + request->hold_ms;

    if (request->hold_ms <= counting->interval_ms) {
        if (request->scored)
            add_load(&counting->periods[first], each_ms * (double)request->hold_ms);
        return;
    }
    for (size_t i = first; i < periods->count && periods->list[i].span.from_ms < end_ms; i++) {
        const struct span span = periods->list[i].span;
        const double held =
            (double)(MIN(end_ms, span.to_ms) - span.from_ms) / (double)(span.to_ms - span.from_ms);
        add_load(&counting->periods[i], each_ms * held * (double)periods->list[i].open_ms);
    }
}

static void count_requests(void *context, const struct request *requests, size_t count)
{
    struct counting *counting = context;
    struct past_weeks *past = counting->past;

    for (size_t i = 0; i < count; i++) {
        const size_t period = plan_period_at(past->periods, requests[i].at_ms);
        const struct request request = past_weeks_request(past, requests[i], period);
        spread_load(counting, &request, period);
        if (!request.scored)
            continue;
        counting->periods[period].requests++;
        if (past->total++ == 0)
            counting->first_period = period;
        past->hold_ms += (double)request.hold_ms;
        past->units += request.units;
        past->leave_at_once += request.leaves && request.patience_ms == 0;
        past->sizes[MIN(request.units, PAST_SIZES)]++;
        past->step = (uint32_t)allocate_divisor(request.units, past->step);
    }
}

/* A busy class with no request in the first week did not exist yet. */
static void set_exposures(struct counting *counting)
{
    const struct plan_periods *periods = counting->past->periods;
    const bool is_new =
        counting->past->total >= ENOUGH_TO_BE_NEW &&
        periods->list[counting->first_period].span.from_ms - periods->list[0].span.from_ms >=
            WEEK_MS;

    for (size_t i = is_new ? counting->first_period : 0; i < periods->count; i++)
        counting->periods[i].exposure =
            (double)periods->list[i].open_ms / (double)counting->interval_ms;
}

/* Each interval is held against its own day's total, so that an odd day does not add to it. */
static double dispersion_within_days(const struct counting *counting,
                                     const struct plan_tally *slots)
{
    const struct past_weeks *past = counting->past;
    double squares = 0, total = 0;

    for (size_t i = 0; i < past->periods->count; i++) {
        const struct past_day *day = day_of(past, i);
        if (day->kind != DAY_ORDINARY || day->mean == 0)
            continue;

        const double expected = counting->periods[i].exposure * day->requests / day->mean *
                                plan_tally_rate(slots[past->periods->list[i].slot]);
        squares += pow(counting->periods[i].requests - expected, 2);
        total += expected;
    }
    return total > 0 ? MAX(squares / total, 1) : 1;
}

static void judge_days(const struct counting *counting, const bool *known)
{
    struct past_weeks *past = counting->past;
    struct plan_tally *slots = mem_array(past->slots, sizeof *slots);

    for (size_t day = 0; day < past->day_count; day++)
        past->days[day] = (struct past_day){.date = plan_first_date(past->periods) + (int64_t)day,
                                            .kind = known && known[day] ? DAY_KNOWN : DAY_ORDINARY};
    for (size_t i = 0; i < past->periods->count; i++) {
        if (day_of(past, i)->kind != DAY_ORDINARY)
            continue;
        slots[past->periods->list[i].slot].amount += counting->periods[i].requests;
        slots[past->periods->list[i].slot].exposure += counting->periods[i].exposure;
    }
    for (size_t i = 0; i < past->periods->count; i++) {
        day_of(past, i)->requests += counting->periods[i].requests;
        day_of(past, i)->mean +=
            counting->periods[i].exposure * plan_tally_rate(slots[past->periods->list[i].slot]);
    }
    past_days_judge(past->days, past->day_count, dispersion_within_days(counting, slots));
    free(slots);
}

static void tally_weeks(const struct counting *counting)
{
    struct past_weeks *past = counting->past;
    const int64_t end_ms = past->periods->list[past->periods->count - 1].span.to_ms;

    for (size_t i = 0; i < past->periods->count; i++) {
        const struct period_count *count = &counting->periods[i];
        const size_t back = (size_t)((end_ms - past->periods->list[i].span.to_ms) / WEEK_MS);
        const size_t week = past->week_of[i] = past->count - 1 - MIN(back, past->count - 1);
        const size_t place = week * past->slots + past->periods->list[i].slot;
        if (day_of(past, i)->kind != DAY_ORDINARY)
            continue;
        past->requests.list[place].amount += count->requests;
        past->requests.squares += count->requests;
        past->load.list[place].amount += count->load;
        past->load.squares += count->load_squares;
        past->load.list[place].exposure = past->requests.list[place].exposure += count->exposure;
        past->week_requests[week] += count->requests;
        past->kept_requests += count->requests;
    }
}

/* The replay still meets a surge, so its misses count. But its slot is not staffed for it weekly.
 */
static void trim_surge(struct past_weeks *past, size_t slot)
{
    struct plan_tally *requests = past->requests.list;
    size_t top = slot, seen = 0;
    double most = 0, next = 0;

    for (size_t i = slot; i < past->count * past->slots; i += past->slots) {
        const double rate = plan_tally_rate(requests[i]);
        seen += requests[i].exposure > 0;
        next = MAX(next, MIN(rate, most));
        top = rate > most ? i : top;
        most = MAX(most, rate);
    }
    if (seen < WEEKS_TO_SEE_A_SURGE || next < USUALLY_BUSY || most < SURGE_FACTOR * next)
        return;
    requests[top].amount *= next / most;
    past->load.list[top].amount *= next / most;
}

static struct past_weeks *new_weeks(const struct plan_periods *periods, int64_t interval_ms)
{
    struct past_weeks *past = mem_array(1, sizeof *past);
    const int64_t length_ms =
        periods->list[periods->count - 1].span.to_ms - periods->list[0].span.from_ms;

    past->periods = periods;
    past->count = (size_t)MAX((length_ms + WEEK_MS / 2) / WEEK_MS, 1);
    past->slots = (size_t)(WEEK_MS / interval_ms);
    past->week_of = mem_array(periods->count, sizeof *past->week_of);
    past->day_count = plan_day_count(periods);
    past->days = mem_array(past->day_count, sizeof *past->days);
    past->week_requests = mem_array(past->count, sizeof *past->week_requests);
    past->requests = past->load = (struct plan_tallies){NULL, past->count, past->slots, 0};
    past->requests.list = mem_array(past->count * past->slots, sizeof(struct plan_tally));
    past->load.list = mem_array(past->count * past->slots, sizeof(struct plan_tally));
    return past;
}

struct past_weeks *past_weeks_read(const struct plan_question *question)
{
    struct counting counting = {new_weeks(question->past, question->interval_ms),
                                question->interval_ms,
                                mem_array(question->past->count, sizeof *counting.periods), 0};

    question->requests.read(question->requests.source, count_requests, &counting);
    set_exposures(&counting);
    judge_days(&counting, question->known);
    tally_weeks(&counting);
    for (size_t slot = 0; slot < counting.past->slots; slot++)
        trim_surge(counting.past, slot);
    free(counting.periods);
    return counting.past;
}

void past_weeks_free(struct past_weeks *past)
{
    free(past->week_of);
    free(past->days);
    free(past->week_requests);
    free(past->requests.list);
    free(past->load.list);
    free(past);
}

double past_weeks_exposure(const struct past_weeks *past, size_t from_week, size_t to_week)
{
    double exposure = 0;

    for (size_t i = from_week * past->slots; i < to_week * past->slots; i++)
        exposure += past->requests.list[i].exposure;
    return exposure;
}

struct request past_weeks_request(const struct past_weeks *past, struct request request,
                                  size_t period)
{
    request.scored &=
        past->periods->list[period].open_ms > 0 && day_of(past, period)->kind == DAY_ORDINARY;
    return request;
}

bool past_weeks_can_stretch(const struct past_weeks *past)
{
    return past->hold_ms <= SHORT_HOLD_MS * past->total;
}

struct request past_weeks_stretch(struct request request, double factor)
{
    request.hold_ms = llround(factor * (double)request.hold_ms);
    request.patience_ms = request.leaves ? llround(factor * (double)request.patience_ms) : 0;
    return request;
}
