/* Which fields are the date, the time and the lengths. A switch prints each call as it ends. */
#ifndef PACXD_PARSERS_LEARN_TIMING_H
#define PACXD_PARSERS_LEARN_TIMING_H

#include "common/error.h"
#include "parsers/learn/layout.h"

/* Finds those fields and the records. `layout->order` is the user's order of dates, if any. */
bool timing_find(struct layout *layout, struct error *error);

/* Fails if the dates fit two orders, or none. */
bool timing_settle_order(struct layout *layout, struct error *error);

/* How many calls end before the one above them, if the time is of this moment. */
size_t timing_disorder(const struct layout *layout, enum moment moment);

#endif
