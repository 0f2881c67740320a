#include "daemon/runtime/sockets.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    BACKLOG = 128,
    DATAGRAM_BUFFER_BYTES = 8 << 20, /* the kernel caps it at net.core.rmem_max */
    PROBES = 4,
    PROBE_INTERVAL_S = 10,
};

static void set_option(int fd, int level, int name, int value)
{
    setsockopt(fd, level, name, &value, sizeof value);
}

int socket_look_up(const struct address *address, struct addrinfo **list)
{
    char port[8];

    snprintf(port, sizeof port, "%u", address->port);
    return getaddrinfo(address->host, port, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, list);
}

int socket_bind(const struct address *address, int type, struct error *error)
{
    const int fd = socket(address->socket.ss_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

    if (fd >= 0 && type == SOCK_STREAM)
        set_option(fd, SOL_SOCKET, SO_REUSEADDR, 1);
    if (fd >= 0 && type == SOCK_DGRAM)
        set_option(fd, SOL_SOCKET, SO_RCVBUF, DATAGRAM_BUFFER_BYTES);
    if (fd >= 0 &&
        bind(fd, (const struct sockaddr *)&address->socket, address->socket_length) == 0 &&
        (type == SOCK_DGRAM || listen(fd, BACKLOG) == 0))
        return fd;
    error_set(error, "cannot listen on %s: %s; %s", address->text, strerror(errno),
              errno == EACCES ? "take a port from 1024 up"
                              : "stop what has it, or take another address");
    if (fd >= 0)
        close(fd);
    return -1;
}

int socket_bind_any(uint16_t *port, struct error *error)
{
    struct sockaddr_in local = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    struct address address = {.text = "127.0.0.1", .socket_length = sizeof local};
    socklen_t length = sizeof local;

    memcpy(&address.socket, &local, sizeof local);
    const int fd = socket_bind(&address, SOCK_STREAM, error);
    if (fd >= 0)
        getsockname(fd, (struct sockaddr *)&local, &length);
    *port = ntohs(local.sin_port);
    return fd;
}

bool socket_is_bound_to(int fd, const struct address *address, int type)
{
    struct sockaddr_storage own = {0};
    socklen_t length = sizeof own, type_length = sizeof(int);
    int own_type = 0;

    return fd >= 0 && getsockname(fd, (struct sockaddr *)&own, &length) == 0 &&
           getsockopt(fd, SOL_SOCKET, SO_TYPE, &own_type, &type_length) == 0 && own_type == type &&
           length == address->socket_length &&
           memcmp((const char *)&own, (const char *)&address->socket, length) == 0;
}

void socket_keep_alive(int fd)
{
    set_option(fd, SOL_SOCKET, SO_KEEPALIVE, 1);
    set_option(fd, IPPROTO_TCP, TCP_KEEPIDLE,
               (int)(SOCKET_DEAD_AFTER_MS / 1000) - PROBES * PROBE_INTERVAL_S);
    set_option(fd, IPPROTO_TCP, TCP_KEEPINTVL, PROBE_INTERVAL_S);
    set_option(fd, IPPROTO_TCP, TCP_KEEPCNT, PROBES);
}
