/*
 * One log under two names. An import that is given no switch names it after the format, and a feed
 * after itself, so the same file would otherwise count twice.
 */
#ifndef PACXD_STORE_INGEST_SAME_LOG_H
#define PACXD_STORE_INGEST_SAME_LOG_H

#include "common/event.h"
#include "store/db.h"

/* Another switch that has this event, or 0. With `only`, none but the switch of that name. */
uint32_t same_log_by_event(struct db *db, const struct log_event *event, const char *only);

/*
 * The name of another switch that also has this one's first or last events, in any zone, for
 * the caller to free; or NULL. Of two switches that share a log, at least one finds the other.
 */
char *same_log_by_switch(struct db *db, uint32_t switch_id);

#endif
