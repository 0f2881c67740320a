/* One class's chance and wait against its ports, on each of the four bases. */
#ifndef PACXD_MODELS_SIZING_H
#define PACXD_MODELS_SIZING_H

#include "models/allocate.h"
#include "models/forecast.h"
#include "models/steady.h"

#define NO_PORTS UINT32_MAX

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
};

struct outlook {
    double chance; /* what the target is held against */
    double p_no_wait, mean_wait_s;
};

struct replayed;

struct sizing {
    struct sizing_rules rules;
    uint32_t least[BASES], need[BASES]; /* s_min and s_max */
    struct steady steady[BASIS_REPLAY];
    struct demand demand;
    struct forecast forecast;
    struct replayed *replayed;
    size_t replayed_count;
};

/* The class must have a completed session. The sample is not needed afterwards. */
void sizing_start(struct sizing *sizing, const struct sample *sample, const struct traffic *traffic,
                  const struct sizing_rules *rules);
void sizing_end(struct sizing *sizing);

struct outlook sizing_at(struct sizing *sizing, enum basis basis, uint32_t ports);
double sizing_wait_quantile_s(struct sizing *sizing, enum basis basis, uint32_t ports,
                              double share);

/* The rows of a claim, for the caller to free. A long table is replayed in steps, and interpolated.
 */
struct claim_row *sizing_rows(struct sizing *sizing, enum basis basis, uint32_t least,
                              uint32_t most);

#endif
