/* The links that are one M/G/1 queue: plain, Ethernet, token ring and slotted ring. */
#include "models/companions/lan.h"

#include <math.h>
#include <stdlib.h>

#include "models/companions/require.h"

#define ETHERNET_MIN_PAYLOAD 46

/* Moments of the time for which a packet holds the link. */
struct holding {
    double mean_s;
    double mean_square;
    double mean_size;
    double largest_size;
};

static double holding_time(const struct lan_link *link, double size, double padded_size)
{
    return (fmax(size, padded_size) + link->header) / link->capacity + link->overhead_s;
}

static bool measure(const struct lan_link *link, double padded_size, struct holding *holding,
                    struct error *error)
{
    struct mix mix;

    if (!require_positive("capacity", link->capacity, error) ||
        !require_not_negative("header", link->header, error) ||
        !require_not_negative("overhead", link->overhead_s, error) ||
        !mix_normalize(&link->mix, &mix, error))
        return false;

    holding->mean_size = mix_moment(&mix, 1);
    holding->largest_size = mix.items[mix.count - 1].size;
    for (size_t i = 0; i < mix.count; i++)
        mix.items[i].size = holding_time(link, mix.items[i].size, padded_size);
    holding->mean_s = mix_moment(&mix, 1);
    holding->mean_square = mix_moment(&mix, 2);
    free(mix.items);
    return true;
}

/*
 * Queues the packets, each held `extra_s` longer. The paper's queue length has the squared mean
 * of the service time where the second moment belongs.
 */
static bool queue_packets(const struct lan_link *link, const struct holding *holding,
                          double extra_s, struct lan_delay *delay, struct error *error)
{
    const double mean_s = holding->mean_s + extra_s;
    const double mean_square = holding->mean_square + extra_s * (holding->mean_s + mean_s);

    *delay = (struct lan_delay){.mean_size = holding->mean_size, .service_s = holding->mean_s};
    if (!mg1_solve(link->arrival_rate, mean_s, mean_square, &delay->queue, error))
        return false;
    delay->actual_bps = 8 * link->arrival_rate * holding->mean_size;
    delay->effective_bps = 8 * holding->mean_size / mean_s;
    delay->marginal_bps = 8 * link->capacity * mean_s / delay->queue.response;
    return true;
}

bool lan_link(const struct lan_link *link, struct lan_delay *delay, struct error *error)
{
    struct holding holding;

    return measure(link, 0, &holding, error) && queue_packets(link, &holding, 0, delay, error);
}

/* The chance that nothing arrives at `rate` while one packet is sent. */
static double chance_of_quiet(const struct lan_link *link, double rate)
{
    double quiet = 0, total = 0;

    for (size_t i = 0; i < link->mix.count; i++) {
        const struct mix_item item = link->mix.items[i];

        quiet += item.weight * exp(-rate * holding_time(link, item.size, ETHERNET_MIN_PAYLOAD));
        total += item.weight;
    }
    return quiet / total;
}

/*
 * The paper's final collision formula is negative. This is the sum of the three events it derives
 * it from, with P[q = 1] corrected from 1/B, and it matches the figures.
 */
static double collisions_per_packet(double load, double quiet)
{
    const double p_one = (1 - load) * (1 / quiet - 1);

    return fmax(0,
                (1 - load) * (1 - (1 + load) * exp(-load)) - p_one * expm1(-load) + load - p_one);
}

bool lan_ethernet(const struct lan_ethernet *ethernet, struct lan_delay *delay, struct error *error)
{
    const struct lan_link *link = &ethernet->link;
    struct holding holding;

    if (!require_between("deflator", ethernet->deflator, 0, 1, error) ||
        !require_not_negative("collision_time", ethernet->collision_s, error) ||
        !measure(link, ETHERNET_MIN_PAYLOAD, &holding, error) ||
        !queue_packets(link, &holding, 0, delay, error))
        return false;

    const double utilization = delay->queue.utilization;
    const double load = (1 - ethernet->deflator) * utilization;
    const double quiet = chance_of_quiet(link, (1 - ethernet->deflator) * link->arrival_rate);
    const double collisions = collisions_per_packet(load, quiet);
    const double extra_s = collisions * ethernet->collision_s;

    if (!queue_packets(link, &holding, extra_s, delay, error))
        return error_prefix(error, "with collisions");
    delay->collisions = collisions;
    delay->p_backlog = fmax(0, 1 - (1 - load) / quiet);
    delay->busy = delay->queue.utilization;
    delay->queue.utilization = utilization;

    /* Figures count the packet in service twice. */
    const double held_s = holding.mean_s + extra_s;
    const double variance = holding.mean_square - holding.mean_s * holding.mean_s;

    delay->sheet_in_system =
        delay->busy + utilization * (1 + variance / (held_s * held_s)) / (2 * (1 - delay->busy));
    delay->sheet_response_s = held_s * (1 + delay->sheet_in_system);
    return true;
}

/* The paper gives tables but no method. Here a station cannot collide with its own share. */
bool lan_ethernet_capacity(double length, uint32_t stations, double *max_rate, struct error *error)
{
    const struct lan_link link = {.capacity = LAN_ETHERNET_CAPACITY,
                                  .header = LAN_ETHERNET_HEADER,
                                  .overhead_s = LAN_ETHERNET_OVERHEAD_S};
    const double packet_s = holding_time(&link, length, ETHERNET_MIN_PAYLOAD);
    const double colliding = stations == 0 ? 1 : 1 - 1.0 / stations;
    double low = 0, high = 1 / packet_s;

    if (!require_positive("length", length, error))
        return false;
    while (high - low > 1e-13 * high) {
        const double rate = (low + high) / 2;
        const double load = colliding * rate * packet_s;
        const double lost_s = collisions_per_packet(load, exp(-load)) * LAN_ETHERNET_COLLISION_S;

        if (rate * (packet_s + lost_s) < 1)
            low = rate;
        else
            high = rate;
    }
    *max_rate = high;
    return true;
}

/* As in figures, and unlike the text: half a rotation to hold, a whole one to cross. */
bool lan_token_ring(const struct lan_link *link, double rotation_s, struct lan_delay *delay,
                    struct error *error)
{
    struct lan_link ring = *link;
    struct holding holding, headless;

    ring.overhead_s += rotation_s / 2;
    if (!require_not_negative("rotation", rotation_s, error) || !measure(&ring, 0, &holding, error))
        return false;
    if (holding.largest_size > LAN_RING_MAX_PACKET)
        return error_set(error, "the ring carries packets of up to %d bytes, not %g; split them",
                         LAN_RING_MAX_PACKET, holding.largest_size);
    if (!queue_packets(&ring, &holding, 0, delay, error))
        return false;
    delay->queue.response += rotation_s;

    /* The figures leave the header out of the wait, and print response / service as a queue. */
    ring.header = 0;
    if (!measure(&ring, 0, &headless, error))
        return false;
    delay->sheet_response_s = holding.mean_s + rotation_s +
                              delay->queue.mean_wait * headless.mean_square / holding.mean_square;
    delay->sheet_in_system = delay->sheet_response_s / holding.mean_s;
    return true;
}

bool lan_slotted_ring(double arrival_rate, double slot_s, struct mg1 *queue, struct error *error)
{
    return require_positive("slot", slot_s, error) &&
           mg1_solve(arrival_rate, slot_s, slot_s * slot_s, queue, error);
}
