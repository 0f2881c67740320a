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
#include "models/log/in_use.h"
#include "models/replay/replay.h"

/* The limit that hid demand, and 0 if none did. Where the sample has ports, it is its last. */
uint32_t hidden_find_ceiling(const struct class_log *log, const struct in_use *use);

/* In order of arrival, for the caller to free. `scale` is a factor on their rate. */
struct request *hidden_draw(const struct class_log *log, const struct in_use *use, uint32_t ceiling,
                            double scale, struct holds *holds, size_t *count);

#endif
