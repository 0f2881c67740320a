#include "models/plan/staffing.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "models/plan/headcount.h"
#include "models/plan/roster_replay.h"
#include "models/plan/scoring.h"
#include "models/plan/service.h"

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

enum {
    TRIED_AT_ONCE = 8, /* margins in one reading of the requests, which may come from the disk */
    RUNGS = TRIED_AT_ONCE * TRIED_AT_ONCE * TRIED_AT_ONCE,
};

struct week_profile {
    double *requests, *load; /* for each slot */
};

struct planner {
    const struct plan_question *question;
    struct past_weeks *past;
    struct level level;
    uint32_t step, usual_size;
    double idle_below;             /* requests an interval */
    double *levels;                /* of each past week under the trend, against the next week */
    struct week_profile *profiles; /* for each past week, and then the next one */
};

/* Finds the slots that get no port, and the size of request that every other must have room for. */
static void set_floors(struct planner *planner)
{
    const struct plan_question *question = planner->question;
    const struct past_weeks *past = planner->past;
    const double spared = MISSES_GIVEN_UP * (1 - question->target) * past->kept_requests;
    double larger = 0;

    planner->idle_below = MIN(spared / past_weeks_exposure(past, 0, past->count),
                              WORTH_A_PORT_AN_HOUR * (double)question->interval_ms / HOUR_MS);
    planner->step = MAX(past->step, 1);
    planner->usual_size = PAST_SIZES;
    while (planner->usual_size > 1 && (larger += past->sizes[planner->usual_size]) <= spared)
        planner->usual_size--;
}

static void free_profiles(struct planner *planner)
{
    for (size_t week = 0; week <= planner->past->count; week++) {
        free(planner->profiles[week].requests);
        free(planner->profiles[week].load);
    }
}

static void fill_profiles(struct planner *planner, bool held_out)
{
    const struct past_weeks *past = planner->past;

    free_profiles(planner);
    for (size_t week = 0; week <= past->count; week++)
        planner->profiles[week] = (struct week_profile){
            plan_profile(&past->requests, &planner->level, held_out ? week : past->count),
            plan_profile(&past->load, &planner->level, held_out ? week : past->count)};
}

/* Under a rise, an earlier week counts as less time at the next week's rate. */
static void make_profiles(struct planner *planner, struct plan *plan)
{
    struct past_weeks *past = planner->past;
    const size_t weeks = past->count;
    const size_t next_slot = (past->periods->list[past->periods->count - 1].slot + 1) % past->slots;
    const double exposure = past_weeks_exposure(past, 0, weeks);

    planner->level = plan_level(&past->requests, next_slot * PLAN_WEEKDAYS / past->slots);
    planner->levels = mem_array(weeks, sizeof *planner->levels);
    planner->profiles = mem_array(weeks + 1, sizeof *planner->profiles);
    plan->rise = exp(planner->level.trend);
    plan->tried = true;
    for (size_t week = 0; week < weeks; week++) {
        const double age = (double)(PLAN_WEEKDAYS * (weeks - week)) - (PLAN_WEEKDAYS + 1) / 2.0;
        plan->tried &= past_weeks_exposure(past, week, week + 1) <= (1 - OTHERS_SHARE) * exposure;
        planner->levels[week] = 1 / level_rise(&planner->level, age, PLAN_WEEKDAYS);
    }
    for (size_t i = 0; i < weeks * past->slots; i++)
        past->load.list[i].exposure = past->requests.list[i].exposure *=
            planner->levels[i / past->slots];
    fill_profiles(planner, plan->tried);
}

static double margin_at(size_t rung)
{
    return sinh(LOWEST_RUNG + RUNG_STEP * (double)rung);
}

/* `level` scales the profile's load. */
static uint32_t ports_for(const struct planner *planner, const struct week_profile *profile,
                          size_t slot, double level, double margin)
{
    const struct plan_question *question = planner->question;
    const double load = level * profile->load[slot] / planner->step;
    const double ports = planner->step * round(load + margin * sqrt(load));
    const uint32_t least =
        level > 0 && profile->requests[slot] >= planner->idle_below ? planner->usual_size : 0;

    return (uint32_t)MIN(MAX(ports, MAX(least, question->least_ports)), question->most_ports);
}

struct trial {
    struct plan_replay replay;
    double *in_time; /* for each week */
};

struct trials {
    const struct planner *planner;
    double demand; /* the past's requests are taken to be so many times as many */
    struct trial list[TRIED_AT_ONCE];
};

static struct trial start_trial(const struct planner *planner, double demand, double margin)
{
    const struct plan_periods *past = planner->question->past;
    uint32_t *ports = mem_array(past->count, sizeof *ports);

    for (size_t i = 0; i < past->count; i++) {
        const size_t week = planner->past->week_of[i];
        if (past->list[i].open_ms > 0)
            ports[i] = ports_for(planner, &planner->profiles[week], past->list[i].slot,
                                 demand * planner->levels[week], margin);
    }
    return (struct trial){plan_replay_start(past, ports),
                          mem_array(planner->past->count, sizeof(double))};
}

static void replay_requests(void *context, const struct request *requests, size_t count)
{
    struct trials *trials = context;
    const struct plan_question *question = trials->planner->question;

    for (size_t i = 0; i < count; i++) {
        const size_t period = plan_period_at(question->past, requests[i].at_ms);
        const struct request request = past_weeks_stretch(
            past_weeks_request(trials->planner->past, requests[i], period), trials->demand);
        const size_t week = trials->planner->past->week_of[period];
        for (struct trial *trial = trials->list; trial < trials->list + TRIED_AT_ONCE; trial++) {
            const int64_t wait_ms = plan_replay_offer(&trial->replay, &request);
            trial->in_time[week] += request.scored && wait_ms != NO_TIME &&
                                    (double)wait_ms <= trials->demand * (double)question->within_ms;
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

    for (size_t week = 0; week < planner->past->count; week++)
        verdict.share += trial->in_time[week] / planner->past->kept_requests;
    for (size_t week = 0; week < planner->past->count; week++) {
        const double requests = planner->past->week_requests[week];
        if (requests == 0)
            continue;
        squares += pow(trial->in_time[week] - verdict.share * requests, 2);
        verdict.worst = MIN(verdict.worst, trial->in_time[week] / requests);
        verdict.best = MAX(verdict.best, trial->in_time[week] / requests);
        weeks++;
    }
    verdict.error =
        weeks > 1 ? sqrt(squares * weeks / (weeks - 1)) / planner->past->kept_requests : 0;
    plan_replay_free(&trial->replay);
    free(trial->in_time);
    return verdict;
}

/*
 * Each reading narrows the rungs to an eighth. Where even the top rung misses the target, ports are
 * added only for as long as they do some good.
 */
static void find_margin(const struct planner *planner, double demand, struct plan *plan)
{
    const struct plan_question *question = planner->question;
    double aim = question->target;
    size_t low = 0;

    for (size_t stride = RUNGS / TRIED_AT_ONCE; stride > 0; stride /= TRIED_AT_ONCE) {
        struct trials trials = {.planner = planner, .demand = demand};
        struct verdict verdicts[TRIED_AT_ONCE];
        size_t first = 0;
        for (size_t i = 0; i < TRIED_AT_ONCE; i++)
            trials.list[i] = start_trial(planner, demand, margin_at(low + (i + 1) * stride - 1));
        question->requests.read(question->requests.source, replay_requests, &trials);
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

/* Where no week foretells another, the plan should at least serve those that it is made from. */
static void fit_to_own_weeks(struct planner *planner, struct plan *plan)
{
    struct plan own = *plan;

    fill_profiles(planner, false);
    find_margin(planner, 1, &own);
    own.tried = false;
    own.erratic = true;
    if (own.reached && own.margin > plan->margin)
        *plan = own;
    else
        fill_profiles(planner, true);
}

static double demand_in(const struct plan_question *question, size_t period)
{
    return question->demand ? question->demand[plan_period_day(question->coming, period)] : 1;
}

/* A period's requests over those of its slot in the next ordinary week. */
static double coming_level(const struct planner *planner, size_t period)
{
    const struct plan_periods *past = planner->question->past, *coming = planner->question->coming;
    const int64_t wait_ms = coming->list[0].span.from_ms - past->list[past->count - 1].span.to_ms;
    const double weeks =
        round((double)MAX(wait_ms, 0) / WEEK_MS) + (double)plan_period_week(coming, period);

    /* The middle of a horizon moves on by a week for each two weeks that it grows. */
    const double rise = level_rise(&planner->level, 0, PLAN_WEEKDAYS * (1 + 2 * weeks)) /
                        level_rise(&planner->level, 0, PLAN_WEEKDAYS);
    return rise * demand_in(planner->question, period);
}

static struct plan_interval interval_of(const struct planner *planner, const struct plan *plan,
                                        const struct plan_period *period, double level)
{
    const struct week_profile *next = &planner->profiles[planner->past->count];

    if (period->open_ms == 0)
        return (struct plan_interval){0};
    return (struct plan_interval){.requests = level * next->requests[period->slot] *
                                              (double)period->open_ms /
                                              (double)planner->question->interval_ms,
                                  .load = level * next->load[period->slot],
                                  .ports = ports_for(planner, next, period->slot,
                                                     level * (1 + plan->allowance), plan->margin)};
}

/* It is fitted to a whole week at one demand, so that no day changes another's figures. */
static struct service_model fit_service(const struct planner *planner, const struct plan *plan,
                                        double demand)
{
    const struct past_weeks *past = planner->past;
    const struct plan_periods *week = planner->question->week;
    const bool no_queue = past->leave_at_once == past->total;
    struct service_model model = {
        {.mean_hold = past->hold_ms / past->total / SECOND_MS,
         .within = no_queue ? 0 : civil_seconds(planner->question->within_ms),
         .no_queue = no_queue},
        .mean_units = MAX(past->units / past->total, 1)};
    struct plan_interval *intervals = mem_array(week->count, sizeof *intervals);

    for (size_t i = 0; i < week->count; i++)
        intervals[i] = interval_of(planner, plan, &week->list[i], demand);
    service_fit(&model, intervals, week->count, plan->in_time);
    free(intervals);
    return model;
}

static void cap_occupancy(const struct planner *planner, struct plan_interval *interval)
{
    const struct plan_question *question = planner->question;

    if (question->most_occupancy == 0 || interval->ports == 0)
        return;

    const double ports =
        planner->step * headcount_within(interval->load / planner->step, question->most_occupancy);
    interval->ports = (uint32_t)MIN(MAX(ports, interval->ports), question->most_ports);
}

/* The next week's level over the mean of the past ones, each of them taken without the trend. */
static double next_over_mean(const struct planner *planner)
{
    const struct plan_tallies *past = &planner->past->requests;
    double next = 0, seen = 0;

    for (size_t i = 0; i < past->weeks * past->slots; i++) {
        next += planner->profiles[past->weeks].requests[i % past->slots] * past->list[i].exposure;
        seen += past->list[i].amount;
    }
    return next / seen;
}

/*
 * A replay of the past flatters ports that follow that same past. So the plan is replayed beside
 * the roster, and the roster's misses are scaled by as much as the plan's stated ones exceed its
 * replay's, in odds. A roster that copies the plan is thus promised what the plan is.
 */
static void score_roster(const struct planner *planner, struct plan *plan,
                         struct service_model model)
{
    const struct plan_question *question = planner->question;
    const size_t count = question->coming->count;
    const double next = next_over_mean(planner), stated = service_share(plan->intervals, count);
    double *levels = mem_array(count, sizeof *levels);

    plan->roster = mem_copy(plan->intervals, count * sizeof *plan->roster);
    for (size_t i = 0; i < count; i++) {
        plan->roster[i].ports = question->roster[i];
        levels[i] = next * coming_level(planner, i);
    }

    const double own =
        scoring_expected(question, planner->past, planner->levels, plan->intervals, levels);
    const double given =
        scoring_expected(question, planner->past, planner->levels, plan->roster, levels);
    const double served = given * stated * (1 - own), missed = (1 - given) * (1 - stated) * own;
    const bool in_odds = own > 0 && own < 1 && served + missed > 0;
    if (isnan(given))
        service_fill(&model, plan->roster, count);
    else
        service_fit(&model, plan->roster, count,
                    in_odds ? served / (served + missed) : given + stated - own);
    free(levels);
}

/*
 * Fills in the periods that have this demand. Doubt about a day's level grows with its load, and
 * not only with the root of that, so each demand gets a margin of its own.
 */
static struct service_model fill_days(const struct planner *planner, struct plan *plan,
                                      double demand)
{
    const struct plan_periods *coming = planner->question->coming;
    struct plan own = *plan;

    if (demand != 1 && demand > 0 && past_weeks_can_stretch(planner->past))
        find_margin(planner, demand, &own);
    plan->reached &= own.reached;

    const struct service_model model = fit_service(planner, &own, demand);
    for (size_t i = 0; i < coming->count; i++) {
        if (demand_in(planner->question, i) != demand)
            continue;
        plan->intervals[i] = interval_of(planner, &own, &coming->list[i], coming_level(planner, i));
        cap_occupancy(planner, &plan->intervals[i]);
        service_fill(&model, &plan->intervals[i], 1);
    }
    return model;
}

static void fill_intervals(const struct planner *planner, struct plan *plan)
{
    const struct plan_question *question = planner->question;

    plan->intervals = mem_array(question->coming->count, sizeof *plan->intervals);

    const struct service_model ordinary = fill_days(planner, plan, 1);
    for (size_t day = 0; question->demand && day < plan_day_count(question->coming); day++) {
        size_t first = 0;
        while (question->demand[first] != question->demand[day])
            first++;
        if (first == day && question->demand[day] != 1)
            fill_days(planner, plan, question->demand[day]);
    }
    if (question->roster)
        score_roster(planner, plan, ordinary);
}

static void tell_of_past(const struct past_weeks *past, int64_t interval_ms, struct plan *plan)
{
    plan->past_requests = (int64_t)past->total;
    plan->observed_s = past_weeks_exposure(past, 0, past->count) * civil_seconds(interval_ms);
    for (const struct past_day *day = past->days; day < past->days + past->day_count; day++)
        if (day->kind != DAY_ORDINARY)
            *MEM_APPEND(plan->left_out, plan->left_out_count) = *day;
}

struct plan plan_make(const struct plan_question *question)
{
    struct planner planner = {.question = question, .past = past_weeks_read(question)};
    struct plan plan = {0};

    if (planner.past->kept_requests > 0) {
        tell_of_past(planner.past, question->interval_ms, &plan);
        set_floors(&planner);
        make_profiles(&planner, &plan);
        find_margin(&planner, 1, &plan);
        if (plan.tried && !plan.reached)
            fit_to_own_weeks(&planner, &plan);
        if (!plan.tried)
            plan.allowance = MIN(MAX(level_doubt(&planner.level), LEAST_ALLOWANCE), MOST_ALLOWANCE);
        fill_intervals(&planner, &plan);
        free_profiles(&planner);
    }
    free(planner.profiles);
    free(planner.levels);
    past_weeks_free(planner.past);
    return plan;
}

void plan_free(struct plan *plan)
{
    free(plan->intervals);
    free(plan->roster);
    free(plan->left_out);
}
