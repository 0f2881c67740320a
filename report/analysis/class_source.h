/* A class as it is sized: where its sessions come from, how they count, and what can be bought. */
#ifndef PACXD_REPORT_ANALYSIS_CLASS_SOURCE_H
#define PACXD_REPORT_ANALYSIS_CLASS_SOURCE_H

#include "config/config.h"
#include "store/history/history.h"

/* A component of a licence package that is in the log. */
struct component {
    const struct class_record *record;
    uint32_t each;   /* its seats in one seat of the package */
    uint32_t others; /* its seats that do not come from this package */
    struct holders holders;
};

/* Which named ports' sessions a class takes. With no list, it takes them all. */
struct port_filter {
    uint32_t *numbers; /* sorted */
    size_t count;
    bool all_but;
};

/* Why a class gets no advice of its own. */
enum unsold {
    SOLD,
    UNSOLD_COMPONENT,
    UNSOLD_UNCOUNTED,
    UNSOLD_LOCKED,
};

struct class_source {
    const char *switch_name;
    struct class_config config; /* with its label; a pool has its classes' ports if it has none */
    const struct class_record *own;      /* the class of that label, if the store has one */
    const struct class_record **records; /* whose sessions it has */
    uint32_t *record_ports;              /* the ports of each of those alone, or NO_PORTS */
    size_t record_count;
    struct port_filter filter;
    struct holders holders;
    bool holders_settled;   /* by the configuration or the licence file, and not by default */
    struct use_rules rules; /* it owns their `without` */
    bool has_servers;       /* it is a backend of a proxy */
    bool configured;        /* or in the licence file */

    /* Of a pool. */
    uint32_t own_ports;  /* of a class that --pool made into a pool of the same name */
    bool priced;         /* if not, it has its dearest class's price */
    double parts_cost;   /* what its classes cost today; 0 unless it has their ports and prices */
    const char *missing; /* a class that it includes, but that is neither logged nor configured */

    /* From the licence file. */
    struct licence_seats licence;
    enum unsold unsold;
    const char *package;          /* of a component */
    struct component *components; /* of a package, which has no lines of its own in the log */
    size_t component_count;
};

struct class_sources {
    struct class_source *list; /* as labels sort */
    size_t count;

    /* What the sources point into. */
    struct holders holders[COUNT_BYS];
    struct class_record *all_records; /* read only if a pool reaches to another switch */
    size_t all_count;
};

/* One switch, and the date as of which its licence file is read. */
struct switch_classes {
    struct db *db;
    const struct config *config;
    const struct class_record *records;
    size_t count;
    int64_t day_ms;
};

/* Lists the classes of the log, the configuration and the licence file. It makes no pools. */
struct class_sources class_sources_list(const struct switch_classes *from);
void class_sources_free(struct class_sources *sources);

struct class_source *class_sources_find(const struct class_sources *sources, const char *label);

/* Adds a class with the default settings, in its place. Pointers into the list become stale. */
struct class_source *class_sources_add(struct class_sources *sources, const char *switch_name,
                                       const char *label);

/* Gives the holders of a way of counting, which are read when they are first asked for. */
struct holders class_sources_holders(struct class_sources *sources, struct db *db,
                                     enum count_by count_by);

void class_source_add_record(struct class_source *source, const struct class_record *record,
                             uint32_t ports);

/* A pool across switches may have several kinds. It is of counts if any is, since they tell least.
 */
enum history_kind class_source_keeps(const struct class_source *source);

void class_source_free(struct class_source *source);

/* Adds what one of a source's records has in use to the total of the records before it. */
int64_t class_in_use(const struct class_source *source, size_t record, int64_t total,
                     int64_t in_use);

/* The classes of the store, with the ports in use now counted by holder where that applies. */
struct class_record *class_sources_counted(struct db *db, const struct config *config,
                                           size_t *count);

#endif
