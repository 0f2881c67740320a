/*
 * The daemon: one loop, and the parts that it drives.
 *
 * No part has a timer of its own for anything longer than a moment. Each is tended once a second
 * and after each commit, and looks at the clock. So setting the date, or simulating it, needs no
 * rescheduling, and an idle daemon wakes once a second.
 */
#ifndef PACXD_DAEMON_SERVICE_H
#define PACXD_DAEMON_SERVICE_H

#include "config/config.h"

/* Runs until SIGTERM or SIGINT. Fails if it cannot start, or could not store all that it had read.
 */
bool service_run(const char *config_path, struct config *config, struct error *error);

#endif
