/* A class's shortages and outages, as data. */
#ifndef PACXD_REPORT_ANALYSIS_SHORTAGE_H
#define PACXD_REPORT_ANALYSIS_SHORTAGE_H

#include <stddef.h>

#include "common/civil.h"

enum {
    SHORTAGE_MOST_NAMES = 1000 /* in each list, since a busy proxy has a terminal for each client */
};

#define SHORTAGE_FULL "full"
#define SHORTAGE_RESERVED "reserved"
#define SHORTAGE_PORTS_FREE "ports_free"

struct named_holding {
    char *terminal; /* NULL here and below, if the log names none */
    int64_t ports, since_ms;
};

struct named_holdings {
    struct named_holding *list; /* longest first */
    size_t count;
    int64_t terminals, ports; /* of all, listed or not */
};

struct shortage {
    struct span span;
    char *cause;    /* one of the three above, or the reason of an outage's denials */
    bool is_outage; /* nobody was served, and more ports would not have helped */
    int64_t requests, refused, abandoned, refused_holding, longest_wait_ms;

    struct named_asker {
        char *terminal;
        int64_t requests;
    } * turned_away; /* most requests first */
    size_t turned_away_count;
    int64_t terminals; /* listed or not */
    struct named_holdings holders;
};

/* Denials that more ports would not cure. */
struct denial_count {
    char *reason;
    int64_t requests, lines;
};

struct shortages {
    struct shortage *list; /* in order of time; for the page, the worst first */
    size_t count;

    /* Of all the spells, listed or not, without the outages. */
    int64_t spells, requests, refused, refused_holding;

    struct denial_count *denials; /* most requests first */
    size_t denial_count;
    struct named_holdings holders_then; /* at the time that was asked about */
};

void named_holdings_free(struct named_holdings *holdings);
void shortages_free(struct shortages *shortages);

#endif
