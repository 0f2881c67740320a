/*
 * Replay plus headroom for what the window did not show, by one rule for every class.
 *
 * Each day has a need: the ports that would have served the target share of that day's requests.
 * Days are weighted by their requests, so idle weekends do not count as variation. The headroom is
 * the largest of three margins, plus the trend of the needs carried to the middle of next week:
 *
 *     spread   their standard deviation as a prediction error, s·√(1 + 1/n) for n days
 *     size     the units of a mean request, less one: room for one more such request
 *     doubt    √replay / n: with a single day, the noise of a Poisson count; it soon fades
 */
#ifndef PACXD_MODELS_FORECAST_H
#define PACXD_MODELS_FORECAST_H

#include "models/replay.h"

struct forecast {
    uint32_t ports;
    double spread, size, doubt, trend; /* in ports */

    /* A day that stands alone above the others, and sets the replay's ports. */
    int64_t surge_ms; /* its local midnight; NO_TIME if there is none */
    uint32_t ports_without_surge;
};

struct forecast forecast_of(const struct demand *demand, const struct zone *zone, double target,
                            uint32_t replay_ports);

#endif
