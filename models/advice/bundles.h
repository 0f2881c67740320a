/* Restates a licence component's past in seats of the package that it is bought in. */
#ifndef PACXD_MODELS_ADVICE_BUNDLES_H
#define PACXD_MODELS_ADVICE_BUNDLES_H

#include "models/advice/sizing.h"

/* With n seats of the package, the component has n * each + others. */
void bundles_restate(struct class_past *past, uint32_t each, uint32_t others);

/* The seats of the package that give so many of the component's. */
int64_t bundles_for(int64_t seats, uint32_t each, uint32_t others);

#endif
