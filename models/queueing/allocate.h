/* Sharing a switch's ports among its classes, when they cannot all have what they need. */
#ifndef PACXD_MODELS_QUEUEING_ALLOCATE_H
#define PACXD_MODELS_QUEUEING_ALLOCATE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum allocator {
    ALLOCATOR_OPTIMAL, /* the most requests served; then the least waiting */
    ALLOCATOR_GREEDY,  /* the report's: take from the class that loses the least chance */
};

struct claim_row {
    double chance, mean_wait;
};

struct claim {
    double requests;
    uint32_t least, most;         /* s_min and s_max */
    const struct claim_row *rows; /* from `least` to `most` */
    uint32_t ports;               /* the result */
    int64_t dearer; /* a port takes this much more of the budget than 1, as when that is money */
};

/* The greatest that divides both, for the unit in which ports or money come. */
static inline int64_t allocate_divisor(int64_t a, int64_t b)
{
    while (b != 0) {
        const int64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* Whether the rows will be looked at: the least fit the budget, and the most do not. */
bool allocate_is_choice(const struct claim *claims, size_t count, int64_t budget);

/*
 * If even the least do not fit, each class gets its least. Returns the allocator it used: a
 * problem too large to solve exactly is given to the greedy one.
 */
enum allocator allocate(struct claim *claims, size_t count, int64_t budget,
                        enum allocator allocator);

#endif
