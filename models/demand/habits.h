/*
 * How a class's users behave when they find no port. This is learnt once, from the end of the
 * window, and then applied to every day of the history. So a day's demand does not depend on how
 * much else is read with it.
 */
#ifndef PACXD_MODELS_DEMAND_HABITS_H
#define PACXD_MODELS_DEMAND_HABITS_H

#include "models/demand/hidden.h"
#include "models/demand/retries.h"

#define RETRY_GAP_LEARNT_MS INT64_C(-1)

/* What the configuration says about a class's demand. */
struct demand_settings {
    int64_t retry_gap_ms; /* or RETRY_GAP_LEARNT_MS */
    int64_t within_ms;
    bool finds_hidden;
    bool has_servers; /* its named ports are the servers of a proxy */
    bool no_queue;    /* whatever the log shows */
};

/* If nobody was held up then nothing is known, and people are taken to wait without end. */
struct patience {
    bool known;
    bool refuses;   /* people were refused, and none was ever queued */
    double at_once; /* the share of the held-up who leave at once */
    double mean_ms; /* how long the others stay; 0 is without end */
};

struct habits {
    int64_t retry_gap_ms;
    struct patience patience;
    bool passing; /* small requests were seen to go ahead of large ones */
    struct hidden_rates hidden;
};

/* The patience is rounded, so that one more session seldom changes the demand of earlier days. */
struct habits habits_learn(const struct class_log *log, const struct in_use *use,
                           const struct demand_settings *settings);

/* The patience that these requests show. */
struct patience habits_patience(const struct class_log *log, const struct folded *folded,
                                size_t count);

#endif
