/* The stretch of history that an analysis looks at, and how much of it was observed. */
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

/* The same for one switch. */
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

/* How many classes from `first` on are of its switch. */
size_t classes_of_switch(const struct class_record *first, size_t count);

#endif
