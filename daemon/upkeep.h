/* The writer's chores: a sign of life each minute, pairing late events, and pruning each hour. */
#ifndef PACXD_DAEMON_UPKEEP_H
#define PACXD_DAEMON_UPKEEP_H

#include "daemon/writer/writer.h"
#include "store/upkeep/prune.h"

/* Start it zeroed. It must outlive the writer. */
struct upkeep {
    int64_t next_beat_ms, next_round_ms; /* by the steady clock */
    uint64_t ticket;                     /* of the last step of pruning */
    struct pruning round;                /* the writer's, until that is committed */
    bool pruning;                        /* likewise */
};

/* Call each second, and whenever the writer has made progress. Pruning waits for the feeds. */
void upkeep_tend(struct upkeep *upkeep, struct config *config, struct writer *writer,
                 const struct writer_status *status, bool feeds_behind);

/* Records that the daemon was running until now. The time after the last of these is a gap. */
void upkeep_beat(struct writer *writer);

#endif
