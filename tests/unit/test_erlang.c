/* The six steady models against closed forms and against the simulated switch. */
#include "tests/unit/reference.h"
#include "tests/unit/traffic.h"

#include "models/queueing/steady.h"

static struct steady_point at(struct steady_traffic traffic, uint32_t ports)
{
    struct steady steady = steady_start(&traffic);

    return steady_at(&steady, ports);
}

TEST(erlang_b_and_engset_have_their_closed_forms)
{
    /* 2³/3! over 1 + 2 + 2 + 4/3. */
    const struct steady_traffic crowd = {.mean_hold = 1, .arrival_rate = 2, .no_queue = true};
    /* A request sees the other four terminals: C(4,2)/4 over 1 + 4/2 + 6/4. */
    const struct steady_traffic few = {
        .mean_hold = 1, .terminals = 5, .terminal_rate = 0.5, .no_queue = true};

    assert_near(at(crowd, 3).p_lost, 4.0 / 19, 1e-12);
    assert_near(at(few, 2).p_lost, 1.0 / 3, 1e-12);
    assert_near(at(few, 2).p_free_port, 3.5 / 6, 1e-12);
}

TEST(erlang_a_is_poisson_where_patience_equals_the_hold)
{
    const struct steady_traffic traffic = {.mean_hold = 1, .arrival_rate = 3, .patience = 1};
    const struct steady_point point = at(traffic, 2);

    /* P(N < 2), and E[N - 2; N > 2] = 3 - 2 + 2 P(0) + P(1) over the rate. */
    assert_near(point.p_no_wait, 4 * exp(-3), 1e-12);
    assert_near(point.p_lost, (1 + 5 * exp(-3)) / 3, 1e-12);
}

static double share_within(const struct class_log *log, int64_t within_ms)
{
    double count = 0;

    for (size_t i = 0; i < log->count; i++)
        count += log->sessions[i].connected_ms != NO_TIME &&
                 session_wait_ms(&log->sessions[i]) <= within_ms;
    return count / (double)log->count;
}

/* Five ports and a hold of a minute. */
static void check_against_simulation(struct simulated_class of, uint64_t seed)
{
    const double rate = of.arrivals_per_hour / 3600;
    const struct steady_point point =
        at((struct steady_traffic){.mean_hold = 60,
                                   .arrival_rate = rate,
                                   .terminals = of.terminals,
                                   .terminal_rate = rate / MAX(of.terminals, 1),
                                   .patience = civil_seconds(of.patience_ms),
                                   .within = 20,
                                   .no_queue = !of.queue},
           5);
    struct runs no_wait, wait, lost, within;

    of.ports = 5;
    of.mean_hold_ms = MINUTE_MS;
    for (size_t run = 0; run < RUNS; run++) {
        struct recording *recording = record(of, 4 * DAY_MS, seed + run);
        const struct traffic traffic = traffic_in(recording);
        no_wait.values[run] = no_wait_in(recording);
        wait.values[run] = traffic.mean_wait_s;
        lost.values[run] =
            (double)(traffic.outcomes[OUTCOME_ABANDONED] + traffic.outcomes[OUTCOME_REFUSED]) /
            (double)traffic.requests;
        within.values[run] = share_within(&recording->log, 20 * SECOND_MS);
        recording_free(recording);
    }
    assert_simulated(point.p_no_wait, no_wait, 0.02);
    assert_simulated(point.p_lost, lost, 0.04);
    if (of.queue)
        assert_simulated(point.mean_wait, wait, 0.08);
    if (of.patience_ms == 0)
        assert_simulated(point.p_within, within, 0.02);
}

TEST(erlang_c_agrees_with_simulation)
{
    check_against_simulation((struct simulated_class){.arrivals_per_hour = 210, .queue = true},
                             unit_seed(1000));
}

TEST(erlang_a_agrees_with_simulation)
{
    check_against_simulation(
        (struct simulated_class){.arrivals_per_hour = 300, .patience_ms = 40000, .queue = true},
        unit_seed(2000));
}

TEST(erlang_b_agrees_with_simulation)
{
    check_against_simulation((struct simulated_class){.arrivals_per_hour = 240}, unit_seed(3000));
}

TEST(the_finite_model_agrees_with_simulation)
{
    check_against_simulation(
        (struct simulated_class){.arrivals_per_hour = 360, .terminals = 12, .queue = true},
        unit_seed(4000));
}

TEST(the_finite_model_with_patience_agrees_with_simulation)
{
    check_against_simulation(
        (struct simulated_class){
            .arrivals_per_hour = 420, .terminals = 12, .patience_ms = 90000, .queue = true},
        unit_seed(5000));
}

TEST(engset_agrees_with_simulation)
{
    check_against_simulation((struct simulated_class){.arrivals_per_hour = 420, .terminals = 12},
                             unit_seed(6000));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(erlang_b_and_engset_have_their_closed_forms),
        cmocka_unit_test(erlang_a_is_poisson_where_patience_equals_the_hold),
        cmocka_unit_test(erlang_c_agrees_with_simulation),
        cmocka_unit_test(erlang_a_agrees_with_simulation),
        cmocka_unit_test(erlang_b_agrees_with_simulation),
        cmocka_unit_test(the_finite_model_agrees_with_simulation),
        cmocka_unit_test(the_finite_model_with_patience_agrees_with_simulation),
        cmocka_unit_test(engset_agrees_with_simulation),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
