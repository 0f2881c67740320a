/*
 * Finds a surge: a day that needed far more ports than any in the weeks around it. The forecast
 * treats it like any other day. The report names it, and gives the need without it.
 */
#ifndef PACXD_MODELS_FORECAST_ODD_DAY_H
#define PACXD_MODELS_FORECAST_ODD_DAY_H

#include "models/replay/day_curves.h"

/* A surge may run over midnight, so it takes in the dates beside its worst if they were busy too.
 */
struct odd_days {
    int64_t from, to; /* dates; they are equal if there is no surge */
    int64_t worst;
};

/* Looks at the busiest of the days from the date `since` on. */
struct odd_days odd_days_find(const struct days *days, int64_t since);

/* The other days. Only the list is the caller's to free, since it shares their curves. */
struct days odd_days_leave_out(const struct days *days, struct odd_days odd);

#endif
