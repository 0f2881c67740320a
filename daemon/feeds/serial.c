#include "daemon/feeds/terminal.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <termios.h>
#include <unistd.h>

#include "common/memory.h"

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

uint32_t terminal_baud_from(double least)
{
    return rate_from(least)->baud;
}

uint32_t terminal_character_bits(struct framing framing)
{
    return 1 + framing.data_bits + (framing.parity != 'N') + framing.stop_bits;
}

static bool set_line(int fd, const struct serial_config *serial)
{
    const struct framing framing = serial->framing;
    struct termios line, taken;

    if (tcgetattr(fd, &line) != 0)
        return false;
    cfmakeraw(&line);
    line.c_cflag &= ~(tcflag_t)(CSIZE | PARENB | PARODD | CSTOPB | CRTSCTS);
    line.c_cflag |= CLOCAL | CREAD | (framing.data_bits == 7 ? CS7 : CS8) |
                    (framing.stop_bits == 2 ? CSTOPB : 0) | (framing.parity != 'N' ? PARENB : 0) |
                    (framing.parity == 'O' ? PARODD : 0) |
                    (serial->flow == FLOW_RTSCTS ? CRTSCTS : 0);
    /* Parity is not checked: a bad byte would arrive as NUL, which would vanish as padding. */
    line.c_iflag =
        IGNBRK | (framing.data_bits == 7 ? ISTRIP : 0) | (serial->flow == FLOW_XONXOFF ? IXOFF : 0);
    cfsetspeed(&line, rate_from(serial->baud)->speed);

    /* TCSANOW keeps what has arrived. A pseudo-terminal takes all but the size and the parity. */
    return tcsetattr(fd, TCSANOW, &line) == 0 ||
           (errno == EINVAL && tcgetattr(fd, &taken) == 0 && taken.c_lflag == line.c_lflag &&
            cfgetispeed(&taken) == cfgetispeed(&line));
}

int terminal_open(const struct serial_config *serial, struct error *error)
{
    const int fd = open(serial->device, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);

    if (fd < 0)
        error_set(error, "cannot open %s: %s%s", serial->device, strerror(errno),
                  errno == EACCES ? "; add pacxd's user to the device's group, usually dialout"
                                  : "");
    else if (flock(fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        error_set(error, "another program has locked %s", serial->device);
    else if (!set_line(fd, serial))
        error_set(error, "cannot set %s up as a serial port: %s", serial->device, strerror(errno));
    else
        return fd;
    if (fd >= 0)
        close(fd);
    return -1;
}
