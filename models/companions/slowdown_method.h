/* What the files of the slowdown model share. Others use models/companions/slowdown.h. */
#ifndef PACXD_MODELS_COMPANIONS_SLOWDOWN_METHOD_H
#define PACXD_MODELS_COMPANIONS_SLOWDOWN_METHOD_H

#include "models/companions/slowdown.h"

/* Means for one phase. The normal one grows geometrically with the pool, hence the wide type. */
struct slowdown_tally {
    long double length;
    long double used; /* buffers in use, integrated over the phase */
    long double lost;
    long double skipped;
};

/* Each takes a checked input and fills in SLOWDOWN_PHASES tallies. */
bool slowdown_paper(const struct slowdown_input *input, struct slowdown_tally *tallies,
                    struct error *error);
bool slowdown_constant(const struct slowdown_input *input, struct slowdown_tally *tallies,
                       struct error *error);

/* The exact model for exponential service, with all that does not depend on the thresholds done. */
struct slowdown_chain;

struct slowdown_chain *slowdown_chain_new(const struct slowdown_input *input);
bool slowdown_chain_solve(const struct slowdown_chain *chain, uint32_t low, uint32_t high,
                          struct slowdown_tally *tallies, struct error *error);
void slowdown_chain_free(struct slowdown_chain *chain);

#endif
