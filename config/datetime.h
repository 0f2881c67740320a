/* A time as a user gives it: a date, or a date and a time, in a zone unless it has an offset. */
#ifndef PACXD_CONFIG_DATETIME_H
#define PACXD_CONFIG_DATETIME_H

#include "common/zone.h"

bool datetime_parse(const char *text, const struct zone *zone, int64_t *utc_ms,
                    struct error *error);

#endif
