/* M, the terminals that use each class of a switch, with the report's two reapportionments. */
#ifndef PACXD_MODELS_POPULATION_H
#define PACXD_MODELS_POPULATION_H

#include "models/estimate.h"

enum reapportion {
    REAPPORTION_NONE,
    REAPPORTION_TIME,
    REAPPORTION_CONNECTS,
};

struct population {
    int64_t terminals;
    double size; /* M: fractional, if terminals are shared out among the classes they use */
};

/* Fills in one population for each sample. */
void population_count(const struct sample *samples, size_t count, enum reapportion reapportion,
                      struct population *populations);

#endif
