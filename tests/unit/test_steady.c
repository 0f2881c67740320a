/* Expected values are Figure 1 of the 1982 report, and direct solves of the chain. */
#include "tests/unit/unit.h"

#include "models/queueing/steady.h"

static const struct steady_traffic average = {
    .mean_hold = 27.77565, .terminals = 141, .terminal_rate = 0.002767775};
static const struct steady_traffic busiest = {
    .mean_hold = 27.77565, .terminals = 141, .terminal_rate = 14.0 / (30 * 141)};

static struct steady_point at(const struct steady_traffic *traffic, uint32_t ports)
{
    struct steady steady = steady_start(traffic);

    return steady_at(&steady, ports);
}

static void check_column(const struct steady_traffic *traffic, const double (*cells)[2],
                         uint32_t count)
{
    struct steady steady = steady_start(traffic);

    for (uint32_t i = 0; i < count; i++) {
        const struct steady_point point = steady_at(&steady, 7 + i);
        assert_near(point.p_no_queue, cells[i][0], 1e-5);
        if (cells[i][1] == 100)
            assert_true(point.mean_wait > 100);
        else
            assert_near(point.mean_wait, cells[i][1], 1e-5 + 1e-5 * cells[i][1]);
    }
}

TEST(figure_1_is_reproduced)
{
    static const double left[][2] = {{0.00001, 100},      {0.00242, 100},     {0.05066, 50.13781},
                                     {0.22799, 21.72557}, {0.46411, 9.39725}, {0.66245, 4.25728},
                                     {0.80060, 1.99000},  {0.88823, 0.93824}, {0.94034, 0.43853},
                                     {0.96965, 0.20079},  {0.98529, 0.08934}, {0.99321, 0.03843}};
    static const double right[][2] = {{0, 100},
                                      {0, 100},
                                      {0.00044, 100},
                                      {0.01342, 62.54070},
                                      {0.09835, 32.30371},
                                      {0.28368, 15.40882},
                                      {0.49481, 7.36197},
                                      {0.67076, 3.60610},
                                      {0.79733, 1.79493},
                                      {0.88111, 0.89486},
                                      {0.93332, 0.44144},
                                      {0.96422, 0.21354},
                                      {0.98163, 0.10063},
                                      {0.99098, 0.04599}};

    check_column(&average, left, COUNT_OF(left));
    check_column(&busiest, right, COUNT_OF(right));
}

static struct steady_traffic calibrated(struct steady_traffic traffic)
{
    const double rate = traffic.terminals * traffic.terminal_rate;

    traffic.terminal_rate = rate / (traffic.terminals - rate * traffic.mean_hold);
    return traffic;
}

TEST(the_report_asks_for_18_and_the_defaults_for_20)
{
    const struct steady_traffic true_average = calibrated(average);
    const struct steady_traffic true_busiest = calibrated(busiest);

    assert_int_equal(steady_ports_for(&average, CRITERION_NO_QUEUE, 0.99, 1), 18);
    assert_int_equal(steady_ports_for(&busiest, CRITERION_NO_QUEUE, 0.99, 1), 20);
    assert_int_equal(steady_ports_for(&average, CRITERION_NO_WAIT, 0.99, 1), 19);
    assert_int_equal(steady_ports_for(&busiest, CRITERION_NO_WAIT, 0.99, 1), 21);
    assert_int_equal(steady_ports_for(&true_average, CRITERION_NO_WAIT, 0.99, 1), 20);
    assert_int_equal(steady_ports_for(&true_busiest, CRITERION_NO_WAIT, 0.99, 1), 22);
    assert_near(at(&true_average, 18).p_no_wait, 0.9755, 5e-5);
}

static void check_point(struct steady_point point, double no_wait, double free_port,
                        double no_queue, double wait)
{
    assert_near(point.p_no_wait, no_wait, 1e-9);
    assert_near(point.p_free_port, free_port, 1e-9);
    assert_near(point.p_no_queue, no_queue, 1e-9);
    assert_near(point.mean_wait, wait, 1e-9);
}

TEST(the_three_criteria_differ_for_a_finite_population)
{
    const struct steady_traffic few = {.mean_hold = 20, .terminals = 7.5, .terminal_rate = 0.02};

    check_point(at(&average, 18), 0.987851722, 0.986956145, 0.993207222, 0.038432061);
    check_point(at(&few, 3), 0.694572936, 0.580853348, 0.791136965, 3.117867108);
}

TEST(large_loads_do_not_overflow)
{
    static const double cases[][3] = {{10, 14, 0.825868066},
                                      {140, 150, 0.696470672},
                                      {1950, 2000, 0.821324932},
                                      {100000, 100791, 0.992936614}};

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct steady_traffic traffic = {.mean_hold = 1, .arrival_rate = cases[i][0]};
        assert_near(at(&traffic, (uint32_t)cases[i][1]).p_no_wait, cases[i][2], 1e-9);
    }
}

TEST(overload_and_idleness_give_no_nan)
{
    const struct steady_traffic heavy = {.mean_hold = 2, .arrival_rate = 5};
    const struct steady_traffic idle = {.mean_hold = 2};
    const struct steady_traffic crowd = {.mean_hold = 1, .terminals = 1e6, .terminal_rate = 1};

    assert_true(at(&heavy, 10).p_no_wait == 0 && isinf(at(&heavy, 10).mean_wait));
    assert_true(at(&heavy, 100000).p_no_wait == 1);
    assert_true(at(&idle, 1).p_no_wait == 1);
    /* Ten busy ports pass 10 requests a unit of time, so a cycle of 1 + wait + 1 takes 100,000. */
    assert_relative(at(&crowd, 10).mean_wait, 99998, 1e-9);
}

TEST(the_wait_quantile_is_erlangs)
{
    /* P(wait > t) = C exp(-(s - a)t), with C = 1 - 0.825868066. */
    const struct steady_traffic traffic = {.mean_hold = 1, .arrival_rate = 10};

    assert_near(steady_wait_quantile(&traffic, 14, 0.95), log(0.174131934 / 0.05) / 4, 1e-8);
    assert_true(steady_wait_quantile(&traffic, 14, 0.8) == 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(figure_1_is_reproduced),
        cmocka_unit_test(the_report_asks_for_18_and_the_defaults_for_20),
        cmocka_unit_test(the_three_criteria_differ_for_a_finite_population),
        cmocka_unit_test(large_loads_do_not_overflow),
        cmocka_unit_test(overload_and_idleness_give_no_nan),
        cmocka_unit_test(the_wait_quantile_is_erlangs),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
