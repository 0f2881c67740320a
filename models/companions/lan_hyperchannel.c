/*
 * The text calls the Hyperchannel a multiserver queue. Figures, which this follows,
 * make each cable a priority queue of its own with an equal share of the traffic.
 */
#include "models/companions/lan.h"

#include <math.h>

#include "models/companions/require.h"

#define SUBPACKET_BYTES 4096
#define PACKET_PROTOCOL_BYTES 492
#define SUBPACKET_PROTOCOL_BYTES 266

/* A full pipeline would have one more middle subpacket; the figures have this many. */
static double transfer_time(const struct lan_hyperchannel *channel, const struct lan_host *from,
                            const struct lan_host *to)
{
    const double subpackets = ceil(channel->length / SUBPACKET_BYTES);
    const double size = fmin(channel->length, SUBPACKET_BYTES);

    return fmax(to->delay_s, size / from->rate) + size / to->rate +
           fmax(subpackets - 2, 0) * SUBPACKET_BYTES / fmin(from->rate, to->rate) +
           (PACKET_PROTOCOL_BYTES + SUBPACKET_PROTOCOL_BYTES * subpackets) / channel->capacity;
}

/* Sums rate * time^power over what one host sends. */
static double sent_moment(const struct lan_hyperchannel *channel, size_t from, int power)
{
    double sum = 0;

    for (size_t to = 0; to < channel->host_count; to++)
        sum += channel->per_hour[from * channel->host_count + to] / 3600 *
               pow(transfer_time(channel, &channel->hosts[from], &channel->hosts[to]), power);
    return sum;
}

static bool check_channel(const struct lan_hyperchannel *channel, struct error *error)
{
    for (size_t i = 0; i < channel->host_count; i++)
        if (!require_not_negative("delay", channel->hosts[i].delay_s, error) ||
            !require_positive("rate", channel->hosts[i].rate, error))
            return error_prefix(error, "host %zu", i + 1);
    for (size_t i = 0; i < channel->host_count * channel->host_count; i++)
        if (!require_not_negative("each entry of per_hour", channel->per_hour[i], error))
            return false;
    return require_positive("cables", channel->cables, error) &&
           require_positive("capacity", channel->capacity, error) &&
           require_between("length", channel->length, 1, LAN_HYPERCHANNEL_MAX_PACKET, error);
}

bool lan_hyperchannel(const struct lan_hyperchannel *channel, struct mg1 *senders,
                      struct mg1 *total, struct error *error)
{
    double total_rate = 0, residual_s = 0, spare = 1;

    if (!check_channel(channel, error))
        return false;
    *total = (struct mg1){0};
    for (size_t i = 0; i < channel->host_count; i++) {
        senders[i] = (struct mg1){.utilization = sent_moment(channel, i, 1) / channel->cables};
        total->utilization += senders[i].utilization;
        total_rate += sent_moment(channel, i, 0);
        residual_s += sent_moment(channel, i, 2) / (2.0 * channel->cables);
    }
    if (!require_positive("the total of per_hour", total_rate, error) ||
        !require_stable(total->utilization, error))
        return false;

    for (size_t i = channel->host_count; i-- > 0;) {
        struct mg1 *sender = &senders[i];
        const double rate = sent_moment(channel, i, 0);

        if (rate == 0)
            continue;
        sender->mean_wait = residual_s / (spare * (spare - sender->utilization));
        sender->response = sender->mean_wait + sender->utilization * channel->cables / rate;
        sender->in_system = rate * sender->response;
        spare -= sender->utilization;
        total->mean_wait += sender->mean_wait * rate / total_rate;
        total->in_system += sender->in_system;
    }
    total->response = total->in_system / total_rate;
    return true;
}
