/* The estimators against traffic drawn from known parameters, and against brute force. */
#include "tests/unit/traffic.h"

#include "models/random.h"

static const struct simulated_class class_2 = {
    .ports = 12, .arrivals_per_hour = 24, .mean_hold_ms = 28 * MINUTE_MS, .queue = true};

static int64_t peak_in(const struct recording *recording)
{
    const struct in_use use = in_use_of(&recording->log);

    free(use.list);
    return use.peak;
}

static int64_t seeming_ports_in(const struct recording *recording)
{
    const struct in_use use = in_use_of(&recording->log);
    const int64_t ports = in_use_seeming_ports(&use, &recording->log);

    free(use.list);
    return ports;
}

TEST(the_rate_hold_and_patience_are_recovered)
{
    struct simulated_class of = class_2;

    of.patience_ms = 10 * MINUTE_MS;

    struct recording *recording = record(of, 200 * DAY_MS, unit_seed(1982));
    const struct traffic traffic = traffic_in(recording);
    assert_relative(traffic.rate * 3600, 24, 4.5 / sqrt((double)traffic.requests));
    assert_relative(traffic.mean_hold_s, 28 * 60,
                    4.5 / sqrt((double)traffic.outcomes[OUTCOME_COMPLETED]));
    assert_relative(traffic.patience_s, 600,
                    4.5 / sqrt((double)traffic.outcomes[OUTCOME_ABANDONED]));
    assert_near(traffic.dispersion, 1, 0.05);
    assert_int_equal(peak_in(recording), 12);
    assert_int_equal(seeming_ports_in(recording), 12);
    recording_free(recording);
}

TEST(the_intervals_cover_the_truth_95_times_in_100)
{
    const uint64_t seed = unit_seed(100), trials = 1000;
    struct simulated_class of = class_2;
    double rates = 0, holds = 0;

    of.mean_hold_ms = MINUTE_MS;
    for (uint64_t i = 0; i < trials; i++) {
        struct recording *recording = record(of, 8 * HOUR_MS, seed + i);
        const struct traffic traffic = traffic_in(recording);
        rates += traffic.rate_range.low * 3600 < 24 && 24 < traffic.rate_range.high * 3600;
        holds += traffic.hold_range.low < 60 && 60 < traffic.hold_range.high;
        recording_free(recording);
    }
    assert_near(rates / (double)trials, 0.95, 0.025);
    assert_near(holds / (double)trials, 0.95, 0.025);
}

TEST(bursts_raise_the_dispersion)
{
    /* Groups of a geometric size with the mean b have a variance of 2b - 1 times the mean count. */
    const struct simulated_class of = {
        .ports = 500, .arrivals_per_hour = 600, .mean_hold_ms = MINUTE_MS, .burst = 3};
    struct recording *recording = record(of, 10 * DAY_MS, unit_seed(3));

    assert_relative(traffic_in(recording).dispersion, 5, 0.1);
    recording_free(recording);
}

TEST(the_busiest_window_is_that_of_brute_force)
{
    struct random random = {unit_seed(30)};

    for (int trial = 0; trial < 300; trial++) {
        int64_t arrivals_ms[40], at_ms = 0, most = 0, start_ms;
        const size_t count = 1 + random_below(&random, COUNT_OF(arrivals_ms));
        size_t earliest = 0;

        /* Whole minutes, so that ties and arrivals on a window's edge are common. */
        for (size_t i = 0; i < count; i++)
            arrivals_ms[i] = at_ms += (int64_t)random_below(&random, 12) * MINUTE_MS;
        for (int64_t from_ms = -HOUR_MS; from_ms <= at_ms; from_ms += MINUTE_MS / 2) {
            size_t first = 0;
            int64_t within = 0;
            for (size_t i = 0; i < count; i++) {
                first += arrivals_ms[i] < from_ms;
                within += arrivals_ms[i] >= from_ms && arrivals_ms[i] < from_ms + 30 * MINUTE_MS;
            }
            earliest = within > most ? first : earliest;
            most = MAX(most, within);
        }
        assert_int_equal(estimate_busiest(arrivals_ms, count, &start_ms), most);
        assert_int_equal(start_ms, arrivals_ms[earliest]);
    }
}

TEST(the_peak_is_that_of_brute_force)
{
    struct random random = {unit_seed(31)};

    for (int trial = 0; trial < 200; trial++) {
        struct session *sessions = mem_array(30, sizeof *sessions);
        int64_t at_ms = 0, in_use[200] = {0}, peak = 0;

        for (size_t i = 0; i < 30; i++) {
            at_ms += (int64_t)random_below(&random, 4);

            const int64_t wait_ms = (int64_t)random_below(&random, 3);
            const int64_t hold_ms = (int64_t)random_below(&random, 20);
            sessions[i] =
                session_of(at_ms, wait_ms, hold_ms, 1 + (uint32_t)random_below(&random, 3));
            for (int64_t t = at_ms + wait_ms; t < sessions[i].ended_ms; t++) {
                in_use[t] += sessions[i].units;
                peak = MAX(peak, in_use[t]);
            }
        }

        /* A session of no length is in the peak, beside those that certainly span its instant. */
        for (const struct session *brief = sessions; brief < sessions + 30; brief++) {
            int64_t beside = 0;
            for (const struct session *other = sessions; other < sessions + 30; other++)
                if (other->connected_ms < brief->ended_ms && brief->ended_ms < other->ended_ms)
                    beside += other->units;
            if (brief->connected_ms == brief->ended_ms)
                peak = MAX(peak, beside + brief->units);
        }

        struct recording *recording = recording_of(sessions, 30, 200);
        assert_int_equal(peak_in(recording), peak);
        recording_free(recording);
    }
}

TEST(a_rounded_time_raises_the_peak_but_not_the_seeming_ports)
{
    const struct session sessions[] = {session_of(0, 0, 101, 1), session_of(10, 90, 100, 1),
                                       session_of(20, 180, 100, 1), session_of(210, 90, 100, 1)};
    struct recording *recording =
        recording_of(mem_copy(sessions, sizeof sessions), COUNT_OF(sessions), 1000);

    assert_int_equal(peak_in(recording), 2);
    assert_int_equal(seeming_ports_in(recording), 1);
    recording_free(recording);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_rate_hold_and_patience_are_recovered),
        cmocka_unit_test(the_intervals_cover_the_truth_95_times_in_100),
        cmocka_unit_test(bursts_raise_the_dispersion),
        cmocka_unit_test(the_busiest_window_is_that_of_brute_force),
        cmocka_unit_test(the_peak_is_that_of_brute_force),
        cmocka_unit_test(a_rounded_time_raises_the_peak_but_not_the_seeming_ports),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
