/*
 * One curve for a class: the share of the coming requests that each count of ports will serve.
 *
 * 1. Each past day has its own curve (days.h), and its level (level.h).
 * 2. Each day is scaled from its level to the coming one. A recent fall is believed only in part,
 *    since a quiet spell does not show that the busy days are over.
 * 3. The days are added up, with weights that halve every four horizons down to a small floor. An
 *    odd day that has no like in the whole history also halves every horizon. If the traffic does
 *    not change, this sum is right already.
 * 4. The sum is averaged over the doubt in the coming level.
 *
 * The target plays no part in any of it.
 */
#ifndef PACXD_MODELS_FORECAST_FORECAST_H
#define PACXD_MODELS_FORECAST_FORECAST_H

#include "models/forecast/level.h"
#include "models/replay/day_curves.h"

struct outlook {
    double chance; /* what the target is held against */
    double p_no_wait, mean_wait_s;
};

/* One or more dates that needed far more than any in the weeks around them. */
struct odd_days {
    int64_t from, to; /* equal if there are none */
    int64_t worst;
};

struct forecast_question {
    int64_t end;      /* the first date that is to come; days from it on are not looked at */
    double horizon;   /* in days */
    uint32_t step;    /* of the coming requests' sizes */
    bool without_odd; /* leave out those of `odd` */
};

struct forecast {
    struct point *points; /* the sum of step 3, in shares of its requests; NULL if no day has any */
    size_t count;
    uint32_t step;
    double least_share; /* less than one request, to stand for none on a logarithmic scale */
    struct level level;
    double rise;         /* of the coming level over that of the days, as they are weighted */
    struct odd_days odd; /* those that weigh the most */
    double history;      /* in days */
};

/* How many days before its end a forecast looks at. */
double forecast_memory(double horizon);

struct forecast forecast_of(const struct days *days, const struct forecast_question *question);
void forecast_free(struct forecast *forecast);

struct outlook forecast_at(const struct forecast *forecast, uint32_t ports);
uint32_t forecast_ports_for(const struct forecast *forecast, double target);

/* The same if the coming level were certain. */
uint32_t forecast_ports_without_doubt(const struct forecast *forecast, double target);

#endif
