/* What the end of a window shows of a class: its users' habits, and the ports that it really had.
 */
#ifndef PACXD_REPORT_ANALYSIS_LESSONS_H
#define PACXD_REPORT_ANALYSIS_LESSONS_H

#include "report/analysis/log_reader.h"
#include "report/analysis/pieces.h"

/* There is a reader, and there are habits, for each of a piece's logs (models/advice/summary.h). */
struct lessons {
    struct log_reader *readers;
    struct habits *habits;
    size_t count;

    int64_t seeming_ports;
    uint32_t servers;   /* of a proxy; otherwise 0 */
    bool server_queues; /* each of them has a queue of its own */
    struct stuck *stuck;
    size_t stuck_count;
};

/* `like` is a reader that lacks only its classes and their ports. */
struct lessons lessons_learn(const struct log_reader *like, const struct class_source *source,
                             const struct class_hours *hours, struct span window,
                             const struct demand_settings *settings);
void lessons_free(struct lessons *lessons);

/* A past that has the lessons, and no summary yet. */
struct class_past lessons_as_past(const struct lessons *lessons, struct span window);

#endif
