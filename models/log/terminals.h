/* How much each terminal asked for and held. The figures of separate logs can be added up. */
#ifndef PACXD_MODELS_LOG_TERMINALS_H
#define PACXD_MODELS_LOG_TERMINALS_H

#include "models/log/class_log.h"

struct terminal_use {
    uint32_t terminal;
    uint32_t requests, connects;
    uint32_t peak;       /* the most ports that it held, or asked to hold, at once */
    double connected_ms; /* in sessions that were not cut */
    double port_ms;      /* ports times time */
};

struct terminals {
    struct terminal_use *uses; /* sorted by terminal; only the heaviest, if there are thousands */
    size_t count;
    bool overlap;    /* some terminal asked for a port while it held another */
    bool incomplete; /* some were left out, or some session names no terminal */

    /* A bit for every terminal that asked, starting with terminal 64 * first_word. */
    uint64_t *asked;
    size_t first_word, words;
};

struct terminals terminals_of(const struct class_log *log);
void terminals_add(struct terminals *total, const struct terminals *more); /* from a zeroed total */
void terminals_free(struct terminals *terminals);

/* How many terminals made a request. */
int64_t terminals_asking(const struct terminals *terminals);

/* The ports in use if each terminal were at its own peak; INT64_MAX if not all are known. */
int64_t terminals_could_hold(const struct terminals *terminals);

/*
 * For each session, whether its terminal gave a port back within `chain_ms` before it. Such a
 * session is the next of a chain of jobs, and says nothing of who else is waiting. The array is the
 * caller's.
 */
bool *terminals_find_successors(const struct class_log *log, int64_t chain_ms);

/*
 * The sessions by terminal, and then in order of arrival, for the caller to free. Each value has a
 * terminal in its upper half, and a place among the sessions in its lower half.
 */
uint64_t *terminals_sort(const struct class_log *log);

/* The end of the values in that order that have the same terminal as the one at `first`. */
size_t terminals_end_of_run(const uint64_t *order, size_t first, size_t count);

#endif
