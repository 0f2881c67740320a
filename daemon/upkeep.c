#include "daemon/upkeep.h"

#include "common/clock.h"
#include "common/memory.h"
#include "daemon/writer/configured_ports.h"
#include "store/ingest/feeds.h"

enum {
    STEP_US = 20000 /* of pruning in one transaction */
};

static void store_beat(struct store *store, void *now_ms)
{
    feeds_alive(store_db(store), *(const int64_t *)now_ms);
}

void upkeep_beat(struct writer *writer)
{
    const int64_t now_ms = clock_wall_ms();

    writer_call(writer, store_beat, &now_ms, sizeof now_ms);
    writer_save_load(writer);
}

struct step {
    struct job job;
    struct upkeep *upkeep;
    struct pruning reached;
    bool more;
};

static void prune(struct job *job, struct store *store)
{
    struct step *step = (struct step *)job;
    const int64_t deadline_us = clock_real_us() + STEP_US;

    step->reached = step->upkeep->round;
    do
        step->more = prune_step(store, &step->reached);
    while (step->more && clock_real_us() < deadline_us);
}

static void note_progress(struct job *job, bool committed UNUSED)
{
    const struct step *step = (const struct step *)job;

    step->upkeep->round = step->reached;
    step->upkeep->pruning = step->more;
}

void upkeep_tend(struct upkeep *upkeep, struct config *config, struct writer *writer,
                 const struct writer_status *status, bool feeds_behind)
{
    const int64_t now_ms = clock_steady_ms();

    if (status->stalled_ms != NO_TIME) /* chores would pile up */
        return;
    if (now_ms >= upkeep->next_beat_ms) {
        upkeep->next_beat_ms = now_ms + MINUTE_MS;
        upkeep_beat(writer);
    }
    if (status->committed < upkeep->ticket)
        return;
    if (!upkeep->pruning && !feeds_behind && now_ms >= upkeep->next_round_ms) {
        upkeep->next_round_ms = now_ms + HOUR_MS;
        upkeep->round =
            (struct pruning){.now_ms = clock_wall_ms(), .retention_ms = config->retention_ms};
        upkeep->pruning = true;
        configured_ports_record(writer, config, WRITER_DAEMON);
    }
    if (status->unsettled) {
        upkeep->ticket = writer_settle(writer);
    } else if (upkeep->pruning) {
        const struct step step = {.job = {prune, note_progress, 0, NULL}, .upkeep = upkeep};

        upkeep->ticket = writer_submit(writer, mem_copy(&step, sizeof step));
    }
}
