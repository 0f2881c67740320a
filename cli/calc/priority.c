/* The calculators for models/companions/priority.h. */
#include <math.h>
#include <stdlib.h>

#include "cli/calc/model.h"
#include "common/memory.h"
#include "models/companions/priority.h"
#include "report/render/json.h"

#define MAX_CHANNELS 1000
#define UNITS "Lengths are in bits and times in seconds"

struct input {
    struct priority_input channel;
    struct calc_list mix, thresholds;
};

#define INPUT(key, kind, field) SETTING(key, kind, struct input, field)

static const struct setting inputs[] = {
    {INPUT("arrival_rate", NUMBER, channel.arrival_rate), CALC_RATE, CALC_POSITIVE,
     .help = "Messages a second"},
    {INPUT("capacity", NUMBER, channel.capacity), CALC_POSITIVE,
     .help = "Bits a second, of each server"},
    {INPUT("mean_length", NUMBER, channel.mean_length), CALC_POSITIVE,
     .help = "Mean of exponential lengths"},
    {INPUT("mix", NODE, mix), .help = "The lengths that occur, as a list of [size, weight]"},
    {INPUT("classes", COUNT, channel.classes), .least = 1, .most = PRIORITY_MAX_CLASSES,
     .help = "Priority classes [2, or one more than the thresholds]"},
    {INPUT("servers", COUNT, channel.servers), .least = 1, .most = PRIORITY_MAX_SERVERS,
     .initial = "1", .help = "Servers that share the queue"},
    {INPUT("thresholds", NODE, thresholds),
     .help = "Rate this list of lengths instead of finding the best"},
    {0},
};

struct result {
    struct priority_result found;
    json_t *thresholds, *class_shares, *class_waits;
};

#define OUTPUT(key, kind, field) CALC_OUTPUT(key, kind, struct result, field)

static const struct calc_output outputs[] = {
    {OUTPUT("utilization", NUMBER, found.utilization), .help = "Share of the capacity in use"},
    {OUTPUT("thresholds", JSON, thresholds),
     .help = "Longest length in each class; class 1 goes first"},
    {OUTPUT("class_shares", JSON, class_shares), .detail = true,
     .help = "Share of the messages in each class"},
    {OUTPUT("class_waits", JSON, class_waits),
     .help = "Mean wait of each class, before transmission"},
    {OUTPUT("mean_wait", NUMBER, found.mean_wait), .help = "Over all messages"},
    {OUTPUT("fifo_wait", NUMBER, found.fifo_wait), .help = "The same without priorities"},
    {OUTPUT("ratio", NUMBER, found.ratio), .help = "mean_wait / fifo_wait"},
    {OUTPUT("break_even", NUMBER, found.break_even), .detail = true,
     .help = "A length that fits either of the best two classes"},
    {OUTPUT("approximate", FLAG, found.approximate), .detail = true,
     .help = "Whether there are several servers"},
    {0},
};

static struct priority_input channel_of(const struct input *input)
{
    struct priority_input channel = input->channel;

    channel.mix = calc_mix(&input->mix);
    if (input->thresholds.count > 0) {
        channel.thresholds = input->thresholds.items;
        channel.classes = (uint32_t)input->thresholds.count + 1;
    } else if (channel.classes == 0) {
        channel.classes = 2;
    }
    return channel;
}

static bool check(const void *given, struct error *error)
{
    const struct input *input = given;
    const struct priority_input channel = channel_of(input);

    if (input->channel.classes > 0 && input->channel.classes != channel.classes)
        return error_set(error, "the thresholds make %u classes, not %u; remove classes",
                         channel.classes, input->channel.classes);
    return (!input->mix.node || mix_check(&channel.mix, error)) && priority_check(&channel, error);
}

static bool solve(const void *input, void *answer, struct error *note)
{
    const struct priority_input channel = channel_of(input);
    struct result *result = answer;
    struct priority_result *found = &result->found;

    if (!priority_solve(&channel, found, note))
        return false;
    result->thresholds = calc_numbers(found->thresholds, found->classes - 1);
    result->class_shares = calc_numbers(found->class_shares, found->classes);
    result->class_waits = calc_numbers(found->class_waits, found->classes);
    if (found->break_even == 0)
        found->break_even = NAN;
    if (found->approximate)
        error_set(note, "with several servers the waits are approximate, and too low for class 1");
    return true;
}

const struct calc_model calc_priority = {
    .name = "priority",
    .summary = "Short messages first: the best dividing length, and the wait it saves",
    .units = UNITS,
    .example = "arrival_rate=100 capacity=50000 mean_length=400",
    .form = {inputs, sizeof(struct input), .required = {"arrival_rate", "capacity"},
             .ways = {{"mean_length"}, {"mix"}},
             .lists = {{"mix", &calc_mix_form, PRIORITY_MAX_LENGTHS},
                       {"thresholds", &calc_number_form, PRIORITY_MAX_CLASSES - 1}}},
    .outputs = outputs,
    .result_size = sizeof(struct result),
    .check = check,
    .solve = solve,
};

static const struct setting channel_inputs[] = {
    {SETTING("arrival_rate", NUMBER, struct priority_channel, arrival_rate), CALC_RATE,
     CALC_POSITIVE, .help = "Messages a second on this channel"},
    {SETTING("capacity", NUMBER, struct priority_channel, capacity), CALC_POSITIVE,
     .help = "Bits a second"},
    {0},
};

static const struct calc_form channel_form = {channel_inputs, sizeof(struct priority_channel),
                                              .required = {"arrival_rate", "capacity"}};

struct network_input {
    struct priority_network network;
    struct calc_list channels;
};

static const struct setting network_inputs[] = {
    {SETTING("external_rate", NUMBER, struct network_input, network.external_rate), CALC_RATE,
     CALC_POSITIVE, .help = "Messages a second that enter the network"},
    {SETTING("mean_length", NUMBER, struct network_input, network.mean_length), CALC_POSITIVE,
     .help = "Mean of exponential lengths"},
    {SETTING("channels", NODE, struct network_input, channels), .help = "A list"},
    {0},
};

struct network_result {
    struct priority_total total;
    json_t *thresholds;
};

#define NETWORK_OUTPUT(key, kind, field) CALC_OUTPUT(key, kind, struct network_result, field)

static const struct calc_output network_outputs[] = {
    {NETWORK_OUTPUT("thresholds", JSON, thresholds),
     .help = "The best dividing length on each channel"},
    {NETWORK_OUTPUT("mean_wait", NUMBER, total.mean_wait),
     .help = "Over all the hops of a message"},
    {NETWORK_OUTPUT("fifo_wait", NUMBER, total.fifo_wait), .help = "The same without priorities"},
    {NETWORK_OUTPUT("ratio", NUMBER, total.ratio), .help = "mean_wait / fifo_wait"},
    {NETWORK_OUTPUT("approximate", FLAG, total.approximate), .detail = true,
     .help = "Whether messages take several hops"},
    {0},
};

static bool solve_network(const void *given, void *answer, struct error *note)
{
    const struct network_input *input = given;
    struct network_result *result = answer;
    struct priority_network network = input->network;
    struct priority_result *channels = mem_array(input->channels.count, sizeof *channels);

    network.channels = input->channels.items;
    network.channel_count = input->channels.count;

    const bool solved = priority_solve_network(&network, channels, &result->total, note);

    if (solved) {
        result->thresholds = json_array();
        for (size_t i = 0; i < network.channel_count; i++)
            json_array_append_new(result->thresholds, json_figure(channels[i].thresholds[0]));
        if (result->total.approximate)
            error_set(note, "messages take several hops, so the waits are approximate and the "
                            "saving is overstated");
    }
    free(channels);
    return solved;
}

const struct calc_model calc_priority_network = {
    .name = "priority-network",
    .summary = "Short messages first on every channel of a network",
    .units = UNITS,
    .example = "external_rate=160 mean_length=400 channels='[[100, 50000], [60, 50000]]'",
    .form = {network_inputs, sizeof(struct network_input),
             .required = {"external_rate", "mean_length", "channels"},
             .lists = {{"channels", &channel_form, MAX_CHANNELS}}},
    .outputs = network_outputs,
    .result_size = sizeof(struct network_result),
    .solve = solve_network,
};
