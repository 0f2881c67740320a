/* A file's time across links and gateways, one packet and one hop at a time. */
#include "models/companions/lan.h"

#include <math.h>

#include "models/companions/require.h"

/* The paper takes the next integer above, which adds a packet to an exact multiple. */
static bool count_packets(const struct lan_packets *packets, double bytes, double *count,
                          struct error *error)
{
    *count = packets->count > 0 ? packets->count : ceil(bytes / packets->max_size);
    return packets->count > 0 || require_positive("max_packet", packets->max_size, error);
}

static bool cross_link(const struct lan_path_link *link, double bytes, double *time_s,
                       struct error *error)
{
    double packets;

    if (!count_packets(&link->packets, bytes, &packets, error) ||
        !require_not_negative("delay", link->delay_s, error))
        return false;
    *time_s = packets * link->delay_s;
    return true;
}

/* The paper has no usable formula for the packets queued in a gateway, so they are an input. */
static bool cross_gateway(const struct lan_gateway *gateway, double bytes, double *time_s,
                          struct error *error)
{
    double packets;

    if (!count_packets(&gateway->packets, bytes, &packets, error) ||
        !require_not_negative("instructions_per_byte", gateway->instructions_per_byte, error) ||
        !require_positive("instruction_rate", gateway->instruction_rate, error) ||
        !require_not_negative("latency", gateway->latency_s, error) ||
        !require_not_negative("queued", gateway->queued, error) ||
        !require_not_negative("queued_size", gateway->queued_size, error))
        return false;

    const double byte_s = gateway->instructions_per_byte / gateway->instruction_rate;

    *time_s = packets * (gateway->latency_s + gateway->queued * gateway->queued_size * byte_s) +
              bytes * byte_s;
    return true;
}

bool lan_path(const struct lan_path *path, double *links_s, double *gateways_s, double *total_s,
              struct error *error)
{
    if (!require_not_negative("bytes", path->bytes, error))
        return false;
    *total_s = 0;
    for (size_t i = 0; i < path->link_count; i++) {
        if (!cross_link(&path->links[i], path->bytes, &links_s[i], error))
            return error_prefix(error, "link %zu", i + 1);
        *total_s += links_s[i];
    }
    for (size_t i = 0; i < path->gateway_count; i++) {
        if (!cross_gateway(&path->gateways[i], path->bytes, &gateways_s[i], error))
            return error_prefix(error, "gateway %zu", i + 1);
        *total_s += gateways_s[i];
    }
    return isfinite(*total_s) || error_set(error, "the total time overflows; check the units");
}
