/*
 * What a format knew of its sessions beyond their times: the marks of common/event.h. A session's
 * mark is the key of its first event. Sessions that were stored by 1.1.0 or before have none.
 */
#ifndef PACXD_STORE_MARKS_H
#define PACXD_STORE_MARKS_H

#include "common/event.h"
#include "store/db.h"

/* Whether any session of a class that was requested in a span and not served is a job. */
bool marks_has_jobs(struct db *db, uint32_t class_id, struct span requested);

/*
 * The share of a class's requests that could be served by one server only; 0 if there are none.
 * It is taken over the latest 10,000 of the span, since it is today's set-up that is sized.
 */
double marks_pinned_share(struct db *db, uint32_t class_id, struct span requested);

#endif
