#include "models/companions/priority.h"
#include "models/random.h"
#include "tests/unit/reference.h"

static struct mix_item uneven_items[] = {{100, 50}, {400, 20}, {1000, 15}, {4000, 10}, {12000, 5}};
static const struct mix uneven = {uneven_items, COUNT_OF(uneven_items)};

/* The paper's channel: 50,000 bit/s and a mean of 400 bits. */
static struct priority_input channel_at(double utilization)
{
    return (struct priority_input){.arrival_rate = 125 * utilization,
                                   .capacity = 50000,
                                   .mean_length = 400,
                                   .classes = 2,
                                   .servers = 1};
}

static struct priority_result solve(struct priority_input input)
{
    struct priority_result result = {0};
    struct error error;

    assert_succeeds(priority_solve(&input, &result, &error), error);
    return result;
}

TEST(table_1_at_its_printed_thresholds)
{
    static const struct {
        double utilization, threshold;
        double cells[5][2]; /* FIFO, mean, long and short wait, ratio; printed and recomputed */
    } rows[] = {
        {159.0 / 160,
         1600,
         {{1.2718, 1.272000},
          {.3198, 0.319795},
          {13.076, 13.07891},
          {.082, 0.08174},
          {.2514, 0.251411}}},
        {79.0 / 80,
         1380,
         {{.6320, 0.632000},
          {.1823, 0.182316},
          {4.157, 4.15783},
          {.052, 0.05197},
          {.2885, 0.288475}}},
        {47.0 / 48,
         1240,
         {{.3760, 0.376000},
          {.1211, 0.121073},
          {1.864, 1.86427},
          {.039, 0.03884},
          {.3220, 0.322004}}},
        {23.0 / 24,
         1060,
         {{.1840, 0.184000},
          {.0697, 0.069685},
          {.637, 0.63712},
          {.027, 0.02655},
          {.3787, 0.378721}}},
        {11.0 / 12,
         880,
         {{.0880, 0.088000},
          {.0398, 0.039846},
          {.215, 0.21550},
          {.018, 0.01796},
          {.4528, 0.452798}}},
        {7.0 / 8,
         780,
         {{.0560, 0.056000},
          {.0284, 0.028383},
          {.114, 0.11376},
          {.014, 0.01422},
          {.5068, 0.506841}}},
        {5.0 / 6,
         720,
         {{.0400, 0.040000},
          {.0220, 0.022045},
          {.072, 0.07242},
          {.012, 0.01207},
          {.5511, 0.551114}}},
        {3.0 / 4,
         640,
         {{.0240, 0.024000},
          {.0150, 0.014967},
          {.037, 0.03728},
          {.009, 0.00932},
          {.6236, 0.623619}}},
        {7.0 / 12,
         540,
         {{.0112, 0.011200},
          {.0082, 0.008238},
          {.015, 0.01451},
          {.006, 0.00604},
          {.7356, 0.735569}}},
        {5.0 / 12,
         480,
         {{.0057, 0.005714},
          {.0047, 0.004713},
          {.007, 0.00665},
          {.004, 0.00388},
          {.8248, 0.824771}}},
        {1.0 / 3,
         460,
         {{.0040, 0.004000},
          {.0035, 0.003457},
          {.004, 0.00448},
          {.003, 0.00298},
          {.8642, 0.864169}}},
        {5.0 / 24,
         440,
         {{.0021, 0.002105},
          {.0019, 0.001934},
          {.002, 0.00225},
          {.002, 0.00178},
          {.9186, 0.918614}}},
        {1.0 / 12,
         420,
         {{.0007, 0.000727},
          {.0007, 0.000704},
          {.001, 0.00074},
          {.001, 0.00068},
          {.9686, 0.968642}}},
    };

    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct priority_input input = channel_at(rows[i].utilization);

        input.thresholds = &rows[i].threshold;

        const struct priority_result result = solve(input);
        const double found[] = {result.fifo_wait, result.mean_wait, result.class_waits[1],
                                result.class_waits[0], result.ratio};

        for (size_t j = 0; j < COUNT_OF(found); j++) {
            const double digit = j == 2 || j == 3 ? 1e-3 : 1e-4;
            const bool printed_low = (i == 0 && j == 0) || (i < 2 && j == 2);

            assert_near(found[j], rows[i].cells[j][0],
                        printed_low ? 3e-4 * found[j] : 0.51 * digit);
            assert_near(found[j], rows[i].cells[j][1], digit / 100);
        }
    }
}

TEST(table_1_at_the_best_thresholds)
{
    static const struct {
        double utilization, threshold, ratio, mean_wait, short_wait, long_wait, short_share;
    } rows[] = {
        {159.0 / 160, 1591.096, 0.251399, 0.31978, 0.0803923, 12.8628, 0.981272},
        {79.0 / 80, 1386.642, 0.288467, 0.182311, 0.0525906, 4.20725, 0.968777},
        {47.0 / 48, 1242.226, 0.322003, 0.121073, 0.0389858, 1.87132, 0.955201},
        {23.0 / 24, 1056.198, 0.378717, 0.0696839, 0.0263905, 0.633371, 0.928674},
        {11.0 / 12, 883.403, 0.452794, 0.0398459, 0.018042, 0.216504, 0.890136},
        {7.0 / 8, 789.256, 0.506807, 0.0283812, 0.0143838, 0.11507, 0.86098},
        {5.0 / 6, 725.821, 0.551100, 0.022044, 0.0121484, 0.0728906, 0.837089},
        {3.0 / 4, 641.418, 0.623618, 0.0149668, 0.00933359, 0.0373343, 0.798818},
        {7.0 / 12, 543.801, 0.735563, 0.0082383, 0.00605979, 0.0145435, 0.743212},
        {5.0 / 12, 484.989, 0.824761, 0.00471292, 0.00388703, 0.00666349, 0.702539},
        {1.0 / 3, 462.874, 0.864166, 0.00345666, 0.00298713, 0.0044807, 0.68563},
        {5.0 / 24, 435.441, 0.918610, 0.00193391, 0.00177651, 0.00224402, 0.663313},
        {1.0 / 12, 412.951, 0.968637, 0.000704464, 0.00068237, 0.000744403, 0.643841},
    };

    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const struct priority_result result = solve(channel_at(rows[i].utilization));

        assert_relative(result.thresholds[0], rows[i].threshold, 1e-5);
        assert_relative(result.break_even, rows[i].threshold, 1e-5);
        assert_relative(result.ratio, rows[i].ratio, 1e-5);
        assert_relative(result.mean_wait, rows[i].mean_wait, 1e-5);
        assert_relative(result.class_waits[0], rows[i].short_wait, 1e-5);
        assert_relative(result.class_waits[1], rows[i].long_wait, 1e-5);
        assert_relative(result.class_shares[0], rows[i].short_share, 1e-5);
    }
}

TEST(more_classes_approach_shortest_first)
{
    static const struct {
        double utilization;
        double cases[3][4]; /* for 2, 3 and 4 classes: thresholds in means, then the ratio */
        double shortest_first;
    } rows[] = {
        {0.5,
         {{1.278465, 0.782188},
          {0.767961, 2.005836, 0.743803},
          {0.549099, 1.311693, 2.501217, 0.730306}},
         0.712686},
        {0.8,
         {{1.717825, 0.582132},
          {1.053692, 2.639942, 0.519524},
          {0.756327, 1.787403, 3.228927, 0.498112}},
         0.470555},
        {0.9,
         {{2.101003, 0.475963},
          {1.314397, 3.180326, 0.407287},
          {0.948547, 2.213801, 3.837218, 0.384350}},
         0.355213},
    };

    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct priority_input input = channel_at(rows[i].utilization);

        for (input.classes = 2; input.classes <= 4; input.classes++) {
            const double *expected = rows[i].cases[input.classes - 2];
            const struct priority_result result = solve(input);

            for (uint32_t j = 0; j + 1 < input.classes; j++)
                assert_relative(result.thresholds[j] / 400, expected[j], 1e-5);
            assert_relative(result.ratio, expected[input.classes - 1], 1e-5);
        }
        input.classes = PRIORITY_MAX_CLASSES;
        assert_near(solve(input).ratio, rows[i].shortest_first + 0.005, 0.005);
    }
}

TEST(thresholds_settle_at_extreme_loads)
{
    static const double loads[] = {1e-12, 0.01, 0.999, 1 - 1e-9};

    for (size_t i = 0; i < COUNT_OF(loads); i++) {
        struct priority_input input = channel_at(loads[i]);
        const struct priority_result two = solve(input);
        const double theta = two.thresholds[0] / 400;

        assert_near((1 - loads[i]) * (theta - 1), loads[i] * exp(-theta), 1e-11);
        input.classes = PRIORITY_MAX_CLASSES;
        assert_true(solve(input).ratio <= two.ratio + 1e-14);
    }
}

TEST(empirical_lengths)
{
    struct priority_input input = {32, 50000, uneven, .classes = 2, .servers = 1};
    struct priority_result result = solve(input);

    assert_relative(result.utilization, 0.8192, 1e-12);
    assert_relative(result.break_even, 3459.642, 1e-5);
    assert_relative(result.thresholds[0], 1000, 0);
    assert_relative(result.class_waits[0], 0.0700741, 1e-5);
    assert_relative(result.class_waits[1], 0.387578, 1e-5);
    assert_relative(result.mean_wait, 0.117700, 1e-5);
    assert_relative(result.fifo_wait, 0.318124, 1e-5);
    assert_relative(result.ratio, 0.369981, 1e-5);

    input.classes = 3;
    result = solve(input);
    assert_relative(result.thresholds[0], 400, 0);
    assert_relative(result.thresholds[1], 4000, 0);
    assert_relative(result.class_waits[0], 0.0627365, 1e-5);
    assert_relative(result.class_waits[1], 0.111077, 1e-5);
    assert_relative(result.class_waits[2], 0.563251, 1e-5);
    assert_relative(result.mean_wait, 0.0998474, 1e-5);
    assert_relative(result.ratio, 0.313863, 1e-5);
}

TEST(one_distinct_length_cannot_be_split)
{
    struct mix_item items[] = {{500, 1}, {9000, 0}, {500, 3}};
    const struct priority_result result =
        solve((struct priority_input){50, 50000, {items, 3}, .classes = 3, .servers = 1});

    assert_int_equal(result.classes, 1);
    assert_relative(result.ratio, 1, 1e-12);
    assert_relative(result.mean_wait, 0.005, 1e-12); /* M/D/1 at half load */
}

TEST(several_servers)
{
    struct priority_input input = channel_at(3.2);

    input.servers = 4;

    const struct priority_result result = solve(input);

    assert_true(result.approximate);
    assert_relative(result.thresholds[0], 687.130, 1e-5);
    assert_relative(result.class_waits[0], 0.00202117, 1e-5);
    assert_relative(result.class_waits[1], 0.0101059, 1e-5);
    assert_relative(result.mean_wait, 0.00347202, 1e-5);
    assert_relative(result.fifo_wait, 0.00596432, 1e-5);
}

TEST(network_of_channels)
{
    static const struct priority_channel channels[] = {{100, 50000}, {60, 50000}, {45, 20000}};
    struct priority_network network = {150, 400, channels, COUNT_OF(channels)};
    struct priority_result results[COUNT_OF(channels)];
    struct priority_total total;
    struct error error;

    assert_succeeds(priority_solve_network(&network, results, &total, &error), error);
    assert_relative(results[0].thresholds[0], 687.130, 1e-5);
    assert_relative(results[1].thresholds[0], 504.582, 1e-5);
    assert_relative(results[2].thresholds[0], 840.401, 1e-5);
    assert_relative(total.mean_wait, 0.0404624, 1e-5);
    assert_relative(total.fifo_wait, 0.0782872, 1e-5);
    assert_relative(total.ratio, 0.516846, 1e-5);
    assert_true(total.approximate);

    network.mean_length = 450;
    assert_refuses(priority_solve_network(&network, results, &total, &error), error,
                   "channel 3: overloaded");
}

TEST(refusals)
{
    struct priority_input input = channel_at(1);
    struct priority_result result;
    struct error error;

    assert_refuses(priority_solve(&input, &result, &error), error, "overloaded");
    input = channel_at(NAN);
    assert_refuses(priority_solve(&input, &result, &error), error, "arrival_rate");
    input = channel_at(0.5);
    input.classes = 3;
    input.thresholds = (const double[]){800, 400};
    assert_refuses(priority_solve(&input, &result, &error), error, "ascend");
    input.classes = PRIORITY_MAX_CLASSES + 1;
    assert_refuses(priority_solve(&input, &result, &error), error, "classes");
}

#define MESSAGES 30000 /* in a run */

static double draw_length(const struct priority_input *input, struct random *random)
{
    if (input->mix.count == 0)
        return random_exponential(random, input->mean_length);

    double left = 100 * random_uniform(random);
    size_t i = 0;

    while (i + 1 < input->mix.count && left > input->mix.items[i].weight)
        left -= input->mix.items[i++].weight;
    return input->mix.items[i].size;
}

struct line {
    struct message {
        double arrival, service;
    } messages[MESSAGES];
    size_t count, served;
    double waited;
};

static double next_arrival(const struct line *line)
{
    return line->served < line->count ? line->messages[line->served].arrival : INFINITY;
}

/* The server that is free first takes the best class that waits then, or else the next to come. */
static void serve_one(struct line *lines, uint32_t classes, double *free_at, uint32_t servers)
{
    double *server = free_at;
    struct line *line = lines;

    for (uint32_t s = 1; s < servers; s++)
        if (free_at[s] < *server)
            server = &free_at[s];
    for (uint32_t c = 1; c < classes; c++)
        if (fmax(next_arrival(&lines[c]), *server) < fmax(next_arrival(line), *server))
            line = &lines[c];

    const struct message message = line->messages[line->served++];

    line->waited += fmax(*server - message.arrival, 0);
    *server = fmax(*server, message.arrival) + message.service;
}

/* Fills in the wait of each class, and after them the mean of all. */
static void simulate(const struct priority_input *input, const double *thresholds, uint64_t seed,
                     struct runs *waits)
{
    struct random random = {unit_seed(seed)};

    for (size_t run = 0; run < RUNS; run++) {
        struct line *lines = mem_array(input->classes, sizeof *lines);
        double *free_at = mem_array(input->servers, sizeof *free_at);
        double now = 0, waited = 0;

        for (size_t i = 0; i < MESSAGES; i++) {
            const double length = draw_length(input, &random);
            uint32_t c = 0;

            while (c + 1 < input->classes && length > thresholds[c])
                c++;
            now += random_exponential(&random, 1 / input->arrival_rate);
            lines[c].messages[lines[c].count++] = (struct message){now, length / input->capacity};
        }
        for (size_t i = 0; i < MESSAGES; i++)
            serve_one(lines, input->classes, free_at, input->servers);
        for (uint32_t c = 0; c < input->classes; c++) {
            waits[c].values[run] = lines[c].waited / (double)lines[c].count;
            waited += lines[c].waited;
        }
        waits[input->classes].values[run] = waited / MESSAGES;
        free(free_at);
        free(lines);
    }
}

TEST(one_server_agrees_with_simulation)
{
    const struct priority_input inputs[] = {channel_at(0.8),
                                            {28, 50000, uneven, .classes = 3, .servers = 1}};

    for (size_t i = 0; i < COUNT_OF(inputs); i++) {
        const struct priority_result result = solve(inputs[i]);
        struct runs waits[4];

        simulate(&inputs[i], result.thresholds, 1973 + i, waits);
        for (uint32_t c = 0; c < inputs[i].classes; c++)
            assert_simulated(result.class_waits[c], waits[c], 0.1);
        assert_simulated(result.mean_wait, waits[inputs[i].classes], 0.06);
    }
}

/* The manual says that four servers at 60% load come out about 9% low. */
TEST(several_servers_are_optimistic)
{
    struct priority_input input = channel_at(2.4);
    struct runs waits[3];

    input.servers = 4;

    const struct priority_result result = solve(input);

    simulate(&input, result.thresholds, 4, waits);
    assert_simulated(result.mean_wait / 0.91, waits[2], 0.07);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(table_1_at_its_printed_thresholds),
        cmocka_unit_test(table_1_at_the_best_thresholds),
        cmocka_unit_test(more_classes_approach_shortest_first),
        cmocka_unit_test(thresholds_settle_at_extreme_loads),
        cmocka_unit_test(empirical_lengths),
        cmocka_unit_test(one_distinct_length_cannot_be_split),
        cmocka_unit_test(several_servers),
        cmocka_unit_test(network_of_channels),
        cmocka_unit_test(refusals),
        cmocka_unit_test(one_server_agrees_with_simulation),
        cmocka_unit_test(several_servers_are_optimistic),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
