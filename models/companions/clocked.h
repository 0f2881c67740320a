/*
 * Events gather in an outer buffer and move in batches to a processor with a finite queue. Each
 * transfer halts the processor for a fixed overhead, and what does not fit the queue is lost.
 * Manfield and Tran-Gia, "Queueing Analysis of Scheduled Communications Phases in Distributed
 * Processing Systems" (1981).
 *
 * Events are Poisson and service is exponential. Any one unit of time will do. There is a steady
 * state at every load. One evaluation costs O(places^3).
 */
#ifndef PACXD_MODELS_COMPANIONS_CLOCKED_H
#define PACXD_MODELS_COMPANIONS_CLOCKED_H

#include <stddef.h>
#include <stdint.h>

#include "common/error.h"

#define CLOCKED_MAX_PLACES 1000
#define CLOCKED_MAX_SEARCH_PLACES 256
#define CLOCKED_MAX_BATCH 1000000000

enum clocked_scheme {
    CLOCKED_BY_PERIOD, /* a transfer every `period` */
    CLOCKED_BY_BATCH,  /* a transfer once `batch` events wait; none arise during the overhead */
};

struct clocked_input {
    uint32_t places; /* not counting the one in service */
    double arrival_rate;
    double service_rate;
    double overhead;
    enum clocked_scheme scheme;
    double period;  /* above the overhead */
    uint32_t batch; /* above arrival_rate * overhead */
};

/* Delays are means over the accepted events. */
struct clocked_result {
    double blocking;        /* share of events lost */
    double batch_blocking;  /* share of transfers, empty ones included, that lose any */
    double in_system;       /* time average, the outer buffer apart */
    double mean_wait;       /* from transfer to departure, less the service time */
    double pre_queue_delay; /* in the outer buffer */
    double total_delay;     /* the sum of those two */

    /* CLOCKED_BY_PERIOD only; otherwise 0. */
    double head_wait;  /* from transfer until no event is ahead */
    double start_wait; /* from transfer until service begins */
};

bool clocked_evaluate(const struct clocked_input *input, struct clocked_result *result,
                      struct error *error);

/* The chance that the wait whose mean is head_wait exceeds each time. CLOCKED_BY_PERIOD only. */
bool clocked_wait_exceeds(const struct clocked_input *input, const double *times, size_t count,
                          double *chances, struct error *error);

enum clocked_goal {
    CLOCKED_LEAST_BLOCKING,
    CLOCKED_LEAST_BATCH_BLOCKING,
    CLOCKED_LEAST_WAIT,
    CLOCKED_LEAST_DELAY, /* total_delay */
};

/*
 * Sets input->period or input->batch, as the scheme says, to the best for the goal; on a tie, to
 * the smaller. Fails if the goal only improves towards an end of the range of periods, as a delay
 * can in overload.
 */
bool clocked_search(struct clocked_input *input, enum clocked_goal goal,
                    struct clocked_result *result, struct error *error);

/* The checks of the input with which an evaluation and a search begin. */
bool clocked_check(const struct clocked_input *input, struct error *error);
bool clocked_check_search(const struct clocked_input *input, struct error *error);

#endif
