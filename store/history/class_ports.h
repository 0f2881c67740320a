/* The history of each class's configured ports. */
#ifndef PACXD_STORE_HISTORY_CLASS_PORTS_H
#define PACXD_STORE_HISTORY_CLASS_PORTS_H

#include <stddef.h>

#include "common/event.h"
#include "store/db.h"

/*
 * Does nothing if these are the ports last recorded. A change holds from just after the switch's
 * newest event, since all that is stored happened on the ports before it.
 */
void class_ports_record(struct db *db, const char *switch_name, const char *class_name,
                        uint32_t ports, int64_t now_ms);

/* Oldest first; if none was configured, those that the source stated. The array is the caller's. */
struct ports_change *class_ports_history(struct db *db, const char *switch_name,
                                         const char *class_name, size_t *count);

#endif
