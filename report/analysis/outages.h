/*
 * Denials that more ports would not cure, such as those for an expired licence or an excluded user.
 * All are counted by their reason. Those that would meet anyone make an outage, which lasts from
 * the first of them to the last, for as long as the class serves nobody in between.
 */
#ifndef PACXD_REPORT_ANALYSIS_OUTAGES_H
#define PACXD_REPORT_ANALYSIS_OUTAGES_H

#include "report/analysis/class_source.h"
#include "report/analysis/shortage.h"
#include "report/analysis/warning.h"

struct outage {
    struct span span;
    const char *reason; /* it points into the counts */
    uint32_t *askers;   /* the terminal of each request */
    size_t requests;
};

struct outages {
    struct outage *list;
    size_t count;
    struct denial_count *counts; /* most requests first */
    size_t reason_count;
};

struct outages outages_read(struct db *db, const struct class_source *source, struct span span);
void outages_free(struct outages *outages);

/* Adds one warning for the longest outage among a switch's classes, if they had any. */
void outages_warn(struct db *db, const struct class_sources *sources, struct span span,
                  const struct zone *zone, struct warnings *warnings);

#endif
