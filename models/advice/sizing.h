/* One class's chance and wait against its ports, on each of the four bases. */
#ifndef PACXD_MODELS_ADVICE_SIZING_H
#define PACXD_MODELS_ADVICE_SIZING_H

#include "models/advice/summary.h"
#include "models/advice/track_record.h"
#include "models/queueing/allocate.h"
#include "models/queueing/steady.h"

enum basis {
    BASIS_AVERAGE,
    BASIS_BUSIEST,
    BASIS_REPLAY,
    BASIS_FORECAST,
    BASES,
};

extern const char *const basis_names[BASES + 1];

enum rate_rule {
    RATE_CALIBRATED,   /* Λ/(M - Λh): the model carries the traffic that was measured */
    RATE_PER_TERMINAL, /* Λ/M, the report's */
};

struct sizing_rules {
    double target;
    int64_t within_ms;
    enum criterion criterion;
    enum rate_rule rate;
    double population; /* M; 0 if infinite */
    double patience_s; /* 0 if nobody leaves */
    bool no_queue;
    double growth;
    double horizon; /* in days */
    int64_t end;    /* the date on which it begins */
};

struct replayed;

struct sizing {
    struct sizing_rules rules;
    uint32_t least[BASES], need[BASES]; /* s_min and s_max */
    struct steady steady[BASIS_REPLAY];
    struct traffic traffic;
    struct forecast forecast;
    struct track_record record;
    uint32_t step;        /* the ports that whole requests fill are multiples of this */
    uint32_t most_needed; /* by any request in the history */
    uint32_t bound;       /* all that a settled circle of terminals can hold, or NO_PORTS */
    bool bounded;         /* the forecast would have asked for more than that */
    uint32_t
        without_odd[BASES]; /* the need without the forecast's odd days, by replay or forecast */
    const struct digest *window;
    struct replayed *replayed;
    size_t replayed_count;
};

/*
 * The class must have a completed session. `history` is the window's days and the earlier ones, and
 * is not needed afterwards; the window is. Replay is exact while the window has its demand.
 */
void sizing_start(struct sizing *sizing, const struct digest *window, const struct days *history,
                  int64_t earlier_peak, double observed_s, const struct sizing_rules *rules);

/* Solves the steady models again for a finite population, which may depend on the other classes. */
void sizing_set_population(struct sizing *sizing, double population);

void sizing_end(struct sizing *sizing);

struct outlook sizing_at(struct sizing *sizing, enum basis basis, uint32_t ports);
double sizing_wait_quantile_s(struct sizing *sizing, enum basis basis, uint32_t ports,
                              double share);

/* The rows of a claim, for the caller to free. A long table is replayed in steps, and interpolated.
 */
struct claim_row *sizing_rows(struct sizing *sizing, enum basis basis, uint32_t least,
                              uint32_t most);

#endif
