/* The calculators for the single links of models/companions/lan.h. */
#include "cli/calc/model.h"
#include "common/text.h"
#include "models/companions/lan.h"

#define MAX_SIZES 4096
#define UNITS "Sizes are in bytes and times in seconds"

struct input {
    struct lan_ethernet medium; /* of which all but Ethernet use only the link */
    struct calc_list mix;
    double rotation_s, slot_s, length;
    uint32_t stations;
};

#define INPUT(key, kind, field) SETTING(key, kind, struct input, field)
#define INPUT_MIX INPUT("mix", NODE, mix), .help = "Packet sizes, as a list of [size, weight]"
#define INPUT_RATE                                                                                 \
    INPUT("arrival_rate", NUMBER, medium.link.arrival_rate), CALC_RATE, CALC_NOT_NEGATIVE,         \
        .help = "Packets a second"
#define INPUT_CAPACITY                                                                             \
    INPUT("capacity", NUMBER, medium.link.capacity), CALC_POSITIVE, .help = "Bytes a second"
#define INPUT_HEADER                                                                               \
    INPUT("header", NUMBER, medium.link.header), CALC_NOT_NEGATIVE,                                \
        .help = "Bytes added to each packet"
#define INPUT_OVERHEAD                                                                             \
    INPUT("overhead", NUMBER, medium.link.overhead_s), CALC_TIME, CALC_NOT_NEGATIVE,               \
        .help = "Time added to each packet"

struct result {
    struct lan_delay delay;
    double aligned_response_s, max_rate, data_bps;
};

#define FIGURE(key, field, text) CALC_OUTPUT(key, NUMBER, struct result, field), .help = (text)
#define DETAIL(key, field, text) FIGURE(key, field, text), .detail = true

/* clang-format off */
#define QUEUE_OUTPUTS \
    {FIGURE("utilization", delay.queue.utilization, "Share of time that packets hold the link")}, \
    {FIGURE("mean_wait", delay.queue.mean_wait, "Before a packet is sent")}, \
    {FIGURE("response", delay.queue.response, "Until it has crossed")}, \
    {FIGURE("in_system", delay.queue.in_system, "Mean number waiting or being sent")}

#define LINK_OUTPUTS \
    QUEUE_OUTPUTS, \
    {DETAIL("mean_size", delay.mean_size, "Mean payload")}, \
    {DETAIL("service", delay.service_s, "Mean time that a packet holds the link")}, \
    {DETAIL("actual_bps", delay.actual_bps, "Payload carried, in bits a second")}, \
    {DETAIL("effective_bps", delay.effective_bps, "The same while the link is held")}, \
    {DETAIL("marginal_bps", delay.marginal_bps, "The capacity, less the share spent waiting")}

#define SHEET_OUTPUTS \
    {DETAIL("sheet_response", delay.sheet_response_s, "The paper's response column; not valid")}, \
    {DETAIL("sheet_in_system", delay.sheet_in_system, "The paper's queue column; not valid")}
/* clang-format on */

static struct lan_link link_of(const struct input *input)
{
    struct lan_link link = input->medium.link;

    link.mix = calc_mix(&input->mix);
    return link;
}

static bool check_mix(const void *input, struct error *error)
{
    const struct lan_link link = link_of(input);

    return mix_check(&link.mix, error);
}

static const struct setting link_inputs[] = {
    {INPUT_MIX},
    {INPUT_RATE},
    {INPUT_CAPACITY},
    {INPUT_HEADER, .initial = "0"},
    {INPUT_OVERHEAD, .initial = "0"},
    {0},
};

static const struct calc_output link_outputs[] = {LINK_OUTPUTS, {0}};

static bool solve_link(const void *input, void *answer, struct error *note)
{
    const struct lan_link link = link_of(input);
    struct result *result = answer;

    return lan_link(&link, &result->delay, note);
}

const struct calc_model calc_link = {
    .name = "link",
    .summary = "Load and delay on a line (M/G/1)",
    .units = UNITS,
    .example = "mix='[[60, 3], [80, 1]]' capacity=960 arrival_rate=2:14:2",
    .form = {link_inputs, sizeof(struct input), .required = {"mix", "arrival_rate", "capacity"},
             .lists = {{"mix", &calc_mix_form, MAX_SIZES}}},
    .outputs = link_outputs,
    .result_size = sizeof(struct result),
    .check = check_mix,
    .solve = solve_link,
};

static const struct setting ethernet_inputs[] = {
    {INPUT_MIX},
    {INPUT_RATE},
    {INPUT_CAPACITY, CALC_DEFAULT(LAN_ETHERNET_CAPACITY)},
    {INPUT_HEADER, CALC_DEFAULT(LAN_ETHERNET_HEADER)},
    {INPUT_OVERHEAD, CALC_DEFAULT(LAN_ETHERNET_OVERHEAD_S)},
    {INPUT("deflator", SHARE, medium.deflator), .least = 0, .most = 1, .initial = "0",
     .help = "Share of the traffic that cannot collide"},
    {INPUT("collision_time", NUMBER, medium.collision_s), CALC_TIME, CALC_NOT_NEGATIVE,
     CALC_DEFAULT(LAN_ETHERNET_COLLISION_S), .help = "Time lost to a collision"},
    {0},
};

static const struct calc_output ethernet_outputs[] = {
    LINK_OUTPUTS,
    {FIGURE("collisions", delay.collisions, "Collisions a packet")},
    {FIGURE("busy", delay.busy, "The utilization with collisions")},
    {DETAIL("p_backlog", delay.p_backlog, "Chance that a packet leaves two or more behind")},
    SHEET_OUTPUTS,
    {0},
};

static bool solve_ethernet(const void *given, void *answer, struct error *note)
{
    const struct input *input = given;
    struct result *result = answer;
    struct lan_ethernet ethernet = input->medium;

    ethernet.link = link_of(input);
    if (!lan_ethernet(&ethernet, &result->delay, note))
        return false;
    if (result->delay.queue.utilization > LAN_ETHERNET_TRUSTED_UTILIZATION)
        error_set(note,
                  "above a utilization of %g the real delay is much longer, because the "
                  "model leaves out backoff",
                  LAN_ETHERNET_TRUSTED_UTILIZATION);
    return true;
}

const struct calc_model calc_ethernet = {
    .name = "ethernet",
    .summary = "Load, collisions and delay on a shared Ethernet",
    .units = UNITS,
    .example = "mix='[[64, 1], [1500, 1]]' arrival_rate=100:500:100",
    .form = {ethernet_inputs, sizeof(struct input), .required = {"mix", "arrival_rate"},
             .lists = {{"mix", &calc_mix_form, MAX_SIZES}}},
    .outputs = ethernet_outputs,
    .result_size = sizeof(struct result),
    .check = check_mix,
    .solve = solve_ethernet,
};

static bool parse_stations(const char *text, void *field, struct error *error)
{
    static const char *const unlimited[] = {"infinite", "inf", ".inf", NULL};
    static const struct setting count = {.type = SETTING_COUNT, .least = 1, .most = 1e9};

    *(uint32_t *)field = 0;
    return text_find(unlimited, text) >= 0 || setting_assign(&count, text, field, error);
}

static const struct setting capacity_inputs[] = {
    {INPUT("length", NUMBER, length), CALC_POSITIVE, .help = "Payload of every packet"},
    {INPUT("stations", CUSTOM, stations), .parse = parse_stations, .initial = "infinite",
     .help = "Stations that send equally"},
    {0},
};

static const struct calc_output capacity_outputs[] = {
    {FIGURE("max_rate", max_rate, "Packets a second at saturation")},
    {FIGURE("data_bps", data_bps, "Their payload, in bits a second")},
    {0},
};

static bool solve_capacity(const void *given, void *answer, struct error *note)
{
    const struct input *input = given;
    struct result *result = answer;

    if (!lan_ethernet_capacity(input->length, input->stations, &result->max_rate, note))
        return false;
    result->data_bps = 8 * input->length * result->max_rate;
    return true;
}

const struct calc_model calc_ethernet_capacity = {
    .name = "ethernet-capacity",
    .summary = "The most that a shared 10 Mbit/s Ethernet carries",
    .units = UNITS,
    .example = "length=1500 stations=1:5:1",
    .form = {capacity_inputs, sizeof(struct input), .required = {"length"}},
    .outputs = capacity_outputs,
    .result_size = sizeof(struct result),
    .solve = solve_capacity,
};

static const struct setting ring_inputs[] = {
    {INPUT_MIX},
    {INPUT_RATE},
    {INPUT_CAPACITY, CALC_DEFAULT(LAN_RING_CAPACITY)},
    {INPUT_HEADER, CALC_DEFAULT(LAN_RING_HEADER)},
    {INPUT("rotation", NUMBER, rotation_s), CALC_TIME, CALC_NOT_NEGATIVE,
     CALC_DEFAULT(LAN_RING_ROTATION_S), .help = "Time for the token to circle an idle ring"},
    {0},
};

static const struct calc_output ring_outputs[] = {LINK_OUTPUTS, SHEET_OUTPUTS, {0}};

static bool solve_ring(const void *given, void *answer, struct error *note)
{
    const struct input *input = given;
    const struct lan_link link = link_of(input);
    struct result *result = answer;

    return lan_token_ring(&link, input->rotation_s, &result->delay, note);
}

const struct calc_model calc_token_ring = {
    .name = "token-ring",
    .summary = "Load and delay on a token ring",
    .units = UNITS,
    .example = "mix='[[64, 4], [1000, 6]]' arrival_rate=1800",
    .form = {ring_inputs, sizeof(struct input), .required = {"mix", "arrival_rate"},
             .lists = {{"mix", &calc_mix_form, MAX_SIZES}}},
    .outputs = ring_outputs,
    .result_size = sizeof(struct result),
    .check = check_mix,
    .solve = solve_ring,
};

static const struct setting slotted_inputs[] = {
    {INPUT_RATE},
    {INPUT("slot", NUMBER, slot_s), CALC_TIME, CALC_POSITIVE,
     .help = "Time of the slot that each packet takes"},
    {0},
};

static const struct calc_output slotted_outputs[] = {
    QUEUE_OUTPUTS,
    {FIGURE("aligned_response", aligned_response_s,
            "The response if packets wait for a slot to begin")},
    {0},
};

static bool solve_slotted(const void *given, void *answer, struct error *note)
{
    const struct input *input = given;
    struct result *result = answer;

    if (!lan_slotted_ring(input->medium.link.arrival_rate, input->slot_s, &result->delay.queue,
                          note))
        return false;
    result->aligned_response_s = result->delay.queue.response + input->slot_s / 2;
    return true;
}

const struct calc_model calc_slotted_ring = {
    .name = "slotted-ring",
    .summary = "Load and delay on a slotted ring",
    .units = "Times are in seconds",
    .example = "arrival_rate=6000 slot=100e-6",
    .form = {slotted_inputs, sizeof(struct input), .required = {"arrival_rate", "slot"}},
    .outputs = slotted_outputs,
    .result_size = sizeof(struct result),
    .solve = solve_slotted,
};
