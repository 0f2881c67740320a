/* Guesses at how long a request would have held its port, from the sessions that completed. */
#ifndef PACXD_MODELS_DEMAND_HOLDS_H
#define PACXD_MODELS_DEMAND_HOLDS_H

#include "models/log/class_log.h"
#include "models/random.h"

struct holds {
    const struct class_log *log;
    uint64_t *by_terminal; /* a terminal and a place among the sessions; sorted when first needed */
    uint32_t *places;      /* of the completed sessions within the hours */
    size_t count;
};

struct holds holds_of(const struct class_log *log);
void holds_free(struct holds *holds);

/*
 * A completed session like this terminal's: one of its own from about that time if it has enough,
 * and otherwise any. NULL if none completed.
 */
const struct session *holds_draw(struct holds *holds, uint32_t terminal, int64_t at_ms,
                                 struct random *random);

#endif
