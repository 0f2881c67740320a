/* The planner, on traffic so regular that its answers can be worked out by hand. */
#include "models/plan/staffing.h"

#include "models/plan/headcount.h"
#include "models/plan/scoring.h"
#include "tests/unit/unit.h"

#define MONDAY_MS (4 * DAY_MS) /* 1970-01-05 */

enum {
    WEEK = 7,
    HOURS = 24,
    PAST_DAYS = 4 * WEEK,
    OPENS = 9,
    CLOSES = 17,
};

struct bench {
    struct zone *zone;
    struct plan_periods past, week;
    struct demand demand;
    struct plan_question question;
};

static void read_all(void *source, plan_visitor *visit, void *context)
{
    const struct demand *demand = source;

    visit(context, demand->requests, demand->count);
}

/*
 * While it is open, six batches come each hour, and each request holds for five minutes. So a batch
 * of n is a load of n/2, and s ports serve just s of it at once.
 */
static void start(struct bench *bench, const uint32_t batches[PAST_DAYS], double target)
{
    const int64_t end_ms = MONDAY_MS + PAST_DAYS * DAY_MS;
    struct error error;

    *bench = (struct bench){.zone = zone_load("UTC", &error)};
    bench->past = plan_periods_of(bench->zone, (struct span){MONDAY_MS, end_ms}, HOUR_MS);
    bench->week = plan_periods_of(bench->zone, (struct span){end_ms, end_ms + WEEK_MS}, HOUR_MS);
    for (int64_t day = 0; day < PAST_DAYS; day++)
        for (int64_t at_ms = OPENS * HOUR_MS; at_ms < CLOSES * HOUR_MS; at_ms += 10 * MINUTE_MS)
            for (uint32_t i = 0; i < (batches[day] > 0 ? batches[day] : 10); i++)
                *MEM_APPEND(bench->demand.requests, bench->demand.count) =
                    (struct request){.at_ms = MONDAY_MS + day * DAY_MS + at_ms,
                                     .hold_ms = 5 * MINUTE_MS,
                                     .units = 1,
                                     .scored = true,
                                     .leaves = true};
    bench->question = (struct plan_question){.past = &bench->past,
                                             .coming = &bench->week,
                                             .week = &bench->week,
                                             .interval_ms = HOUR_MS,
                                             .target = target,
                                             .most_ports = 1000,
                                             .requests = {read_all, &bench->demand}};
}

static void finish(struct bench *bench, struct plan *plan)
{
    plan_free(plan);
    free(bench->demand.requests);
    free(bench->past.list);
    free(bench->week.list);
    zone_free(bench->zone);
}

static void assert_day(const struct plan *plan, size_t day, double batch, uint32_t ports)
{
    for (size_t hour = 0; hour < HOURS; hour++) {
        const struct plan_interval *interval = &plan->intervals[day * HOURS + hour];
        const bool open = hour >= OPENS && hour < CLOSES;
        assert_near(interval->requests, open ? 6 * batch : 0, 1e-6);
        assert_near(interval->load, open ? batch / 2 : 0, 1e-6);
        assert_int_equal(interval->ports, open ? ports : 0);
    }
}

TEST(the_plan_has_the_fewest_ports_that_reach_the_target)
{
    struct bench bench;

    start(&bench, (const uint32_t[PAST_DAYS]){0}, 0.75);

    struct plan plan = plan_make(&bench.question);
    for (size_t day = 0; day < WEEK; day++)
        assert_day(&plan, day, 10, 8);
    assert_near(plan.in_time, 0.8, 1e-9);
    assert_true(plan.tried && plan.reached);
    assert_int_equal(plan.past_requests, PAST_DAYS * 8 * 6 * 10);

    /* It is the first margin at which 5 + margin * sqrt(5) rounds to 8. */
    assert_near(plan.margin, 2.5 / sqrt(5) + 0.016, 0.016);
    finish(&bench, &plan);
}

TEST(odd_and_known_days_teach_nothing)
{
    const bool known[PAST_DAYS] = {[3] = true};
    struct bench bench;

    start(&bench, (const uint32_t[PAST_DAYS]){[3] = 12, [16] = 18, [21] = 3}, 0.75);
    bench.question.known = known;

    struct plan plan = plan_make(&bench.question);
    const struct past_day expected[] = {{.date = 4 + 3, .kind = DAY_KNOWN, .demand = 1.2},
                                        {.date = 4 + 16, .kind = DAY_BUSY, .demand = 1.8},
                                        {.date = 4 + 21, .kind = DAY_QUIET, .demand = 0.3}};
    assert_int_equal(plan.left_out_count, COUNT_OF(expected));
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        assert_int_equal(plan.left_out[i].date, expected[i].date);
        assert_int_equal(plan.left_out[i].kind, expected[i].kind);
        assert_near(plan.left_out[i].demand, expected[i].demand, 1e-9);
    }
    for (size_t day = 0; day < WEEK; day++)
        assert_day(&plan, day, 10, 8);
    finish(&bench, &plan);
}

TEST(of_two_mondays_the_one_unlike_the_other_weekdays_is_odd)
{
    for (size_t holiday = 0; holiday <= WEEK; holiday += WEEK) {
        struct past_day days[2 * WEEK];
        for (size_t i = 0; i < COUNT_OF(days); i++)
            days[i] = (struct past_day){.requests = i == holiday ? 300 : 1000,
                                        .mean = i % WEEK == 0 ? 650 : 1000};
        past_days_judge(days, COUNT_OF(days), 1);
        for (size_t i = 0; i < COUNT_OF(days); i++)
            assert_int_equal(days[i].kind, i == holiday ? DAY_QUIET : DAY_ORDINARY);
    }
}

TEST(a_cap_on_occupancy_adds_ports_up_to_the_max)
{
    const double demand[WEEK] = {1, 0, 1, 1, 1, 1, 1};
    const struct {
        double cap;
        uint32_t most, ports;
    } cases[] = {{0.9, 1000, 8}, {0.5, 1000, 10}, {0.45, 1000, 12}, {0.45, 9, 9}};

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct bench bench;
        start(&bench, (const uint32_t[PAST_DAYS]){0}, 0.75);
        bench.question.most_occupancy = cases[i].cap;
        bench.question.most_ports = cases[i].most;
        bench.question.demand = demand;

        struct plan plan = plan_make(&bench.question);
        assert_day(&plan, 0, 10, cases[i].ports);
        assert_day(&plan, 1, 0, 0);
        finish(&bench, &plan);
    }
    assert_int_equal(headcount_rostered(7, 0.3), 10);
    assert_int_equal(headcount_rostered(8, 0.3), 12);
}

TEST(a_roster_serves_as_many_of_a_batch_as_it_has_ports)
{
    uint32_t roster[WEEK * HOURS];
    struct bench bench;
    double expected = 0;

    for (size_t i = 0; i < COUNT_OF(roster); i++)
        roster[i] = i < HOURS ? 3 : 10;
    start(&bench, (const uint32_t[PAST_DAYS]){0}, 0.75);
    bench.question.roster = roster;

    struct plan plan = plan_make(&bench.question);
    for (size_t i = 0; i < COUNT_OF(roster); i++)
        expected += plan.roster[i].requests > 0 ? plan.roster[i].in_time / (WEEK * 8) : 0;
    assert_near(expected, (0.3 + 6) / WEEK, 1e-3);

    const struct plan_periods first_week = {bench.past.list, COUNT_OF(roster)};
    bench.demand.count /= PAST_DAYS / WEEK;

    struct plan_outcome *real =
        scoring_achieved(&first_week, plan.roster, 0, bench.question.requests);
    assert_near(real[OPENS].requests, 60, 0);
    assert_near(real[OPENS].in_time, 18, 0);
    assert_near(real[HOURS + OPENS].in_time, 60, 0);
    free(real);
    finish(&bench, &plan);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_plan_has_the_fewest_ports_that_reach_the_target),
        cmocka_unit_test(odd_and_known_days_teach_nothing),
        cmocka_unit_test(of_two_mondays_the_one_unlike_the_other_weekdays_is_odd),
        cmocka_unit_test(a_cap_on_occupancy_adds_ports_up_to_the_max),
        cmocka_unit_test(a_roster_serves_as_many_of_a_batch_as_it_has_ports),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
