/*
 * The one value that the analysis yields. Text, JSON, CSV, the page and every webhook are
 * renderings of it. A figure that does not exist is NaN, NO_TIME or NO_PORTS.
 */
#ifndef PACXD_REPORT_ANALYSIS_REPORT_H
#define PACXD_REPORT_ANALYSIS_REPORT_H

#include "report/analysis/log_reader.h"
#include "report/analysis/summary_cache.h"
#include "report/analysis/vocabulary.h"
#include "store/results/results.h"

enum {
    REPORT_PAST_RUNS = 60,
    REPORT_MOST_CHARTS = 200,
    REPORT_TOP_TERMINALS = 10,
};

struct what_if {
    const char *name; /* CLASS or SWITCH/CLASS */
    uint32_t ports;
};

struct report_request {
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

struct warnings {
    char **list;
    size_t count;
};

struct allotment {
    uint32_t ports;
    struct outlook outlook;
};

struct table_row {
    uint32_t ports;
    struct outlook by[BASES];
};

/* Why a class is to have what it is, where that is not simply what its basis needs. */
enum reason {
    REASON_NEED,
    REASON_THIN,   /* kept: there is too little data to move it either way */
    REASON_NOISE,  /* kept: the need differs by one, which chance could explain */
    REASON_MET,    /* kept: it has met its target, and only the forecast's doubt asks for more */
    REASON_IDLE,   /* kept: people were refused while ports stood idle */
    REASON_UNUSED, /* cut to the most that it was seen to use */
    REASON_FEW,    /* no more than its few requests ever needed */
    REASON_USERS,  /* no more than its terminals can hold between them */
    REASON_GROWTH, /* this and the next two: more, although it has met its target */
    REASON_ODD_DAY,
    REASON_BUSIER, /* the forecast's days would miss it, since they weigh differently or reach
                      further back */
};

struct named_use {
    char *name;
    double port_hours, share; /* of a heavy user */
    int64_t ports;            /* of one who never gives them back */
};

/* What happened. The shares are of demand that left a line, since the last change of ports. */
struct outcome_shares {
    int64_t requests;
    int64_t since_ms; /* that change; NO_TIME if the shares are of the whole window */
    double at_once, in_time, refused, abandoned;
    double time_full;
};

struct class_report {
    const struct class_source *source;
    const struct class_config *config;
    const char *label;
    int64_t in_use, waiting; /* as of the newest event */
    struct sizing_rules rules;

    struct traffic traffic;
    struct demand_facts demand;
    struct outcome_shares observed;
    bool refuses;
    int64_t terminals, could_hold, orphans;
    int64_t peak_in_use, earlier_peak, overuse;
    int64_t seeming_ports;
    uint32_t former_ports; /* before a change within or after the window */
    struct port_hours
        port_hours; /* levels of the window, and months of the forecast's history too */
    struct signs *signs;
    struct named_use top[REPORT_TOP_TERMINALS];
    size_t top_count;
    const struct class_report *companion; /* the first class that always goes out with it */
    int64_t expires_ms;

    struct {
        int64_t ports, lately; /* never free in the window; and stuck for a week since its start */
        struct named_use *holders; /* most ports first */
        size_t holder_count;
        uint32_t need_without;
    } never_free;

    bool sized;           /* it has a completed session, and so a number for each basis */
    bool thin;            /* too little data to advise a move */
    bool rare;            /* few requests, although it was watched for long */
    uint32_t need[BASES]; /* before bounds and the budget */
    uint32_t wanted;      /* the chosen basis's, with its reason applied */
    enum reason reason;
    uint32_t ports_low, ports_high;
    struct allotment by[BASES]; /* after bounds and the budget */
    struct allotment advised, current;

    struct {
        double trend, spread,
            doubt; /* in ports: for the coming level, its drift, and a short history */
        double rise, history_days;
        uint32_t step;
        int64_t last_day_ms; /* the date of its last request */
        int64_t odd_day_ms;  /* its local midnight */
        uint32_t without_odd;
        struct track_record record;
    } forecast;

    struct {
        uint32_t ports; /* today's; if none are configured, the seeming ones */
        double steady_no_wait, replay_no_wait;
    } evidence;
    struct {
        uint32_t ports; /* Erlang A with the measured patience, if anyone left */
        struct steady_point point;
    } leaving;
    struct {
        uint32_t ports;
        struct outlook outlook, replay;
        double p95_wait_s, replay_p95_wait_s;
    } what_if;

    struct table_row *table;
    size_t table_count;
    struct chart_data *chart_data;
    struct past_advice *past; /* newest first */
    size_t past_count;
    const char *doubtful;     /* in a few words, why its number may be far out; or NULL */
    struct warnings warnings; /* what should change a decision, gravest first */
    struct warnings notes;    /* of the evidence */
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
    int64_t shortfall;             /* above 0 if even the least ports do not fit */
    double cost_now, cost_advised; /* of the classes that have a price */
    double cost_shortfall;
    struct warnings warnings;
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

struct report {
    struct config *config;
    struct report_request request;
    struct span shown; /* NO_TIME at both ends if there is no event */
    struct switch_report *switches;
    size_t switch_count;
    struct link_report *links;
    size_t link_count;
    struct path_report *paths;
    size_t path_count;
    struct warnings warnings;

    struct class_record *records;
    size_t record_count;
};

void report_free(struct report *report);

bool what_if_names(const struct what_if *what_if, const struct switch_report *switch_report,
                   const struct class_report *class_report);

/* The requests that were not served in time, or left no line; and whether the target allows so
 * many. */
double class_misses(const struct class_report *class_report);
bool class_met_target(const struct class_report *class_report);

/* Money a year; NaN without a price or a count. */
double class_cost(const struct class_report *class_report, uint32_t ports);

void warnings_add(struct warnings *warnings, const char *format, ...) PRINTF_LIKE(2, 3);

#endif
