/*
 * From the sessions that a log shows to the requests that people would have made with enough ports.
 * The two differ just where advice matters: when the pool is full. docs/method.md has an example.
 *
 * Retries are folded (retries.h), and what a full pool hid is put back (hidden.h). A request that
 * never got a port is given a hold (holds.h), and a cut session holds at least until it was cut.
 * Each request is also given the patience that the log shows: one who left waits exactly as long
 * again, and the others that long plus a draw from the class's. Every draw is the same on every
 * run.
 */
#ifndef PACXD_MODELS_DEMAND_DEMAND_H
#define PACXD_MODELS_DEMAND_DEMAND_H

#include "models/log/in_use.h"
#include "models/replay/replay.h"

#define RETRY_GAP_LEARNT_MS INT64_C(-1)

/* Which way to lean in what the log does not show. */
enum guess {
    GUESS_LIKELY,
    GUESS_LEAST, /* nothing was hidden, and lost requests were short */
    GUESS_MOST,
};

/* What people do who find no port. Zero stands for nothing known: they wait without end. */
struct habits {
    bool known;
    bool refuses;       /* no request was ever queued */
    double at_once;     /* the share who leave at once */
    double patience_ms; /* the mean of the others; 0 is endless */
};

struct demand_rules {
    int64_t retry_gap_ms;
    bool finds_hidden;
    bool no_queue; /* whatever the log shows */
    int64_t within_ms;
    enum guess guess;
    struct habits usual; /* for a sample in which nobody was held up */
};

/* What became of the scored requests that left a line. Refused and abandoned may be served later.
 */
struct fates {
    int64_t requests, at_once, in_time, refused, abandoned;
};

struct demand_facts {
    struct fates all, recent; /* the second are since the sample's last change of ports */
    int64_t lost;             /* never got a port */
    int64_t hidden;
    int64_t reserved;     /* refused, says the log, because the free ports were reserved */
    int64_t refused_idle; /* refused although enough of the ports were not in use */
    int64_t retry_gap_ms;
    uint32_t ceiling;     /* that hid demand, or 0 */
    struct habits habits; /* the sample's own */
};

/* Sessions in progress at the start arrive then, and open ones hold to the window's end. */
struct demand demand_of(const struct class_log *log, const struct in_use *use,
                        const struct demand_rules *rules, struct demand_facts *facts);

/* Keeps the requests from a time on. Those in progress then arrive at it, and are not scored. */
void demand_start_at(struct demand *demand, int64_t from_ms);

/* Adds a share of requests, as copies at nearby times; or, if negative, drops it. */
void demand_grow(struct demand *demand, struct span window, double growth);

#endif
