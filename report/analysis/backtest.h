/* How each basis would have fared: size on a trailing window, score on what followed, roll on. */
#ifndef PACXD_REPORT_ANALYSIS_BACKTEST_H
#define PACXD_REPORT_ANALYSIS_BACKTEST_H

#include "report/analysis/sample.h"

struct backtest_request {
    int64_t from_ms; /* of the first training window; NO_TIME is the first midnight */
    int64_t train_ms, test_ms;
    uint32_t least_requests; /* in the training window, for a class to take part */
    bool all_requests;       /* not only the completed sessions */
};

struct backtest_score {
    int64_t served, ports;
};

struct backtest {
    int64_t folds;  /* test windows */
    int64_t trials; /* pairs of a class and a test window */
    int64_t requests, hindsight_ports;
    struct backtest_score by[BASES];
};

/* Fails if the history is too short, and says what it needs. */
bool backtest_run(struct db *db, const struct config *config,
                  const struct backtest_request *request, struct backtest *result,
                  struct error *error);

#endif
