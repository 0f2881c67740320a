#include "report/analysis/advice.h"

#include <math.h>

#include "common/limits.h"
#include "common/memory.h"

/* A class that is hardly used in this long is not waiting for its busy day. */
#define LONG_WATCH_MS (3 * WEEK_MS)

/* Requests are held up several at a time, so a share of them varies as one of this many fewer. */
#define HELD_UP_TOGETHER 5
#define NOISE_DEVIATIONS 2 /* at one, a third of the nights would move */

enum {
    MISSES_THAT_PROVE = 10 /* a shortage, however little data there is */
};

int64_t advice_watched_ms(const struct observed_time *observed)
{
    return observed->window.to_ms - observed->window.from_ms -
           spans_within_ms(&observed->gaps, observed->window);
}

static void decide(struct class_report *class_report, enum reason reason, int64_t ports)
{
    class_report->reason = reason;
    class_report->wanted = (uint32_t)MIN(ports, LIMIT_PORTS);
}

static void decide_unsized(struct class_report *class_report)
{
    const uint32_t today = class_report->current.ports;

    if (class_report->rare && today != NO_PORTS && class_misses(class_report) == 0)
        decide(class_report, REASON_UNUSED,
               MIN(MAX(class_report->peak_in_use, class_report->earlier_peak), today));
    else
        decide(class_report, REASON_THIN,
               MAX(class_report->peak_in_use, today == NO_PORTS ? 0 : today));
}

/* A move by one is made only if the count that it leaves, or goes to, is clear of the target. */
static bool is_noise(const struct class_report *class_report, struct sizing *sizing)
{
    const uint32_t today = class_report->current.ports, need = class_report->wanted;
    const double target = class_report->rules.target;
    const double noise = MIN(NOISE_DEVIATIONS * sqrt(HELD_UP_TOGETHER * target * (1 - target) /
                                                     (double)class_report->traffic.arrivals),
                             (1 - target) / 2);

    return (need == today + 1 || need + 1 == today) &&
           fabs(sizing_at(sizing, BASIS_FORECAST, MIN(today, need)).chance - target) < noise;
}

/* The class has met its target, and its forecast asks for more all the same. */
static void explain_purchase(struct class_report *class_report, const struct sizing *sizing)
{
    const uint32_t today = class_report->current.ports;

    const bool grows = class_report->forecast.trend >= 0.5 * sizing->step;

    if (forecast_ports_without_doubt(&sizing->forecast, class_report->rules.target) <= today &&
        !grows)
        decide(class_report, REASON_MET, today);
    else
        class_report->reason = class_report->forecast.without_odd <= today ? REASON_ODD_DAY
                               : grows                                     ? REASON_GROWTH
                                                                           : REASON_BUSIER;
}

static void decide_sized(struct class_report *class_report, struct sizing *sizing, enum basis basis)
{
    const uint32_t today = class_report->current.ports;
    const bool forecast = basis == BASIS_FORECAST && sizing->forecast.points;
    const bool idle = (double)class_report->demand.refused_idle >
                      (1 - class_report->rules.target) * (double)class_report->demand.all.requests;

    decide(class_report, forecast && sizing->bounded ? REASON_USERS : REASON_NEED,
           sizing->need[basis]);
    if (forecast && (class_report->thin || class_report->rare) &&
        sizing->most_needed < class_report->wanted)
        decide(class_report, REASON_FEW, sizing->most_needed);
    if (today == NO_PORTS || class_report->wanted == today)
        return;

    const bool more = class_report->wanted > today, met = class_met_target(class_report);
    if (more && class_report->rules.growth != 0)
        return;
    if (class_report->thin && !(more && !met && class_misses(class_report) >= MISSES_THAT_PROVE))
        decide(class_report, REASON_THIN, today);
    else if (!more && idle && !met)
        decide(class_report, REASON_IDLE, today);
    else if (forecast && class_report->reason == REASON_NEED && is_noise(class_report, sizing))
        decide(class_report, REASON_NOISE, today);
    else if (forecast && more && met && class_report->overuse == 0 &&
             class_report->former_ports == NO_PORTS)
        explain_purchase(class_report, sizing);
}

/* The other guesses move the basis's need as much as they move replay's. */
static void find_range(struct class_report *class_report, const struct sizing *sizing,
                       enum basis basis)
{
    const double *needs = sizing->window->needs, step = sizing->step;
    const double need =
        class_report->reason == REASON_FEW ? class_report->wanted : sizing->need[basis];
    double low = need, high = need;

    if (needs[GUESS_LIKELY] > 0) {
        low = step * MAX(floor(need * needs[GUESS_LEAST] / needs[GUESS_LIKELY] / step + 1e-9), 1);
        high = step * ceil(need * needs[GUESS_MOST] / needs[GUESS_LIKELY] / step - 1e-9);
    }
    if (basis >= BASIS_REPLAY && high > sizing->bound) {
        high = sizing->bound;
        low = MAX(low, (double)class_report->peak_in_use);
    }
    class_report->ports_low = (uint32_t)MIN(MIN(low, need), class_report->wanted);
    class_report->ports_high =
        (uint32_t)MIN(MAX(MAX(high, need), class_report->wanted), LIMIT_PORTS);
}

void advice_decide(const struct report *report, const struct switch_report *switch_report,
                   struct class_report *class_report, struct sizing *sizing)
{
    const int64_t watch_ms = advice_watched_ms(&switch_report->observed);
    const bool few = class_report->traffic.outcomes[OUTCOME_COMPLETED] < ENOUGH_SESSIONS;
    const bool young = /* at the pace since its first request, it would soon have enough */
        class_report->forecast.history_days > 0 && class_report->traffic.requests > 1 &&
        (double)class_report->traffic.requests * LONG_WATCH_MS >=
            ENOUGH_SESSIONS * class_report->forecast.history_days * DAY_MS;

    class_report->rare = few && !young && watch_ms >= LONG_WATCH_MS && switch_report->requests > 0;
    class_report->thin = (few && !class_report->rare) || watch_ms < ADVICE_SHORT_WATCH_MS;
    if (!class_report->sized) {
        decide_unsized(class_report);
        return;
    }
    decide_sized(class_report, sizing, report->config->model.basis);
    find_range(class_report, sizing, report->config->model.basis);
}
