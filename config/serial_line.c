#include "config/serial_line.h"

static const struct rate {
    uint32_t baud;
    speed_t speed;
} rates[] = {{110, B110},       {150, B150},       {300, B300},       {600, B600},
             {1200, B1200},     {2400, B2400},     {4800, B4800},     {9600, B9600},
             {19200, B19200},   {38400, B38400},   {57600, B57600},   {115200, B115200},
             {230400, B230400}, {460800, B460800}, {921600, B921600}, {0, B0}};

static const struct rate *rate_from(double least)
{
    const struct rate *rate = rates;

    while (rate->baud != 0 && rate->baud < least)
        rate++;
    return rate;
}

uint32_t serial_line_baud_from(double least)
{
    return rate_from(least)->baud;
}

speed_t serial_line_speed(uint32_t baud)
{
    return rate_from(baud)->speed;
}

uint32_t serial_line_character_bits(struct framing framing)
{
    return 1 + framing.data_bits + (framing.parity != 'N') + framing.stop_bits;
}
