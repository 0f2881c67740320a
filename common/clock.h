/*
 * The only source of time.
 *
 * If PACXD_CLOCK names a file of eight bytes, the wall and steady clocks both read it, as Unix
 * milliseconds in the machine's byte order. They then move only when the file's owner writes it,
 * which is how a test runs a year in seconds.
 */
#ifndef PACXD_COMMON_CLOCK_H
#define PACXD_COMMON_CLOCK_H

#include <stdbool.h>
#include <stdint.h>

#include "common/error.h"

/* Call once, before any thread starts. */
bool clock_start(struct error *error);
bool clock_is_simulated(void);

int64_t clock_wall_ms(void);

/* For delays and time-outs: setting the date does not move it. */
int64_t clock_steady_ms(void);

/* For timing work. It is never simulated. */
int64_t clock_real_us(void);
void clock_sleep_ms(int64_t real_ms);

#endif
