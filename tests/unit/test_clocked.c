/* The paper has plots but no tables. The values here were computed separately from its model. */
#include "models/companions/clocked.h"
#include "models/random.h"
#include "tests/unit/reference.h"

/* The paper's setting: 20 places, and the service time and the overhead both 1. */
static struct clocked_input by_period(double rate, double period)
{
    return (struct clocked_input){20, rate, 1, 1, CLOCKED_BY_PERIOD, .period = period};
}

static struct clocked_input by_batch(double rate, uint32_t batch)
{
    return (struct clocked_input){20, rate, 1, 1, CLOCKED_BY_BATCH, .batch = batch};
}

static struct clocked_input with_places(struct clocked_input input, uint32_t places)
{
    input.places = places;
    return input;
}

static struct clocked_result evaluate(struct clocked_input input)
{
    struct clocked_result result = {0};
    struct error error;

    assert_succeeds(clocked_evaluate(&input, &result, &error), error);
    return result;
}

static struct clocked_input search(struct clocked_input input, enum clocked_goal goal)
{
    struct clocked_result result;
    struct error error;

    assert_succeeds(clocked_search(&input, goal, &result, &error), error);
    return input;
}

static void check_means(const struct clocked_result *result, const double expected[5])
{
    assert_relative(result->blocking, expected[0], 1e-5);
    assert_relative(result->batch_blocking, expected[1], 1e-5);
    assert_relative(result->in_system, expected[2], 1e-5);
    assert_relative(result->mean_wait, expected[3], 1e-5);
    assert_relative(result->pre_queue_delay, expected[4], 1e-5);
}

TEST(fixed_period)
{
    static const double times[] = {0.5, 5, 12};
    static const struct {
        double rate, period, means[5], head_wait, start_wait, exceeds[3];
    } rows[] = {
        {0.5,
         5,
         {3.350749e-05, 4.755343e-05, 2.304554, 3.609262, 2.500037},
         3.230941,
         3.473508,
         {0.7574325, 0.1955341, 0.03070459}},
        {0.7,
         5,
         {0.009834384, 0.01581775, 6.582379, 8.496794, 2.510328},
         8.210775,
         8.292133,
         {0.9186419, 0.5559638, 0.2621585}},
        {0.7,
         10,
         {0.003356437, 0.009138359, 5.312861, 6.615362, 5.010092},
         6.472099,
         6.554884,
         {0.9172151, 0.5279991, 0.1536837}},
        {0.9,
         10,
         {0.0588055, 0.1559559, 10.79136, 11.73956, 5.173374},
         11.62151,
         11.64506,
         {0.9764448, 0.8139824, 0.4720754}},
        {0.7,
         20,
         {0.01221003, 0.05920699, 6.612735, 8.563535, 10.09263},
         8.491223,
         8.549178,
         {0.9420449, 0.6806741, 0.2547056}},
        {0.4,
         2,
         {0.00191206, 0.001118536, 4.08877, 9.241508, 1.000301},
         8.144204,
         8.334275,
         {0.8099298, 0.5403235, 0.2375573}},
    };

    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const struct clocked_input input = by_period(rows[i].rate, rows[i].period);
        const struct clocked_result result = evaluate(input);
        double exceeds[COUNT_OF(times)];
        struct error error;

        check_means(&result, rows[i].means);
        assert_relative(result.head_wait, rows[i].head_wait, 1e-5);
        assert_relative(result.start_wait, rows[i].start_wait, 1e-5);
        assert_succeeds(clocked_wait_exceeds(&input, times, COUNT_OF(times), exceeds, &error),
                        error);
        for (size_t j = 0; j < COUNT_OF(times); j++)
            assert_relative(exceeds[j], rows[i].exceeds[j], 1e-5);
    }
}

TEST(fixed_batch)
{
    static const struct {
        double rate;
        uint32_t batch, places;
        double means[5];
    } rows[] = {
        {0.4, 1, 20, {6.683752e-05, 6.683752e-05, 2.397032, 4.992982, 0}},
        {0.7, 5, 20, {0.003914066, 0.009621791, 5.450407, 6.816891, 2.464609}},
        {0.7, 10, 20, {0.003253205, 0.0129984, 5.748579, 7.23906, 5.99473}},
        {0.9, 10, 20, {0.05620153, 0.1793989, 10.72353, 11.62455, 4.751799}},
        {0.9, 18, 20, {0.07584751, 0.3336914, 10.32263, 11.41093, 9.552823}},
        {0.9, 3, 3, {0.345143, 0.5595294, 2.76595, 3.693052, 1.040484}},
    };

    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const struct clocked_result result =
            evaluate(with_places(by_batch(rows[i].rate, rows[i].batch), rows[i].places));

        check_means(&result, rows[i].means);
    }
}

TEST(rare_losses_keep_their_digits)
{
    assert_relative(evaluate(by_period(0.1, 5)).blocking, 2.81942204e-19, 1e-8);
    assert_relative(evaluate(with_places(by_period(0.3, 5), 60)).blocking, 1.51039538e-26, 1e-8);
}

TEST(best_period_and_batch)
{
    static const struct {
        double rate, period, least, at_10, at_5;
        uint32_t batch;
        double batch_least, delay_at_5;
        uint32_t quickest_batch;
        double least_delay;
    } rows[] = {
        {0.3, 7.310, 8.9434e-10, 1.3617e-9, 1.6514e-9, 3, 1.9453e-10, 4.5966, 1, 2.5000},
        {0.5, 8.312, 1.3865e-5, 1.5561e-5, 3.3507e-5, 5, 7.1092e-6, 6.1093, 2, 4.8686},
        {0.6, 9.005, 3.1605e-4, 3.2624e-4, 8.6969e-4, 6, 2.1264e-4, 7.7751, 3, 6.6374},
        {0.7, 9.898, 3.3556e-3, 3.3564e-3, 9.8344e-3, 8, 2.7605e-3, 11.007, 5, 9.2815},
        {0.8, 11.024, 0.018255, 0.018561, 0.049046, 9, 0.016953, 15.812, 6, 12.707},
        {0.9, 12.313, 0.055842, 0.058806, 0.12240, 11, 0.055270, 20.075, 8, 16.102},
    };

    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const double rate = rows[i].rate;
        const struct clocked_input period = search(by_period(rate, 0), CLOCKED_LEAST_BLOCKING);
        const struct clocked_input batch = search(by_batch(rate, 0), CLOCKED_LEAST_BLOCKING);
        const struct clocked_input quickest = search(by_batch(rate, 0), CLOCKED_LEAST_DELAY);

        assert_near(period.period, rows[i].period, 0.01);
        assert_relative(evaluate(period).blocking, rows[i].least, 1e-3);
        assert_relative(evaluate(by_period(rate, 10)).blocking, rows[i].at_10, 1e-3);
        assert_relative(evaluate(by_period(rate, 5)).blocking, rows[i].at_5, 1e-3);
        assert_relative(evaluate(by_period(rate, 5)).total_delay, rows[i].delay_at_5, 1e-3);
        assert_int_equal(batch.batch, rows[i].batch);
        assert_relative(evaluate(batch).blocking, rows[i].batch_least, 1e-3);
        assert_int_equal(quickest.batch, rows[i].quickest_batch);
        assert_relative(evaluate(quickest).total_delay, rows[i].least_delay, 1e-3);
    }
}

TEST(the_best_period_depends_on_goal_places_and_overhead)
{
    struct clocked_input input = by_period(0.7, 0);

    assert_near(search(input, CLOCKED_LEAST_BATCH_BLOCKING).period, 8.39, 0.01);
    assert_near(search(input, CLOCKED_LEAST_WAIT).period, 8.98, 0.01);
    assert_near(search(input, CLOCKED_LEAST_DELAY).period, 6.5, 0.05);
    assert_near(search(with_places(input, 5), CLOCKED_LEAST_BLOCKING).period, 5.00, 0.01);
    assert_near(search(with_places(input, 80), CLOCKED_LEAST_BLOCKING).period, 18.8, 0.05);
    input.overhead = 0.25;
    assert_near(search(input, CLOCKED_LEAST_BLOCKING).period, 5.20, 0.01);
    input.overhead = 4;
    assert_near(search(input, CLOCKED_LEAST_BLOCKING).period, 19.2, 0.05);
}

TEST(the_papers_claims)
{
    for (uint32_t places = 8; places <= 17; places++)
        assert_int_equal(evaluate(with_places(by_period(0.7, 5), places)).blocking <
                             evaluate(with_places(by_period(0.7, 10), places)).blocking,
                         places <= 10);
    assert_relative(evaluate(by_period(1e-7, 2)).mean_wait, 1.581977, 1e-5);
    assert_relative(evaluate(by_period(1e-7, 5)).mean_wait, 1.018657, 1e-5);
    assert_relative(evaluate(by_period(1e-7, 2)).start_wait, 1, 1e-5);
    assert_relative(evaluate(by_period(0.7, 100)).mean_wait, 11, 1e-4);
    assert_relative(evaluate(by_period(50, 10)).mean_wait, 17.83, 1e-3);
    assert_relative(evaluate(by_period(0.7, 2)).pre_queue_delay, 1.060, 1e-3);
    assert_relative(evaluate(by_period(0.7, 50)).pre_queue_delay, 25 * 1.372, 1e-3);
    assert_relative(evaluate(by_batch(0.1, 1)).total_delay, 1.25, 1e-3);
    assert_near(evaluate(by_batch(0.5, 1)).total_delay, 22.0, 0.05);
}

/* The queue never empties, so all that the active time can serve is accepted. */
TEST(deep_overload)
{
    const struct clocked_result result = evaluate(with_places(by_period(1e4, 1.001), 200));

    assert_relative(1 - result.blocking, 0.001 / (1e4 * 1.001), 1e-6);
    assert_near(result.in_system, 201, 0.001);
}

TEST(refusals)
{
    struct clocked_input input = by_period(0.5, 1);
    struct clocked_result result;
    struct error error;

    assert_refuses(clocked_evaluate(&input, &result, &error), error, "longer than the overhead");
    input = by_batch(2, 2);
    assert_refuses(clocked_evaluate(&input, &result, &error), error, "larger than");
    assert_refuses(clocked_wait_exceeds(&input, NULL, 0, NULL, &error), error, "fixed period");
    input = with_places(by_period(0.5, 5), CLOCKED_MAX_PLACES + 1);
    assert_refuses(clocked_evaluate(&input, &result, &error), error, "places must be");
    input = by_period(5, 0);
    assert_refuses(clocked_search(&input, CLOCKED_LEAST_BATCH_BLOCKING, &result, &error), error,
                   "no period is best");
}

#define TRANSFERS 4000 /* in a run */
#define PLACES 5
#define LONG_WAIT 2.0

struct processor {
    const struct clocked_input *input;
    struct random random;
    double now;
    double outer[100]; /* arrival times */
    size_t gathered;
    struct job {
        double joined, service_left;
    } queue[PLACES + 1];
    size_t queued;
    struct totals {
        double offered, accepted, overflows, outer_delay, stay, long_waits;
    } totals;
};

/* Draws the arrivals until the next transfer, and returns its time. */
static double gather(struct processor *processor)
{
    const struct clocked_input *input = processor->input;
    double time = processor->now;

    processor->gathered = 0;
    if (input->scheme == CLOCKED_BY_BATCH) {
        const double gap = 1 / input->arrival_rate - input->overhead / input->batch;

        for (time += input->overhead; processor->gathered < input->batch;)
            processor->outer[processor->gathered++] = time +=
                random_exponential(&processor->random, gap);
        return time;
    }
    for (;;) {
        time += random_exponential(&processor->random, 1 / input->arrival_rate);
        if (time > processor->now + input->period)
            return processor->now + input->period;
        processor->outer[processor->gathered++] = time;
    }
}

static void work_until(struct processor *processor, double end)
{
    struct job *queue = processor->queue;
    double time = processor->now + processor->input->overhead;

    while (processor->queued > 0 && time + queue->service_left <= end) {
        time += queue->service_left;
        processor->totals.stay += time - queue->joined;
        memmove(queue, queue + 1, --processor->queued * sizeof *queue);
        processor->totals.long_waits += processor->queued > 0 && time - queue->joined > LONG_WAIT;
    }
    queue->service_left -= end - time;
    processor->now = end;
}

static void transfer(struct processor *processor)
{
    const size_t accepted = MIN(processor->gathered, PLACES + 1 - processor->queued);

    for (size_t i = 0; i < accepted; i++) {
        processor->queue[processor->queued++] =
            (struct job){processor->now, random_exponential(&processor->random,
                                                            1 / processor->input->service_rate)};
        processor->totals.outer_delay += processor->now - processor->outer[i];
    }
    processor->totals.offered += (double)processor->gathered;
    processor->totals.accepted += (double)accepted;
    processor->totals.overflows += accepted < processor->gathered;
}

static void check_against_simulation(const struct clocked_input *input, uint64_t seed)
{
    const struct clocked_result model = evaluate(*input);
    struct processor processor = {.input = input, .random = {unit_seed(seed)}};
    const struct totals *totals = &processor.totals;
    struct runs blocking, batch_blocking, wait, outer_delay, long_waits;
    struct error error;
    double exceeds;

    for (size_t run = 0; run < RUNS; run++) {
        processor.totals = (struct totals){0};
        for (size_t i = 0; i < TRANSFERS; i++) {
            work_until(&processor, gather(&processor));
            transfer(&processor);
        }
        blocking.values[run] = 1 - totals->accepted / totals->offered;
        batch_blocking.values[run] = totals->overflows / TRANSFERS;
        wait.values[run] = totals->stay / totals->accepted - 1 / input->service_rate;
        outer_delay.values[run] = totals->outer_delay / totals->accepted;
        long_waits.values[run] = totals->long_waits / totals->accepted;
    }
    assert_simulated(model.blocking, blocking, 0.04);
    assert_simulated(model.batch_blocking, batch_blocking, 0.04);
    assert_simulated(model.mean_wait, wait, 0.02);
    assert_simulated(model.pre_queue_delay, outer_delay, 0.02);
    if (input->scheme == CLOCKED_BY_PERIOD) {
        assert_succeeds(clocked_wait_exceeds(input, &(double){LONG_WAIT}, 1, &exceeds, &error),
                        error);
        assert_simulated(exceeds, long_waits, 0.04);
    }
}

/* The service rate and the overhead are not 1 here, so that a slip of units shows. */
TEST(fixed_period_agrees_with_simulation)
{
    check_against_simulation(
        &(struct clocked_input){PLACES, 2.2, 2.5, 0.3, CLOCKED_BY_PERIOD, .period = 1.7}, 1981);
}

TEST(fixed_batch_agrees_with_simulation)
{
    check_against_simulation(
        &(struct clocked_input){PLACES, 2.2, 2.5, 0.3, CLOCKED_BY_BATCH, .batch = 4}, 1982);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fixed_period),
        cmocka_unit_test(fixed_batch),
        cmocka_unit_test(rare_losses_keep_their_digits),
        cmocka_unit_test(best_period_and_batch),
        cmocka_unit_test(the_best_period_depends_on_goal_places_and_overhead),
        cmocka_unit_test(the_papers_claims),
        cmocka_unit_test(deep_overload),
        cmocka_unit_test(refusals),
        cmocka_unit_test(fixed_period_agrees_with_simulation),
        cmocka_unit_test(fixed_batch_agrees_with_simulation),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
