/* The shortages of every class, for `pacxd shortages`. Its text, JSON and CSV render this value. */
#ifndef PACXD_REPORT_ANALYSIS_SITE_SHORTAGES_H
#define PACXD_REPORT_ANALYSIS_SITE_SHORTAGES_H

#include "report/analysis/aliases.h"
#include "report/analysis/pools.h"
#include "report/analysis/shortage.h"

struct shortages_request {
    struct span asked;
    int64_t at_ms;          /* in place of a window; or NO_TIME */
    const char *only_class; /* CLASS or SWITCH/CLASS; NULL is all */
    const struct pool_spec *pools;
    size_t pool_count;
    bool anonymous;
};

struct class_shortages {
    char *label;
    const char *name; /* or NULL */
    uint32_t ports;   /* today's, or NO_PORTS */
    struct shortages shortages;
};

struct switch_shortages {
    char *label;
    struct vocabulary words;
    enum history_kind keeps;
    double gap_s; /* that no log covers, so its shortages are not known */
    struct class_shortages *classes;
    size_t class_count;
};

struct site_shortages {
    const struct zone *zone;
    struct span shown; /* NO_TIME at both ends if there is no event */
    int64_t at_ms;
    struct switch_shortages *switches;
    size_t switch_count;
};

/* Call site_shortages_free() whatever it returns. */
bool site_shortages_build(struct db *db, const struct config *config,
                          const struct shortages_request *request, struct site_shortages *result,
                          struct error *error);
void site_shortages_free(struct site_shortages *site);

#endif
