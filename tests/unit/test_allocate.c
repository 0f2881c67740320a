/* The optimal allocator against brute force, and the greedy one against the report's rule. */
#include "tests/unit/unit.h"

#include "models/queueing/allocate.h"
#include "models/random.h"

enum {
    CLASSES = 4,
    ROWS = 6,
};

struct problem {
    struct claim claims[CLASSES];
    struct claim_row rows[CLASSES][ROWS];
    int64_t least, most;
};

/* Chances are eighths, so that sums are exact and ties are common. They need not be concave. */
static void draw(struct random *random, struct problem *problem)
{
    problem->least = problem->most = 0;
    for (size_t c = 0; c < CLASSES; c++) {
        struct claim *claim = &problem->claims[c];
        double chance = 0;
        *claim = (struct claim){.requests = 1 + (double)random_below(random, 4),
                                .rows = problem->rows[c]};
        problem->least += claim->least = 1 + (uint32_t)random_below(random, 3);
        problem->most += claim->most = claim->least + (uint32_t)random_below(random, ROWS);
        for (size_t r = 0; r < ROWS; r++) {
            chance += (double)random_below(random, 3) / 8;
            problem->rows[c][r] = (struct claim_row){MIN(chance, 1), random_uniform(random)};
        }
    }
}

static struct claim_row worth_of(const struct claim *claims)
{
    struct claim_row worth = {0};

    for (const struct claim *claim = claims; claim < claims + CLASSES; claim++) {
        worth.chance += claim->requests * claim->rows[claim->ports - claim->least].chance;
        worth.mean_wait += claim->requests * claim->rows[claim->ports - claim->least].mean_wait;
    }
    return worth;
}

static bool fits(const struct claim *claims, int64_t budget)
{
    for (const struct claim *claim = claims; claim < claims + CLASSES; claim++) {
        if (claim->ports < claim->least || claim->ports > claim->most)
            return false;
        budget -= claim->ports;
    }
    return budget >= 0;
}

static struct claim_row best_by_brute_force(struct claim *claims, int64_t budget)
{
    struct claim_row best = {-1, 0};

    for (uint32_t code = 0; code < ROWS * ROWS * ROWS * ROWS; code++) {
        for (uint32_t c = 0, rest = code; c < CLASSES; c++, rest /= ROWS)
            claims[c].ports = claims[c].least + rest % ROWS;

        const struct claim_row worth = worth_of(claims);
        if (fits(claims, budget) &&
            (worth.chance > best.chance ||
             (worth.chance == best.chance && worth.mean_wait < best.mean_wait)))
            best = worth;
    }
    return best;
}

TEST(the_optimum_is_that_of_brute_force)
{
    struct random random = {unit_seed(256)};
    struct problem problem;

    for (int trial = 0; trial < 200; trial++) {
        draw(&random, &problem);
        for (int64_t budget = problem.least; budget < problem.most; budget++) {
            const struct claim_row best = best_by_brute_force(problem.claims, budget);
            assert_int_equal(allocate(problem.claims, CLASSES, budget, ALLOCATOR_OPTIMAL),
                             ALLOCATOR_OPTIMAL);
            assert_true(fits(problem.claims, budget));
            assert_near(worth_of(problem.claims).chance, best.chance, 0);
            assert_near(worth_of(problem.claims).mean_wait, best.mean_wait, 1e-12);
        }
    }
}

static void take_the_cheapest_port(const struct claim *claims, uint32_t *ports)
{
    struct claim_row least = {INFINITY, 0};
    size_t chosen = 0;

    for (size_t c = 0; c < CLASSES; c++) {
        if (ports[c] == claims[c].least)
            continue;

        const struct claim_row *now = &claims[c].rows[ports[c] - claims[c].least];
        const struct claim_row cost = {now->chance - now[-1].chance, now[-1].mean_wait};
        if (cost.chance < least.chance ||
            (cost.chance == least.chance && cost.mean_wait < least.mean_wait)) {
            least = cost;
            chosen = c;
        }
    }
    ports[chosen]--;
}

TEST(greedy_takes_the_cheapest_port_each_time)
{
    struct random random = {unit_seed(257)};
    struct problem problem;
    uint32_t ports[CLASSES];

    for (int trial = 0; trial < 200; trial++) {
        draw(&random, &problem);
        for (size_t c = 0; c < CLASSES; c++)
            ports[c] = problem.claims[c].most;
        for (int64_t budget = problem.most - 1; budget >= problem.least; budget--) {
            take_the_cheapest_port(problem.claims, ports);
            allocate(problem.claims, CLASSES, budget, ALLOCATOR_GREEDY);
            for (size_t c = 0; c < CLASSES; c++)
                assert_int_equal(problem.claims[c].ports, ports[c]);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_optimum_is_that_of_brute_force),
        cmocka_unit_test(greedy_takes_the_cheapest_port_each_time),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
