/*
 * Demand that left no line: those who found every port taken, on a switch that does not log them.
 *
 * The evidence is the refill. If use merely peaks at some number, it falls away from there and
 * seldom comes back. If that number is a limit, a port that is freed is soon taken again, by others
 * and at random times, and yet the use never goes one higher. Only then is anything put back, and
 * only if no request was refused or kept waiting while the class was full.
 *
 * Requests are then drawn through the full spells. Their rate is the one seen at that hour of a
 * working day or a weekend while there was room, scaled to what was seen within a quarter of full.
 * A terminal that asks again within a minute is starting a batch, and batches go on into a spell.
 */
#ifndef PACXD_MODELS_DEMAND_HIDDEN_H
#define PACXD_MODELS_DEMAND_HIDDEN_H

#include "models/demand/holds.h"
#include "models/demand/request.h"
#include "models/log/in_use.h"

enum {
    HIDDEN_SLOTS = 48 /* the hours of a working day, and then those of a weekend's day */
};

struct hidden_rates {
    uint32_t ceiling;            /* the limit that hid demand; 0 if none did */
    uint32_t units;              /* the ports that the median session takes */
    double per_ms[HIDDEN_SLOTS]; /* the rate of requests that begin a batch, or come alone */
    double further;              /* the chance that a request is followed by another of its batch */
};

/* Where the log has ports, only the last count of them can be the ceiling. */
struct hidden_rates hidden_learn(const struct class_log *log, const struct in_use *use);

/* Draws the requests for a log's full spells. `scale` is a factor on their rate. */
struct demand hidden_draw(const struct class_log *log, const struct in_use *use,
                          const struct hidden_rates *rates, double scale, struct holds *holds);

#endif
