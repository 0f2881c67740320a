/* A serial line's settings, and the baud rates that there are. */
#ifndef PACXD_CONFIG_SERIAL_LINE_H
#define PACXD_CONFIG_SERIAL_LINE_H

#include <stdint.h>
#include <termios.h>

enum flow_control {
    FLOW_NONE,
    FLOW_RTSCTS,
    FLOW_XONXOFF,
};

struct framing {
    uint32_t data_bits, stop_bits;
    char parity; /* N, E or O */
};

struct serial_config {
    const char *device;
    uint32_t baud;
    struct framing framing;
    enum flow_control flow;
};

/* The lowest standard baud rate that is at least this; 0 if there is none. */
uint32_t serial_line_baud_from(double least);

/* Of a standard rate, for cfsetspeed(3). */
speed_t serial_line_speed(uint32_t baud);

/* Start, data, parity and stop bits. */
uint32_t serial_line_character_bits(struct framing framing);

#endif
