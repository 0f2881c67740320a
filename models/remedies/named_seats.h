/*
 * Which users should get a seat of their own, so that the rest can share fewer floating ones.
 *
 * The search names users step by step, and notes the cost in all after each step. It ranks the
 * users who are left by how many of the busiest arrivals found them holding a port. While its
 * allowance of replays lasts, it tries each of the leading users in turn, and then tries to swap
 * each named user for one of them. After that it takes the leaders as they come, in growing
 * batches, and at the end looks between the batches that did best.
 */
#ifndef PACXD_MODELS_REMEDIES_NAMED_SEATS_H
#define PACXD_MODELS_REMEDIES_NAMED_SEATS_H

#include "models/remedies/trial.h"

struct named_set {
    double cost;
    uint32_t *users;
    size_t count;
};

struct named_sets {
    struct named_set *list; /* cheapest first; even that may cost more than naming nobody */
    size_t count;
};

struct named_question {
    double price, named_price;
    uint32_t least_ports;
    const bool *eligible; /* for each user */
};

struct named_sets named_seats_search(const struct trial *trial,
                                     const struct named_question *question);
void named_sets_free(struct named_sets *sets);

/* What a set costs on some trial, with the fewest floating seats that meet the target there. */
double named_seats_cost(const struct trial *trial, const struct named_question *question,
                        const struct named_set *set, uint32_t guess);

#endif
