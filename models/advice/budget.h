/* Fits the classes of a switch within their own bounds, its budget of ports and its budget of
 * money. */
#ifndef PACXD_MODELS_ADVICE_BUDGET_H
#define PACXD_MODELS_ADVICE_BUDGET_H

#include "models/advice/advice.h"

struct budget {
    uint32_t ports;  /* NO_PORTS if unlimited */
    double max_cost; /* money a year; NaN if unlimited */
    enum allocator allocator;
};

struct budget_totals {
    int64_t ports;
    double cost;
    bool greedy; /* the greedy allocator had to stand in for the optimal one */
};

/* Decides what each class wants on a basis, and sets what it is `given`. */
struct budget_totals budget_advise(const struct budget *budget, struct advice *const *classes,
                                   size_t count, enum basis basis);

/* Shares out the bare needs of a basis, with none of the reasons to keep today's ports. */
struct budget_totals budget_share_needs(const struct budget *budget, struct advice *const *classes,
                                        size_t count, enum basis basis, uint32_t *ports);

#endif
