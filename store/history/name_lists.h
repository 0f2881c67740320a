/* Lists the names that sessions refer to by number. A name is valid only during its visit. */
#ifndef PACXD_STORE_HISTORY_NAME_LISTS_H
#define PACXD_STORE_HISTORY_NAME_LISTS_H

#include "common/civil.h"
#include "store/db.h"

/* Both visit in order of number. */
typedef void name_visitor(void *context, uint32_t number, const char *name);
void name_lists_terminals(struct db *db, name_visitor *visit, void *context);
void name_lists_ports(struct db *db, name_visitor *visit, void *context);

/* Visits each terminal that asked for a class within a span, with the last time that it did. */
typedef void asker_visitor(void *context, const char *name, int64_t last_ms);
void name_lists_askers(struct db *db, uint32_t class_id, struct span span, asker_visitor *visit,
                       void *context);

/* Visits the terminal of this name, and those whose names begin with it and an '@'. */
void name_lists_terminals_of(struct db *db, const char *user, name_visitor *visit, void *context);

/* Whether any session of a class names its terminal. */
bool name_lists_has_terminals(struct db *db, uint32_t class_id);

#endif
