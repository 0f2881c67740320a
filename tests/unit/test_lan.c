/* The figures of Galant's report. A pair holds the printed value and one recomputed separately. */
#include "models/companions/lan.h"
#include "tests/unit/reference.h"

#define MIX(items) ((struct mix){items, COUNT_OF(items)})

#define assert_cell(actual, cell)                                                                  \
    do {                                                                                           \
        assert_near(actual, (cell)[0], 0.0051);                                                    \
        assert_near(actual, (cell)[1], 0.0001);                                                    \
    } while (0)

static struct mix_item mix_a2[] = {{64, .495828}, {600, .017864}, {1000, .275679}, {1500, .210625}};
static struct mix_item mix_a3[] = {{64, .425236}, {600, .040835}, {1000, .526428}, {1500, .0075}};
static struct mix_item mix_a6[] = {{64, 98.3601733}, {548, 10.24},     {600, 3.09047},
                                   {1000, 59.98106}, {1036, .0066667}, {1500, 46.9647867}};
static struct mix_item mix_a7[] = {{64, 181.98858}, {600, 12.368},    {1000, 161.424676},
                                   {1036, .033333}, {1500, 3.703958}, {2048, 51.2}};

static struct lan_ethernet ethernet_with(struct mix mix, double rate, double deflator)
{
    return (struct lan_ethernet){
        {mix, rate, LAN_ETHERNET_CAPACITY, LAN_ETHERNET_HEADER, LAN_ETHERNET_OVERHEAD_S},
        deflator,
        LAN_ETHERNET_COLLISION_S};
}

struct ethernet_row {
    double rate, percent[2], sheet_ms[2], sheet_queue[2], collisions[2], effective[2], actual[2];
    double response_ms, in_system;
};

static void check_ethernet(struct mix mix, double deflator, double mean_size, double service_us,
                           const struct ethernet_row *row)
{
    const struct lan_ethernet ethernet = ethernet_with(mix, row->rate, deflator);
    struct lan_delay delay;
    struct error error;

    assert_succeeds(lan_ethernet(&ethernet, &delay, &error), error);
    assert_near(delay.mean_size, mean_size, 0.001);
    assert_near(delay.service_s * 1e6, service_us, 0.001);
    assert_cell(delay.queue.utilization * 100, row->percent);
    assert_cell(delay.sheet_response_s * 1e3, row->sheet_ms);
    assert_cell(delay.sheet_in_system, row->sheet_queue);
    assert_cell(delay.collisions, row->collisions);
    assert_cell(delay.effective_bps / 1e6, row->effective);
    assert_cell(delay.actual_bps / 1e6, row->actual);
    assert_near(delay.queue.response * 1e3, row->response_ms, 1e-5);
    assert_near(delay.queue.in_system, row->in_system, 1e-5);
}

TEST(figure_a2_ethernet_background)
{
    static const struct ethernet_row rows[] = {
        {173,
         {10.00, 10.0004},
         {0.69, 0.6925},
         {0.19, 0.1936},
         {0.02, 0.0216},
         {8.74, 8.7434},
         {0.88, 0.8776},
         0.63443,
         0.10976},
        {174,
         {10.06, 10.0582},
         {0.69, 0.6932},
         {0.19, 0.1948},
         {0.02, 0.0218},
         {8.74, 8.7431},
         {0.88, 0.8826},
         0.63480,
         0.11046},
        {175,
         {10.12, 10.1160},
         {0.69, 0.6939},
         {0.20, 0.1959},
         {0.02, 0.0221},
         {8.74, 8.7427},
         {0.89, 0.8877},
         0.63518,
         0.11116},
        {176,
         {10.17, 10.1738},
         {0.69, 0.6946},
         {0.20, 0.1971},
         {0.02, 0.0223},
         {8.74, 8.7424},
         {0.89, 0.8928},
         0.63555,
         0.11186},
        {177,
         {10.23, 10.2316},
         {0.70, 0.6953},
         {0.20, 0.1983},
         {0.02, 0.0226},
         {8.74, 8.7420},
         {0.90, 0.8978},
         0.63593,
         0.11256},
        {178,
         {10.29, 10.2894},
         {0.70, 0.6960},
         {0.20, 0.1995},
         {0.02, 0.0228},
         {8.74, 8.7417},
         {0.90, 0.9029},
         0.63631,
         0.11326},
        {179,
         {10.35, 10.3472},
         {0.70, 0.6967},
         {0.20, 0.2007},
         {0.02, 0.0231},
         {8.74, 8.7413},
         {0.91, 0.9080},
         0.63669,
         0.11397},
        {180,
         {10.41, 10.4050},
         {0.70, 0.6975},
         {0.20, 0.2019},
         {0.02, 0.0233},
         {8.74, 8.7409},
         {0.91, 0.9131},
         0.63706,
         0.11467},
    };

    for (size_t i = 0; i < COUNT_OF(rows); i++)
        check_ethernet(MIX(mix_a2), 0, 634.070, 578.056, &rows[i]);
}

TEST(figure_a6_ethernet_loaded)
{
    static const struct ethernet_row rows[] = {
        {210,
         {12.57, 12.5665},
         {0.75, 0.7457},
         {0.24, 0.2419},
         {0.02, 0.0215},
         {8.79, 8.7861},
         {1.11, 1.1080},
         0.67025,
         0.14075},
        {218,
         {13.05, 13.0452},
         {0.75, 0.7519},
         {0.25, 0.2518},
         {0.02, 0.0231},
         {8.78, 8.7839},
         {1.15, 1.1502},
         0.67349,
         0.14682},
        {250,
         {14.96, 14.9601},
         {0.78, 0.7769},
         {0.29, 0.2919},
         {0.03, 0.0300},
         {8.77, 8.7740},
         {1.32, 1.3190},
         0.68688,
         0.17172},
        {436,
         {26.09, 26.0904},
         {0.94, 0.9391},
         {0.55, 0.5479},
         {0.09, 0.0850},
         {8.70, 8.6967},
         {2.30, 2.3003},
         0.78096,
         0.34050},
        {654,
         {39.14, 39.1356},
         {1.18, 1.1819},
         {0.92, 0.9202},
         {0.18, 0.1757},
         {8.57, 8.5722},
         {3.45, 3.4505},
         0.94321,
         0.61686},
        {872,
         {52.18, 52.1807},
         {1.53, 1.5301},
         {1.44, 1.4433},
         {0.29, 0.2865},
         {8.42, 8.4247},
         {4.60, 4.6007},
         1.21428,
         1.05885},
        {900,
         {53.86, 53.8563},
         {1.59, 1.5879},
         {1.53, 1.5295},
         {0.30, 0.3018},
         {8.40, 8.4048},
         {4.75, 4.7484},
         1.26291,
         1.13662},
        {1000,
         {59.84, 59.8403},
         {1.83, 1.8341},
         {1.90, 1.8965},
         {0.36, 0.3580},
         {8.33, 8.3323},
         {5.28, 5.2760},
         1.47963,
         1.47963},
    };

    for (size_t i = 0; i < COUNT_OF(rows); i++)
        check_ethernet(MIX(mix_a6), 0.2, 659.504, 598.403, &rows[i]);
}

TEST(link_uses_the_second_moment)
{
    const struct lan_ethernet ethernet = ethernet_with(MIX(mix_a6), 800, 0);
    struct lan_delay delay;
    struct error error;

    assert_succeeds(lan_link(&ethernet.link, &delay, &error), error);
    assert_near(delay.queue.in_system, 0.834, 0.0005); /* the squared mean gives 0.699 */
}

TEST(exact_chance_of_a_backlog)
{
    const struct lan_ethernet ethernet = ethernet_with(MIX(mix_a6), 1000, 0.2);
    struct lan_delay delay;
    struct error error;

    assert_succeeds(lan_ethernet(&ethernet, &delay, &error), error);
    assert_near(delay.p_backlog, 0.213, 0.0005);
}

struct ring_row {
    double rate, percent[2], sheet_ms[2], sheet_queue[2], actual[2], response_us, in_system;
};

static void check_ring(struct mix mix, double mean_size, double service_us, double effective,
                       const struct ring_row *row)
{
    const struct lan_link link = {mix, row->rate, LAN_RING_CAPACITY, LAN_RING_HEADER, 0};
    struct lan_delay delay;
    struct error error;

    assert_succeeds(lan_token_ring(&link, LAN_RING_ROTATION_S, &delay, &error), error);
    assert_near(delay.mean_size, mean_size, 0.001);
    assert_near(delay.service_s * 1e6, service_us, 0.001);
    assert_near(delay.effective_bps / 1e6, effective, 0.001);
    assert_cell(delay.queue.utilization * 100, row->percent);
    assert_cell(delay.sheet_response_s * 1e3, row->sheet_ms);
    assert_cell(delay.sheet_in_system, row->sheet_queue);
    assert_cell(delay.actual_bps / 1e6, row->actual);
    assert_near(delay.queue.response * 1e6, row->response_us, 0.001);
    assert_near(delay.queue.in_system, row->in_system, 1e-5);
}

TEST(figure_a3_ring_background)
{
    static const struct ring_row rows[] = {
        {300, {1.98, 1.9803}, {0.08, 0.0785}, {1.19, 1.1895}, {1.41, 1.4145}, 78.541, 0.02010},
        {302.75, {2.00, 1.9984}, {0.08, 0.0785}, {1.19, 1.1896}, {1.43, 1.4275}, 78.551, 0.02029},
        {305, {2.01, 2.0133}, {0.08, 0.0785}, {1.19, 1.1897}, {1.44, 1.4381}, 78.558, 0.02044},
        {325, {2.15, 2.1453}, {0.08, 0.0786}, {1.19, 1.1907}, {1.53, 1.5324}, 78.626, 0.02180},
        {450, {2.97, 2.9704}, {0.08, 0.0790}, {1.20, 1.1970}, {2.12, 2.1218}, 79.052, 0.03038},
        {600, {3.96, 3.9606}, {0.08, 0.0795}, {1.20, 1.2047}, {2.83, 2.8291}, 79.574, 0.04082},
        {1200, {7.92, 7.9211}, {0.08, 0.0817}, {1.24, 1.2371}, {5.66, 5.6582}, 81.772, 0.08428},
        {1800, {11.88, 11.8817}, {0.08, 0.0840}, {1.27, 1.2725}, {8.49, 8.4873}, 84.169, 0.13073},
    };

    for (size_t i = 0; i < COUNT_OF(rows); i++)
        check_ring(MIX(mix_a3), 589.395, 66.009, 71.432, &rows[i]);
}

TEST(figure_a7_ring_loaded)
{
    static const struct ring_row rows[] = {
        {400, {3.12, 3.1163}, {0.09, 0.0916}, {1.18, 1.1755}, {2.27, 2.2668}, 91.623, 0.03203},
        {411, {3.20, 3.2020}, {0.09, 0.0916}, {1.18, 1.1763}, {2.33, 2.3291}, 91.685, 0.03294},
        {800, {6.23, 6.2326}, {0.09, 0.0939}, {1.20, 1.2047}, {4.53, 4.5336}, 93.944, 0.06592},
        {1200, {9.35, 9.3488}, {0.10, 0.0963}, {1.24, 1.2360}, {6.80, 6.8004}, 96.424, 0.10186},
        {1600, {12.47, 12.4651}, {0.10, 0.0989}, {1.27, 1.2694}, {9.07, 9.0671}, 99.081, 0.14006},
        {2000,
         {15.58, 15.5814},
         {0.10, 0.1017},
         {1.31, 1.3053},
         {11.33, 11.3339},
         101.933,
         0.18079},
        {2055,
         {16.01, 16.0099},
         {0.10, 0.1021},
         {1.31, 1.3105},
         {11.65, 11.6456},
         102.342,
         0.18660},
        {2466,
         {19.21, 19.2119},
         {0.11, 0.1052},
         {1.35, 1.3507},
         {13.97, 13.9747},
         105.535,
         0.23179},
    };

    for (size_t i = 0; i < COUNT_OF(rows); i++)
        check_ring(MIX(mix_a7), 708.370, 77.907, 72.740, &rows[i]);
}

TEST(slotted_ring)
{
    struct mg1 queue;
    struct error error;

    assert_succeeds(lan_slotted_ring(6000, 100e-6, &queue, &error), error);
    assert_relative(queue.mean_wait, 75e-6, 1e-12);
    assert_relative(queue.response, 175e-6, 1e-12);
    assert_relative(queue.in_system, 1.05, 1e-12);
    assert_refuses(lan_slotted_ring(10001, 100e-6, &queue, &error), error, "overloaded");
}

TEST(figures_a4_and_a5_hyperchannel)
{
    static const struct lan_host hosts[] = {
        {25e-3, 1.25e6}, {6.67e-3, 3.125e6}, {6.67e-3, 3.125e6}, {0.25e-3, 6.25e6}};
    static const double per_hour[2][16] = {
        {0, 271, 300, 75, 58, 0, 0, 5744, 634, 0, 0, 31046, 661, 661, 2566, 0},
        {0, 271, 300, 75, 58, 0, 0, 5754, 634, 0, 0, 82246, 661, 1141, 2566, 0}};
    /* For each host and then the system: the number and the response in A-4, then in A-5. */
    static const double rows[5][4][2] = {
        {{0.0102, 0.010187}, {0.0568, 0.056771}, {0.0110, 0.010977}, {0.0612, 0.061174}},
        {{0.0390, 0.038959}, {0.0242, 0.024173}, {0.0459, 0.045894}, {0.0284, 0.028427}},
        {{0.2148, 0.214831}, {0.0244, 0.024413}, {0.6091, 0.609142}, {0.0265, 0.026459}},
        {{0.0402, 0.040194}, {0.0372, 0.037217}, {0.0461, 0.046064}, {0.0380, 0.037965}},
        {{0.3042, 0.304171}, {0.0260, 0.026062}, {0.7121, 0.712077}, {0.0270, 0.027357}},
    };

    for (size_t figure = 0; figure < 2; figure++) {
        const struct lan_hyperchannel channel = {
            hosts, 4, per_hour[figure], 2, LAN_HYPERCHANNEL_CAPACITY, 65536};
        struct mg1 found[5];
        struct error error;

        assert_succeeds(lan_hyperchannel(&channel, found, &found[4], &error), error);
        for (size_t i = 0; i < 5; i++) {
            assert_near(found[i].in_system, rows[i][2 * figure][0], 0.00005);
            assert_near(found[i].in_system, rows[i][2 * figure][1], 1e-6);
            assert_near(found[i].response, rows[i][2 * figure + 1][0], i < 4 ? 0.00005 : 0.0005);
            assert_near(found[i].response, rows[i][2 * figure + 1][1], 1e-6);
        }
    }
}

TEST(ethernet_capacity_tables)
{
    /* In Mbit/s. The print has the two for 5 stations and 46 bytes the other way round. */
    static const struct {
        double length;
        uint32_t stations;
        double max_rate, total[2], data[2];
    } rows[] = {
        {1500, 1, 786.91, {9.60, 9.607}, {9.4, 9.443}},
        {1500, 2, 767.30, {9.36, 9.367}, {9.2, 9.208}},
        {1500, 3, 756.81, {9.16, 9.239}, {9.0, 9.082}},
        {1500, 5, 748.24, {9.05, 9.135}, {8.9, 8.979}},
        {1500, 20, 738.75, {8.85, 9.019}, {8.7, 8.865}},
        {1500, 0, 735.65, {8.65, 8.981}, {8.5, 8.828}},
        {46, 1, 9293.68, {4.8, 4.758}, {3.4, 3.420}},
        {46, 2, 7593.16, {3.9, 3.888}, {2.8, 2.794}},
        {46, 5, 6666.99, {3.5, 3.413}, {2.5, 2.453}},
        {46, 20, 6306.31, {3.2, 3.229}, {2.3, 2.321}},
        {46, 0, 6198.06, {3.2, 3.173}, {2.3, 2.281}},
    };

    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const bool large = rows[i].length == 1500;
        const double tolerance = rows[i].stations == 5 ? 0.1 : 0.05;
        struct error error;
        double rate;

        assert_succeeds(lan_ethernet_capacity(rows[i].length, rows[i].stations, &rate, &error),
                        error);

        const double total = 8e-6 * rate * (large ? 1526 : 64), data = 8e-6 * rate * rows[i].length;

        assert_near(rate, rows[i].max_rate, 0.01);
        assert_near(total, rows[i].total[1], 0.001);
        assert_near(data, rows[i].data[1], 0.001);
        if (large && rows[i].stations != 1 && rows[i].stations != 2)
            continue; /* the print cannot be reproduced */
        assert_near(total, rows[i].total[0], large ? 0.01 : tolerance);
        assert_near(data, rows[i].data[0], tolerance);
    }
}

TEST(path_through_a_gateway)
{
    static const struct lan_path_link links[] = {{{1500, 0}, 0.75e-3}, {{2048, 0}, 0.09e-3}};
    static const struct lan_gateway gateway = {{1500, 0}, 1, 5e6, 0.01, 2, 660};
    struct lan_path path = {100000, links, 2, &gateway, 1};
    double links_s[2], gateway_s, total_s;
    struct error error;

    assert_succeeds(lan_path(&path, links_s, &gateway_s, &total_s, &error), error);
    assert_relative(links_s[0], 0.05025, 1e-12);
    assert_relative(links_s[1], 0.00441, 1e-12);
    assert_relative(gateway_s, 0.707688, 1e-12);
    assert_relative(total_s, 0.762348, 1e-12);

    path.bytes = 3000; /* an exact multiple adds no packet */
    assert_succeeds(lan_path(&path, links_s, &gateway_s, &total_s, &error), error);
    assert_relative(links_s[0], 1.5e-3, 1e-12);
}

TEST(refusals)
{
    struct mix_item items[] = {{4001, 1}};
    struct lan_ethernet ethernet = ethernet_with(MIX(mix_a6), 1600, 0);
    struct lan_delay delay;
    struct error error;

    assert_refuses(lan_ethernet(&ethernet, &delay, &error), error, "with collisions: overloaded");
    ethernet = ethernet_with(MIX(items), 1, 0);
    assert_refuses(lan_token_ring(&ethernet.link, 0, &delay, &error), error, "4000 bytes");
    items[0].weight = 0;
    assert_refuses(lan_link(&ethernet.link, &delay, &error), error, "total weight");
    items[0] = (struct mix_item){-1, 1};
    assert_refuses(lan_link(&ethernet.link, &delay, &error), error, "size");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(figure_a2_ethernet_background),
        cmocka_unit_test(figure_a6_ethernet_loaded),
        cmocka_unit_test(link_uses_the_second_moment),
        cmocka_unit_test(exact_chance_of_a_backlog),
        cmocka_unit_test(figure_a3_ring_background),
        cmocka_unit_test(figure_a7_ring_loaded),
        cmocka_unit_test(slotted_ring),
        cmocka_unit_test(figures_a4_and_a5_hyperchannel),
        cmocka_unit_test(ethernet_capacity_tables),
        cmocka_unit_test(path_through_a_gateway),
        cmocka_unit_test(refusals),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
