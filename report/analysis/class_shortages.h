/* Reads one class's shortages and outages from its history, and names the people in them. */
#ifndef PACXD_REPORT_ANALYSIS_CLASS_SHORTAGES_H
#define PACXD_REPORT_ANALYSIS_CLASS_SHORTAGES_H

#include "models/demand/spells.h"
#include "report/analysis/aliases.h"
#include "report/analysis/class_history.h"
#include "report/analysis/shortage.h"

struct shortage_request {
    struct class_history *history;
    struct class_sources *sources; /* of the switch, which keep the users */
    const struct class_source *source;
    const struct view *view;
    const struct vocabulary *words;
    struct aliases *aliases;
    int64_t at_ms; /* lists only those about this time, and who held ports then; or NO_TIME */
    size_t worst;  /* lists only so many, with the most requests first; 0 is all */
};

struct shortages class_shortages_find(const struct shortage_request *request);

/* Takes over the holdings, and names the first so many. */
struct named_holdings class_shortages_name(struct db *db, struct aliases *aliases,
                                           const struct vocabulary *words, struct holdings holdings,
                                           size_t most);

#endif
