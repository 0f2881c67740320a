/* Logs each licence file that is missing, and each of their lines that was not understood. */
#ifndef PACXD_DAEMON_LICENCE_WARNINGS_H
#define PACXD_DAEMON_LICENCE_WARNINGS_H

#include "config/config.h"

void licence_warnings_log(const struct config *config);

#endif
