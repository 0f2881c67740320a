/* HOST:PORT and networks, as the configuration spells them. */
#ifndef PACXD_CONFIG_ADDRESS_H
#define PACXD_CONFIG_ADDRESS_H

#include <netinet/in.h>
#include <stdbool.h>
#include <sys/socket.h>

#include "common/error.h"
#include "common/text.h"

struct address {
    const char *text; /* as written; NULL if none was given */
    char host[256];
    uint16_t port;
    struct sockaddr_storage socket; /* where the host is a number or `localhost` */
    socklen_t socket_length;        /* else 0 */
};

/* An IPv4 network is kept as its IPv6 mapping. */
struct network {
    struct in6_addr base;
    uint32_t bits;
};

/* For tables of settings. A port alone is on 127.0.0.1. A local address cannot be a name. */
bool address_parse(const char *text, void *address, struct error *error);
bool address_parse_local(const char *text, void *address, struct error *error);

struct brief
address_spelled(const struct address *local); /* with its host, even if none was given */

bool address_is_loopback(const struct sockaddr *socket);
struct brief address_host(const struct sockaddr *socket);

bool network_parse(const char *text, struct network *network, struct error *error);
bool network_contains(const struct network *network, const struct sockaddr *socket);

#endif
