/*
 * The history of each class's configured ports.
 *
 * A count is not history at once, since it may be a slip. Until it has lasted, the next count takes
 * its place, from the same time on.
 */
#ifndef PACXD_STORE_HISTORY_CLASS_PORTS_H
#define PACXD_STORE_HISTORY_CLASS_PORTS_H

#include <stddef.h>

#include "common/event.h"
#include "store/db.h"

/*
 * Says that a class is configured with these ports. They have lasted once that is said again
 * `lasting_ms` later. A change from ports that have lasted holds from just after the switch's
 * newest event, since all that is stored happened on those. It returns them, or else `ports`.
 */
uint32_t class_ports_record(struct db *db, const char *switch_name, const char *class_name,
                            uint32_t ports, int64_t now_ms, int64_t lasting_ms);

/* Sets the ports of a span, and leaves those of all other times. */
void class_ports_correct(struct db *db, const char *switch_name, const char *class_name,
                         uint32_t ports, struct span span, int64_t now_ms);

/* Deletes the counts that hold for none of the switch's history but this span. */
void class_ports_forget(struct db *db, uint32_t switch_id, struct span span);

/* Deletes those that have not lasted, and whose switch has no history. */
void class_ports_delete_unused(struct db *db);

struct recorded_ports {
    const char *switch_name, *class_name;
    uint32_t ports;
    struct span span; /* an open end is NO_TIME */
    bool lasting;
};

void class_ports_visit(struct db *db,
                       void (*visit)(void *context, const struct recorded_ports *recorded),
                       void *context);

/*
 * Oldest first; if none was recorded, those that the source stated. The ports that are `configured`
 * now, unless they are UINT32_MAX, correct a count that has not lasted. The array is the caller's.
 */
struct ports_change *class_ports_history(struct db *db, const char *switch_name,
                                         const char *class_name, uint32_t configured,
                                         size_t *count);

#endif
