/* M, the terminals that use each class of a switch, with the report's two reapportionments. */
#ifndef PACXD_MODELS_QUEUEING_POPULATION_H
#define PACXD_MODELS_QUEUEING_POPULATION_H

#include "models/log/terminals.h"

enum reapportion {
    REAPPORTION_NONE,
    REAPPORTION_TIME,
    REAPPORTION_CONNECTS,
};

struct population {
    const struct terminal_use *uses;
    size_t count;
    double size; /* M: fractional, if terminals are shared out among the classes they use */
};

/* Sets each class's size to its share of the terminals, by time or by connects. */
void population_share(struct population *classes, size_t count, enum reapportion reapportion);

#endif
