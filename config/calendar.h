/* Days that are known to be unlike others: `calendar:`, and the flag `--day`. */
#ifndef PACXD_CONFIG_CALENDAR_H
#define PACXD_CONFIG_CALENDAR_H

#include "config/document.h"

struct calendar_entry {
    int64_t first, last;    /* local dates, in days from 1970 */
    const char *name;       /* or NULL */
    const char *class_name; /* CLASS or SWITCH/CLASS; NULL is all */
    double demand;          /* its requests over the usual ones; NaN if that is not given */
    const char *place;      /* for messages */
};

/* Of the entries that have a date and a class, the last one holds. */
struct calendar {
    struct calendar_entry *list;
    size_t count;
};

struct config;
void config_read_calendar(struct config *config, const struct node *list);

/* Adds "2026-05-06=180%" or "2026-05-06..2026-05-07=180%". The list is the caller's to free. */
bool calendar_parse_day(const char *text, void *calendar, struct error *error);

#endif
