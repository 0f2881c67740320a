#include "models/demand/estimate.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

#define Z_95 1.959964
#define LONGEST_BIN_MS (5 * MINUTE_MS) /* over longer, the rate itself changes */

int64_t estimate_busiest(const int64_t *arrivals_ms, size_t count, int64_t *start_ms)
{
    size_t most = 0;

    *start_ms = NO_TIME;
    for (size_t first = 0, end = 0; first < count; first++) {
        while (end < count && arrivals_ms[end] < arrivals_ms[first] + BUSIEST_MS)
            end++;
        if (end - first > most) {
            most = end - first;
            *start_ms = arrivals_ms[first];
        }
    }
    return (int64_t)most;
}

/* Neighbouring bins have nearly the same rate, so for Poisson counts E(a - b)² = E(a + b). */
static double dispersion(const int64_t *arrivals_ms, size_t count, int64_t from_ms, int64_t bin_ms)
{
    double squares = 0;

    for (size_t i = 0; i < count;) {
        const int64_t middle_ms =
            from_ms + civil_floor(arrivals_ms[i] - from_ms, 2 * bin_ms) + bin_ms;
        double difference = 0;
        for (; i < count && arrivals_ms[i] < middle_ms + bin_ms; i++)
            difference += arrivals_ms[i] < middle_ms ? 1 : -1;
        squares += difference * difference;
    }
    return squares;
}

static void add_session(struct traffic_sums *sums, const struct session *session)
{
    const int64_t wait_ms = session_wait_ms(session);

    if (session->outcome == OUTCOME_COMPLETED) {
        const double hold_s = (double)(session->ended_ms - session->connected_ms) / 1e3;
        sums->hold += hold_s;
        sums->hold_squared += hold_s * hold_s;
        sums->work += hold_s * session->units;
    }
    if (wait_ms != NO_TIME) {
        sums->wait += (double)wait_ms / 1e3;
        sums->waits++;
    }
    sums->outcomes[session->outcome]++;
    sums->most_units = MAX(sums->most_units, (uint32_t)session->units);
}

static void describe_holds(struct traffic *traffic, const struct traffic_sums *sums)
{
    const double n = (double)traffic->outcomes[OUTCOME_COMPLETED], mean = sums->hold / n;
    const double variance = MAX(sums->hold_squared - n * mean * mean, 0) / (n - 1);

    /* Student's t by its first correction; the interval is taken on a log scale, as holds are
     * skewed. */
    const double t = Z_95 * (1 + (1 + Z_95 * Z_95) / (4 * (n - 1)));
    const double spread = n < 2 ? NAN : mean > 0 ? exp(t * sqrt(variance / n) / mean) : 1;
    traffic->mean_hold_s = mean;
    traffic->mean_work_s = sums->work / n;
    traffic->hold_range = (struct interval){mean / spread, mean * spread};
}

static void describe_rate(struct traffic *traffic, double observed_s)
{
    const double n = (double)traffic->arrivals, time_s = observed_s > 0 ? observed_s : NAN;
    const double middle = n + Z_95 * Z_95 / 2, half = Z_95 * sqrt(n + Z_95 * Z_95 / 4);

    traffic->rate = n / time_s;
    traffic->rate_range =
        (struct interval){MAX(middle - half, 0) / time_s, (middle + half) / time_s};
}

struct traffic_sums estimate_sums(const struct class_log *log, const struct demand *demand,
                                  int64_t busiest_from_ms)
{
    int64_t *arrivals_ms = mem_resize(NULL, demand->count + 1, sizeof *arrivals_ms);
    struct traffic_sums sums = {0};
    size_t count = 0, earlier = 0;

    for (size_t i = 0; i < log->count; i++)
        if (class_log_scores(log, log->sessions[i].requested_ms))
            add_session(&sums, &log->sessions[i]);
    for (const struct request *request = demand->requests;
         request < demand->requests + demand->count; request++) {
        const bool counts_before =
            request->at_ms < log->window.from_ms && request->at_ms > log->start_ms &&
            request->at_ms >= busiest_from_ms && spans_contain(log->hours, request->at_ms);
        earlier += counts_before;
        if (request->scored || counts_before)
            arrivals_ms[count++] = request->at_ms;
    }

    /* Bursts that matter are about as long as a hold. */
    const double hold_ms = 1e3 * sums.hold / (double)sums.outcomes[OUTCOME_COMPLETED];
    sums.arrivals = (int64_t)(count - earlier);
    sums.busiest_requests = estimate_busiest(arrivals_ms, count, &sums.busiest_ms);
    sums.dispersion =
        dispersion(arrivals_ms + earlier, count - earlier, log->window.from_ms,
                   hold_ms < LONGEST_BIN_MS ? MAX((int64_t)hold_ms, SECOND_MS) : LONGEST_BIN_MS);
    free(arrivals_ms);
    return sums;
}

void estimate_add(struct traffic_sums *total, const struct traffic_sums *more)
{
    for (enum outcome outcome = 0; outcome < OUTCOMES; outcome++)
        total->outcomes[outcome] += more->outcomes[outcome];
    total->arrivals += more->arrivals;
    total->hold += more->hold;
    total->hold_squared += more->hold_squared;
    total->work += more->work;
    total->wait += more->wait;
    total->waits += more->waits;
    total->most_units = MAX(total->most_units, more->most_units);
    total->dispersion += more->dispersion;
    if (more->busiest_requests > total->busiest_requests ||
        (more->busiest_requests == total->busiest_requests &&
         more->busiest_ms < total->busiest_ms)) {
        total->busiest_requests = more->busiest_requests;
        total->busiest_ms = more->busiest_ms;
    }
}

struct traffic estimate_traffic(const struct traffic_sums *sums, double observed_s)
{
    const double left = (double)sums->outcomes[OUTCOME_ABANDONED];
    struct traffic traffic = {.arrivals = sums->arrivals,
                              .most_units = sums->most_units,
                              .busiest_ms = sums->arrivals > 0 ? sums->busiest_ms : NO_TIME,
                              .busiest_requests = sums->busiest_requests,
                              .mean_wait_s = sums->wait / sums->waits,
                              .patience_s = left > 0 && sums->wait > 0 ? sums->wait / left : NAN,
                              .dispersion = sums->dispersion / (double)sums->arrivals};

    for (enum outcome outcome = 0; outcome < OUTCOMES; outcome++)
        traffic.requests += traffic.outcomes[outcome] = sums->outcomes[outcome];
    describe_rate(&traffic, observed_s);
    describe_holds(&traffic, sums);
    return traffic;
}
