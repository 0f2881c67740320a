#include "models/plan/scoring.h"

#include <math.h>
#include <stdlib.h>

#include "common/limits.h"
#include "common/memory.h"
#include "models/plan/roster_replay.h"

struct slot_trial {
    uint32_t ports;
    double level;
    double coming_requests; /* none in a slot that the coming week lacks */
    struct plan_outcome outcome;
};

/* The past, replayed on one coming week. */
struct week_trial {
    struct slot_trial *slots;
    struct plan_replay replay;
};

struct expectation {
    const struct plan_question *question;
    const struct past_weeks *past;
    const double *past_levels;
    struct week_trial *weeks;
    size_t week_count;
};

static double factor_of(const struct expectation *all, const struct week_trial *trial,
                        size_t period)
{
    return trial->slots[all->past->periods->list[period].slot].level /
           all->past_levels[all->past->week_of[period]];
}

static void offer_scaled(const struct expectation *all, struct week_trial *trial,
                         struct request request, size_t period)
{
    struct plan_outcome *outcome = &trial->slots[all->past->periods->list[period].slot].outcome;
    const double factor = factor_of(all, trial, period);
    const double stretch = past_weeks_can_stretch(all->past) ? factor : 1;

    if (factor == 0)
        return;
    request = past_weeks_stretch(request, stretch);

    const int64_t wait_ms = plan_replay_offer(&trial->replay, &request);
    outcome->requests += request.scored;
    outcome->in_time += request.scored && wait_ms != NO_TIME &&
                        (double)wait_ms <= stretch * (double)all->question->within_ms;
}

/* Where holds cannot be stretched, k times the requests on n ports fare as the past did on n/k. */
static uint32_t scaled_ports(const struct expectation *all, const struct week_trial *trial,
                             size_t period)
{
    const uint32_t ports = trial->slots[all->past->periods->list[period].slot].ports;
    const double factor = factor_of(all, trial, period);

    if (factor == 0 || past_weeks_can_stretch(all->past))
        return ports;
    return (uint32_t)MIN(round(ports / factor), LIMIT_PORTS);
}

static void replay_past(void *context, const struct request *requests, size_t count)
{
    const struct expectation *all = context;

    for (size_t i = 0; i < count; i++) {
        const size_t period = plan_period_at(all->past->periods, requests[i].at_ms);
        const struct request request = past_weeks_request(all->past, requests[i], period);
        for (size_t week = 0; week < all->week_count; week++)
            offer_scaled(all, &all->weeks[week], request, period);
    }
}

static void start_weeks(struct expectation *all, const struct plan_interval *intervals,
                        const double *levels)
{
    const struct plan_periods *coming = all->question->coming, *past = all->past->periods;

    all->week_count = plan_period_week(coming, coming->count - 1) + 1;
    all->weeks = mem_array(all->week_count, sizeof *all->weeks);
    for (size_t week = 0; week < all->week_count; week++)
        all->weeks[week].slots = mem_array(all->past->slots, sizeof(struct slot_trial));
    for (size_t i = 0; i < coming->count; i++) {
        struct slot_trial *slot =
            &all->weeks[plan_period_week(coming, i)].slots[coming->list[i].slot];
        slot->ports = intervals[i].ports;
        slot->level = levels[i];
        slot->coming_requests += intervals[i].requests;
    }
    for (struct week_trial *week = all->weeks; week < all->weeks + all->week_count; week++) {
        uint32_t *ports = mem_array(past->count, sizeof *ports);
        for (size_t i = 0; i < past->count; i++)
            ports[i] = scaled_ports(all, week, i);
        week->replay = plan_replay_start(past, ports);
    }
}

/* Each day counts by its forecast, since some weekdays were seen in fewer weeks than others. */
static void add_weekday(struct plan_outcome *total, const struct slot_trial *slots, size_t count)
{
    struct plan_outcome day = {0};
    double coming_requests = 0;

    for (const struct slot_trial *slot = slots; slot < slots + count; slot++) {
        day.requests += slot->outcome.requests;
        day.in_time += slot->outcome.in_time;
        coming_requests += slot->coming_requests;
    }
    if (day.requests == 0)
        return;
    total->requests += coming_requests;
    total->in_time += coming_requests * day.in_time / day.requests;
}

double scoring_expected(const struct plan_question *question, const struct past_weeks *past,
                        const double *past_levels, const struct plan_interval *intervals,
                        const double *levels)
{
    struct expectation all = {.question = question, .past = past, .past_levels = past_levels};
    const size_t day_slots = past->slots / PLAN_WEEKDAYS;
    struct plan_outcome total = {0};

    start_weeks(&all, intervals, levels);
    question->requests.read(question->requests.source, replay_past, &all);
    for (struct week_trial *week = all.weeks; week < all.weeks + all.week_count; week++) {
        for (size_t first = 0; first < past->slots; first += day_slots)
            add_weekday(&total, &week->slots[first], day_slots);
        plan_replay_free(&week->replay);
        free(week->slots);
    }
    free(all.weeks);
    return total.requests > 0 ? total.in_time / total.requests : NAN;
}

struct achievement {
    struct plan_replay replay;
    int64_t within_ms;
    struct plan_outcome *outcomes;
};

static void replay_real(void *context, const struct request *requests, size_t count)
{
    struct achievement *all = context;

    for (const struct request *request = requests; request < requests + count; request++) {
        struct plan_outcome *outcome =
            &all->outcomes[plan_period_at(all->replay.periods, request->at_ms)];
        const int64_t wait_ms = plan_replay_offer(&all->replay, request);
        outcome->requests += request->scored;
        outcome->in_time += request->scored && wait_ms != NO_TIME && wait_ms <= all->within_ms;
    }
}

struct plan_outcome *scoring_achieved(const struct plan_periods *periods,
                                      const struct plan_interval *intervals, int64_t within_ms,
                                      struct plan_reader requests)
{
    uint32_t *ports = mem_array(periods->count, sizeof *ports);

    for (size_t i = 0; i < periods->count; i++)
        ports[i] = intervals[i].ports;

    struct achievement all = {plan_replay_start(periods, ports), within_ms,
                              mem_array(periods->count, sizeof *all.outcomes)};
    requests.read(requests.source, replay_real, &all);
    plan_replay_free(&all.replay);
    return all.outcomes;
}
