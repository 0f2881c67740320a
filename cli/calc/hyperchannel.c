/* The calculator for the Hyperchannel of models/companions/lan.h. */
#include <math.h>
#include <string.h>

#include "cli/calc/model.h"
#include "models/companions/lan.h"

#define MAX_HOSTS 64

struct host {
    const char *name;
    struct lan_host host;
};

static const struct setting host_inputs[] = {
    {SETTING("name", TEXT, struct host, name), .help = "A label"},
    {SETTING("delay", NUMBER, struct host, host.delay_s), CALC_TIME, CALC_NOT_NEGATIVE,
     .help = "Time until it attends to a packet"},
    {SETTING("rate", NUMBER, struct host, host.rate), CALC_POSITIVE,
     .help = "Bytes a second on its channel"},
    {0},
};

static const struct calc_form host_form = {host_inputs, sizeof(struct host),
                                           .required = {"delay", "rate"}};

static const struct setting row_inputs[] = {{.name = "row", .type = SETTING_NODE}, {0}};

static const struct calc_form row_form = {row_inputs, sizeof(struct calc_list),
                                          .lists = {{"row", &calc_number_form, MAX_HOSTS}}};

struct input {
    struct lan_hyperchannel channel;
    struct calc_list hosts, per_hour;
};

#define INPUT(key, kind, field) SETTING(key, kind, struct input, field)

static const struct setting inputs[] = {
    {INPUT("hosts", NODE, hosts), .help = "A list, lowest priority first"},
    {INPUT("per_hour", NODE, per_hour),
     .help = "Packets an hour: a row a sender, a column a receiver"},
    {INPUT("cables", COUNT, channel.cables), .least = 1, .most = 1000, .initial = "2",
     .help = "Cables that share the traffic equally"},
    {INPUT("capacity", NUMBER, channel.capacity), CALC_POSITIVE,
     CALC_DEFAULT(LAN_HYPERCHANNEL_CAPACITY), .help = "Bytes a second on each cable"},
    {INPUT("length", NUMBER, channel.length), .least = 1, .most = LAN_HYPERCHANNEL_MAX_PACKET,
     CALC_DEFAULT(LAN_HYPERCHANNEL_MAX_PACKET), .help = "Size of every packet"},
    {0},
};

struct result {
    const char *name;
    struct mg1 queue;
    json_t *hosts;
};

#define OUTPUT(key, kind, field) CALC_OUTPUT(key, kind, struct result, field)

static const struct calc_output outputs[] = {
    {OUTPUT("utilization", NUMBER, queue.utilization),
     .help = "Share of time that a cable is held"},
    {OUTPUT("mean_wait", NUMBER, queue.mean_wait), .help = "Before a packet is sent"},
    {OUTPUT("response", NUMBER, queue.response), .help = "Until it has crossed"},
    {OUTPUT("in_system", NUMBER, queue.in_system), .help = "Mean number waiting or being sent"},
    {OUTPUT("hosts", JSON, hosts), .detail = true, .help = "The same for what each host sends"},
    {0},
};

static const struct calc_output host_outputs[] = {
    {OUTPUT("name", TEXT, name)},
    {OUTPUT("utilization", NUMBER, queue.utilization)},
    {OUTPUT("mean_wait", NUMBER, queue.mean_wait)},
    {OUTPUT("response", NUMBER, queue.response)},
    {OUTPUT("in_system", NUMBER, queue.in_system)},
    {0},
};

static bool check(const void *given, struct error *error)
{
    const struct input *input = given;
    const struct calc_list *rows = input->per_hour.items;
    bool square = input->per_hour.count == input->hosts.count;

    for (size_t i = 0; i < input->per_hour.count; i++)
        square = square && rows[i].count == input->hosts.count;
    return square ||
           error_set(error, "per_hour must have %zu rows of %zu numbers, one for each host",
                     input->hosts.count, input->hosts.count);
}

static bool solve(const void *given, void *answer, struct error *note)
{
    const struct input *input = given;
    const struct host *named = input->hosts.items;
    const struct calc_list *rows = input->per_hour.items;
    const size_t count = input->hosts.count;
    struct result *result = answer;
    struct lan_hyperchannel channel = input->channel;
    struct lan_host hosts[MAX_HOSTS];
    struct mg1 senders[MAX_HOSTS];
    double per_hour[MAX_HOSTS * MAX_HOSTS];

    for (size_t i = 0; i < count; i++) {
        hosts[i] = named[i].host;
        memcpy(&per_hour[i * count], rows[i].items, count * sizeof *per_hour);
    }
    channel.hosts = hosts;
    channel.host_count = count;
    channel.per_hour = per_hour;
    if (!lan_hyperchannel(&channel, senders, &result->queue, note))
        return false;

    result->hosts = json_array();
    for (size_t i = 0; i < count; i++) {
        struct result sender = {.name = named[i].name, .queue = senders[i]};

        if (sender.queue.utilization == 0)
            sender.queue.mean_wait = sender.queue.response = NAN;
        json_array_append_new(result->hosts, calc_record(host_outputs, &sender));
    }
    return true;
}

const struct calc_model calc_hyperchannel = {
    .name = "hyperchannel",
    .summary = "Load and delay between hosts that share cables by priority",
    .units = "Sizes are in bytes and times in seconds",
    .example = "hosts='[[A, 0.025, 1e6], [B, 0.001, 6e6]]' per_hour='[[0, 900], [4000, 0]]'",
    .form = {inputs, sizeof(struct input), .required = {"hosts", "per_hour"},
             .lists = {{"hosts", &host_form, MAX_HOSTS}, {"per_hour", &row_form, MAX_HOSTS}}},
    .outputs = outputs,
    .result_size = sizeof(struct result),
    .check = check,
    .solve = solve,
};
