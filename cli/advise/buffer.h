/* The part of advise_ingest() that follows from the commit interval. */
#ifndef PACXD_CLI_ADVISE_BUFFER_H
#define PACXD_CLI_ADVISE_BUFFER_H

#include "cli/advise/finding.h"

#define PROMISE_S 0.25 /* from a line's arrival to its commit */
#define MOST_LINES 1e7 /* that a key under `ingest:` takes */

/* The writer and its worst burst. Rates are lines a second. */
struct writer_pace {
    double commit_s, longest_commit_s;
    double store_rate; /* between commits */
    double peak_rate, burst_s;
    double interval_s;
};

/* Lines a second, with the time that commits take. */
static inline double pace_throughput(const struct writer_pace *pace)
{
    return pace->store_rate * pace->interval_s / (pace->interval_s + pace->commit_s);
}

void advise_buffer(const struct writer_pace *pace, uint32_t buffer_today, struct finding *finding);

#endif
