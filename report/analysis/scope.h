/* The span of history that an analysis looks at, and how much of it was observed. */
#ifndef PACXD_REPORT_ANALYSIS_SCOPE_H
#define PACXD_REPORT_ANALYSIS_SCOPE_H

#include "config/config.h"
#include "store/coverage.h"
#include "store/history/history.h"

struct scope {
    struct span window;
    bool closed;     /* it ends with the newest event, so that its last millisecond is no time */
    bool from_given; /* it starts where it does even for a switch whose events begin later */
};

/* `asked` has NO_TIME at an end that is left to the data. Returns false if there is no event. */
bool scope_find(struct db *db, const struct model_config *model, struct span asked,
                struct scope *scope);

/* The scope that `--to` gives, with `--from` unless that is NO_TIME. */
struct scope scope_ending(const struct model_config *model, int64_t from_ms, int64_t to_ms);

/* The first local date after a window that ends at this time, in days from 1970. */
int64_t scope_end_date(const struct zone *zone, int64_t to_ms);

/* How much of a scope was observed on one switch. */
struct observed_time {
    struct span window;
    struct spans hours;
    struct spans gaps; /* all that was not observed: outages of feeds, and what no log covers */
    double total_s, gap_s;
    double unread_s;           /* the part of gap_s that no log covers */
    struct strays early, late; /* before the switch's history and after it, in the window or not */
};

struct observed_time observed_time_of(struct db *db, const struct config *config,
                                      const struct scope *scope,
                                      const struct class_record *any_class);
void observed_time_free(struct observed_time *observed);

/* A piece of history is read with at most this much of the time before it. */
#define LONGEST_LEAD_IN_MS (3 * WEEK_MS)

/* A switch's history as it stood at one time. */
struct view {
    struct observed_time observed; /* of the window */
    struct observed_time whole;    /* of all that may be read, the window included */
    int64_t history_from_ms;       /* where the forecast's days begin */
    int64_t learn_from_ms;         /* habits are learnt from here on; usually the window's start */
    int64_t as_of_ms;              /* nothing from then on is known; usually the window's end */
    int64_t end;                   /* by scope_end_date() */
    bool fresh_start; /* the window starts with the requests in progress, and with no queue */
};

struct view view_of(struct db *db, const struct config *config, const struct scope *scope,
                    const struct class_record *any_class);
void view_free(struct view *view);

/* The forecast's horizon in days. One under a week would have to depend on the weekday. */
double scope_horizon(const struct model_config *model);

/* The window less its gaps, whatever the hours. */
int64_t observed_watched_ms(const struct observed_time *observed);

/* How many classes from `first` on are of its switch. */
size_t classes_of_switch(const struct class_record *first, size_t count);

#endif
