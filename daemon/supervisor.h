/* What systemd is told. Without libsystemd, or outside a unit, these do nothing. */
#ifndef PACXD_DAEMON_SUPERVISOR_H
#define PACXD_DAEMON_SUPERVISOR_H

#include <stdint.h>

/* One line of sd_notify(3), like "READY=1". */
void supervisor_tell(const char *state);

/* How often the watchdog must hear from the daemon; 0 if there is none. */
int64_t supervisor_watchdog_us(void);

#endif
