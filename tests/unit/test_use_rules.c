/* The rules of use, on requests that can be followed by hand. */
#include "tests/unit/traffic.h"

#include "models/rules/use_rules.h"

static struct request asks(uint32_t terminal, int64_t hour, int64_t hours, uint32_t units)
{
    return (struct request){.at_ms = hour * HOUR_MS,
                            .hold_ms = hours * HOUR_MS,
                            .units = units,
                            .scored = true,
                            .terminal = terminal};
}

/* The window is the first day. The terminals 1 and 2 are one user's. */
static struct rule_effects apply(struct use_rules rules, struct demand *demand)
{
    static const uint32_t firsts[] = {0, 1, 1, 3};
    const struct spans always = {&(struct span){0, END_OF_TIME}, 1};

    rules.users = (struct holders){COUNT_BY_USER, firsts, COUNT_OF(firsts)};
    demand->requests = mem_copy(demand->requests, demand->count * sizeof *demand->requests);
    return use_rules_apply(&rules, &(struct class_log){.window = {0, DAY_MS}, .hours = &always},
                           demand);
}

TEST(a_user_waits_for_their_own_and_in_turn)
{
    struct request requests[] = {asks(1, 0, 5, 1), asks(2, 1, 2, 2), asks(3, 2, 1, 2),
                                 asks(1, 2, 1, 1), asks(0, 3, 1, 9), asks(1, 22, 9, 2),
                                 asks(2, 23, 1, 1)};
    struct demand demand = {.requests = requests, .count = COUNT_OF(requests)};
    const struct rule_effects effects = apply((struct use_rules){.max_per_user = 2}, &demand);
    const int64_t hours[] = {0, 2, 3, 5, 7, 22}; /* the last would start on the next day */

    assert_int_equal(demand.count, COUNT_OF(hours));
    for (size_t i = 0; i < COUNT_OF(hours); i++)
        assert_int_equal(demand.requests[i].at_ms, hours[i] * HOUR_MS);
    assert_int_equal(effects.delayed, 3);
    assert_int_equal(effects.longest_delay_ms, 8 * HOUR_MS);
    assert_int_equal(effects.oversize, 0);
    assert_int_equal(effects.user_count, 1);
    assert_int_equal(effects.users[0].waited_ms, (4 + 5 + 8) * HOUR_MS);
    free(effects.users);
    free(demand.requests);
}

TEST(a_hold_counts_from_its_real_start_and_a_user_leaves_with_all_hosts)
{
    struct request requests[] = {asks(3, 0, 9, 2), asks(3, 0, 9, 1), asks(1, 1, 9, 1),
                                 asks(2, 2, 9, 1), asks(0, 3, 4, 1)};
    struct demand demand = {.requests = requests, .count = COUNT_OF(requests)};

    requests[1].held_ms = 3 * HOUR_MS;
    requests[1].scored = false;

    const struct rule_effects effects = apply((struct use_rules){.max_hold_ms = 4 * HOUR_MS,
                                                                 .without = &(uint32_t){1},
                                                                 .without_count = 1},
                                              &demand);
    assert_int_equal(demand.count, 3);
    assert_int_equal(demand.requests[0].hold_ms, 4 * HOUR_MS);
    assert_int_equal(demand.requests[1].hold_ms, HOUR_MS);
    assert_int_equal(effects.removed, 2);
    assert_int_equal(effects.cut, 1);
    assert_int_equal(effects.cut_port_ms, 2 * 5 * HOUR_MS);
    free(demand.requests);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_user_waits_for_their_own_and_in_turn),
        cmocka_unit_test(a_hold_counts_from_its_real_start_and_a_user_leaves_with_all_hosts),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
