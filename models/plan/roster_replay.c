#include "models/plan/roster_replay.h"

#include <stdlib.h>

#include "common/memory.h"

struct plan_replay plan_replay_start(const struct plan_periods *periods, uint32_t *ports)
{
    struct plan_replay replay = {periods, .pool = {REPLAYER_WITH(REPLAYER_AMPLE)}};

    replay.ports = ports;
    for (size_t i = 0; i < periods->count; i++)
        replay.most_ports = MAX(replay.most_ports, ports[i]);
    return replay;
}

void plan_replay_free(struct plan_replay *replay)
{
    free(replay->ports);
    free(replay->pool.changes);
}

static void take_ports(struct plan_replay *replay, uint32_t units, int64_t from_ms, int64_t to_ms)
{
    if (to_ms > from_ms)
        replayer_offer(
            &replay->pool,
            &(struct request){.at_ms = from_ms, .hold_ms = to_ms - from_ms, .units = units});
    replay->pool.front_ms = from_ms;
}

/* Moves on to a time, and gives the next at which a port may come free; END_OF_TIME for none. */
static int64_t move_to(struct plan_replay *replay, int64_t time_ms)
{
    const struct plan_period *periods = replay->periods->list;
    const size_t last = replay->periods->count - 1;

    while (replay->place < last && periods[replay->place].span.to_ms <= time_ms)
        replay->place++;
    replayer_release(&replay->pool, time_ms);
    return MIN(replay->place < last ? periods[replay->place].span.to_ms : END_OF_TIME,
               replay->pool.count > 0 ? replay->pool.changes[0].at_ms : END_OF_TIME);
}

int64_t plan_replay_offer(struct plan_replay *replay, const struct request *request)
{
    const int64_t latest_ms =
        request->leaves ? request->at_ms + request->patience_ms : END_OF_TIME - 1;
    int64_t start_ms = MAX(request->at_ms, replay->pool.front_ms);

    if (!request->scored) {
        take_ports(replay, request->units, start_ms, request->at_ms + request->hold_ms);
        return 0;
    }
    if (request->units > replay->most_ports)
        return NO_TIME;
    while (start_ms <= latest_ms) {
        const int64_t next_ms = move_to(replay, start_ms);
        if (replay->pool.in_use + request->units <= replay->ports[replay->place]) {
            take_ports(replay, request->units, start_ms, start_ms + request->hold_ms);
            return start_ms - request->at_ms;
        }
        start_ms = next_ms;
    }
    replay->pool.front_ms = MAX(replay->pool.front_ms, latest_ms);
    return NO_TIME;
}
