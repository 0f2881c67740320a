/* The level and the forecast, on weeks whose figures are worked out in the comments. */
#include "tests/unit/unit.h"

#include "models/forecast/forecast.h"

enum {
    MOST_WEEKS = 13
};

/* Seven like days for each week, with so many requests that sampling is no matter. */
static struct level level_from(const double *levels, size_t weeks, double requests)
{
    struct level_day days[7 * MOST_WEEKS];

    for (size_t i = 0; i < 7 * weeks; i++)
        days[i] = (struct level_day){(int64_t)i, requests, exp(levels[i / 7]), 1};
    return level_of(days, 7 * weeks, (int64_t)(7 * weeks));
}

TEST(the_doubt_is_the_mean_size_of_the_changes_with_one_made_up)
{
    const struct level level = level_from((const double[]){0, 0.4, 0.2, 0.5, 0}, 5, 1e12);

    /* The changes are 0.4, 0.2, 0.3 and 0.5 in size: (1.25 * 1.4 + 0.15) / 5. */
    assert_near(level_doubt(&level), 0.38, 1e-6);
    assert_true(level.trend == 0 && !level.steady);
    assert_near(level_weight(&level, 14, 7), 0.25, 1e-12);
    assert_near(level_weight(&level, 300, 7), 0.01, 1e-12);
    assert_near(level_weight(&level, 182, 364), sqrt(0.5), 1e-12);
}

TEST(changes_that_sampling_explains_are_no_drift)
{
    /* With 2,100 requests a week, a change has a standard error of √(4/2100), or 0.044. */
    const double levels[] = {0, 0.04, 0, -0.05, 0};
    const struct level few = level_from(levels, 5, 300), many = level_from(levels, 5, 1e12);

    assert_true(few.steady && few.drift == 0 && level_weight(&few, 30, 7) == 1);
    assert_near(many.drift, 1.25 * 0.18 / 5, 1e-6);
}

TEST(a_steady_rise_is_a_trend_and_a_step_is_not)
{
    const struct level rising = level_from((const double[]){0, 0.1, 0.2, 0.3}, 4, 1e12);
    const struct level stepped = level_from((const double[]){0, 0, 0.3, 0.3}, 4, 1e12);

    assert_near(rising.trend, 0.1, 1e-9);
    assert_near(rising.drift, 0, 1e-9);
    /* From the middle of the last week to the middle of the next is one week. */
    assert_near(level_rise(&rising, 3, 7), exp(0.1), 1e-9);
    assert_near(level_rise(&rising, 3, 364), 2, 0);
    assert_true(stepped.trend == 0 && stepped.drift > 0);
}

/* A day on which every request needs just so many ports. */
static struct day day_needing(int64_t date, uint32_t ports, double requests)
{
    struct day day = {date,
                      ports * requests,
                      ports,
                      {requests, 1, mem_array(ports + 1, sizeof(struct point)), ports + 1}};

    for (uint32_t i = 0; i <= ports; i++)
        day.curve.points[i] =
            (struct point){i, {i < ports ? requests : 0, i < ports ? requests : 0, 0}};
    return day;
}

TEST(days_are_added_up_by_their_weights)
{
    /* The older day is 6 days older, so it counts 2^(-6/7), or 0.552, and is 35.6% of the sum. */
    struct day list[] = {day_needing(0, 20, 100), day_needing(6, 20, 100)};
    list[1].curve.points[19].misses = (struct misses){0};

    struct forecast forecast =
        forecast_of(&(struct days){list, 2}, &(struct forecast_question){7, 7, 1, NULL});
    forecast.level.youth = 0;
    assert_near(forecast_at(&forecast, 19).chance, 1 - 0.35569, 1e-5);
    assert_int_equal(forecast_ports_for(&forecast, 0.64), 19);
    assert_int_equal(forecast_ports_for(&forecast, 0.65), 20);
    forecast_free(&forecast);
    free(list[0].curve.points);
    free(list[1].curve.points);
}

TEST(doubt_blurs_a_sharp_need_into_a_normal_curve)
{
    /* One day gives a doubt of 0.15, so the chance with n ports is Φ(ln(n / 150) / 0.15). */
    struct day day = day_needing(0, 150, 1000);
    struct forecast forecast =
        forecast_of(&(struct days){&day, 1}, &(struct forecast_question){1, 7, 1, NULL});

    assert_near(level_doubt(&forecast.level), 0.15, 1e-12);
    for (uint32_t ports = 120; ports < 240; ports += 10)
        assert_near(forecast_at(&forecast, ports).chance,
                    erfc(-log(ports / 150.0) / 0.15 / sqrt(2)) / 2, 0.06);
    assert_near(forecast_ports_for(&forecast, 0.99), 150 * exp(0.15 * 2.326), 4);
    forecast_free(&forecast);
    free(day.curve.points);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_doubt_is_the_mean_size_of_the_changes_with_one_made_up),
        cmocka_unit_test(changes_that_sampling_explains_are_no_drift),
        cmocka_unit_test(a_steady_rise_is_a_trend_and_a_step_is_not),
        cmocka_unit_test(days_are_added_up_by_their_weights),
        cmocka_unit_test(doubt_blurs_a_sharp_need_into_a_normal_curve),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
