/* A switch's classes as they are sized: those of the log, those configured, and pools of them. */
#ifndef PACXD_REPORT_ANALYSIS_POOLS_H
#define PACXD_REPORT_ANALYSIS_POOLS_H

#include "config/config.h"
#include "store/history/history.h"

/* As `--pool NAME=A,B` gives it. It takes its classes from any pool of the configuration. */
struct pool_spec {
    const char *name;            /* or SWITCH/NAME */
    const char *const *includes; /* ends with NULL */
};

struct class_source {
    const char *switch_name;
    struct class_config config; /* with its label; a pool has its classes' ports if it has none */
    const struct class_record *own;      /* the class of that label, if the store has one */
    const struct class_record **records; /* whose sessions it has */
    uint32_t *record_ports;              /* the ports of each of those alone, or NO_PORTS */
    size_t record_count;
    uint32_t own_ports; /* of a class that --pool made into a pool of the same name */
    bool priced;        /* if not, a pool has its dearest class's price */
    bool configured;    /* or in the licence file */
    struct licence_seats licence;
    const char *missing; /* a class that it includes, but that is neither logged nor configured */
};

struct class_sources {
    struct class_source *list; /* as labels sort */
    size_t count;
};

/* One switch, and the date as of which its licence file is read. */
struct switch_classes {
    struct db *db;
    const struct config *config;
    const struct class_record *records;
    size_t count;
    int64_t day_ms;
};

struct class_sources pools_list(const struct switch_classes *from, const struct pool_spec *specs,
                                size_t spec_count);

/* The same classes, with every pool taken apart. */
struct class_sources pools_list_apart(const struct switch_classes *from);

const struct class_source *pools_find(const struct class_sources *sources, const char *label);

static inline enum history_kind pools_keeps(const struct class_source *source)
{
    return source->record_count > 0 ? source->records[0]->keeps : HISTORY_OF_EVENTS;
}

void pools_free(struct class_sources *sources);

/* The class that "CLASS" or "SWITCH/CLASS" names on a switch. */
const char *pools_label_on(const char *name, const char *switch_name);

#endif
