/*
 * A proxy's backend whose requests are each tied to one server, by a cookie or a hash. Every server
 * then has a queue of its own, and a free slot on another does not help. So each server's requests
 * are replayed alone, on an equal share of the slots.
 */
#ifndef PACXD_MODELS_REPLAY_SERVER_QUEUES_H
#define PACXD_MODELS_REPLAY_SERVER_QUEUES_H

#include "models/replay/day_curves.h"

/* As days_replay(). The curves are for the slots of all the servers together. */
struct days server_queues_replay(const struct demand *demand, const struct zone *zone,
                                 uint32_t servers, uint32_t also);

#endif
