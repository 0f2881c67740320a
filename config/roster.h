/*
 * A roster: a table of `start`, `ports` and perhaps `class`, as `plan --csv` writes it or as a
 * spreadsheet saves it. docs/reference/plan.md lists the forms that are read.
 */
#ifndef PACXD_CONFIG_ROSTER_H
#define PACXD_CONFIG_ROSTER_H

#include <stddef.h>

#include "common/zone.h"

struct roster_row {
    struct span span;
    uint32_t ports;
    uint32_t line;
};

struct roster_class {
    char *switch_name, *label; /* each is NULL if the table has no such column */
    struct roster_row *rows;   /* in order and apart, but perhaps with gaps; at least one */
    size_t count;
};

struct roster {
    const char *path;
    struct roster_class *classes;
    size_t class_count;
    struct span span;
    int64_t interval_ms; /* the longest that divides a day and fits every row */
};

/* Times without an offset are in `zone`. Free it whether or not this succeeds. */
bool roster_load(const char *path, const struct zone *zone, struct roster *roster,
                 struct error *error);
void roster_free(struct roster *roster);

#endif
