/* A plan as data. Text, CSV, JSON, the page and the webhooks are renderings of it. */
#ifndef PACXD_REPORT_ANALYSIS_PLAN_VALUE_H
#define PACXD_REPORT_ANALYSIS_PLAN_VALUE_H

#include "config/roster.h"
#include "models/plan/scoring.h"
#include "report/analysis/pools.h"
#include "report/analysis/warning.h"

struct plan_request {
    struct span asked; /* the history; NO_TIME at an end that is left to the data */
    int64_t start_ms;  /* NO_TIME is the end of the history */
    int64_t interval_ms;
    double shrinkage, growth;
    const char *only_class; /* CLASS or SWITCH/CLASS; NULL is all */
    const struct pool_spec *pools;
    size_t pool_count;
    struct calendar days;        /* these win over the configuration's */
    const struct roster *roster; /* or NULL; it gives the plan its days and its classes */
    bool with_record;
    size_t most_intervals; /* over all classes; 0 is no limit */
};

/* A coming day that the calendar has. */
struct known_day {
    int64_t date;
    const char *name; /* or NULL */
    double demand;
    enum demand_origin {
        DEMAND_GIVEN,
        DEMAND_LEARNT,  /* from past days of the same name */
        DEMAND_UNKNOWN, /* so it is planned as an ordinary day */
    } origin;
};

/* The plan that was made for a past week, and how it would have fared. */
struct recorded_week {
    struct span span;
    double port_hours;
    double forecast, promised; /* requests, and the share in time */
    double requests, achieved;
};

/* A run of intervals in which a roster stays below the plan, or above it. */
struct roster_spell {
    struct span span;
    double port_hours; /* the roster's less the plan's */
    int64_t most;      /* the widest difference in ports, without its sign */
};

struct class_plan {
    char *switch_name, *label;
    const char *name; /* or NULL */
    struct vocabulary words;
    struct span history;
    struct goal goal;
    double max_occupancy; /* 0 if there is none */
    bool some_leave;      /* in the replay */
    struct plan plan;
    const char **left_out_names; /* the calendar's, or NULL, for each day that was left out */
    struct known_day *known;
    size_t known_count;
    struct recorded_week *record; /* oldest first */
    size_t record_count;
    struct roster_spell *spells; /* in order of time */
    size_t spell_count;
    struct plan_outcome *achieved; /* by the roster in each period; NULL unless they are past */

    /* Of a pool that the request made: its classes, each planned alone. Otherwise they are 0. */
    size_t classes_apart;
    double port_hours_apart;

    struct warnings warnings;
};

struct site_plan {
    const struct zone *zone;
    struct plan_request request;
    struct span span;
    struct plan_periods periods;
    struct class_plan *classes; /* by switch, and then as labels sort; at least one */
    size_t class_count;
    struct warnings warnings; /* that concern every class */
};

#endif
