/* The calculator for the path of models/companions/lan.h. */
#include "cli/calc/model.h"
#include "models/companions/lan.h"

#define MAX_HOPS 256

#define INPUT_MAX_PACKET(owner)                                                                    \
    SETTING("max_packet", NUMBER, owner, packets.max_size), CALC_POSITIVE, .help = "Largest packet"
#define INPUT_PACKETS(owner)                                                                       \
    SETTING("packets", NUMBER, owner, packets.count), CALC_POSITIVE,                               \
        .help = "The number of packets, where it is known"

static const struct setting link_inputs[] = {
    {INPUT_MAX_PACKET(struct lan_path_link)},
    {SETTING("delay", NUMBER, struct lan_path_link, delay_s), CALC_TIME, CALC_NOT_NEGATIVE,
     .help = "The link's response time for one packet"},
    {INPUT_PACKETS(struct lan_path_link)},
    {0},
};

static const struct calc_form link_form = {link_inputs, sizeof(struct lan_path_link),
                                           .required = {"delay"},
                                           .ways = {{"max_packet"}, {"packets"}}};

#define GATEWAY(key, field) SETTING(key, NUMBER, struct lan_gateway, field)

static const struct setting gateway_inputs[] = {
    {INPUT_MAX_PACKET(struct lan_gateway)},
    {GATEWAY("instructions_per_byte", instructions_per_byte), CALC_NOT_NEGATIVE, .initial = "1",
     .help = "Work to forward a byte"},
    {GATEWAY("instruction_rate", instruction_rate), CALC_POSITIVE, .initial = "5e6",
     .help = "Instructions a second"},
    {GATEWAY("latency", latency_s), CALC_NOT_NEGATIVE, .initial = "0.01",
     .help = "Time added to each packet"},
    {GATEWAY("queued", queued), CALC_NOT_NEGATIVE, .initial = "0",
     .help = "Mean number of packets that an arrival finds"},
    {GATEWAY("queued_size", queued_size), CALC_NOT_NEGATIVE, .initial = "0",
     .help = "Their mean size"},
    {INPUT_PACKETS(struct lan_gateway)},
    {0},
};

static const struct calc_form gateway_form = {gateway_inputs, sizeof(struct lan_gateway),
                                              .ways = {{"max_packet"}, {"packets"}}};

struct input {
    double bytes, other_s;
    struct calc_list links, gateways;
};

static const struct setting inputs[] = {
    {SETTING("bytes", NUMBER, struct input, bytes), CALC_NOT_NEGATIVE, .help = "Size of the file"},
    {SETTING("links", NODE, struct input, links), .help = "A list"},
    {SETTING("gateways", NODE, struct input, gateways), .help = "A list"},
    {SETTING("other_time", NUMBER, struct input, other_s), CALC_TIME, CALC_NOT_NEGATIVE,
     .initial = "0", .help = "Time off the network, to add to the total"},
    {0},
};

struct result {
    double total_s;
    json_t *links, *gateways;
};

static const struct calc_output outputs[] = {
    {CALC_OUTPUT("total", NUMBER, struct result, total_s), .help = "Time for the whole path"},
    {CALC_OUTPUT("links", JSON, struct result, links), .help = "Time on each link"},
    {CALC_OUTPUT("gateways", JSON, struct result, gateways), .help = "Time in each gateway"},
    {0},
};

static bool solve(const void *given, void *answer, struct error *note)
{
    const struct input *input = given;
    const struct lan_path path = {input->bytes, input->links.items, input->links.count,
                                  input->gateways.items, input->gateways.count};
    struct result *result = answer;
    double links_s[MAX_HOPS], gateways_s[MAX_HOPS];

    if (!lan_path(&path, links_s, gateways_s, &result->total_s, note))
        return false;
    result->total_s += input->other_s;
    result->links = calc_numbers(links_s, path.link_count);
    result->gateways = calc_numbers(gateways_s, path.gateway_count);
    return true;
}

const struct calc_model calc_path = {
    .name = "path",
    .summary = "The time a file takes across links and gateways",
    .units = "Sizes are in bytes and times in seconds",
    .example = "bytes=100000 links='[[1500, 0.00075]]' gateways='[{max_packet: 1500}]'",
    .form = {inputs, sizeof(struct input), .required = {"bytes"},
             .lists = {{"links", &link_form, MAX_HOPS}, {"gateways", &gateway_form, MAX_HOPS}}},
    .outputs = outputs,
    .result_size = sizeof(struct result),
    .solve = solve,
};
