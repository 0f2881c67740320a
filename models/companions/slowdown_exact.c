/*
 * The whole cycle as a Markov chain, which the paper does not attempt. The distribution of the
 * state is carried through the five phases, over and over, until it repeats.
 *
 * The state is the work left, in slots, and a step takes it down by one or up by a message. With
 * exponential service a message is one slot, and steps come at random (uniformization). With
 * constant service a step is a fixed slot of time, and three slot sizes are extrapolated to zero.
 * Nothing is subtracted, so the rarest losses keep their digits.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "models/companions/counts.h"
#include "models/companions/slowdown_method.h"

#define MAX_CYCLES 1000
#define MIN_SLOTS 20
#define NEGLIGIBLE 1e-250     /* a chance to drop before it turns subnormal, and slow */
#define MAX_CONSTANT_WORK 1e9 /* states times steps in one cycle */

/* One step at some arrival rate. */
struct step {
    double arrival, no_arrival; /* chances */
    double time;
};

/* A whole timed phase, from each state. */
struct passage {
    double *ends; /* the chance of ending in j from i, at [i * states + j] */
    struct slowdown_tally *tallies;
};

struct slowdown_chain {
    struct slowdown_input input;
    size_t slots; /* of one message */
    size_t states;
    struct passage passages[SLOWDOWN_PHASES]; /* exponential service only */
};

static const enum slowdown_phase timed_phases[] = {SLOWDOWN_RECOVERY, SLOWDOWN_RUSH, SLOWDOWN_SLOW};

static bool is_constant(const struct slowdown_chain *chain)
{
    return chain->input.service == SLOWDOWN_CONSTANT;
}

static struct step step_in(const struct slowdown_chain *chain, enum slowdown_phase phase)
{
    const struct slowdown_input *input = &chain->input;
    const double rates[SLOWDOWN_PHASES] = {0, input->rush_rate, input->normal_rate,
                                           input->slow_rate};
    const double rate = rates[phase], mu = input->service_rate;
    const double time = 1 / (is_constant(chain) ? mu * (double)chain->slots : mu + rate);

    return (struct step){rate * time, is_constant(chain) ? 1 - rate * time : mu * time, time};
}

static double duration_of(const struct slowdown_input *input, enum slowdown_phase phase)
{
    const double times[SLOWDOWN_PHASES] = {input->recovery_time, input->rush_time, 0,
                                           input->slow_time};

    return times[phase];
}

static double buffers_used(const struct slowdown_chain *chain, size_t state)
{
    const size_t messages = (state + chain->slots - 1) / chain->slots;

    return (double)messages;
}

/* The first state in which every buffer is used. */
static size_t first_full(const struct slowdown_chain *chain)
{
    return chain->states - chain->slots;
}

/* Where an arrival leads. With constant service the server works during that step too. */
static size_t after_arrival(const struct slowdown_chain *chain, size_t state)
{
    const size_t served = is_constant(chain) && state > 0 ? state - 1 : state;

    return state < first_full(chain) ? served + chain->slots : served;
}

static void take_step(const struct slowdown_chain *chain, struct step step, const double *from,
                      double *to)
{
    for (size_t w = 1; w < chain->states; w++)
        to[w - 1] = step.no_arrival * from[w];
    to[chain->states - 1] = 0;
    to[0] += step.no_arrival * from[0];
    for (size_t w = 0; w < chain->states; w++)
        to[after_arrival(chain, w)] += step.arrival * from[w];
}

static void tally_visits(const struct slowdown_chain *chain, struct step step, size_t state,
                         long double visits, struct slowdown_tally *tally)
{
    tally->length += visits * step.time;
    tally->used += visits * step.time * buffers_used(chain, state);
    if (state >= first_full(chain))
        tally->lost += visits * step.arrival;
}

/* Carries `chances` through `duration`, step by step. */
static struct slowdown_tally walk(const struct slowdown_chain *chain, struct step step,
                                  double duration, double *chances)
{
    const size_t states = chain->states;
    const double mean = duration / step.time;
    const size_t last = is_constant(chain) ? (size_t)ceil(mean) : counts_poisson_reach(mean);
    struct count *steps =
        is_constant(chain) ? counts_fixed(mean, last) : counts_poisson(mean, last);
    double *room = mem_array(3 * states, sizeof *room);
    double *now = room, *next = room + states, *visits = room + 2 * states;
    struct slowdown_tally tally = {0};

    memcpy(now, chances, states * sizeof *now);
    memset(chances, 0, states * sizeof *chances);
    for (size_t k = 0; k <= last; k++) {
        const struct count count = steps[k];
        double *spent = now;

        for (size_t w = 0; w < states; w++) {
            now[w] = now[w] < NEGLIGIBLE ? 0 : now[w];
            chances[w] += count.exactly * now[w];
            visits[w] += count.above * now[w];
        }
        take_step(chain, step, now, next);
        now = next;
        next = spent;
    }
    for (size_t w = 0; w < states; w++)
        tally_visits(chain, step, w, visits[w], &tally);
    free(room);
    free(steps);
    return tally;
}

static void normalize(double *chances, size_t states)
{
    double total = 0;

    for (size_t w = 0; w < states; w++)
        total += chances[w];
    for (size_t w = 0; w < states; w++)
        chances[w] /= total;
}

/* Carries `chances` through a passage, and adds to the tally. */
static void pass(const struct passage *passage, size_t states, double *chances,
                 struct slowdown_tally *tally)
{
    double ends[SLOWDOWN_MAX_BUFFERS + 1];

    memset(ends, 0, states * sizeof *ends);
    for (size_t i = 0; i < states; i++) {
        const double chance = chances[i], *row = &passage->ends[i * states];

        if (chance == 0)
            continue;
        for (size_t j = 0; j < states; j++)
            ends[j] += chance * row[j];
        tally->length += chance * passage->tallies[i].length;
        tally->used += chance * passage->tallies[i].used;
        tally->lost += chance * passage->tallies[i].lost;
    }
    memcpy(chances, ends, states * sizeof *ends);
    normalize(chances, states);
}

static void free_passage(struct passage *passage)
{
    free(passage->ends);
    free(passage->tallies);
}

/* Walks a short stretch and doubles it, so a phase of a million messages costs little more. */
static struct passage build_passage(const struct slowdown_chain *chain, struct step step,
                                    double duration)
{
    const size_t states = chain->states;
    const int doublings = (int)fmax(0, ceil(log2(duration / step.time / 64)));
    struct passage passage = {mem_array(states * states, sizeof(double)),
                              mem_array(states, sizeof(struct slowdown_tally))};

    for (size_t i = 0; i < states; i++) {
        passage.ends[i * states + i] = 1;
        passage.tallies[i] =
            walk(chain, step, ldexp(duration, -doublings), &passage.ends[i * states]);
    }
    for (int round = 0; round < doublings; round++) {
        struct passage half = {mem_copy(passage.ends, states * states * sizeof(double)),
                               mem_copy(passage.tallies, states * sizeof(struct slowdown_tally))};

        for (size_t i = 0; i < states; i++)
            pass(&half, states, &passage.ends[i * states], &passage.tallies[i]);
        free_passage(&half);
    }
    return passage;
}

static struct slowdown_tally run_timed(const struct slowdown_chain *chain,
                                       enum slowdown_phase phase, double *chances)
{
    struct slowdown_tally tally = {0};

    if (!chain->passages[phase].ends)
        return walk(chain, step_in(chain, phase), duration_of(&chain->input, phase), chances);
    pass(&chain->passages[phase], chain->states, chances, &tally);
    return tally;
}

/* A state of the normal phase, once those above it are eliminated. */
struct level {
    long double leaves;      /* chance that a step leads below it, or to the end of the phase */
    long double falls, ends; /* which of the two it is; in a state past the end, 0 and 1 */
    long double reached;     /* chance of starting here, or above and falling to here */
    long double visits;
};

/* The work only falls a slot at a time, so each state needs just those an arrival can reach. */
static void eliminate(const struct slowdown_chain *chain, struct step step, size_t live,
                      const double *chances, struct level *levels)
{
    for (size_t w = live; w < chain->states; w++)
        levels[w].ends = 1;
    for (size_t w = live; w-- > 0;) {
        const long double down = w > 0 ? step.no_arrival : 0;
        long double escapes = 0;

        for (size_t v = w + 1; v <= after_arrival(chain, w); v++)
            escapes = levels[v].ends + levels[v].falls * escapes;
        levels[w].leaves = down + step.arrival * escapes;
        levels[w].falls = down / levels[w].leaves;
        levels[w].ends = step.arrival * escapes / levels[w].leaves;
        levels[w].reached = chances[w] + levels[w + 1].falls * levels[w + 1].reached;
    }
}

static struct slowdown_tally run_normal(const struct slowdown_chain *chain, uint32_t low,
                                        double *chances)
{
    const struct step step = step_in(chain, SLOWDOWN_NORMAL);
    const size_t live = (chain->input.buffers - low - 1) * chain->slots + 1;
    struct level *levels = mem_array(chain->states, sizeof *levels);
    struct slowdown_tally tally = {0};

    for (size_t w = live; w < chain->states; w++)
        tally.skipped += chances[w];
    eliminate(chain, step, live, chances, levels);
    for (size_t w = 0; w < live; w++) {
        const size_t target = after_arrival(chain, w);

        levels[w].visits = levels[w].reached / levels[w].leaves;
        tally_visits(chain, step, w, levels[w].visits, &tally);
        chances[w] = 0;

        long double flow = levels[w].visits * step.arrival;

        if (target >= live)
            chances[target] += (double)flow;
        for (size_t v = target; v > w; v--) {
            levels[v].reached += flow;
            flow *= levels[v].falls;
        }
    }
    free(levels);
    return tally;
}

static struct slowdown_tally run_depletion(const struct slowdown_chain *chain, uint32_t high,
                                           double *chances)
{
    const struct step step = step_in(chain, SLOWDOWN_DEPLETION);
    const size_t goal = (chain->input.buffers - high) * chain->slots;
    struct slowdown_tally tally = {0};

    for (size_t w = 0; w <= goal; w++)
        tally.skipped += chances[w];
    for (size_t w = chain->states - 1; w > goal; w--) {
        tally_visits(chain, step, w, chances[w], &tally);
        chances[w - 1] += chances[w];
        chances[w] = 0;
    }
    return tally;
}

/* Returns how far the cycle moved the distribution. */
static double run_cycle(const struct slowdown_chain *chain, uint32_t low, uint32_t high,
                        double *chances, struct slowdown_tally *tallies)
{
    double *before = mem_copy(chances, chain->states * sizeof *before);
    double moved = 0;

    tallies[SLOWDOWN_RECOVERY] = run_timed(chain, SLOWDOWN_RECOVERY, chances);
    tallies[SLOWDOWN_RUSH] = run_timed(chain, SLOWDOWN_RUSH, chances);
    tallies[SLOWDOWN_NORMAL] = run_normal(chain, low, chances);
    tallies[SLOWDOWN_SLOW] = run_timed(chain, SLOWDOWN_SLOW, chances);
    tallies[SLOWDOWN_DEPLETION] = run_depletion(chain, high, chances);
    normalize(chances, chain->states);
    for (size_t w = 0; w < chain->states; w++)
        moved += fabs(chances[w] - before[w]);
    free(before);
    return moved;
}

bool slowdown_chain_solve(const struct slowdown_chain *chain, uint32_t low, uint32_t high,
                          struct slowdown_tally *tallies, struct error *error)
{
    const double tolerance = is_constant(chain) ? 1e-8 : 1e-12;
    double *chances = mem_array(chain->states, sizeof *chances);
    int cycles = 0;

    chances[(chain->input.buffers - high) * chain->slots] = 1;
    while (cycles < MAX_CYCLES && run_cycle(chain, low, high, chances, tallies) > tolerance)
        cycles++;
    free(chances);
    return cycles < MAX_CYCLES ||
           error_set(error, "the pool does not settle in %d cycles; move the thresholds apart",
                     MAX_CYCLES);
}

struct slowdown_chain *slowdown_chain_new(const struct slowdown_input *input)
{
    struct slowdown_chain *chain = mem_array(1, sizeof *chain);

    *chain = (struct slowdown_chain){.input = *input, .slots = 1, .states = input->buffers + 1};
    for (size_t i = 0; i < COUNT_OF(timed_phases); i++) {
        const enum slowdown_phase phase = timed_phases[i];

        chain->passages[phase] =
            build_passage(chain, step_in(chain, phase), duration_of(input, phase));
    }
    return chain;
}

void slowdown_chain_free(struct slowdown_chain *chain)
{
    for (int phase = 0; phase < SLOWDOWN_PHASES; phase++)
        free_passage(&chain->passages[phase]);
    free(chain);
}

/* Richardson's rule for slots of h, h/2 and h/4. On logarithms, it keeps a rare loss positive. */
static long double extrapolate(long double coarse, long double middle, long double fine)
{
    if (coarse <= 0 || middle <= 0 || fine <= 0)
        return fine;
    return expl((logl(coarse) - 6 * logl(middle) + 8 * logl(fine)) / 3);
}

bool slowdown_constant(const struct slowdown_input *input, struct slowdown_tally *tallies,
                       struct error *error)
{
    /* A slot holds one arrival at most, so it must be short beside the time between them. */
    const double fastest = fmax(input->normal_rate, fmax(input->rush_rate, input->slow_rate));
    const double slots = fmax(MIN_SLOTS, ceil(10 * fastest / input->service_rate));
    const double services =
        input->service_rate * (input->recovery_time + input->rush_time + input->slow_time);
    const double work = input->buffers * pow(4 * slots, 2) * (services + 10);
    struct slowdown_tally runs[3][SLOWDOWN_PHASES];

    if (work > MAX_CONSTANT_WORK)
        return error_set(error,
                         "constant service takes %.2g steps a cycle here and the limit is %.0g; "
                         "use fewer buffers, shorter phases or exponential service",
                         work, MAX_CONSTANT_WORK);
    for (size_t i = 0; i < COUNT_OF(runs); i++) {
        struct slowdown_chain chain = {.input = *input, .slots = (size_t)slots << i};

        chain.states = input->buffers * chain.slots + 1;
        if (!slowdown_chain_solve(&chain, input->low, input->high, runs[i], error))
            return false;
    }
    for (int phase = 0; phase < SLOWDOWN_PHASES; phase++) {
        const struct slowdown_tally *a = &runs[0][phase], *b = &runs[1][phase],
                                    *c = &runs[2][phase];

        tallies[phase] = (struct slowdown_tally){extrapolate(a->length, b->length, c->length),
                                                 extrapolate(a->used, b->used, c->used),
                                                 extrapolate(a->lost, b->lost, c->lost),
                                                 extrapolate(a->skipped, b->skipped, c->skipped)};
    }
    return true;
}
