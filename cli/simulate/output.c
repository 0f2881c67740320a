#include "cli/simulate/output.h"

#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"
#include "daemon/runtime/sockets.h"

static bool adopt(struct output *output, int fd, const char *link)
{
    *output = (struct output){mem_checked(fdopen(fd, "w")), link};
    return true;
}

bool output_connect(struct output *output, const struct address *address, struct error *error)
{
    struct addrinfo *list;
    int fd = -1;
    const int code = socket_look_up(address, &list);

    if (code != 0)
        return error_set(error, "cannot look up %s: %s", address->host, gai_strerror(code));
    for (const struct addrinfo *each = list; each && fd < 0; each = each->ai_next) {
        fd = socket(each->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
        if (fd < 0 || connect(fd, each->ai_addr, each->ai_addrlen) != 0) {
            error_set(error, "cannot connect to %s: %s; start the daemon first", address->text,
                      strerror(errno));
            if (fd >= 0)
                close(fd);
            fd = -1;
        }
    }
    freeaddrinfo(list);
    return fd >= 0 && adopt(output, fd, NULL);
}

bool output_listen(struct output *output, const struct address *address, struct error *error)
{
    const int listener = socket_bind(address, SOCK_STREAM, error);

    if (listener < 0)
        return false;
    log_info("waiting for a reader to connect to %s", address->text);

    fcntl(listener, F_SETFL, 0); /* accepting is to wait */
    const int fd = accept4(listener, NULL, NULL, SOCK_CLOEXEC);
    if (fd < 0)
        error_set(error, "cannot accept on %s: %s", address->text, strerror(errno));
    close(listener);
    return fd >= 0 && adopt(output, fd, NULL);
}

static bool has_reader(int master, int wait_ms)
{
    struct pollfd watch = {.fd = master};

    return poll(&watch, 1, wait_ms) <= 0 || !(watch.revents & POLLHUP);
}

/* The reader's side is made raw before it is offered, or it would echo and edit the lines. */
static bool make_raw(const char *device)
{
    const int fd = open(device, O_RDWR | O_NOCTTY | O_CLOEXEC);
    struct termios line;
    bool made = fd >= 0 && tcgetattr(fd, &line) == 0;

    if (made) {
        cfmakeraw(&line);
        made = tcsetattr(fd, TCSANOW, &line) == 0;
    }
    if (fd >= 0)
        close(fd);
    return made;
}

bool output_terminal(struct output *output, const char *link, struct error *error)
{
    const int master = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    char device[64] = "", old[64] = "";

    if (readlink(link, old, sizeof old - 1) > 0 && text_starts(old, "/dev/pts/"))
        unlink(link); /* left by a run that was interrupted */
    if (master < 0 || grantpt(master) != 0 || unlockpt(master) != 0 ||
        ptsname_r(master, device, sizeof device) != 0 || !make_raw(device) ||
        symlink(device, link) != 0) {
        error_set(error, "cannot make a pseudo-terminal at %s: %s", link, strerror(errno));
        if (master >= 0)
            close(master);
        return false;
    }
    log_info("waiting for a reader to open %s", link);
    while (!has_reader(master, 0))
        clock_sleep_ms(20);
    return adopt(output, master, link);
}

bool output_close(struct output *output, struct error *error)
{
    const bool written = (fflush(output->stream) == 0 && !ferror(output->stream)) ||
                         error_set(error, "cannot write the lines: %s", strerror(errno));

    if (output->link && written)
        log_info("all lines are written; %s stays open until its reader closes it", output->link);
    while (output->link && written && has_reader(fileno(output->stream), -1))
        continue;
    if (output->link)
        unlink(output->link);
    if (output->stream != stdout)
        fclose(output->stream);
    return written;
}
