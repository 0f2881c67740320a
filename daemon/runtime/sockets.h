/* The daemon's sockets. None of them blocks. */
#ifndef PACXD_DAEMON_RUNTIME_SOCKETS_H
#define PACXD_DAEMON_RUNTIME_SOCKETS_H

#include <netdb.h>

#include "config/address.h"

/* A peer that has vanished is noticed after this long. */
#define SOCKET_DEAD_AFTER_MS INT64_C(85000)

/* As getaddrinfo(3), for a TCP peer. This alone may block. */
int socket_look_up(const struct address *address, struct addrinfo **list);

/* Binds a SOCK_DGRAM socket, or a SOCK_STREAM one that listens. Returns -1 on failure. */
int socket_bind(const struct address *address, int type, struct error *error);

/* Listens on a free port of loopback. */
int socket_bind_any(uint16_t *port, struct error *error);

/* Whether socket_bind() could have made this one. A descriptor of -1 is fine. */
bool socket_is_bound_to(int fd, const struct address *address, int type);

void socket_keep_alive(int fd);

#endif
