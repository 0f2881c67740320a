/*
 * Owning some ports and renting the rest. A request that finds no room among the owned ports rents
 * all that it needs for its whole hold, so nobody waits.
 */
#ifndef PACXD_MODELS_REMEDIES_OVERFLOW_H
#define PACXD_MODELS_REMEDIES_OVERFLOW_H

#include "models/remedies/trial.h"

struct overflow_question {
    double price;      /* of an owned port for a year */
    double hour_price; /* of a rented port for an hour */
    uint32_t least_ports;
};

struct overflow {
    uint32_t owned;
    double rented_share; /* of the requests */
    double rented_hours; /* port-hours, scaled to a year */
    int64_t most_rented; /* ports at once */
    double rent, cost;   /* a year; the cost has the owned ports too */
};

struct overflow overflow_at(const struct trial *trial, const struct overflow_question *question,
                            uint32_t owned);

/* The cheapest count to own, from the least up to `most`. */
struct overflow overflow_search(const struct trial *trial, const struct overflow_question *question,
                                uint32_t most);

#endif
