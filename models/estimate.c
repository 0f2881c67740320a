#include "models/estimate.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "models/heap.h"

#define Z_95 1.959964

void sessions_as_of(struct session *sessions, size_t count, int64_t end_ms)
{
    for (struct session *session = sessions; count > 0 && session < sessions + count; session++) {
        if (session->connected_ms >= end_ms)
            session->connected_ms = NO_TIME;
        if (session->ended_ms >= end_ms)
            session->ended_ms = NO_TIME;
        if (session->ended_ms == NO_TIME)
            session->outcome = session->connected_ms == NO_TIME ? OUTCOME_WAITING : OUTCOME_OPEN;
    }
}

bool sample_counts(const struct sample *sample, const struct session *session)
{
    return session->requested_ms >= sample->window.from_ms &&
           spans_contain(sample->hours, session->requested_ms);
}

int64_t estimate_busiest(const int64_t *arrivals_ms, size_t count, int64_t before_ms,
                         int64_t *start_ms)
{
    size_t most = 0;

    *start_ms = NO_TIME;
    for (size_t first = 0, end = 0; first < count && arrivals_ms[first] < before_ms; first++) {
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
static double dispersion(const int64_t *arrivals_ms, size_t count, int64_t bin_ms)
{
    double squares = 0;

    for (size_t i = 0; i < count;) {
        const int64_t middle_ms = civil_floor(arrivals_ms[i], 2 * bin_ms) + bin_ms;
        double difference = 0;
        for (; i < count && arrivals_ms[i] < middle_ms + bin_ms; i++)
            difference += arrivals_ms[i] < middle_ms ? 1 : -1;
        squares += difference * difference;
    }
    return squares / (double)count;
}

struct sums {
    double hold, hold_squared, work, wait, waits, at_once, decided;
};

static void add_session(struct sums *sums, const struct session *session)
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
    sums->at_once += session->connected_ms == session->requested_ms;
}

static void describe_holds(struct traffic *traffic, const struct sums *sums)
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
    const double n = (double)traffic->requests, time_s = observed_s > 0 ? observed_s : NAN;
    const double middle = n + Z_95 * Z_95 / 2, half = Z_95 * sqrt(n + Z_95 * Z_95 / 4);

    traffic->rate = n / time_s;
    traffic->rate_range =
        (struct interval){MAX(middle - half, 0) / time_s, (middle + half) / time_s};
}

struct traffic estimate_traffic(const struct sample *sample)
{
    int64_t *arrivals_ms = mem_array(sample->count, sizeof *arrivals_ms);
    struct traffic traffic = {0};
    struct sums sums = {0};

    for (size_t i = 0; i < sample->count; i++) {
        const struct session *session = &sample->sessions[i];
        if (!sample_counts(sample, session))
            continue;
        arrivals_ms[traffic.requests++] = session->requested_ms;
        traffic.outcomes[session->outcome]++;
        traffic.most_units = MAX(traffic.most_units, (uint32_t)session->units);
        add_session(&sums, session);
    }

    const size_t count = (size_t)traffic.requests;
    const double left = (double)traffic.outcomes[OUTCOME_ABANDONED];
    describe_rate(&traffic, sample->observed_s);
    describe_holds(&traffic, &sums);
    traffic.busiest_requests =
        estimate_busiest(arrivals_ms, count, END_OF_TIME, &traffic.busiest_ms);
    traffic.no_wait = sums.at_once / (double)count;
    traffic.mean_wait_s = sums.wait / sums.waits;
    traffic.patience_s =
        left > 0 && sums.wait > 0 ? sums.wait / left : NAN; /* maximum likelihood */
    traffic.dispersion =
        dispersion(arrivals_ms, count,
                   traffic.mean_hold_s < 300 ? MAX((int64_t)(traffic.mean_hold_s * 1e3), SECOND_MS)
                                             : 5 * MINUTE_MS);
    free(arrivals_ms);
    return traffic;
}

struct sweep {
    struct heap steps; /* the tie is the change in use, so that ends come before starts */
    int64_t since_ms, in_use;
    use_visitor *visit;
    void *context;
};

static void sweep_to(struct sweep *sweep, int64_t time_ms)
{
    while (sweep->steps.count > 0 && sweep->steps.items[0].key < time_ms) {
        const struct heap_item step = heap_pop(&sweep->steps);
        if (step.key > sweep->since_ms) {
            sweep->visit(sweep->context, (struct span){sweep->since_ms, step.key}, sweep->in_use);
            sweep->since_ms = step.key;
        }
        sweep->in_use += step.tie;
    }
}

void estimate_use(const struct sample *sample, use_visitor *visit, void *context)
{
    struct sweep sweep = {.since_ms = sample->window.from_ms, .visit = visit, .context = context};

    for (size_t i = 0; i < sample->count; i++) {
        const struct session *session = &sample->sessions[i];
        sweep_to(&sweep, session->requested_ms);
        if (session->connected_ms == NO_TIME)
            continue;
        heap_push(&sweep.steps, (struct heap_item){session->connected_ms, session->units, 0});
        if (session->ended_ms != NO_TIME)
            heap_push(&sweep.steps,
                      (struct heap_item){session->ended_ms, -(int64_t)session->units, 0});
    }
    sweep_to(&sweep, sample->window.to_ms);
    visit(context, (struct span){sweep.since_ms, sample->window.to_ms}, sweep.in_use);
    heap_free(&sweep.steps);
}

static void note_peak(void *context, struct span span, int64_t in_use)
{
    int64_t *peak = context;

    (void)span;
    *peak = MAX(*peak, in_use);
}

int64_t estimate_peak(const struct sample *sample)
{
    int64_t peak = 0;

    estimate_use(sample, note_peak, &peak);
    return peak;
}

struct crowding {
    const struct sample *sample;
    size_t next;
    int64_t peak, *in_use; /* for each request that found no port */
    size_t count;
    bool several_units;
};

static void note_crowding(void *context, struct span span, int64_t in_use)
{
    struct crowding *crowding = context;
    const struct sample *sample = crowding->sample;

    crowding->peak = MAX(crowding->peak, in_use);
    for (; crowding->next < sample->count; crowding->next++) {
        const struct session *session = &sample->sessions[crowding->next];
        if (session->requested_ms >= span.to_ms)
            break;
        crowding->several_units |= session->units > 1;
        if (session->connected_ms != session->requested_ms && sample_counts(sample, session))
            *MEM_APPEND(crowding->in_use, crowding->count) = in_use;
    }
}

int64_t estimate_ports(const struct sample *sample)
{
    struct crowding crowding = {.sample = sample};

    estimate_use(sample, note_crowding, &crowding);
    if (!crowding.in_use)
        return 0;
    qsort(crowding.in_use, crowding.count, sizeof *crowding.in_use, mem_compare_int64);

    const int64_t usual = crowding.in_use[crowding.count / 2];
    size_t agreeing = 0;
    for (size_t i = 0; i < crowding.count; i++)
        agreeing += crowding.in_use[i] == usual;
    free(crowding.in_use);
    return crowding.several_units ? crowding.peak : 3 * agreeing >= 2 * crowding.count ? usual : 0;
}
