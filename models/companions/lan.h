/*
 * Mean delay on shared links, and along a path of links and gateways.
 * Galant, "Queuing Theory Models for Computer Networks" (NASA TM-101056, 1989).
 *
 * Units are bytes, seconds, packets a second and bytes a second; only names in _bps count bits.
 * Every function fails in overload.
 */
#ifndef PACXD_MODELS_COMPANIONS_LAN_H
#define PACXD_MODELS_COMPANIONS_LAN_H

#include <stdint.h>

#include "models/companions/mg1.h"
#include "models/companions/mix.h"

/* The paper's constants. */
#define LAN_ETHERNET_CAPACITY 1250000
#define LAN_ETHERNET_HEADER 26
#define LAN_ETHERNET_OVERHEAD_S 50e-6
#define LAN_ETHERNET_COLLISION_S 97.2e-6
#define LAN_RING_CAPACITY 10000000
#define LAN_RING_HEADER 13
#define LAN_RING_ROTATION_S 11.54e-6
#define LAN_RING_MAX_PACKET 4000
#define LAN_HYPERCHANNEL_CAPACITY 6250000
#define LAN_HYPERCHANNEL_MAX_PACKET 65536

/* Above this utilization backoff, which the Ethernet model leaves out, dominates the delay. */
#define LAN_ETHERNET_TRUSTED_UTILIZATION 0.4

struct lan_link {
    struct mix mix;
    double arrival_rate;
    double capacity;
    double header;     /* bytes added to each packet */
    double overhead_s; /* time added to each packet */
};

struct lan_delay {
    struct mg1 queue;
    double mean_size;
    double service_s;     /* for which a packet holds the link, collisions apart */
    double actual_bps;    /* payload carried */
    double effective_bps; /* payload rate while the link is held */
    double marginal_bps;  /* the capacity, less the share of a packet's time spent waiting */

    /* Ethernet only. queue.utilization leaves collisions out, as the paper's figures do. */
    double collisions; /* a packet */
    double busy;       /* utilization with collisions */
    double p_backlog;  /* that a departure leaves two or more: what the paper meant to compute */

    /* Ethernet and token ring: what the paper's figures print. These are not valid results. */
    double sheet_response_s;
    double sheet_in_system;
};

bool lan_link(const struct lan_link *link, struct lan_delay *delay, struct error *error);

struct lan_ethernet {
    struct lan_link link;
    double deflator; /* the share of the traffic that cannot collide */
    double collision_s;
};

bool lan_ethernet(const struct lan_ethernet *ethernet, struct lan_delay *delay,
                  struct error *error);

/* The packet rate that saturates the paper's Ethernet. 0 stations stand for infinitely many. */
bool lan_ethernet_capacity(double length, uint32_t stations, double *max_rate, struct error *error);

/* `rotation_s` is the time the token takes to circle an idle ring. */
bool lan_token_ring(const struct lan_link *link, double rotation_s, struct lan_delay *delay,
                    struct error *error);

/* If packets must wait for a slot to begin, add half a slot to the response. */
bool lan_slotted_ring(double arrival_rate, double slot_s, struct mg1 *queue, struct error *error);

struct lan_host {
    double delay_s; /* until it attends to a packet */
    double rate;    /* of its channel */
};

struct lan_hyperchannel {
    const struct lan_host *hosts; /* lowest priority first */
    size_t host_count;
    const double *per_hour; /* packets from host i to host j, at [i * host_count + j] */
    uint32_t cables;
    double capacity; /* of each cable */
    double length;   /* of every packet */
};

/* `senders` has room for a result a host. That of a host that sends nothing is all zero. */
bool lan_hyperchannel(const struct lan_hyperchannel *channel, struct mg1 *senders,
                      struct mg1 *total, struct error *error);

/* How a file is cut up on one hop of a path. */
struct lan_packets {
    double max_size;
    double count; /* if above 0, this many packets, whatever their size */
};

struct lan_path_link {
    struct lan_packets packets;
    double delay_s; /* the link's response time */
};

struct lan_gateway {
    struct lan_packets packets;
    double instructions_per_byte;
    double instruction_rate;
    double latency_s;
    double queued; /* mean number of packets that an arrival finds */
    double queued_size;
};

struct lan_path {
    double bytes;
    const struct lan_path_link *links;
    size_t link_count;
    const struct lan_gateway *gateways;
    size_t gateway_count;
};

/* The time a file spends on each hop, and in all, if nothing overlaps. */
bool lan_path(const struct lan_path *path, double *links_s, double *gateways_s, double *total_s,
              struct error *error);

#endif
