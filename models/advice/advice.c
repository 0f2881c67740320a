#include "models/advice/advice.h"

#include <math.h>

#include "common/limits.h"
#include "common/memory.h"

/* A class that is hardly used in this long is not waiting for its busy day. */
#define LONG_WATCH_MS (3 * WEEK_MS)

/* Delays come in clusters, so the standard error of a share divides the sample size by this. */
#define CLUSTER_SIZE 5

/* A count is clear of the target by this many standard errors. At one, a third of nights move. */
#define NOISE_DEVIATIONS 2

/* Requests come in about one part in this many of the time, since nights and weekends are quiet. */
#define BUSY_TIME_PARTS 4

enum {
    MISSES_THAT_PROVE = 10 /* a shortage, however little data there is */
};

static struct outcome_shares shares_of(const struct class_past *past, double observed_s,
                                       double target)
{
    const struct demand_facts *facts = &past->window.facts;
    const bool changed = past->change.since_ms != NO_TIME && facts->recent.requests > 0;
    const struct fates *fates = changed ? &facts->recent : &facts->all;
    const double all = (double)(fates->requests + fates->hidden);
    const bool ports_known = observed_s > 0 && (past->has_ports || past->seeming_ports > 0);

    return (struct outcome_shares){
        .requests = fates->requests + fates->hidden,
        .since_ms = changed ? past->change.since_ms : NO_TIME,
        .at_once = (double)fates->at_once / all,
        .in_time = (double)fates->in_time / all,
        .refused = (double)(fates->refused + fates->hidden) / all,
        .abandoned = (double)fates->abandoned / all,
        .hidden = (double)fates->hidden / all,
        .time_full = ports_known ? MIN(civil_seconds(past->window.full_ms) / observed_s, 1) : NAN,
        .met_target = (double)fates->in_time >= target * all - 1e-9};
}

/* Neither counts nor totals show who waited. A class that was hardly ever full has met its target.
 */
static void forget_waits(struct outcome_shares *shares, enum history_kind keeps, double target)
{
    shares->at_once = shares->in_time = shares->refused = shares->abandoned = NAN;
    if (keeps == HISTORY_OF_TOTALS)
        shares->time_full = NAN;
    shares->met_target =
        keeps == HISTORY_OF_COUNTS && !(shares->time_full > (1 - target) / BUSY_TIME_PARTS);
}

static void judge_data(struct advice *advice)
{
    const struct watch *watch = &advice->watch;
    const struct traffic *traffic = &advice->sizing.traffic;
    const double history_ms = advice->sizing.forecast.history * DAY_MS;
    const bool few = traffic->outcomes[OUTCOME_COMPLETED] < ENOUGH_SESSIONS;

    /* At its pace since its first request, a young class will soon have enough. */
    const bool young = history_ms > 0 && traffic->requests > 1 &&
                       (double)traffic->requests * LONG_WATCH_MS >= ENOUGH_SESSIONS * history_ms;
    advice->rare = few && !young && watch->watched_ms >= LONG_WATCH_MS && watch->switch_in_use;
    advice->thin = (few && !advice->rare) || watch->watched_ms < ADVICE_SHORT_WATCH_MS;
}

void advice_start(struct advice *advice, const struct class_past *past,
                  const struct sizing_rules *rules)
{
    const struct watch *watch = &advice->watch;
    const struct summary *window = &past->window;
    const struct traffic traffic = estimate_traffic(&window->sums, watch->observed_s);

    advice->sized = !advice->unsold && traffic.outcomes[OUTCOME_COMPLETED] > 0;
    advice->sizing = advice->sized ? sizing_of(past, &traffic, rules)
                                   : (struct sizing){.rules = *rules, .traffic = traffic};
    if (advice->sized && advice->names != NO_PORTS)
        sizing_set_names(&advice->sizing, advice->names);
    advice->observed = shares_of(past, watch->observed_s, rules->target);
    if (past->keeps != HISTORY_OF_EVENTS)
        forget_waits(&advice->observed, past->keeps, rules->target);
    advice->polled = past->keeps == HISTORY_OF_COUNTS;
    advice->refused_idle = (double)window->facts.refused_idle >
                           (1 - rules->target) * (double)window->facts.all.requests;
    advice->ports_in_doubt = window->overuse > 0 || past->change.ports != NO_PORTS;
    advice->peak = window->peak;
    advice->earlier_peak = past->earlier_peak;
    for (enum guess guess = 0; guess < GUESSES; guess++)
        advice->guess_factors[guess] = window->needs[GUESS_LIKELY] > 0
                                           ? window->needs[guess] / window->needs[GUESS_LIKELY]
                                           : 1;
}

uint32_t advice_need_without_doubt(const struct advice *advice)
{
    struct forecast certain = advice->sizing.forecast;

    certain.level.drift = certain.level.youth = 0;
    return MIN(forecast_ports_for(&certain, advice->sizing.rules.target), advice->sizing.bound);
}

static void decide(struct advice *advice, enum reason reason, int64_t ports)
{
    advice->reason = reason;
    advice->wanted = (uint32_t)MIN(ports, LIMIT_PORTS);
}

static double misses_of(const struct outcome_shares *observed)
{
    return observed->requests > 0 ? round((1 - observed->in_time) * (double)observed->requests) : 0;
}

static void decide_unsized(struct advice *advice)
{
    const uint32_t today = advice->today;

    if (advice->rare && today != NO_PORTS && misses_of(&advice->observed) == 0)
        decide(advice, REASON_UNUSED, MIN(MAX(advice->peak, advice->earlier_peak), today));
    else
        decide(advice, REASON_THIN, MAX(advice->peak, today == NO_PORTS ? 0 : today));
}

/* How far a chance near the target could be off by luck. It is at most half the misses allowed. */
static double noise_of(const struct sizing *sizing)
{
    const double target = sizing->rules.target;

    return MIN(NOISE_DEVIATIONS *
                   sqrt(CLUSTER_SIZE * target * (1 - target) / (double)sizing->traffic.arrivals),
               (1 - target) / 2);
}

/* A move by one is made only if the lower of the two counts is clear of the target. */
static bool is_noise(struct advice *advice)
{
    const uint32_t today = advice->today, need = advice->wanted;

    return (need == today + 1 || need + 1 == today) &&
           fabs(sizing_at(&advice->sizing, BASIS_FORECAST, MIN(today, need)).chance -
                advice->sizing.rules.target) < noise_of(&advice->sizing);
}

/* The class has met its target, and its forecast asks for more all the same. */
static void explain_purchase(struct advice *advice)
{
    const struct sizing *sizing = &advice->sizing;

    if (advice_need_without_doubt(advice) <= advice->today)
        decide(advice, REASON_MET, advice->today);
    else if (sizing->rules.growth <= 1)
        advice->reason = sizing->forecast.level.trend > 0 ? REASON_GROWTH : REASON_BUSIER;
}

static void decide_sized(struct advice *advice, enum basis basis)
{
    const struct sizing *sizing = &advice->sizing;
    const uint32_t today = advice->today;
    const bool forecast = basis == BASIS_FORECAST && sizing->forecast.sum.points;
    const bool met = advice->observed.met_target;

    decide(advice, forecast && sizing->bounded ? REASON_USERS : REASON_NEED, sizing->need[basis]);
    if (forecast && (advice->thin || advice->rare) && sizing->most_needed < advice->wanted)
        decide(advice, REASON_FEW, sizing->most_needed);
    if (today == NO_PORTS || advice->wanted == today)
        return;

    const bool more = advice->wanted > today;
    const bool proven = more && !met && misses_of(&advice->observed) >= MISSES_THAT_PROVE;
    const int64_t grown = llround(today * MAX(sizing->rules.growth, 1));
    if (advice->thin && !proven)
        decide(advice, REASON_THIN, more ? MIN(grown, advice->wanted) : today);
    else if (!more && advice->polled && !met)
        decide(advice, REASON_FULL, today);
    else if (!more && advice->refused_idle && !met)
        decide(advice, REASON_IDLE, today);
    else if (forecast && advice->reason == REASON_NEED && is_noise(advice))
        decide(advice, REASON_NOISE, today);
    else if (forecast && more && met && !advice->ports_in_doubt)
        explain_purchase(advice);
}

/*
 * The range has two sources. The other guesses about the demand move the need in proportion. And a
 * forecast may move by its noise and by its doubt as more days come in.
 */
static void find_range(struct advice *advice, enum basis basis)
{
    const struct sizing *sizing = &advice->sizing;
    const double step = sizing->replay.step, *factors = advice->guess_factors;
    const double need = advice->reason == REASON_FEW ? advice->wanted : sizing->need[basis];
    double low = need, high = need;

    if (basis == BASIS_FORECAST && sizing->forecast.sum.points && advice->reason != REASON_FEW &&
        factors[GUESS_LEAST] != factors[GUESS_MOST]) {
        const double target = sizing->rules.target, noise = noise_of(sizing);
        low = MIN(forecast_ports_for(&sizing->forecast, target - 2 * noise),
                  advice_need_without_doubt(advice));
        high = forecast_ports_for(&sizing->forecast, target + noise);
    }
    low = step * MAX(floor(low * factors[GUESS_LEAST] / step + 1e-9), 1);
    high = step * ceil(high * factors[GUESS_MOST] / step - 1e-9);
    if (basis >= BASIS_REPLAY && high > sizing->bound) {
        high = sizing->bound;
        low = MAX(low, (double)advice->peak);
    }
    if (basis >= BASIS_REPLAY && !advice->observed.met_target)
        low = MAX(low, (double)advice->peak); /* so many were not enough */
    advice->low = (uint32_t)MIN(MIN(low, need), advice->wanted);
    advice->high = (uint32_t)MIN(MAX(MAX(high, need), advice->wanted), LIMIT_PORTS);
}

/* Those who use it seldom may not have shown up in a short watch. */
static void decide_named(struct advice *advice)
{
    if (advice->today != NO_PORTS && advice->names < advice->today &&
        advice->watch.watched_ms < LONG_WATCH_MS)
        decide(advice, REASON_THIN, advice->today);
    else
        decide(advice, REASON_NAMED, advice->names);
    advice->thin = advice->reason == REASON_THIN;
    advice->low = advice->high = advice->wanted;
}

void advice_decide(struct advice *advice, enum basis basis)
{
    judge_data(advice);
    advice->low = advice->high = NO_PORTS;
    if (advice->unsold) {
        decide(advice, REASON_UNSOLD, 0);
    } else if (!advice->sized) {
        decide_unsized(advice);
    } else if (advice->names != NO_PORTS) {
        decide_named(advice);
    } else {
        decide_sized(advice, basis);
        find_range(advice, basis);
    }
}
