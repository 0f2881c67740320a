/*
 * One piece of a class's history, taken through demand, rules and replay. What is left is a
 * summary, which has all that the advice and the report need and none of the sessions. Summaries
 * add up, so memory follows the size of a piece and not that of the history.
 */
#ifndef PACXD_MODELS_ADVICE_SUMMARY_H
#define PACXD_MODELS_ADVICE_SUMMARY_H

#include "models/demand/demand.h"
#include "models/demand/estimate.h"
#include "models/log/chart_data.h"
#include "models/log/named_ports.h"
#include "models/log/port_hours.h"
#include "models/log/terminals.h"
#include "models/replay/day_curves.h"
#include "models/rules/rules.h"

enum summary_detail {
    SUMMARY_RATES,  /* for the live estimates: `sums` and `facts` */
    SUMMARY_CURVES, /* for days long before the window: the days, the peak and the months */
    SUMMARY_WHOLE,
};

/*
 * The first log has all the class's sessions. If the class is a pool whose members had ports of
 * their own, each member's log follows, and the demand is made from those.
 */
struct piece {
    struct class_log *logs;
    const struct habits *habits; /* for each log */
    size_t count;

    struct demand_settings settings;
    struct rules rules;
    double target;
    int64_t seeming_ports;   /* they stand in where the log has none */
    int64_t busiest_from_ms; /* the busiest half hour may not begin before this */
    uint32_t server_queues;  /* the servers, if each has a queue of its own; otherwise 0 */
    enum summary_detail detail;
    bool with_chart;
    bool fresh_start; /* the lead-in is not replayed, so it leaves no queue */
};

struct summary {
    struct traffic_sums sums;
    struct demand_facts facts;
    bool refuses;

    struct rule_effects effects;
    struct days days;
    int64_t peak, peak_ms;
    struct port_hours port_hours;

    int64_t sessions; /* with those in progress at its start */
    int64_t overuse;  /* the most in use above the ports, since their last change */
    int64_t full_ms;
    double needs[GUESSES]; /* the ports that each guess needs, times the number of requests */
    struct terminals terminals;
    struct named_ports *named_ports;
    struct chart_data *chart_data;
};

/* The piece's requests after the rules, with those of its lead-in. The caller frees them. */
struct demand piece_demand(const struct piece *piece);

struct summary summary_of(const struct piece *piece);

/* Adds the piece just after those added so far. A total starts zeroed, or with blank chart data. */
void summary_add(struct summary *total, const struct summary *later);
void summary_free(struct summary *summary);

#endif
