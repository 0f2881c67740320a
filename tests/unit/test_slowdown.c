#include "models/companions/slowdown.h"
#include "models/random.h"
#include "tests/unit/reference.h"

static const struct slowdown_input table_1 = {.buffers = 64,
                                              .low = 8,
                                              .high = 32,
                                              .service_rate = 36,
                                              .rush_rate = 44.8,
                                              .normal_rate = 38.4,
                                              .slow_rate = 32,
                                              .recovery_time = 0.1,
                                              .rush_time = 0.5,
                                              .slow_time = 1};

/* Small and crowded: both ends of the pool are hit, phases are skipped, and slots do not fit. */
static const struct slowdown_input cramped = {.buffers = 10,
                                              .low = 2,
                                              .high = 5,
                                              .service_rate = 10,
                                              .rush_rate = 21,
                                              .normal_rate = 11,
                                              .slow_rate = 7,
                                              .recovery_time = 0.2371,
                                              .rush_time = 0.3137,
                                              .slow_time = 0.4519};

static struct slowdown_result evaluate(struct slowdown_input input)
{
    struct slowdown_result result = {0};
    struct error error;

    assert_succeeds(slowdown_evaluate(&input, &result, &error), error);
    return result;
}

/* The rows of Table 1, in the paper's symbols. */
enum row {
    T3,
    T5,
    U1,
    U2,
    U3,
    U4,
    U5,
    CYCLE,
    UTILIZATION,
    LOSS,
    LOST,
    ROWS
};

static double row_of(const struct slowdown_result *result, enum row row)
{
    const struct slowdown_phase_result *phases = result->phases;
    const double rows[ROWS] = {phases[SLOWDOWN_NORMAL].length,
                               phases[SLOWDOWN_DEPLETION].length,
                               phases[0].utilization,
                               phases[1].utilization,
                               phases[2].utilization,
                               phases[3].utilization,
                               phases[4].utilization,
                               result->cycle,
                               result->utilization,
                               result->loss,
                               result->lost};

    return rows[row];
}

/* A value that the paper lacks, or that cannot be reproduced, is 0. */
struct cell {
    double printed, tolerance, recomputed;
};

static struct slowdown_result check_column(enum slowdown_service service,
                                           enum slowdown_method method,
                                           const struct cell cells[ROWS], double tolerance)
{
    struct slowdown_input input = table_1;

    input.service = service;
    input.method = method;

    const struct slowdown_result result = evaluate(input);

    for (enum row row = 0; row < ROWS; row++) {
        if (cells[row].printed > 0)
            assert_near(row_of(&result, row), cells[row].printed, cells[row].tolerance);
        if (cells[row].recomputed > 0)
            assert_relative(row_of(&result, row), cells[row].recomputed, tolerance);
    }
    return result;
}

TEST(table_1_exponential_analytic)
{
    static const struct cell cells[ROWS] = {
        {9.08, 0.01 * 9.08, 9.010270},
        {0.556, 0.0005, 0.555556},
        {0.472, 0.0005, 0.471875},
        {0.478, 0.0005, 0.478125},
        {0.490, 0.004, 0.486775},
        {0.844, 0.0005, 0.843750},
        {0.691, 0.0005, 0.690625},
        {11.24, 0.01 * 11.24, 11.16582},
        {0.531, 0.003, 0.528367},
        {0, 0, 1.48753e-3},
        {0, 0, 0.595599},
    };

    check_column(SLOWDOWN_EXPONENTIAL, SLOWDOWN_PAPER, cells, 1e-5);
}

TEST(table_1_exponential_simulated)
{
    static const struct cell cells[ROWS] = {
        {9.56, 0.07 * 9.56, 9.018068},
        {0.544, 0.005, 0.539620},
        {0.470, 0.002, 0.471538},
        {0.479, 0.002, 0.477788},
        {0.496, 0.01, 0.486635},
        {0.837, 0.004, 0.840228},
        {0.683, 0.002, 0.681141},
        {11.8, 0.07 * 11.8, 11.15769},
        {0.535, 0.01, 0.527201},
        {1.5e-3, 5e-5, 1.48673e-3},
        {0, 0, 0.595722},
    };
    const struct slowdown_result result =
        check_column(SLOWDOWN_EXPONENTIAL, SLOWDOWN_EXACT, cells, 1e-5);

    assert_relative(result.phases[SLOWDOWN_NORMAL].skipped, 3.42937e-4, 1e-5);
    assert_relative(result.phases[SLOWDOWN_DEPLETION].skipped, 9.21066e-3, 1e-5);
}

TEST(table_1_constant_analytic)
{
    static const struct cell cells[ROWS] = {
        {9.66, 0.04 * 9.66, 9.339683},
        {0.556, 0.0005, 0.555556},
        {0, 0, 0.471875},
        {0, 0, 0.478125},
        {0.569, 0.002, 0.567332},
        {0, 0, 0.843750},
        {0, 0, 0.690625},
        {11.81, 0.03 * 11.81, 11.49524},
        {0.594, 0.002, 0.592626},
        {0, 0, 0},
        {0, 0, 0},
    };

    assert_false(check_column(SLOWDOWN_CONSTANT, SLOWDOWN_PAPER, cells, 1e-5).has_loss);
}

TEST(table_1_constant_simulated)
{
    static const struct cell cells[ROWS] = {
        {9.67, 0.04 * 9.67, 9.33971},
        {0.532, 0.002, 0.533726},
        {0.479, 0.0005, 0.479166},
        {0.483, 0.004, 0.485937},
        {0.562, 0.006, 0.567332},
        {0.838, 0.003, 0.840536},
        {0.670, 0.0005, 0.669909},
        {11.9, 0.04 * 11.9, 11.4734},
        {0.588, 0.004, 0.591600},
        {2.5e-4, 0.2 * 2.5e-4, 2.9747e-4},
        {0, 0, 0.122868},
    };

    check_column(SLOWDOWN_CONSTANT, SLOWDOWN_EXACT, cells, 1e-4);
}

TEST(the_papers_three_pairs_of_thresholds)
{
    static const struct {
        uint32_t high, low;
        double rate, cycle, utilization, loss, normal_skipped, depletion_skipped;
    } rows[] = {
        {32, 8, 38, 12.7202, 0.505312, 1.30616e-3, 0.0003, 0.009},
        {32, 8, 46, 4.10217, 0.673203, 4.02718e-3, 0.003, 0.009},
        {32, 16, 38, 8.86174, 0.454064, 1.33742e-4, 0.011, 0.081},
        {32, 16, 46, 3.14184, 0.608881, 4.25386e-4, 0.052, 0.080},
        {16, 8, 38, 6.15913, 0.607461, 3.23181e-3, 0.114, 0.326},
        {16, 8, 46, 2.36929, 0.783560, 1.24092e-2, 0.276, 0.306},
    };

    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct slowdown_input input = table_1;

        input.high = rows[i].high;
        input.low = rows[i].low;
        input.normal_rate = rows[i].rate;
        input.rush_rate = rows[i].rate + 6;

        const struct slowdown_result result = evaluate(input);

        assert_relative(result.cycle, rows[i].cycle, 1e-4);
        assert_relative(result.utilization, rows[i].utilization, 1e-4);
        assert_relative(result.loss, rows[i].loss, 1e-4);
        assert_near(result.phases[SLOWDOWN_NORMAL].skipped, rows[i].normal_skipped, 0.0005);
        assert_near(result.phases[SLOWDOWN_DEPLETION].skipped, rows[i].depletion_skipped, 0.0005);
    }
}

TEST(a_server_that_keeps_up)
{
    struct slowdown_input input = table_1;

    input.normal_rate = 36;
    assert_relative(evaluate(input).phases[SLOWDOWN_NORMAL].length, 28.34358, 1e-5);
    input.normal_rate = 35;
    assert_relative(evaluate(input).phases[SLOWDOWN_NORMAL].length, 58.89189, 1e-5);

    /* The normal phase is then nearly the whole cycle, and the pool an M/M/1 queue. */
    input.normal_rate = 3.6;
    assert_relative(evaluate(input).utilization * 64, 0.1 / 0.9, 1e-9);
    input.normal_rate = 36e-4;
    assert_relative(evaluate(input).utilization * 64, 1e-4 / (1 - 1e-4), 1e-9);
}

/* In a very long slow phase the pool is an M/M/1/N queue. */
TEST(a_phase_of_millions_of_messages)
{
    struct slowdown_input input = cramped;

    input.slow_time = 1e8;
    assert_relative(evaluate(input).loss, 0.3 * pow(0.7, 10) / (1 - pow(0.7, 11)), 1e-6);
}

TEST(the_papers_loss_keeps_its_digits)
{
    struct slowdown_input input = table_1;

    input.method = SLOWDOWN_PAPER;
    input.buffers = 128;
    input.low = 60;
    input.high = 84;
    assert_near(evaluate(input).lost, 2.5e-14, 0.05e-14);
}

TEST(search_finds_the_best_pair_within_the_limits)
{
    static const struct slowdown_limits cases[] = {{0.02, 1}, {0.05, 0.2}};

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct slowdown_input best = cramped, other = cramped;
        struct slowdown_result found;
        struct error error;
        double highest = 0;

        assert_succeeds(slowdown_search(&best, &cases[i], &found, &error), error);
        for (other.high = 1; other.high <= other.buffers; other.high++) {
            for (other.low = 0; other.low < other.high; other.low++) {
                const struct slowdown_result result = evaluate(other);

                if (result.loss <= cases[i].loss &&
                    result.phases[SLOWDOWN_NORMAL].skipped <= cases[i].skipped &&
                    result.phases[SLOWDOWN_DEPLETION].skipped <= cases[i].skipped)
                    highest = fmax(highest, result.utilization);
            }
        }
        assert_relative(found.utilization, highest, 1e-12);
        assert_relative(evaluate(best).utilization, highest, 1e-12);
    }
}

TEST(refusals)
{
    struct slowdown_input input = cramped;
    struct slowdown_result result;
    struct error error;

    assert_refuses(slowdown_search(&input, &(struct slowdown_limits){1e-9, 1}, &result, &error),
                   error, "the least is");
    input.low = input.high;
    assert_refuses(slowdown_evaluate(&input, &result, &error), error, "low < high");
    input = table_1;
    input.method = SLOWDOWN_PAPER;
    input.normal_rate = 36.001;
    assert_refuses(slowdown_evaluate(&input, &result, &error), error, "nearly 0");
    input.high = 61;
    assert_refuses(slowdown_evaluate(&input, &result, &error), error, "empty the pool");
    input = table_1;
    input.service = SLOWDOWN_CONSTANT;
    input.slow_time = 1000;
    assert_refuses(slowdown_evaluate(&input, &result, &error), error, "the limit is");
    input.buffers = SLOWDOWN_MAX_BUFFERS + 1;
    assert_refuses(slowdown_evaluate(&input, &result, &error), error, "buffers must be");
}

#define CYCLES 2500 /* in a run */

struct pool {
    const struct slowdown_input *input;
    struct random random;
    uint32_t used;
    double service_left;
    struct totals {
        double time[SLOWDOWN_PHASES], used[SLOWDOWN_PHASES], skipped[SLOWDOWN_PHASES];
        double offered, lost;
    } totals;
};

static void start_service(struct pool *pool)
{
    const double mean = 1 / pool->input->service_rate;

    pool->service_left =
        pool->input->service == SLOWDOWN_CONSTANT ? mean : random_exponential(&pool->random, mean);
}

static bool is_over(const struct pool *pool, enum slowdown_phase phase)
{
    const uint32_t unused = pool->input->buffers - pool->used;

    return (phase == SLOWDOWN_NORMAL && unused <= pool->input->low) ||
           (phase == SLOWDOWN_DEPLETION && unused >= pool->input->high);
}

static void simulate_phase(struct pool *pool, enum slowdown_phase phase, double rate, double left)
{
    pool->totals.skipped[phase] += is_over(pool, phase);
    while (left > 0 && !is_over(pool, phase)) {
        const double arrival = rate > 0 ? random_exponential(&pool->random, 1 / rate) : INFINITY;
        const double departure = pool->used > 0 ? pool->service_left : INFINITY;
        const double elapsed = fmin(left, fmin(arrival, departure));

        pool->totals.time[phase] += elapsed;
        pool->totals.used[phase] += elapsed * pool->used;
        pool->service_left -= elapsed;
        left -= elapsed;
        if (elapsed == departure) {
            pool->used--;
            start_service(pool);
        } else if (elapsed == arrival) {
            pool->totals.offered++;
            if (pool->used == pool->input->buffers)
                pool->totals.lost++;
            else if (pool->used++ == 0)
                start_service(pool);
        }
    }
}

static void check_against_simulation(const struct slowdown_input *input, uint64_t seed)
{
    const struct slowdown_result model = evaluate(*input);
    struct pool pool = {.input = input, .random = {unit_seed(seed)}};
    struct runs lengths[SLOWDOWN_PHASES], used[SLOWDOWN_PHASES], skipped[SLOWDOWN_PHASES], loss;

    for (size_t run = 0; run < RUNS; run++) {
        pool.totals = (struct totals){0};
        for (size_t cycle = 0; cycle < CYCLES; cycle++) {
            simulate_phase(&pool, SLOWDOWN_RECOVERY, 0, input->recovery_time);
            simulate_phase(&pool, SLOWDOWN_RUSH, input->rush_rate, input->rush_time);
            simulate_phase(&pool, SLOWDOWN_NORMAL, input->normal_rate, INFINITY);
            simulate_phase(&pool, SLOWDOWN_SLOW, input->slow_rate, input->slow_time);
            simulate_phase(&pool, SLOWDOWN_DEPLETION, 0, INFINITY);
        }
        for (int i = 0; i < SLOWDOWN_PHASES; i++) {
            lengths[i].values[run] = pool.totals.time[i] / CYCLES;
            used[i].values[run] = pool.totals.used[i] / pool.totals.time[i] / input->buffers;
            skipped[i].values[run] = pool.totals.skipped[i] / CYCLES;
        }
        loss.values[run] = pool.totals.lost / pool.totals.offered;
    }
    assert_simulated(model.loss, loss, 0.05);
    for (int i = 0; i < SLOWDOWN_PHASES; i++) {
        assert_simulated(model.phases[i].utilization, used[i], 0.02);
        if (i == SLOWDOWN_NORMAL || i == SLOWDOWN_DEPLETION) {
            assert_simulated(model.phases[i].length, lengths[i], 0.03);
            assert_simulated(model.phases[i].skipped, skipped[i], 0.08);
        }
    }
}

TEST(exponential_service_agrees_with_simulation)
{
    check_against_simulation(&cramped, 1977);
}

TEST(constant_service_agrees_with_simulation)
{
    struct slowdown_input input = cramped;

    input.service = SLOWDOWN_CONSTANT;
    check_against_simulation(&input, 1976);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(table_1_exponential_analytic),
        cmocka_unit_test(table_1_exponential_simulated),
        cmocka_unit_test(table_1_constant_analytic),
        cmocka_unit_test(table_1_constant_simulated),
        cmocka_unit_test(the_papers_three_pairs_of_thresholds),
        cmocka_unit_test(a_server_that_keeps_up),
        cmocka_unit_test(a_phase_of_millions_of_messages),
        cmocka_unit_test(the_papers_loss_keeps_its_digits),
        cmocka_unit_test(search_finds_the_best_pair_within_the_limits),
        cmocka_unit_test(refusals),
        cmocka_unit_test(exponential_service_agrees_with_simulation),
        cmocka_unit_test(constant_service_agrees_with_simulation),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
