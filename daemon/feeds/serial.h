/* A serial port's line settings. */
#ifndef PACXD_DAEMON_FEEDS_TERMINAL_H
#define PACXD_DAEMON_FEEDS_TERMINAL_H

#include "daemon/config/config.h"

/* The lowest standard baud rate that is at least this; 0 if there is none. */
uint32_t terminal_baud_from(double least);

/* Start, data, parity and stop bits. */
uint32_t terminal_character_bits(struct framing framing);

/* Opens the device, raw and not blocking. Returns its descriptor, or -1. */
int terminal_open(const struct serial_config *serial, struct error *error);

#endif
