/*
 * What a source tells when it has no line for each request: polled counts, totals by interval and
 * the ports that are owned. They are stored as they came, and become sessions only when analysed.
 */
#ifndef PACXD_COMMON_AGGREGATE_H
#define PACXD_COMMON_AGGREGATE_H

#include <stdbool.h>
#include <stdint.h>

#include "common/civil.h"

/* A number that the source does not give. */
#define NOT_TOLD UINT32_MAX

/* An interval that is longer than this hides the busy time that decides the need. */
#define LONGEST_INTERVAL_MS HOUR_MS

/* A hold is drawn no longer than this many means. One exponential hold in 500 million is longer. */
#define LONGEST_HOLD_MEANS 20

/* A switch keeps one kind, so that no request is counted twice. The values are in the database. */
enum history_kind {
    HISTORY_OF_EVENTS,
    HISTORY_OF_COUNTS,
    HISTORY_OF_TOTALS,
};

/* A class at one moment. In a list that was read back, `in_use` is NOT_TOLD where a gap begins. */
struct poll {
    int64_t at_ms;
    uint32_t in_use;
    uint32_t capacity, queued; /* these and the next may be NOT_TOLD */
    uint32_t reserved;         /* kept for somebody and idle; they are not among `in_use` */
};

struct total {
    int64_t start_ms;
    int64_t hold_ms; /* the mean of those that were served; NO_TIME if none was */
    uint32_t length_ms;
    uint32_t offered, abandoned; /* the second are among the first, or NOT_TOLD */
};

/* A holder whom a poll lists. */
struct checkout {
    int64_t seen_ms, start_ms;
    int64_t handle; /* the server's number for it */
    uint32_t units;
};

enum aggregate_kind {
    AGGREGATE_POLL,
    AGGREGATE_TOTAL,
    AGGREGATE_CHECKOUT,
    AGGREGATE_CAPACITY, /* a poll that has only its time and its capacity */
};

union aggregate_figures {
    int64_t at_ms; /* each of the others begins with its time */
    struct poll poll;
    struct total total;
    struct checkout checkout;
};

/* Labels are clean UTF-8. Only a checkout has a terminal, and the others have "". */
struct aggregate {
    enum aggregate_kind kind;
    const char *switch_name, *class_name, *terminal;
    union aggregate_figures of;
};

/* Whether it shows that its time was observed. The others only add to what does. */
static inline bool aggregate_is_history(const struct aggregate *aggregate)
{
    return aggregate->kind == AGGREGATE_POLL || aggregate->kind == AGGREGATE_TOTAL;
}

static inline uint32_t told_or_zero(uint32_t count)
{
    return count == NOT_TOLD ? 0 : count;
}

/* The ports that a poll shows to be wanted. */
static inline uint32_t poll_wanted(const struct poll *poll)
{
    return told_or_zero(poll->in_use) + told_or_zero(poll->queued);
}

/*
 * A class whose count has passed this is analysed in blocks of ports, so that the work does not
 * grow with the size of the numbers. A block is at most 0.2% of the peak.
 */
#define POLL_MOST_BLOCKS 1024

static inline uint32_t poll_block_ports(uint32_t peak)
{
    uint32_t ports = 1;

    while (peak / ports > POLL_MOST_BLOCKS)
        ports *= 2;
    return ports;
}

#endif
