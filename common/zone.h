/*
 * Time zones, read from the system's zoneinfo files (RFC 8536). The C library knows only one zone
 * at a time, while each feed may have its own. A zone never changes, so threads may share it.
 */
#ifndef PACXD_COMMON_ZONE_H
#define PACXD_COMMON_ZONE_H

#include <stdint.h>

#include "common/civil.h"
#include "common/error.h"

struct zone;

/* By IANA name, "UTC", "+05:30" or POSIX rule; NULL is the system's. Returns NULL on failure. */
struct zone *zone_load(const char *name, struct error *error);
void zone_free(struct zone *zone);
const char *zone_name(const struct zone *zone);

int64_t zone_local_ms(const struct zone *zone, int64_t utc_ms);

/*
 * The two readings of a wall-clock time, equal except in the hour that autumn repeats. A time
 * that spring skips is read as if the clock had not been put forward yet.
 */
struct zone_readings {
    int64_t first_ms, second_ms;
};
struct zone_readings zone_read(const struct zone *zone, int64_t local_ms);
int64_t zone_utc_ms(const struct zone *zone, int64_t local_ms); /* the first reading */

struct brief zone_minute(const struct zone *zone, int64_t utc_ms); /* 2026-03-02 09:15, or - */

#endif
