/* Which fields are the trunk and the extension. A trunk carries one call at a time. */
#ifndef PACXD_PARSERS_LEARN_TRUNKS_H
#define PACXD_PARSERS_LEARN_TRUNKS_H

#include "common/error.h"
#include "parsers/learn/layout.h"

/* In place of the column in which the user says that the trunk stands. */
enum {
    TRUNK_UNKNOWN = 0,
    TRUNK_NONE = -1,
};

/* Fails, with a question, if the records do not show which is the trunk. */
bool trunks_find(struct layout *layout, int32_t column, struct error *error);

/* How many calls begin on a trunk that is taken, if the time is of this moment. */
size_t trunks_overlaps(const struct layout *layout, enum moment moment);

/* Needs the trunk and the moment. */
void trunks_find_transfers(struct layout *layout);

#endif
