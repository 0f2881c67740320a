/*
 * The zone that reports use if they are given none. It is that of the last daemon or import to give
 * one. An import's goes when all the history that it brought is gone, or its lines are read
 * otherwise.
 */
#ifndef PACXD_STORE_HISTORY_ZONES_H
#define PACXD_STORE_HISTORY_ZONES_H

#include "common/civil.h"
#include "store/db.h"

/* NULL if none is set. The text is the caller's. */
char *zones_current(struct db *db);

void zones_set(struct db *db, const char *name);

/* For a span of one switch, and of any others that the logs from `first_log` on have reached. */
void zones_set_for_import(struct db *db, const char *name, int64_t first_log,
                          const char *switch_name, struct span span);

void zones_delete_unused(struct db *db);

/* Deletes the zone of the import that made a reading. */
void zones_withdraw(struct db *db, int64_t reading);

#endif
