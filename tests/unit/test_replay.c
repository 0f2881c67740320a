/* Replay against the simulator's own waits, cases worked by hand, and brute force. */
#include "tests/unit/traffic.h"

#include "models/companions/short_first.h"
#include "models/random.h"
#include "models/replay/day_curves.h"

#define REQUEST(at, hold, ports)                                                                   \
    {                                                                                              \
        .at_ms = (at), .hold_ms = (hold), .units = (ports)                                         \
    }

static struct demand demand_from(struct request *requests, size_t count)
{
    for (size_t i = 0; i < count; i++)
        requests[i].scored = true;
    return (struct demand){.requests = requests, .count = count};
}

static void check_waits(struct simulated_class of, uint64_t seed)
{
    struct recording *recording = record(of, 20 * DAY_MS, seed);
    struct demand demand = demand_in(recording);
    int64_t *waits_ms = mem_array(demand.count, sizeof *waits_ms), held_up = 0;

    replay_run(&demand, of.ports, waits_ms);
    for (size_t i = 0; i < demand.count; i++) {
        const struct session *session = &recording->sessions[i];
        if (session->outcome != OUTCOME_WAITING)
            assert_int_equal(waits_ms[i], session->connected_ms == NO_TIME
                                              ? NO_TIME
                                              : session->connected_ms - session->requested_ms);
        held_up += waits_ms[i] != 0;
    }
    assert_true(held_up > 1000);
    free(waits_ms);
    free(demand.requests);
    recording_free(recording);
}

TEST(replay_gives_exactly_the_simulators_waits)
{
    struct simulated_class of = {
        .ports = 6, .arrivals_per_hour = 100, .mean_hold_ms = 3 * MINUTE_MS, .queue = true};

    check_waits(of, unit_seed(1));
    of.burst = 4;
    check_waits(of, unit_seed(2));
    of.patience_ms = 2 * MINUTE_MS;
    check_waits(of, unit_seed(4));
    of.queue = false;
    check_waits(of, unit_seed(3));
}

TEST(requests_of_several_units_keep_their_order)
{
    struct request requests[] = {
        REQUEST(0, 10, 3), REQUEST(1, 10, 2), /* waits for the first */
        REQUEST(2, 5, 1),                     /* a port is free, but it is behind */
        REQUEST(3, 1, 5),                     /* never fits, and blocks nobody */
        REQUEST(15, 1, 2),                    /* takes a port freed at that instant */
    };
    const int64_t expected_ms[] = {0, 9, 8, NO_TIME, 0};
    const struct demand demand = demand_from(requests, COUNT_OF(requests));
    int64_t waits_ms[COUNT_OF(requests)];

    assert_true(isinf(replay_run(&demand, 4, waits_ms)));
    assert_memory_equal(waits_ms, expected_ms, sizeof waits_ms);
    /* With 5 ports they start at 0, 1, 10, 15 and 16. */
    assert_near(replay_run(&demand, 5, NULL), (8 + 12 + 1) / 5e3, 1e-12);
}

TEST(a_small_request_passes_only_if_it_delays_nobody)
{
    struct request requests[] = {
        REQUEST(0, 10, 3), REQUEST(1, 10, 4), /* is booked for 10 */
        REQUEST(2, 8, 1),                     /* is over by then, so it passes */
        REQUEST(3, 5, 1),                     /* finds that gap taken, and follows at 20 */
        REQUEST(4, 1, 3),                     /* fits beside it */
    };
    const int64_t expected_ms[] = {0, 9, 0, 17, 16};
    struct demand demand = demand_from(requests, COUNT_OF(requests));
    int64_t waits_ms[COUNT_OF(requests)];

    demand.passing = true;
    replay_run(&demand, 4, waits_ms);
    assert_memory_equal(waits_ms, expected_ms, sizeof waits_ms);
}

TEST(sessions_that_did_not_complete_are_demand_too)
{
    const struct session sessions[] = {
        session_of(-50, 0, 80, 1),
        session_of(10, 0, 7, 1),
        {20, NO_TIME, 25, 0, 1, OUTCOME_ABANDONED, 0},
        {30, NO_TIME, 30, 0, 1, OUTCOME_REFUSED, 0},
        {40, 40, 90, 0, 1, OUTCOME_CUT, 0},
        {60, 60, NO_TIME, 0, 1, OUTCOME_OPEN, 0},
    };
    const int64_t holds_ms[] = {30, 7, 7, 7, 50, 40};
    struct recording *recording =
        recording_of(mem_copy(sessions, sizeof sessions), COUNT_OF(sessions), 100);
    const struct demand demand = demand_in(recording);

    for (size_t i = 0; i < demand.count; i++) {
        assert_int_equal(demand.requests[i].hold_ms, holds_ms[i]);
        assert_int_equal(demand.requests[i].scored, i > 0);
    }
    free(demand.requests);
    recording_free(recording);
}

static struct demand draw_demand(struct random *random, struct request *requests, size_t count,
                                 uint32_t most_units)
{
    int64_t at_ms = 0;

    for (size_t i = 0; i < count; i++) {
        requests[i] = (struct request){.at_ms = at_ms += (int64_t)random_below(random, 5)};
        requests[i].hold_ms = (int64_t)random_below(random, 20);
        requests[i].units = 1 + (uint32_t)random_below(random, most_units);
    }
    return demand_from(requests, count);
}

static struct misses misses_of(const struct demand *demand, uint32_t ports)
{
    int64_t waits_ms[200];
    struct misses misses = {.waited_s =
                                replay_run(demand, ports, waits_ms) * (double)demand->count};

    for (size_t i = 0; i < demand->count; i++) {
        misses.held_up += waits_ms[i] != 0;
        misses.late += waits_ms[i] == NO_TIME || waits_ms[i] > demand->within_ms;
    }
    return misses;
}

TEST(the_least_ports_are_those_of_a_scan)
{
    struct random random = {unit_seed(22)};
    struct request requests[50];
    struct error error;
    struct zone *zone = zone_load("UTC", &error);

    for (uint32_t trial = 0; trial < 600; trial++) {
        const struct demand demand = draw_demand(&random, requests, 50, 1 + trial % 6);
        const double wanted = 25 + (double)random_below(&random, 25);
        struct days days = days_replay(&demand, zone, 0);
        uint32_t ports = 1;
        while (50 - misses_of(&demand, ports).late < wanted)
            ports++;
        assert_int_equal(curve_ports_for(&days.list[0].curve, wanted / 50), ports);
        days_free(&days);
    }
    zone_free(zone);
}

TEST(passing_is_that_of_a_timetable_filled_by_brute_force)
{
    struct random random = {unit_seed(25)};
    struct request requests[50];
    int64_t waits_ms[50];

    for (uint32_t trial = 0; trial < 300; trial++) {
        struct demand demand = draw_demand(&random, requests, 50, 6);
        uint32_t in_use[1500] = {0};
        for (size_t i = 0; i < demand.count; i++)
            requests[i].hold_ms++;
        demand.passing = true;
        replay_run(&demand, 8, waits_ms);
        for (size_t i = 0; i < demand.count; i++) {
            int64_t start = requests[i].at_ms;
            for (int64_t t = start; t < start + requests[i].hold_ms; t++)
                start = in_use[t] + requests[i].units > 8 ? t + 1 : start;
            for (int64_t t = start; t < start + requests[i].hold_ms; t++)
                in_use[t] += requests[i].units;
            assert_int_equal(waits_ms[i], start - requests[i].at_ms);
        }
    }
}

TEST(short_sessions_pass_long_ones_without_interrupting)
{
    struct request requests[] = {REQUEST(0, 10000, 1), REQUEST(1000, 8000, 1),
                                 REQUEST(2000, 2000, 1), REQUEST(3000, 1000, 1)};
    const struct demand demand = demand_from(requests, COUNT_OF(requests));
    const struct short_first result = short_first_replay(&demand, 1, 2000);

    /* They start at 0, 13, 10 and 12 s. */
    assert_near(result.short_wait_s, (8 + 9) / 2.0, 1e-12);
    assert_near(result.long_wait_s, (0 + 12) / 2.0, 1e-12);
    assert_near(result.mean_wait_s, 29 / 4.0, 1e-12);
    assert_near(result.short_share, 0.5, 0);
}

TEST(one_priority_is_first_come_first_served)
{
    struct random random = {unit_seed(23)};
    struct request requests[50];

    for (uint32_t trial = 0; trial < 200; trial++) {
        const struct demand demand = draw_demand(&random, requests, 50, 1 + trial % 5);
        assert_near(short_first_replay(&demand, 5, END_OF_TIME).mean_wait_s,
                    replay_run(&demand, 5, NULL), 1e-12);
    }
}

/* The days are got in one pass, in which a count sleeps while it does as ample ports do. */
TEST(the_days_add_up_to_a_plain_replay_at_every_count)
{
    struct random random = {unit_seed(24)};
    struct request requests[200];
    struct error error;
    struct zone *zone = zone_load("UTC", &error);

    for (uint32_t trial = 0; trial < 300; trial++) {
        struct demand demand = draw_demand(&random, requests, COUNT_OF(requests), 1 + trial % 4);
        for (size_t i = 0; i < demand.count; i++) {
            requests[i].at_ms *= HOUR_MS / 4;
            requests[i].hold_ms *= HOUR_MS / 4;
            requests[i].units *= 1 + trial % 3;
            requests[i].leaves = trial % 5 > random_below(&random, 4);
            requests[i].patience_ms = (int64_t)random_below(&random, 3) * HOUR_MS;
        }
        demand.within_ms = HOUR_MS;
        demand.passing = trial % 7 < 3;

        struct days days = days_replay(&demand, zone, 0);
        assert_true(days.count > 2);

        const struct curve sum = days_sum(&days, NULL);
        for (uint32_t ports = 0; ports < 70; ports++) {
            const struct misses plain = misses_of(&demand, ports), total = curve_at(&sum, ports);
            assert_near(total.held_up, plain.held_up, 0);
            assert_near(total.late, plain.late, 0);
            if (isfinite(plain.waited_s))
                assert_near(total.waited_s, plain.waited_s, 1e-4);
        }
        free(sum.points);
        days_free(&days);
    }
    zone_free(zone);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(replay_gives_exactly_the_simulators_waits),
        cmocka_unit_test(requests_of_several_units_keep_their_order),
        cmocka_unit_test(sessions_that_did_not_complete_are_demand_too),
        cmocka_unit_test(a_small_request_passes_only_if_it_delays_nobody),
        cmocka_unit_test(passing_is_that_of_a_timetable_filled_by_brute_force),
        cmocka_unit_test(the_least_ports_are_those_of_a_scan),
        cmocka_unit_test(short_sessions_pass_long_ones_without_interrupting),
        cmocka_unit_test(one_priority_is_first_come_first_served),
        cmocka_unit_test(the_days_add_up_to_a_plain_replay_at_every_count),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
