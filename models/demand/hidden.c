#include "models/demand/hidden.h"

#include <math.h>
#include <stdlib.h>

#include "common/limits.h"
#include "common/memory.h"
#include "models/log/terminals.h"

#define NEAR_FULL 0.75 /* of the ports */

/* The rate near full may be this many times the hour's. More is a rush, which does not last. */
#define MOST_NEAR_FACTOR 2

/*
 * A scheduler that keeps a fixed number of jobs running makes a ceiling of its own, and would ask
 * for no more however many ports there were. So a terminal that gave a port back within this share
 * of a mean hold does not count in the rate. Within a minute, or a whole hold if the ports are not
 * known, it is no evidence of a limit either.
 */
#define CHAIN_IN_RATE 0.25

#define BATCH_MS MINUTE_MS
#define LONGEST_BATCH 0.95 /* the chance of a further request, so 20 on average */

/* The times to a refill vary as much as their mean if arrivals are random; a timetable's do not. */
#define LEAST_VARIATION 0.5

/* An hour's rate starts from that of all hours, as if it had been seen for this long. */
#define PRIOR_MS (10 * MINUTE_MS)

enum {
    /*
     * Both the refills and the arrivals that the full time should have had must reach this. With no
     * limit, the chance of none of n is exp(-n), or 5% for 3. To believe in ports that nobody has
     * configured takes far more, as arrivals come in clumps; and so it does where any one request
     * fills them.
     */
    EVIDENCE_FOR_KNOWN = 3,
    EVIDENCE_FOR_UNKNOWN = 20,
    LOGGED_ONE_IN = 10, /* a switch that logs as much of what it turns away is taken to log all */
    MOST_PER_SEEN = 3,  /* a pool that turns away more than this cannot be sized from its log */
};

enum band {
    BAND_ROOMY,
    BAND_NEAR,
    BAND_FULL,
};

struct pool {
    const struct class_log *log;
    const struct in_use *use;
    uint32_t ceiling, units; /* the second is of the median session */
    bool *successors;        /* by terminals_find_successors(); NULL takes none for one */
};

static struct pool pool_of(const struct class_log *log, const struct in_use *use, uint32_t ceiling)
{
    uint32_t low = use->least_units, high = low;

    for (size_t i = 0; i < log->count; i++)
        high = MAX(high, (uint32_t)log->sessions[i].units);
    while (low < high) {
        const uint32_t middle = low + (high - low) / 2;
        size_t fitting = 0;
        for (size_t i = 0; i < log->count; i++)
            fitting += log->sessions[i].units <= middle;
        if (2 * fitting >= log->count)
            high = middle;
        else
            low = middle + 1;
    }
    return (struct pool){log, use, ceiling, low, NULL};
}

static int64_t free_ports(const struct pool *pool, size_t place)
{
    const struct in_use_step *step = &pool->use->list[place];
    const int64_t ports =
        pool->log->ports_count > 0 ? class_log_ports_at(pool->log, step->from_ms) : pool->ceiling;

    return ports - step->in_use;
}

static enum band band_of(const struct pool *pool, size_t place)
{
    const int64_t idle = free_ports(pool, place), ports = idle + pool->use->list[place].in_use;

    return idle < pool->units ? BAND_FULL
           : idle < 2 * (int64_t)pool->units || (double)idle <= (1 - NEAR_FULL) * (double)ports
               ? BAND_NEAR
               : BAND_ROOMY;
}

static double observed_ms(const struct pool *pool, struct span span)
{
    const struct spans *gaps = pool->log->gaps;

    return (double)(span.to_ms - span.from_ms - (gaps ? spans_within_ms(gaps, span) : 0));
}

/* Whether someone came at this time who was not the next of a chain. `next` moves on to it. */
static bool newcomer_at(const struct pool *pool, size_t *next, int64_t at_ms)
{
    const struct class_log *log = pool->log;
    bool newcomer = !pool->successors;

    for (; !newcomer && *next < log->count && log->sessions[*next].requested_ms <= at_ms; ++*next)
        newcomer = log->sessions[*next].requested_ms == at_ms && !pool->successors[*next];
    return newcomer;
}

struct evidence {
    double full_ms, over_ms; /* the second is above the ports, which are then not the limit */
    double near_ms;          /* after a full spell, until the next or until there was room */
    double refills, refill_ms, refill_squares;
    double held_up;
};

static struct evidence weigh(const struct pool *pool)
{
    const struct class_log *log = pool->log;
    struct evidence evidence = {0};
    double since_full_ms = NAN;

    for (size_t i = 0, next = 0; i < pool->use->count; i++) {
        const enum band band = band_of(pool, i);
        const double length_ms =
            band == BAND_ROOMY ? 0 : observed_ms(pool, in_use_span(pool->use, i));
        if (band == BAND_FULL && since_full_ms > 0 &&
            newcomer_at(pool, &next, pool->use->list[i].from_ms)) {
            evidence.refills++;
            evidence.refill_ms += since_full_ms;
            evidence.refill_squares += since_full_ms * since_full_ms;
        }
        evidence.full_ms += band == BAND_FULL ? length_ms : 0;
        evidence.over_ms += free_ports(pool, i) < 0 ? length_ms : 0;
        evidence.near_ms += band == BAND_NEAR && !isnan(since_full_ms) ? length_ms : 0;
        since_full_ms = band == BAND_FULL ? 0 : band == BAND_NEAR ? since_full_ms + length_ms : NAN;
    }
    for (size_t i = 0, place = 0; i < log->count; i++) {
        const struct session *session = &log->sessions[i];
        if (session->connected_ms == session->requested_ms)
            continue;
        in_use_at(pool->use, &place, session->requested_ms);
        evidence.held_up +=
            band_of(pool, place) == BAND_FULL || session->outcome == OUTCOME_REFUSED;
    }
    return evidence;
}

/* Whether the log does show those who were held up, or has more in use than the ports allow. */
static bool contradicts_limit(const struct evidence *seen, double refills)
{
    return seen->held_up * LOGGED_ONE_IN > refills || seen->over_ms * LOGGED_ONE_IN > seen->full_ms;
}

static bool is_limit(const struct pool *pool)
{
    const struct evidence seen = weigh(pool);
    const double expected = seen.full_ms * seen.refills / MAX(seen.near_ms, 1);
    const double sure = MIN(seen.refills, expected); /* quick refills inflate the expected */
    const double mean_ms = seen.refill_ms / MAX(seen.refills, 1);
    const double variance = seen.refill_squares / MAX(seen.refills, 1) - mean_ms * mean_ms;

    const bool plain = pool->log->ports_count > 0 && pool->ceiling >= 2 * pool->units;

    return sure >= (plain ? EVIDENCE_FOR_KNOWN : EVIDENCE_FOR_UNKNOWN) &&
           !contradicts_limit(&seen, sure) && variance >= pow(LEAST_VARIATION * mean_ms, 2);
}

static double hold_ms(const struct class_log *log)
{
    double total_ms = 0, count = 0;

    for (const struct session *session = log->sessions; session < log->sessions + log->count;
         session++) {
        count += session->outcome == OUTCOME_COMPLETED;
        total_ms += session->outcome == OUTCOME_COMPLETED
                        ? (double)(session->ended_ms - session->connected_ms)
                        : 0;
    }
    return total_ms / MAX(count, 1);
}

static bool could_hold_more(const struct class_log *log, const struct in_use *use)
{
    struct terminals terminals = terminals_of(log);
    const bool could = terminals_could_hold(&terminals) > use->lasting_peak;

    terminals_free(&terminals);
    return could;
}

static bool hides_demand(struct pool pool)
{
    const bool known = pool.log->ports_count > 0;

    /* One session at a time is what a single line, or a single job queue, looks like anyway. */
    if ((!known && pool.ceiling < 2 * pool.units) || !is_limit(&pool))
        return false;
    pool.successors = terminals_find_successors(
        pool.log, known ? BATCH_MS : MAX(llround(hold_ms(pool.log)), BATCH_MS));

    const bool limited = is_limit(&pool) && could_hold_more(pool.log, pool.use);
    free(pool.successors);
    return limited;
}

static size_t slot_of(const struct class_log *log, int64_t time_ms, int64_t *end_ms)
{
    const int64_t local_ms = zone_local_ms(log->zone, time_ms);
    const int64_t of_day_ms = local_ms - civil_floor(local_ms, DAY_MS);

    *end_ms = time_ms + HOUR_MS - of_day_ms % HOUR_MS;
    return (size_t)(of_day_ms / HOUR_MS) + (civil_weekday(local_ms) >= 5 ? HIDDEN_SLOTS / 2 : 0);
}

struct counts {
    double time_ms[BAND_FULL][HIDDEN_SLOTS], leaders[BAND_FULL][HIDDEN_SLOTS];
    double with_room, followed;
};

static bool follows(const struct session *session, const struct session *before)
{
    return session->requested_ms == before->requested_ms ||
           (session->terminal != 0 && session->terminal == before->terminal &&
            session->requested_ms - before->requested_ms <= BATCH_MS);
}

static void count_arrivals(const struct pool *pool, struct counts *counts)
{
    const struct class_log *log = pool->log;
    const struct session *sessions = log->sessions;
    int64_t end_ms;

    for (size_t i = 0, place = 0; i < log->count; i++) {
        const int64_t at_ms = sessions[i].requested_ms;
        if (at_ms <= log->window.from_ms)
            continue;
        in_use_at(pool->use, &place, at_ms - 1);

        const enum band before = band_of(pool, place);
        size_t after = place;
        in_use_at(pool->use, &after, at_ms);
        if (before != BAND_FULL && !pool->successors[i] &&
            (i == 0 || !follows(&sessions[i], &sessions[i - 1])))
            counts->leaders[before][slot_of(log, at_ms, &end_ms)]++;

        const bool followed = i + 1 < log->count && !pool->successors[i + 1] &&
                              follows(&sessions[i + 1], &sessions[i]);
        counts->followed += followed;
        counts->with_room += followed || band_of(pool, after) != BAND_FULL;
    }
}

static struct hidden_rates rates_of(const struct pool *pool)
{
    struct counts counts = {0};
    struct hidden_rates rates = {.ceiling = pool->ceiling, .units = pool->units};
    double all_ms = 0, all_leaders = 0, near_leaders = 0, expected = 0;

    count_arrivals(pool, &counts);
    for (size_t i = 0; i < pool->use->count; i++) {
        const enum band band = band_of(pool, i);
        const struct span span = in_use_span(pool->use, i);
        for (int64_t at_ms = span.from_ms, end_ms; band != BAND_FULL && at_ms < span.to_ms;
             at_ms = end_ms) {
            const size_t slot = slot_of(pool->log, at_ms, &end_ms);
            counts.time_ms[band][slot] +=
                observed_ms(pool, (struct span){at_ms, MIN(end_ms, span.to_ms)});
        }
    }
    for (size_t slot = 0; slot < HIDDEN_SLOTS; slot++) {
        all_ms += counts.time_ms[BAND_ROOMY][slot] + counts.time_ms[BAND_NEAR][slot];
        all_leaders += counts.leaders[BAND_ROOMY][slot] + counts.leaders[BAND_NEAR][slot];
        near_leaders += counts.leaders[BAND_NEAR][slot];
    }
    for (size_t slot = 0; slot < HIDDEN_SLOTS; slot++) {
        rates.per_ms[slot] =
            (counts.leaders[BAND_ROOMY][slot] + counts.leaders[BAND_NEAR][slot] +
             all_leaders / MAX(all_ms, 1) * PRIOR_MS) /
            (counts.time_ms[BAND_ROOMY][slot] + counts.time_ms[BAND_NEAR][slot] + PRIOR_MS);
        expected += rates.per_ms[slot] * counts.time_ms[BAND_NEAR][slot];
    }
    for (size_t slot = 0; slot < HIDDEN_SLOTS; slot++)
        rates.per_ms[slot] *= MIN((near_leaders + 1) / (expected + 1), MOST_NEAR_FACTOR);
    rates.further = MIN(counts.followed / MAX(counts.with_room, 1), LONGEST_BATCH);
    return rates;
}

struct hidden_rates hidden_learn(const struct class_log *log, const struct in_use *use)
{
    struct pool pool =
        pool_of(log, use,
                log->ports_count > 0 ? class_log_ports_at(log, log->window.to_ms)
                                     : (uint32_t)MIN(use->lasting_peak, LIMIT_PORTS));

    if (!hides_demand(pool))
        return (struct hidden_rates){0};
    pool.successors =
        terminals_find_successors(log, MAX(llround(CHAIN_IN_RATE * hold_ms(log)), BATCH_MS));

    const struct hidden_rates rates = rates_of(&pool);
    free(pool.successors);
    return rates;
}

struct drawing {
    struct pool pool;
    struct hidden_rates rates;
    struct holds *holds;
    struct random random;
    struct request *requests;
    size_t count, most;
    size_t latest; /* the place of the last session that has arrived */
};

/*
 * Draws a batch of requests, and keeps those that would not have fitted. Without `first`, the batch
 * was begun by a logged request, and only its further requests are drawn. No more are kept than
 * would fill the pool again, since the log cannot have shown a larger batch.
 */
static void draw_batch(struct drawing *drawing, size_t place, int64_t at_ms, uint32_t terminal,
                       bool first)
{
    const struct class_log *log = drawing->pool.log;
    const size_t most =
        MIN(drawing->most, drawing->count + drawing->rates.ceiling / drawing->rates.units);

    for (; drawing->count < most &&
           (first || random_uniform(&drawing->random) < drawing->rates.further);
         first = false) {
        const struct session *like = holds_draw(drawing->holds, terminal, at_ms, &drawing->random);
        if (like && like->units > free_ports(&drawing->pool, place))
            *MEM_APPEND(drawing->requests, drawing->count) =
                (struct request){.at_ms = at_ms,
                                 .hold_ms = like->ended_ms - like->connected_ms,
                                 .units = like->units,
                                 .scored = class_log_scores(log, at_ms),
                                 .leaves = true};
    }
}

/* The draws depend on the spell alone, so they stay the same as the window moves on. */
static void draw_full_spell(struct drawing *drawing, size_t place)
{
    const struct class_log *log = drawing->pool.log;
    const struct span span = in_use_span(drawing->pool.use, place);

    drawing->random = random_for(span.from_ms, (uint64_t)(span.to_ms - span.from_ms));
    if (log->sessions[drawing->latest].requested_ms == span.from_ms)
        draw_batch(drawing, place, span.from_ms, log->sessions[drawing->latest].terminal, false);
    for (int64_t at_ms = span.from_ms, end_ms; at_ms < span.to_ms; at_ms = end_ms) {
        const double rate = drawing->rates.per_ms[slot_of(log, at_ms, &end_ms)];
        double next_ms = (double)at_ms;
        while (rate > 0 && drawing->count < drawing->most &&
               (next_ms += random_exponential(&drawing->random, 1 / rate)) <
                   (double)MIN(end_ms, span.to_ms))
            if (!log->gaps || !spans_contain(log->gaps, (int64_t)next_ms))
                draw_batch(drawing, place, (int64_t)next_ms, 0, true);
    }
}

struct demand hidden_draw(const struct class_log *log, const struct in_use *use,
                          const struct hidden_rates *rates, double scale, struct holds *holds)
{
    struct drawing drawing = {{log, use, rates->ceiling, rates->units, NULL},
                              *rates,
                              holds,
                              .most = (size_t)(scale * MOST_PER_SEEN * (double)log->count)};
    const struct evidence seen = weigh(&drawing.pool);

    if (log->count == 0 || contradicts_limit(&seen, seen.refills))
        return (struct demand){0};
    for (size_t slot = 0; slot < HIDDEN_SLOTS; slot++)
        drawing.rates.per_ms[slot] *= scale;
    for (size_t i = 0; i < use->count; i++) {
        while (drawing.latest + 1 < log->count &&
               log->sessions[drawing.latest + 1].requested_ms <= use->list[i].from_ms)
            drawing.latest++;
        if (band_of(&drawing.pool, i) == BAND_FULL)
            draw_full_spell(&drawing, i);
    }
    return (struct demand){.requests = drawing.requests, .count = drawing.count};
}
