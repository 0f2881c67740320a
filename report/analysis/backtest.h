/* How each basis would have fared: it takes the advice as of a past date, and scores what followed.
 */
#ifndef PACXD_REPORT_ANALYSIS_BACKTEST_H
#define PACXD_REPORT_ANALYSIS_BACKTEST_H

#include "report/analysis/log_reader.h"
#include "report/analysis/pools.h"

struct backtest_request {
    int64_t from_ms; /* of the first training window; NO_TIME is the first midnight */
    int64_t train_ms, test_ms, step_ms;
    int64_t least_history_ms; /* before the first test window; at most `train_ms` */
    uint32_t least_requests;  /* in the training window, for a class to take part */
    uint32_t most_folds;      /* spread evenly; 0 is all */
    enum session_choice choice;
    const struct pool_spec *pools;
    size_t pool_count;
};

enum {
    BACKTEST_PROBES = 2 /* counts of ports at which the stated chances are checked */
};

struct backtest_score {
    int64_t served, ports;

    /* The requests that were said to be served in time, less those that were. */
    double overstated[BACKTEST_PROBES];
};

struct backtest_scores {
    char *switch_name, *label; /* NULL in the total */
    int64_t trials;            /* pairs of a class and a test window */
    int64_t requests, hindsight_ports;
    struct backtest_score by[BASES];
    struct backtest_score peak; /* of buying for the peak of the training window's demand */
};

struct backtest {
    int64_t folds; /* test windows */
    struct backtest_scores total, *classes;
    size_t class_count;
};

/* How far off the stated chances were, as a share: pooled for each probe, and then without sign. */
double backtest_off(const struct backtest_scores *scores, enum basis basis);
void backtest_free(struct backtest *result);

/* Fails if the history is too short, and says what it needs. */
bool backtest_run(struct db *db, const struct config *config,
                  const struct backtest_request *request, struct backtest *result,
                  struct error *error);

#endif
