/*
 * From the sessions that a log shows to the requests that people would have made with enough ports.
 * The two differ just where advice matters: when the pool is full. docs/evidence/method.md has an
 * example.
 *
 * Retries are folded (retries.h), and what a full pool hid is put back (hidden.h). A request that
 * never got a port is given a hold (holds.h), and a cut session holds at least until it was cut.
 * Each request is also given a patience. One who left has exactly the patience that the log shows.
 * The others have their wait, plus a draw from the class's patience (habits.h). Every draw is the
 * same on every run.
 */
#ifndef PACXD_MODELS_DEMAND_DEMAND_H
#define PACXD_MODELS_DEMAND_DEMAND_H

#include "models/demand/habits.h"

/* Which way to lean in what the log does not show. */
enum guess {
    GUESS_LIKELY,
    GUESS_LEAST, /* nothing was hidden, and lost requests were short */
    GUESS_MOST,
    GUESSES,
};

/* What became of the scored requests. One that was refused or abandoned may be served later. */
struct fates {
    int64_t requests; /* that left a line */
    int64_t at_once, in_time, refused, abandoned;
    int64_t hidden; /* that were put back, and are not among the others */
};

struct demand_facts {
    struct fates all, recent; /* the second are since the log's last change of ports */
    int64_t lost;             /* never got a port */
    int64_t reserved;         /* refused, says the log, because the free ports were reserved */
    int64_t refused_idle;     /* refused although enough of the ports were not in use */
};

/*
 * Sessions in progress at the log's start arrive then. What became of the requests is added to
 * `facts`.
 */
struct demand demand_of(const struct class_log *log, const struct in_use *use,
                        const struct demand_settings *settings, const struct habits *habits,
                        enum guess guess, struct demand_facts *facts);

void demand_add_facts(struct demand_facts *total, const struct demand_facts *more);

#endif
