/* What each terminal did: how much it asked for and held, and what it never gave back. */
#ifndef PACXD_MODELS_LOG_TERMINALS_H
#define PACXD_MODELS_LOG_TERMINALS_H

#include "models/log/class_log.h"

/* A port is stuck once it has been held this long: no shift or weekend explains that. */
#define STUCK_MS WEEK_MS

struct terminal_use {
    uint32_t terminal;
    uint32_t requests, connects;
    double connected_ms; /* in sessions that were not cut */
    double port_ms;      /* ports times time, within the window */
};

/* As the terminals' numbers sort, for the caller to free. Terminal 0 is left out. */
struct terminal_use *terminals_use(const struct class_log *log, size_t *count);

/* The ports in use if each terminal were at its own peak; INT64_MAX if some session names none. */
int64_t terminals_could_hold(const struct class_log *log);

/*
 * For each session, whether its terminal gave a port back within `chain_ms` before: the next of
 * a chain of jobs, which says nothing of who else is waiting. The array is the caller's.
 */
bool *terminals_find_successors(const struct class_log *log, int64_t chain_ms);

/* Ports that a terminal has held without a break since some time, and holds still. */
struct stuck {
    uint32_t terminal, units;
    int64_t since_ms;
};

/*
 * Where a terminal holds several ports the store ends its oldest session first, so after a lost end
 * line each session is given the end of the next, and none looks old. Ending the newest first gives
 * the same use, and leaves the stuck ones open. The list is the caller's, oldest first.
 */
struct stuck *terminals_find_stuck(const struct class_log *log, size_t *count);

/* Pairs the sample's own sessions in that way, and drops the stuck ones. Returns how many are left.
 */
size_t terminals_drop_stuck(const struct class_log *log, struct session *sessions);

#endif
