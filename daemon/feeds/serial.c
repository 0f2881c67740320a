#include "daemon/feeds/serial.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

static bool set_line(int fd, const struct serial_config *serial)
{
    const struct framing framing = serial->framing;
    struct termios line, taken;

    if (tcgetattr(fd, &line) != 0)
        return false;
    /* Every flag is set anew, so that nothing is left of what the last program wanted. */
    line.c_oflag = line.c_lflag = 0;
    line.c_line = N_TTY;
    memset(line.c_cc, _POSIX_VDISABLE, sizeof line.c_cc);
    line.c_cc[VMIN] = 1;
    line.c_cc[VSTART] = CSTART;
    line.c_cc[VSTOP] = CSTOP;
    line.c_cflag = HUPCL | CLOCAL | CREAD | (framing.data_bits == 7 ? CS7 : CS8) |
                   (framing.stop_bits == 2 ? CSTOPB : 0) | (framing.parity != 'N' ? PARENB : 0) |
                   (framing.parity == 'O' ? PARODD : 0) |
                   (serial->flow == FLOW_RTSCTS ? CRTSCTS : 0);
    /* Parity is not checked: a bad byte would arrive as NUL, which would vanish as padding. */
    line.c_iflag =
        IGNBRK | (framing.data_bits == 7 ? ISTRIP : 0) | (serial->flow == FLOW_XONXOFF ? IXOFF : 0);
    cfsetspeed(&line, serial_line_speed(serial->baud));

    /* TCSANOW keeps what has arrived. A pseudo-terminal takes all but the size and the parity. */
    return tcsetattr(fd, TCSANOW, &line) == 0 ||
           (errno == EINVAL && tcgetattr(fd, &taken) == 0 && taken.c_lflag == line.c_lflag &&
            cfgetispeed(&taken) == cfgetispeed(&line));
}

int serial_open(const struct serial_config *serial, struct error *error)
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
