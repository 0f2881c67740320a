/* One class's chance and wait against its ports, on each of the four bases. */
#ifndef PACXD_MODELS_ADVICE_SIZING_H
#define PACXD_MODELS_ADVICE_SIZING_H

#include "common/aggregate.h"
#include "models/advice/summary.h"
#include "models/forecast/forecast.h"
#include "models/log/stuck.h"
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

/* All that is known of a class as of a date. */
struct class_past {
    struct summary window;
    struct days days;         /* the window's, and the earlier ones that the forecast reads */
    struct port_hours months; /* likewise, without the levels */
    int64_t earlier_peak;

    enum history_kind keeps;
    int64_t retry_gap_ms;
    bool some_leave;       /* after waiting for a while */
    bool passing;          /* small requests go ahead of large ones */
    uint32_t servers;      /* of a proxy, which share its ports equally; otherwise 0 */
    bool server_queues;    /* each of them has a queue of its own */
    const char *component; /* of a licence package: the one whose past this is */
    bool has_ports;
    int64_t seeming_ports;      /* by in_use_seeming_ports(), or the ceiling that hid demand */
    struct ports_change change; /* the last in the window, with the ports before it; or NO_TIME */
    struct stuck *stuck;        /* at the window's end */
    size_t stuck_count;
};

void class_past_free(struct class_past *past);

/*
 * The most ports that a settled circle of terminals can hold, or NO_PORTS. Drawn holds, hidden
 * requests and doubt know nothing of who asks, so without this bound they could outnumber the
 * users.
 */
uint32_t class_past_bound(const struct class_past *past, double growth_factor);

struct sizing_rules {
    double target;
    int64_t within_ms;
    enum criterion criterion;
    enum rate_rule rate;
    double population; /* M; 0 if infinite */
    double patience_s; /* 0 if nobody leaves */
    bool no_queue;
    double growth;  /* as a factor */
    double horizon; /* in days */
    int64_t end;    /* the date on which the horizon begins */
};

struct sizing {
    struct sizing_rules rules;
    struct traffic traffic;
    struct traffic ruled; /* what the rules of use leave of that, for the steady models */
    uint32_t least[BASES], need[BASES]; /* s_min and s_max */
    struct steady steady[BASIS_REPLAY];
    struct curve replay;      /* of the window */
    struct forecast forecast; /* it has no points if the history has no request */
    uint32_t servers;         /* every count is a multiple of this, which is at least 1 */
    uint32_t most_needed;     /* by any request in the history */
    uint32_t bound;           /* by class_past_bound() */
    bool bounded;             /* the forecast would have asked for more than that */
    bool misfits_wait;        /* a request for more ports than there are waits without end */
};

/* The window must have a completed session. The sizing keeps nothing of `past`. */
struct sizing sizing_of(const struct class_past *past, const struct traffic *traffic,
                        const struct sizing_rules *rules);
void sizing_free(struct sizing *sizing);

/* For seats that are assigned by name: it needs one for each name, whatever the traffic. */
void sizing_set_names(struct sizing *sizing, uint32_t names);

/* Solves the steady models again for a finite population, which may depend on the other classes. */
void sizing_set_population(struct sizing *sizing, double population);

struct outlook sizing_at(struct sizing *sizing, enum basis basis, uint32_t ports);

/* The wait that a share of the requests stay within. For replay it is an approximation. */
double sizing_wait_quantile_s(struct sizing *sizing, enum basis basis, uint32_t ports,
                              double share);

/* The forecast's need from other days than its own; see `freed` in forecast.h. */
uint32_t sizing_forecast_need(const struct sizing *sizing, const struct days *days,
                              const uint32_t *freed);

#endif
