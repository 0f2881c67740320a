#include "models/plan/staffing.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "models/plan/roster_replay.h"
#include "models/plan/service.h"
#include "models/plan/week_shape.h"
#include "models/queueing/allocate.h"

/* The margins are sinh(x) for evenly spaced x: from -3, by fiftieths at first, to some 4,000. */
#define LOWEST_RUNG (-1.8)
#define RUNG_STEP 0.021

/* Of the misses that the target allows: what may go to idle slots, and to the largest requests. */
#define MISSES_GIVEN_UP 0.1

/* A slot that expects this many requests an hour gets a port, whatever the target could spare. */
#define WORTH_A_PORT_AN_HOUR 0.2

/* A plan that fits only its own history gets the doubt added to its load, within these limits. */
#define LEAST_ALLOWANCE 0.1
#define MOST_ALLOWANCE 0.5

/* A week is tried on the others' plan if they have this share of the observed time. */
#define OTHERS_SHARE 0.25

/* A surge is this many times the slot's next busiest week, which must be too busy for a batch to be
 * one. */
#define SURGE_FACTOR 3
#define USUALLY_BUSY 20 /* requests */

enum {
    WEEKS_TO_SEE_A_SURGE = 3,
    TRIED_AT_ONCE = 8, /* margins in one reading of the requests, which may come from the disk */
    RUNGS = TRIED_AT_ONCE * TRIED_AT_ONCE * TRIED_AT_ONCE,
    ENOUGH_TO_BE_NEW = 100, /* requests; with fewer, an empty first week may be chance */
    SIZES_COUNTED = 4096,   /* larger requests count as this large; the margin does the rest */
};

struct week_profile {
    double *requests, *load; /* for each slot */
    double level;            /* of this week, against the coming one */
};

struct planner {
    const struct plan_question *question;
    size_t weeks, slots;
    size_t *week_of;     /* each past period */
    size_t first_period; /* with a request */
    struct plan_tallies requests, load;
    bool *silent; /* each day of each week; those are left out */
    double *week_requests, kept_requests;
    double count, hold_ms, units, leave_at_once;
    double sizes[SIZES_COUNTED + 1];
    struct level level;
    uint32_t step, usual_size;
    double idle_below;             /* requests an interval */
    struct week_profile *profiles; /* for each past week, and then the coming one */
};

static size_t tally_place(const struct planner *planner, size_t period)
{
    return planner->week_of[period] * planner->slots + planner->question->past->list[period].slot;
}

/* Weeks are counted back from the end, and the oldest takes what is over. */
static void lay_out_weeks(struct planner *planner)
{
    const struct plan_periods *past = planner->question->past;
    const int64_t end_ms = past->list[past->count - 1].span.to_ms;

    planner->weeks = (size_t)MAX((end_ms - past->list[0].span.from_ms + WEEK_MS / 2) / WEEK_MS, 1);
    planner->slots = (size_t)(WEEK_MS / planner->question->interval_ms);
    planner->week_of = mem_array(past->count, sizeof *planner->week_of);
    planner->week_requests = mem_array(planner->weeks, sizeof *planner->week_requests);
    planner->requests = planner->load =
        (struct plan_tallies){NULL, planner->weeks, planner->slots, 0};
    planner->requests.list = mem_array(planner->weeks * planner->slots, sizeof(struct plan_tally));
    planner->load.list = mem_array(planner->weeks * planner->slots, sizeof(struct plan_tally));
    for (size_t i = 0; i < past->count; i++) {
        const size_t back = (size_t)((end_ms - past->list[i].span.to_ms) / WEEK_MS);
        const double exposure =
            (double)past->list[i].open_ms / (double)planner->question->interval_ms;
        planner->week_of[i] = planner->weeks - 1 - MIN(back, planner->weeks - 1);
        planner->requests.list[tally_place(planner, i)].exposure += exposure;
        planner->load.list[tally_place(planner, i)].exposure += exposure;
    }
}

static void add_amount(struct plan_tallies *tallies, size_t place, double amount)
{
    tallies->list[place].amount += amount;
    tallies->squares += amount * amount;
}

/* A long hold needs its ports in every period that it reaches, and in all of its first. */
static void add_load(struct planner *planner, const struct request *request, size_t first)
{
    const struct plan_periods *past = planner->question->past;
    const double each_ms = request->units / (double)planner->question->interval_ms;
    const int64_t end_ms = request->at_ms + request->hold_ms;

    if (request->hold_ms <= planner->question->interval_ms) {
        if (request->scored)
            add_amount(&planner->load, tally_place(planner, first),
                       each_ms * (double)request->hold_ms);
        return;
    }
    for (size_t i = first; i < past->count && past->list[i].span.from_ms < end_ms; i++) {
        const struct span span = past->list[i].span;
        const double held =
            (double)(MIN(end_ms, span.to_ms) - span.from_ms) / (double)(span.to_ms - span.from_ms);
        add_amount(&planner->load, tally_place(planner, i),
                   each_ms * held * (double)past->list[i].open_ms);
    }
}

/* One that came in a period with no observed time only takes up ports. */
static struct request as_observed(const struct planner *planner, struct request request,
                                  size_t period)
{
    request.scored &= planner->question->past->list[period].open_ms > 0;
    return request;
}

static void count_requests(void *context, const struct request *requests, size_t count)
{
    struct planner *planner = context;

    for (size_t i = 0; i < count; i++) {
        const size_t period = plan_period_at(planner->question->past, requests[i].at_ms);
        const struct request request = as_observed(planner, requests[i], period);
        add_load(planner, &request, period);
        if (!request.scored)
            continue;
        add_amount(&planner->requests, tally_place(planner, period), 1);

        if (planner->count++ == 0)
            planner->first_period = period;
        planner->hold_ms += (double)request.hold_ms;
        planner->units += request.units;
        planner->leave_at_once += request.leaves && request.patience_ms == 0;
        planner->sizes[MIN(request.units, SIZES_COUNTED)]++;
        planner->step = (uint32_t)allocate_divisor(request.units, planner->step);
    }
}

/* A busy class with no request in the first week did not exist yet. */
static void leave_out_time_before(struct planner *planner)
{
    const struct plan_periods *past = planner->question->past;

    if (planner->count < ENOUGH_TO_BE_NEW ||
        past->list[planner->first_period].span.from_ms - past->list[0].span.from_ms < WEEK_MS)
        return;
    for (size_t i = 0; i < planner->first_period; i++) {
        const size_t place = tally_place(planner, i);
        const double exposure =
            (double)past->list[i].open_ms / (double)planner->question->interval_ms;
        planner->load.list[place].exposure = planner->requests.list[place].exposure =
            MAX(planner->requests.list[place].exposure - exposure, 0);
    }
}

static bool is_silent(const struct planner *planner, size_t place)
{
    return planner->silent[place / (planner->slots / PLAN_WEEKDAYS)];
}

static void leave_out_silent_days(struct planner *planner, struct plan *plan)
{
    planner->silent = plan_profile_silent_days(&planner->requests);
    for (size_t day = 0; day < planner->weeks * PLAN_WEEKDAYS; day++)
        plan->silent_days += planner->silent[day];
    for (size_t i = 0; i < planner->weeks * planner->slots; i++) {
        if (is_silent(planner, i))
            planner->requests.list[i] = planner->load.list[i] = (struct plan_tally){0};
        planner->week_requests[i / planner->slots] += planner->requests.list[i].amount;
        planner->kept_requests += planner->requests.list[i].amount;
    }
}

/* The replay still meets a surge, so its misses count; but its slot is not staffed for it each
 * week. */
static void trim_surge(struct planner *planner, size_t slot)
{
    struct plan_tally *requests = planner->requests.list;
    size_t top = slot, seen = 0;
    double most = 0, next = 0;

    for (size_t i = slot; i < planner->weeks * planner->slots; i += planner->slots) {
        const double rate =
            requests[i].exposure > 0 ? requests[i].amount / requests[i].exposure : 0;
        seen += requests[i].exposure > 0;
        next = MAX(next, MIN(rate, most));
        top = rate > most ? i : top;
        most = MAX(most, rate);
    }
    if (seen < WEEKS_TO_SEE_A_SURGE || next < USUALLY_BUSY || most < SURGE_FACTOR * next)
        return;
    requests[top].amount *= next / most;
    planner->load.list[top].amount *= next / most;
}

static double exposure_of(const struct planner *planner, size_t from_week, size_t to_week)
{
    double exposure = 0;

    for (size_t i = from_week * planner->slots; i < to_week * planner->slots; i++)
        exposure += planner->requests.list[i].exposure;
    return exposure;
}

/* Finds the slots that get no port, and the size of request that every other must have room for. */
static void set_floors(struct planner *planner)
{
    const struct plan_question *question = planner->question;
    const double spared = MISSES_GIVEN_UP * (1 - question->target) * planner->count;
    double larger = 0;

    planner->idle_below = MIN(spared / exposure_of(planner, 0, planner->weeks),
                              WORTH_A_PORT_AN_HOUR * (double)question->interval_ms / HOUR_MS);
    planner->step = MAX(planner->step, 1);
    planner->usual_size = SIZES_COUNTED;
    while (planner->usual_size > 1 && (larger += planner->sizes[planner->usual_size]) <= spared)
        planner->usual_size--;
}

static void fill_profiles(struct planner *planner, bool held_out)
{
    for (size_t week = 0; week <= planner->weeks; week++) {
        struct week_profile *profile = &planner->profiles[week];
        free(profile->requests);
        free(profile->load);
        profile->requests =
            plan_profile(&planner->requests, &planner->level, held_out ? week : planner->weeks);
        profile->load =
            plan_profile(&planner->load, &planner->level, held_out ? week : planner->weeks);
    }
}

/* Under a rise, an earlier week counts as less time at the coming week's rate. */
static void make_profiles(struct planner *planner, struct plan *plan)
{
    const size_t weeks = planner->weeks;
    const double exposure = exposure_of(planner, 0, weeks);

    planner->level = plan_level(&planner->requests, planner->question->coming->list[0].slot *
                                                        PLAN_WEEKDAYS / planner->slots);
    plan->rise = exp(planner->level.trend);
    plan->tried = true;
    planner->profiles = mem_array(weeks + 1, sizeof *planner->profiles);
    for (size_t week = 0; week < weeks; week++)
        plan->tried &= exposure_of(planner, week, week + 1) <= (1 - OTHERS_SHARE) * exposure;
    for (size_t week = 0; week <= weeks; week++)
        planner->profiles[week].level =
            week == weeks ? 1
                          : 1 / level_rise(&planner->level,
                                           (double)(PLAN_WEEKDAYS * (weeks - week)) -
                                               (PLAN_WEEKDAYS + 1) / 2.0,
                                           PLAN_WEEKDAYS);
    for (size_t i = 0; i < weeks * planner->slots; i++) {
        planner->requests.list[i].exposure *= planner->profiles[i / planner->slots].level;
        planner->load.list[i].exposure = planner->requests.list[i].exposure;
    }
    fill_profiles(planner, plan->tried);
}

static double margin_at(size_t rung)
{
    return sinh(LOWEST_RUNG + RUNG_STEP * (double)rung);
}

static uint32_t ports_for(const struct planner *planner, size_t week, size_t slot, double margin)
{
    const struct plan_question *question = planner->question;
    const struct week_profile *profile = &planner->profiles[week];
    const double load = profile->level * profile->load[slot] / planner->step;
    const double ports = planner->step * round(load + margin * sqrt(load));
    const uint32_t least = profile->requests[slot] >= planner->idle_below ? planner->usual_size : 0;

    return (uint32_t)MIN(MAX(ports, MAX(least, question->least_ports)), question->most_ports);
}

struct trial {
    struct plan_replay replay;
    double *in_time; /* for each week */
};

struct trials {
    const struct planner *planner;
    struct trial list[TRIED_AT_ONCE];
};

static struct trial start_trial(const struct planner *planner, double margin)
{
    const struct plan_periods *past = planner->question->past;
    uint32_t *ports = mem_array(past->count, sizeof *ports);

    for (size_t i = 0; i < past->count; i++)
        if (past->list[i].open_ms > 0)
            ports[i] = ports_for(planner, planner->week_of[i], past->list[i].slot, margin);
    return (struct trial){plan_replay_start(past, ports),
                          mem_array(planner->weeks, sizeof(double))};
}

static void replay_requests(void *context, const struct request *requests, size_t count)
{
    struct trials *trials = context;
    const struct plan_question *question = trials->planner->question;

    for (size_t i = 0; i < count; i++) {
        const size_t period = plan_period_at(question->past, requests[i].at_ms);
        const struct request request = as_observed(trials->planner, requests[i], period);
        const size_t week = trials->planner->week_of[period];
        const bool counts =
            request.scored && !is_silent(trials->planner, tally_place(trials->planner, period));
        for (struct trial *trial = trials->list; trial < trials->list + TRIED_AT_ONCE; trial++) {
            const int64_t wait_ms = plan_replay_offer(&trial->replay, &request);
            trial->in_time[week] += counts && wait_ms != NO_TIME && wait_ms <= question->within_ms;
        }
    }
}

struct verdict {
    double share, error, worst, best;
};

/* The error is that of a ratio, with the weeks as the independent draws. */
static struct verdict end_trial(const struct planner *planner, struct trial *trial)
{
    struct verdict verdict = {.worst = 1};
    double squares = 0, weeks = 0;

    for (size_t week = 0; week < planner->weeks; week++)
        verdict.share += trial->in_time[week] / planner->kept_requests;
    for (size_t week = 0; week < planner->weeks; week++) {
        const double requests = planner->week_requests[week];
        if (requests == 0)
            continue;
        squares += pow(trial->in_time[week] - verdict.share * requests, 2);
        verdict.worst = MIN(verdict.worst, trial->in_time[week] / requests);
        verdict.best = MAX(verdict.best, trial->in_time[week] / requests);
        weeks++;
    }
    verdict.error = weeks > 1 ? sqrt(squares * weeks / (weeks - 1)) / planner->kept_requests : 0;
    plan_replay_free(&trial->replay);
    free(trial->in_time);
    return verdict;
}

/*
 * Each reading narrows the rungs to an eighth. Where even the top rung misses the target, ports are
 * added only for as long as they do some good.
 */
static void find_margin(const struct planner *planner, struct plan *plan)
{
    const struct plan_question *question = planner->question;
    double aim = question->target;
    size_t low = 0;

    for (size_t stride = RUNGS / TRIED_AT_ONCE; stride > 0; stride /= TRIED_AT_ONCE) {
        struct trials trials = {.planner = planner};
        struct verdict verdicts[TRIED_AT_ONCE];
        size_t first = 0;
        for (size_t i = 0; i < TRIED_AT_ONCE; i++)
            trials.list[i] = start_trial(planner, margin_at(low + (i + 1) * stride - 1));
        question->read(question->source, replay_requests, &trials);
        for (size_t i = 0; i < TRIED_AT_ONCE; i++)
            verdicts[i] = end_trial(planner, &trials.list[i]);

        const struct verdict top = verdicts[TRIED_AT_ONCE - 1];
        if (top.share - top.error < aim)
            aim = top.share - top.error - MISSES_GIVEN_UP * (1 - question->target);
        while (first + 1 < TRIED_AT_ONCE && verdicts[first].share - verdicts[first].error < aim)
            first++;
        low += first * stride;
        plan->in_time = verdicts[first].share;
        plan->worst_week = verdicts[first].worst;
        plan->best_week = verdicts[first].best;
    }
    plan->margin = margin_at(low);
    plan->reached = plan->in_time >= question->target;
}

/* Where no week foretells another, the plan should at least serve the weeks that it is made from.
 */
static void fit_to_own_weeks(struct planner *planner, struct plan *plan)
{
    struct plan own = *plan;

    fill_profiles(planner, false);
    find_margin(planner, &own);
    own.tried = false;
    own.erratic = true;
    if (own.reached && own.margin > plan->margin)
        *plan = own;
}

static void fill_intervals(const struct planner *planner, struct plan *plan)
{
    const struct plan_question *question = planner->question;
    const struct week_profile *profile = &planner->profiles[planner->weeks];
    const bool no_queue = planner->leave_at_once == planner->count;

    plan->intervals = mem_array(question->coming->count, sizeof *plan->intervals);
    for (size_t i = 0; i < question->coming->count; i++) {
        const struct plan_period *period = &question->coming->list[i];
        if (period->open_ms > 0)
            plan->intervals[i] = (struct plan_interval){
                .requests = profile->requests[period->slot] * (double)period->open_ms /
                            (double)question->interval_ms,
                .load = profile->load[period->slot],
                .ports = ports_for(planner, planner->weeks, period->slot, plan->margin)};
    }
    plan_service_spread(
        plan, question->coming->count,
        (struct steady_traffic){.mean_hold = plan->mean_hold_s,
                                .within = no_queue ? 0 : civil_seconds(question->within_ms),
                                .no_queue = no_queue},
        MAX(planner->units / planner->count, 1));
}

struct plan plan_make(const struct plan_question *question)
{
    struct planner *planner = mem_array(1, sizeof *planner);
    struct plan plan = {0};

    planner->question = question;
    lay_out_weeks(planner);
    question->read(question->source, count_requests, planner);
    if (planner->count > 0 && exposure_of(planner, 0, planner->weeks) > 0) {
        plan.past_requests = (int64_t)planner->count;
        plan.mean_hold_s = planner->hold_ms / planner->count / SECOND_MS;
        leave_out_time_before(planner);
        leave_out_silent_days(planner, &plan);
        for (size_t slot = 0; slot < planner->slots; slot++)
            trim_surge(planner, slot);
        plan.observed_s =
            exposure_of(planner, 0, planner->weeks) * civil_seconds(question->interval_ms);
        set_floors(planner);
        make_profiles(planner, &plan);
        find_margin(planner, &plan);
        if (plan.tried && !plan.reached)
            fit_to_own_weeks(planner, &plan);
        plan.allowance =
            plan.tried ? 0
                       : MIN(MAX(level_doubt(&planner->level), LEAST_ALLOWANCE), MOST_ALLOWANCE);
        planner->profiles[planner->weeks].level += plan.allowance;
        fill_intervals(planner, &plan);
    }
    for (size_t week = 0; planner->profiles && week <= planner->weeks; week++) {
        free(planner->profiles[week].requests);
        free(planner->profiles[week].load);
    }
    free(planner->profiles);
    free(planner->week_of);
    free(planner->silent);
    free(planner->week_requests);
    free(planner->requests.list);
    free(planner->load.list);
    free(planner);
    return plan;
}

int64_t plan_rostered(uint32_t ports, double shrinkage)
{
    /* The allowance keeps 7 / (1 - 0.3) from rounding up to 11. */
    return (int64_t)ceil(ports / (1 - shrinkage) - 1e-6);
}
