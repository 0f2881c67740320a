/*
 * The one value that the analysis yields. Text, JSON, CSV, the page and every webhook are
 * renderings of it. A figure that does not exist is NaN, NO_TIME or NO_PORTS.
 */
#ifndef PACXD_REPORT_ANALYSIS_REPORT_H
#define PACXD_REPORT_ANALYSIS_REPORT_H

#include "models/profile.h"
#include "report/analysis/sample.h"
#include "store/results.h"

enum {
    REPORT_PAST_RUNS = 60,
    REPORT_MOST_PROFILES = 200,
};

struct what_if {
    const char *name; /* CLASS or SWITCH/CLASS */
    uint32_t ports;
};

struct report_request {
    struct span asked;
    uint32_t budget;       /* for every switch; NO_PORTS leaves the configured ones */
    const char *table_for; /* the class that gets a table of ports against chance, or NULL */
    bool profiles;         /* for the page */
    double growth;
    const struct what_if *what_ifs;
    size_t what_if_count;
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

struct class_report {
    const struct class_record *record; /* NULL if it is only configured */
    const struct class_config *config;
    const char *label;
    struct sizing_rules rules;
    struct traffic traffic;
    struct population population;
    int64_t peak_in_use;
    int64_t seeming_ports; /* by estimate_ports() */

    bool sized;                 /* it has a completed session, and so a number for each basis */
    bool thin;                  /* too little data to advise a cut */
    uint32_t need[BASES];       /* before bounds and the budget */
    struct allotment by[BASES]; /* after them */
    struct allotment advised, current;
    struct forecast forecast;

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
    struct profile *profile;
    struct past_advice *past; /* newest first */
    size_t past_count;
    struct warnings warnings;
};

struct switch_report {
    const char *label;
    uint32_t budget;
    struct observed_time observed;
    struct class_report *classes;
    size_t class_count;
    int64_t current_total; /* -1 unless every class has configured ports */
    int64_t advised_total, totals[BASES];
    int64_t shortfall; /* above 0 if even the least ports do not fit */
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

void warnings_add(struct warnings *warnings, const char *format, ...) PRINTF_LIKE(2, 3);

#endif
