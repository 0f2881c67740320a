/* Pools: classes that are sized as one, as `includes:` or `--pool` says. */
#ifndef PACXD_REPORT_ANALYSIS_POOLS_H
#define PACXD_REPORT_ANALYSIS_POOLS_H

#include "report/analysis/class_source.h"

/*
 * As `--pool NAME=A,B` gives it. It takes its classes from any pool of the configuration. A class
 * may be given as SWITCH/CLASS, and the pool is then on the first switch that is named.
 */
struct pool_spec {
    const char *name;            /* or SWITCH/NAME */
    const char *const *includes; /* ends with NULL */
};

/* A switch's classes, with each pool in place of those that it includes. */
struct class_sources pools_list(const struct switch_classes *from, const struct pool_spec *specs,
                                size_t spec_count);

/* The class that "CLASS" or "SWITCH/CLASS" names on a switch. */
const char *pools_label_on(const char *name, const char *switch_name);

/* Whether "CLASS" or "SWITCH/CLASS" names this class. */
bool pools_names(const char *name, const struct class_source *source);

/* Whether one of the specs made this class a pool. */
bool pools_is_asked(const struct class_source *source, const struct pool_spec *specs,
                    size_t spec_count);

/* Whether a pool took a class of a list that was made without it. */
bool pools_takes(const struct class_source *pool, const struct class_source *member);

#endif
