/* A time as a user gives it: a date, or a date and a time, in a zone unless it has an offset. */
#ifndef PACXD_DAEMON_CONFIG_MOMENT_H
#define PACXD_DAEMON_CONFIG_MOMENT_H

#include "common/zone.h"

bool moment_parse(const char *text, const struct zone *zone, int64_t *utc_ms, struct error *error);

#endif
