/* From sessions to requests, and the rules after that, on cases that can be followed by hand. */
#include "tests/unit/traffic.h"

#include "models/rules/rules.h"

#define AT(hour, minute) ((hour)*HOUR_MS + (minute)*MINUTE_MS)

static struct session held(uint32_t terminal, int64_t at_ms, int64_t hold_ms)
{
    return (struct session){at_ms, at_ms, at_ms + hold_ms, terminal, 1, OUTCOME_COMPLETED, 0};
}

static struct session refused(uint32_t terminal, int64_t at_ms)
{
    return (struct session){at_ms, NO_TIME, at_ms, terminal, 1, OUTCOME_REFUSED, 0};
}

static struct demand learnt_demand(const struct class_log *log, struct habits *habits,
                                   struct demand_facts *facts)
{
    const struct demand_settings settings = {.retry_gap_ms = RETRY_GAP_LEARNT_MS,
                                             .finds_hidden = true};
    const struct in_use use = in_use_of(log);

    *habits = habits_learn(log, &use, &settings);
    *facts = (struct demand_facts){0};

    const struct demand demand = demand_of(log, &use, &settings, habits, GUESS_LIKELY, facts);
    free(use.list);
    return demand;
}

/* The example of docs/evidence/method.md, in which everyone holds a seat for an hour or two. */
static struct recording *one_seat(void)
{
    struct session *sessions = NULL;
    size_t count = 0;

    *MEM_APPEND(sessions, count) = held(1, AT(9, 0), 2 * HOUR_MS);
    for (int64_t minute = 0; minute < 60; minute += 2) {
        *MEM_APPEND(sessions, count) = refused(2, AT(10, minute));
        if (minute == 30 || minute == 32)
            *MEM_APPEND(sessions, count) = refused(3, AT(10, minute) + 1);
    }
    *MEM_APPEND(sessions, count) = held(2, AT(11, 0), HOUR_MS);
    return recording_of(sessions, count, DAY_MS);
}

TEST(thirty_four_sessions_are_three_requests)
{
    struct recording *recording = one_seat();
    struct habits habits;
    struct demand_facts facts;
    const struct demand demand = learnt_demand(&recording->log, &habits, &facts);
    const struct request *ben = &demand.requests[1], *cy = &demand.requests[2];

    assert_int_equal(recording->log.count, 34);
    assert_int_equal(demand.count, 3);
    assert_true(ben->at_ms == AT(10, 0) && ben->hold_ms == HOUR_MS && ben->patience_ms >= HOUR_MS);
    assert_true(cy->hold_ms == HOUR_MS || cy->hold_ms == 2 * HOUR_MS);
    assert_true(cy->leaves && cy->patience_ms == 2 * MINUTE_MS);
    assert_true(facts.all.at_once == 1 && facts.all.refused == 2 && facts.lost == 1);
    assert_true(demand.refuses);

    /* 62 minutes of waiting, and one left: 3,720,000 ms, of which the nearest power of √2 is: */
    assert_near(habits.patience.mean_ms, 4194304, 1);
    free(demand.requests);
    recording_free(recording);
}

TEST(a_retry_in_the_window_belongs_to_its_first_try_in_the_lead_in)
{
    struct recording *recording = one_seat();
    struct habits habits;
    struct demand_facts facts;

    recording->log.window.from_ms = AT(10, 15);

    struct demand demand = learnt_demand(&recording->log, &habits, &facts);
    assert_int_equal(facts.all.requests, 1);
    demand_drop_lead_in(&demand, AT(10, 15), true);
    assert_int_equal(demand.count, 3);
    assert_int_equal(demand.requests[0].hold_ms, 45 * MINUTE_MS);
    assert_int_equal(demand.requests[1].hold_ms, 45 * MINUTE_MS);
    assert_true(!demand.requests[1].scored && demand.requests[2].scored);
    free(demand.requests);
    recording_free(recording);
}

/* A loss system with a load of 10 on 9 ports turns away 27.3%, by Erlang B. */
TEST(the_share_that_left_no_line_is_that_of_erlang_b)
{
    const struct simulated_class of = {
        .ports = 9, .arrivals_per_hour = 60, .mean_hold_ms = 10 * MINUTE_MS};
    struct recording *recording = record(of, 28 * DAY_MS, unit_seed(9));
    struct habits habits;
    struct demand_facts facts;
    size_t kept = 0;

    for (size_t i = 0; i < recording->log.count; i++)
        if (recording->sessions[i].outcome != OUTCOME_REFUSED)
            recording->sessions[kept++] = recording->sessions[i];
    recording->log.count = kept;
    free(learnt_demand(&recording->log, &habits, &facts).requests);
    assert_int_equal(habits.hidden.ceiling, 9);
    assert_near((double)facts.all.hidden / (double)(facts.all.hidden + facts.all.requests), 0.273,
                0.015);
    recording_free(recording);
}

static struct demand grown(const struct recording *recording, double growth)
{
    struct demand demand = demand_in(recording);

    rules_apply(&(struct rules){.growth = growth, .growth_slot_ms = HOUR_MS}, &recording->log,
                &demand);
    return demand;
}

static double marked(const struct demand *demand, enum growth_mark mark)
{
    double count = 0;

    for (size_t i = 0; i < demand->count; i++)
        count += demand->requests[i].growth == mark;
    return count;
}

TEST(more_growth_only_adds_to_the_copies_of_less)
{
    struct session *sessions = mem_array(1000, sizeof *sessions);

    for (uint32_t i = 0; i < 1000; i++)
        sessions[i] = held(0, 1 + i * MINUTE_MS, 1 + i); /* the hold tells them apart */

    struct recording *recording = recording_of(sessions, 1000, DAY_MS);
    struct demand all[] = {grown(recording, 0.1), grown(recording, 1.25), grown(recording, -0.3),
                           grown(recording, 0.0001)};
    assert_near(marked(&all[0], GROWTH_ADDED), 100, 2);
    assert_near(marked(&all[1], GROWTH_ADDED), 1250, 2);
    assert_near(marked(&all[2], GROWTH_REMOVED), 300, 2);
    assert_near(marked(&all[3], GROWTH_NONE), (double)all[3].count, 0);
    for (size_t i = 0, j = 0; i < all[0].count; i++) {
        const struct request *request = &all[0].requests[i];
        assert_int_equal(request->at_ms / HOUR_MS, (request->hold_ms - 1) / 60);
        while (j < all[1].count && all[1].requests[j].at_ms < request->at_ms)
            j++;
        assert_true(j < all[1].count && all[1].requests[j].at_ms == request->at_ms);
    }
    for (size_t i = 0; i < COUNT_OF(all); i++)
        free(all[i].requests);
    recording_free(recording);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(thirty_four_sessions_are_three_requests),
        cmocka_unit_test(a_retry_in_the_window_belongs_to_its_first_try_in_the_lead_in),
        cmocka_unit_test(the_share_that_left_no_line_is_that_of_erlang_b),
        cmocka_unit_test(more_growth_only_adds_to_the_copies_of_less),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
