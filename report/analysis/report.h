/*
 * The one value that the analysis yields. Text, JSON, CSV, the page and every webhook are
 * renderings of it. A figure that does not exist is NaN, NO_TIME or NO_PORTS.
 */
#ifndef PACXD_REPORT_ANALYSIS_REPORT_H
#define PACXD_REPORT_ANALYSIS_REPORT_H

#include "models/advice/track_record.h"
#include "report/analysis/remedy.h"
#include "report/analysis/shortage.h"
#include "report/analysis/switch_advice.h"
#include "report/analysis/warning.h"
#include "store/results/results.h"

enum {
    REPORT_PAST_RUNS = 60,
    REPORT_MOST_CHARTS = 200,
    REPORT_TOP_TERMINALS = 10,
    REPORT_WORST_SHORTAGES = 5,
};

struct what_if {
    const char *name; /* CLASS or SWITCH/CLASS */
    uint32_t ports;
};

enum report_purpose {
    PURPOSE_REPORT,
    PURPOSE_OPTIONS, /* every class is searched for remedies, and only a page has the record */
    PURPOSE_COUNTS,  /* neither remedies nor a record: for the other side of a pool */
};

struct report_request {
    enum report_purpose purpose;
    struct span asked;
    uint32_t budget;       /* for every switch; NO_PORTS leaves the configured ones */
    const char *table_for; /* the class that gets a table of ports against chance, or NULL */
    bool charts;           /* for the page */
    double growth;
    const struct what_if *what_ifs;
    size_t what_if_count;
    const struct pool_spec *pools;
    size_t pool_count;
    struct summary_cache *cache; /* or NULL; it never changes an answer */
    bool anonymous;              /* terminals get numbers in place of their names */
};

#define REPORT_AS_USUAL .asked = {NO_TIME, NO_TIME}, .budget = NO_PORTS

struct table_row {
    uint32_t ports;
    struct outlook by[BASES];
};

/* What a count near today's or the advice would serve and cost. */
struct nearby_count {
    uint32_t ports, maxconn;  /* the second is for each server of a proxy; otherwise 0 */
    double expected;          /* by class_expects() */
    double replayed;          /* the share of the window's own requests that it serves in time */
    double cost, cost_change; /* a year, and against today's; NaN without a price or count */
    bool under_target;
};

struct named_use {
    char *name;
    double port_hours, share; /* of a heavy user */
    int64_t ports;            /* of one who never gives them back */
};

struct class_report {
    const struct class_source *source;
    const struct class_config *config;
    const char *label;
    int64_t in_use, waiting; /* as of the newest event */
    struct sizing_rules rules;

    struct traffic traffic;
    struct demand_facts demand;
    int64_t retries, retry_gap_ms; /* the first are sessions that were folded into earlier ones */
    struct outcome_shares observed;
    bool refuses;
    int64_t terminals, could_hold, orphans;
    int64_t users; /* of a licence, whose terminals are user@host pairs; otherwise 0 */
    int64_t peak_in_use, earlier_peak, overuse;
    int64_t peak_ms; /* when the peak was first reached */
    int64_t seeming_ports;
    uint32_t former_ports; /* before a change within or after the window */
    struct port_hours
        port_hours;     /* levels of the window, and months of the forecast's history too */
    size_t named_ports; /* a proxy's servers, a queue's agents or a line's channels */
    int64_t doubled;    /* sessions that began while their named port had another */
    double slowdown;    /* by named_ports_slowdown() */
    struct named_use top[REPORT_TOP_TERMINALS];
    size_t top_count;
    int64_t expires_ms;
    uint32_t ports_by_holder;   /* the need if each user@host counted once; or NO_PORTS */
    struct named_holders names; /* of a licence whose seats are assigned by name */
    const char *component;      /* of a package: the one that needs the most of it */
    uint32_t servers;           /* of a proxy; otherwise 0 */
    bool server_queues;

    struct {
        int64_t ports, lately; /* never free in the window; and stuck for a week since its start */
        struct named_use *holders; /* most ports first */
        size_t holder_count;
        uint32_t need_without;
    } never_free;

    bool sized;           /* it has a completed session, and so a number for each basis */
    bool thin;            /* too little data to advise a move */
    bool need_is_hidden;  /* its counts were often at a ceiling, so the advice is only a least */
    bool rare;            /* few requests, although it was watched for long */
    uint32_t need[BASES]; /* before bounds and the budget */
    uint32_t wanted;      /* the chosen basis's, with its reason applied */
    enum reason reason;
    uint32_t ports_low, ports_high;
    struct allotment by[BASES]; /* after bounds and the budget */
    struct allotment advised, current;
    double price, cost_now, cost_advised, cost_change; /* a year; NaN without a price or count */
    uint32_t maxconn;                                  /* for each server of a proxy; otherwise 0 */

    struct {
        /* The ports that are there for the trend, for the drift, and for a short history. */
        double trend, spread, doubt;
        double rise, history_days;
        uint32_t step;
        int64_t last_day_ms; /* the date of its last request */
        int64_t odd_day_ms;  /* its local midnight */
        uint32_t without_odd;
        struct track_record record;
    } forecast;

    struct {
        uint32_t ports; /* today's; if none are configured, the seeming ones */
        double steady_no_wait, replay_no_wait, replay_in_time;
    } evidence;
    struct {
        uint32_t ports; /* Erlang A with the measured patience, if anyone left */
        struct steady_point point;
    } leaving;
    struct {
        uint32_t ports;
        struct outlook outlook, replay;
        double p95_wait_s, replay_p95_wait_s;
        bool asked; /* by name, and not as today's ports under growth */
    } what_if;

    bool detailed; /* it is asked about, or among the first of a switch that may have thousands */
    struct nearby_count *nearby; /* fewest first */
    size_t nearby_count;
    struct rule_findings rule; /* of the rules of use that it is sized under */
    struct remedies remedies;
    struct shortages shortages; /* for the page: the worst of the window */
    struct pool_sides *sides;   /* of a pool that the request made; or NULL */

    struct table_row *table;
    size_t table_count;
    struct chart_data *chart_data;
    struct past_advice *past; /* newest first */
    size_t past_count;
    struct warnings warnings; /* what should change a decision, gravest first */
    struct warnings notes;    /* of the evidence */
};

/* Costs a year, of the classes that have both a price and a count today. */
struct known_costs {
    int64_t classes;
    double now, advised, change;
    int64_t uncounted; /* the classes left out, which have a price and advice but no count */
};

struct switch_report {
    const char *label;
    struct vocabulary words;
    uint32_t budget;
    double max_cost;
    struct class_sources sources;
    struct observed_time observed;
    struct class_report *classes;
    size_t class_count;
    int64_t requests;
    int64_t orphans;       /* ends without a start, of any class or none */
    int64_t first_ms;      /* of its whole history */
    size_t classes_before; /* that have sessions, but none in the window */
    int64_t current_total; /* -1 unless every class has configured ports */
    int64_t advised_total, totals[BASES];
    int64_t shortfall, spare;      /* of the budget; the first is above 0 if nothing can fit it */
    bool greedy;                   /* the greedy allocator stood in for the optimal one */
    double cost_now, cost_advised; /* of the classes that have a price */
    double cost_shortfall;
    struct known_costs known_costs;
    double days_to_record; /* the history that a record takes, if no class has one; otherwise 0 */
    struct warnings warnings;
    struct warnings gathered; /* each stands for a warning that several classes have */
};

/* The ports that join two switches, in both directions. */
struct link_report {
    const char *ends[2];
    int64_t ports, current_ports; /* the second is -1 unless all are configured */
};

/* From a terminal on one switch to a class on another, by the best route. */
struct path_report {
    const char *from, *to, *class_label;
    uint32_t hops;
    double p_no_wait;
};

enum direction {
    MORE,
    FEWER,
    FRESH, /* today's ports are not known */
    DIRECTIONS,
};

/* A class for which class_moves() holds. */
struct move {
    const struct switch_report *switch_report;
    const struct class_report *class_report;
    int64_t change; /* all of the advice, if today's ports are not known */
    enum direction direction;
};

enum step_kind {
    STEP_SPARE, /* ports of the budget that no class has today go to a class */
    STEP_MOVE,  /* one class's ports go to another */
    STEP_ADD,
    STEP_FREE,
    STEP_PROVIDE, /* today's ports are not known */
    STEP_PLAN,    /* class_goes_by_the_hour() holds, so the step has no ports */
    STEP_KINDS,
};

/* One thing to do. Together the steps bring about the moves. */
struct step {
    enum step_kind kind;
    const struct switch_report *switch_report;
    const struct class_report *from, *to; /* one of them may be NULL */
    int64_t ports;
    double cost; /* a year, and negative for a saving; NaN without a price */
};

/* The steps of one kind, which stand together in the report's list. */
struct step_group {
    const struct step *steps;
    size_t count;
    int64_t ports;
    double cost; /* of those that have a price */
};

/* The one warning that most puts the decision in doubt. */
struct caveat {
    const struct switch_report *switch_report; /* NULL if there is none */
    const struct class_report *class_report;   /* NULL if it is not one class's */
    const struct warnings *warnings;
    size_t place;
    int64_t others; /* further classes that move and have a grave warning */
};

/* What became of the demand of some classes. The figures are counts of requests. */
struct request_totals {
    int64_t classes;
    double requests, in_time, refused, abandoned, hidden;
};

struct site_totals {
    struct vocabulary words; /* that fit every switch */
    int64_t classes, sized, needs_hidden;
    struct request_totals all, short_of_target;
    bool allows_wait; /* some class's target does */
    int64_t ports_now, ports_advised, shortfall;
    bool ports_known; /* every class that is advised has a count today */
    bool priced;      /* some class has a price */
    double cost_advised;
    struct known_costs known_costs;
    double cost_buying, cost_cheapest; /* of meeting every target, without and with the remedies */
};

struct report {
    struct config *config;
    struct report_request request;
    struct span shown; /* NO_TIME at both ends if there is no event */
    struct switch_report *switches;
    size_t switch_count;
    struct site_totals totals;
    struct move *moves; /* largest first, and more ports before fewer */
    size_t move_count;
    struct step *steps; /* by kind, and then the dearest or largest first */
    size_t step_count;
    struct step_group groups[STEP_KINDS];
    struct caveat caveat;
    struct link_report *links;
    size_t link_count;
    struct path_report *paths;
    size_t path_count;
    struct warnings warnings;

    struct pool_sides **pools; /* that were tried as remedies */
    size_t pool_count;

    struct aliases *aliases;
    struct class_record *records;
    size_t record_count;
};

void report_free(struct report *report);

bool what_if_names(const struct what_if *what_if, const struct class_report *class_report);

/*
 * Whether one count for all hours would mislead, so that the sentences point to the plan. That is
 * so for agents, who work shifts, and for ports that are seen to vary, unless a count is
 * configured.
 */
bool class_goes_by_the_hour(const struct switch_report *switch_report,
                            const struct class_report *class_report);

/* The share that the chosen basis expects to be served as promptly as the class's target asks. */
double class_expects(const struct report *report, const struct class_report *class_report,
                     const struct outlook *outlook);

static inline bool class_falls_short(const struct class_report *class_report,
                                     const struct outlook *outlook)
{
    return outlook->chance < class_report->rules.target;
}

/* Whether its advice differs from today's ports, or has none to compare with. */
static inline bool class_moves(const struct class_report *class_report)
{
    return class_report->advised.ports != NO_PORTS &&
           class_report->advised.ports != class_report->current.ports;
}

#endif
