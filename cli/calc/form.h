/* Reads YAML nodes into the struct that a form describes. */
#ifndef PACXD_CLI_CALC_FORM_H
#define PACXD_CLI_CALC_FORM_H

#include "cli/calc/model.h"

/* Assigns what a mapping gives. Faults are noted in the document, which also keeps the lists. */
void calc_form_read(const struct calc_form *form, struct document *document,
                    const struct node *mapping, const char *what, void *target);

/* Notes what neither mapping gives, though the form needs it. `more` may be NULL. */
void calc_form_require(const struct calc_form *form, struct document *document,
                       const struct node *mapping, const struct node *more, const char *what);

/* The place among the form's ways of the one that has this key, or -1. */
int32_t calc_form_way(const struct calc_form *form, const char *key);

/* "period, or batch", "arrival_rate, or terminals and terminal_rate". */
struct error calc_form_ways(const struct calc_form *form);

#endif
