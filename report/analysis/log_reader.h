/* A class's sessions and settings, as the models take them. */
#ifndef PACXD_REPORT_ANALYSIS_LOG_READER_H
#define PACXD_REPORT_ANALYSIS_LOG_READER_H

#include "report/analysis/pools.h"
#include "report/analysis/scope.h"
#include "store/history/sessions.h"

enum {
    ENOUGH_SESSIONS = 30,          /* completed ones; a class with fewer has thin data */
    SAMPLE_MOST_SESSIONS = 400000, /* to work on at once, which takes some 60 MB */
};

enum session_choice {
    SESSIONS_ALL,
    SESSIONS_COMPLETED, /* and those still open at a time in the past, of which it is not known yet
                         */
    SESSIONS_NOT_STUCK,
};

struct sample_source {
    struct db *db;
    const struct config *config;
    const struct class_source *source;
    const struct observed_time *observed; /* the sample points into it */
    enum session_choice choice;
};

/* The sessions of a span, as they stood at `as_of_ms`, with the ports that the class has had. */
struct class_log sample_load(const struct sample_source *from, struct span span, int64_t as_of_ms);

/*
 * The same, for one span after another. `carried` has the sessions in progress at its start, and is
 * left with those at its end. `latest_ms` gets the last time that any of them tells of.
 */
struct class_log sample_load_next(const struct sample_source *from, struct span span,
                                  int64_t as_of_ms, struct session_list *carried,
                                  int64_t *latest_ms);
struct session_list sample_in_progress(const struct sample_source *from, int64_t time_ms);

void sample_free(struct class_log *log);

/* Only the ports. They are the caller's to free. */
struct ports_change *sample_load_ports(const struct sample_source *from, size_t *count);

/* A class's settings, with the model's where it has none. */
struct demand_rules sample_demand_rules(const struct sample_source *from);

/* The population is left infinite. `patience_s` is the measured one, or NaN. */
struct sizing_rules sample_sizing_rules(const struct sample_source *from, double patience_s);

#endif
