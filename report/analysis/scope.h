/* The stretch of history that an analysis looks at, and how much of it was observed. */
#ifndef PACXD_REPORT_ANALYSIS_SCOPE_H
#define PACXD_REPORT_ANALYSIS_SCOPE_H

#include "config/config.h"
#include "store/history.h"

enum {
    ENOUGH_SESSIONS = 30 /* completed ones; a class with fewer has thin data */
};

struct scope {
    struct span window;
    bool closed;     /* it ends with the newest event, so that its last millisecond is no time */
    bool from_given; /* it starts where it does even for a switch whose events begin later */
    int64_t strays;
};

/* `asked` has NO_TIME at an end that is left to the data. Returns false if there is no event. */
bool scope_find(struct db *db, const struct model_config *model, struct span asked,
                struct scope *scope);

/* The same for one switch. */
struct observed_time {
    struct span window;
    struct spans hours, gaps;
    double total_s, gap_s;
};

struct observed_time observed_time_of(struct db *db, const struct config *config,
                                      const struct scope *scope,
                                      const struct class_record *any_class);
void observed_time_free(struct observed_time *observed);

/* One class's sessions, as they stood at the window's end. It points into the observed time. */
struct sample sample_load(struct db *db, const struct config *config,
                          const struct observed_time *observed, const struct class_record *record);
void sample_free(struct sample *sample);

/* How many classes from `first` on are of its switch. */
size_t classes_of_switch(const struct class_record *first, size_t count);

/* A class's settings, with the model's where it has none. The population is left infinite. */
struct sizing_rules rules_of(const struct model_config *model, const struct class_config *own,
                             const struct traffic *traffic);

#endif
