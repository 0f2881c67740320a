/* Measures the writer's load, for `pacxd advise`. Times are from clock_real_us(). */
#ifndef PACXD_DAEMON_WRITER_METER_H
#define PACXD_DAEMON_WRITER_METER_H

#include "store/results/results.h"

struct commit_cost {
    int64_t lines, line_us, commit_us;
};

struct meter {
    struct writer_load load;
    int64_t started_us;
    int64_t second, lines; /* the second now being counted */
    int64_t burst_s;
};

/* Goes on from what earlier runs measured. */
struct meter meter_start(struct writer_load earlier, int64_t now_us);
void meter_note_arrival(struct meter *meter, int64_t now_us, int64_t lines);
void meter_note_commit(struct meter *meter, struct commit_cost cost);
struct writer_load meter_read(const struct meter *meter, int64_t now_us);

#endif
