/* Opening a serial port. */
#ifndef PACXD_DAEMON_FEEDS_SERIAL_H
#define PACXD_DAEMON_FEEDS_SERIAL_H

#include "common/error.h"
#include "config/serial_line.h"

/* Opens the device, raw and not blocking. Returns its descriptor, or -1. */
int serial_open(const struct serial_config *serial, struct error *error);

#endif
