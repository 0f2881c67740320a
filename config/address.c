#include "config/address.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

static void fill_socket(struct address *address)
{
    struct sockaddr_in *four = (struct sockaddr_in *)&address->socket;
    struct sockaddr_in6 *six = (struct sockaddr_in6 *)&address->socket;
    const char *host = text_same(address->host, "localhost") ? "127.0.0.1" : address->host;

    if (inet_pton(AF_INET, host, &four->sin_addr) == 1) {
        four->sin_family = AF_INET;
        four->sin_port = htons(address->port);
        address->socket_length = sizeof *four;
    } else if (inet_pton(AF_INET6, host, &six->sin6_addr) == 1) {
        six->sin6_family = AF_INET6;
        six->sin6_port = htons(address->port);
        address->socket_length = sizeof *six;
    }
}

bool address_parse(const char *text, void *field, struct error *error)
{
    struct address *address = field;
    const char *colon = strrchr(text, ':');
    const size_t length = colon ? (size_t)(colon - text) : 0;
    const size_t bracket = length >= 2 && text[0] == '[' && text[length - 1] == ']';
    int64_t port;

    *address = (struct address){.text = text, .host = "127.0.0.1"};
    if (!text_to_integer(colon ? colon + 1 : text, &port) || length >= sizeof address->host ||
        strpbrk(text, " /") || (!bracket && memchr(text, ':', length)))
        return error_set(error, "'%s' is not HOST:PORT, like 127.0.0.1:7070 or \"[::1]:7070\"",
                         text);
    if (port < 1 || port > UINT16_MAX)
        return error_set(error, "the port in '%s' is not from 1 to 65535", text);
    if (length > 0)
        snprintf(address->host, sizeof address->host, "%.*s", (int)(length - 2 * bracket),
                 text + bracket);
    address->port = (uint16_t)port;
    fill_socket(address);
    return true;
}

bool address_parse_local(const char *text, void *address, struct error *error)
{
    return address_parse(text, address, error) &&
           (((const struct address *)address)->socket_length > 0 ||
            error_set(error, "'%s' needs one of this machine's IP addresses, not a name", text));
}

struct brief address_spelled(const struct address *local)
{
    struct brief brief;

    snprintf(brief.text, sizeof brief.text, strchr(local->host, ':') ? "[%.46s]:%u" : "%.46s:%u",
             local->host, local->port);
    return brief;
}

static struct in6_addr as_ipv6(const struct sockaddr *socket)
{
    struct in6_addr mapped = {.s6_addr = {[10] = 0xff, [11] = 0xff}};

    if (socket->sa_family == AF_INET6)
        return ((const struct sockaddr_in6 *)socket)->sin6_addr;
    memcpy(mapped.s6_addr + 12, &((const struct sockaddr_in *)socket)->sin_addr, 4);
    return mapped;
}

bool address_is_loopback(const struct sockaddr *socket)
{
    const struct in6_addr ip = as_ipv6(socket);

    return IN6_IS_ADDR_LOOPBACK(&ip) || (IN6_IS_ADDR_V4MAPPED(&ip) && ip.s6_addr[12] == 127);
}

struct brief address_host(const struct sockaddr *socket)
{
    const struct in6_addr ip = as_ipv6(socket);
    const bool four = IN6_IS_ADDR_V4MAPPED(&ip);
    struct brief brief = {""};

    inet_ntop(four ? AF_INET : AF_INET6, ip.s6_addr + (four ? 12 : 0), brief.text,
              sizeof brief.text);
    return brief;
}

bool network_parse(const char *text, struct network *network, struct error *error)
{
    const char *slash = strchr(text, '/');
    struct address address = {0};

    snprintf(address.host, sizeof address.host, "%.*s", (int)strcspn(text, "/"), text);
    fill_socket(&address);

    const int64_t width = address.socket.ss_family == AF_INET ? 32 : 128;
    int64_t bits = width;
    if (address.socket_length == 0 || (slash && !text_to_integer(slash + 1, &bits)) || bits < 0 ||
        bits > width)
        return error_set(error, "'%s' is not a network, like 192.0.2.0/24 or 2001:db8::/32", text);
    *network = (struct network){as_ipv6((const struct sockaddr *)&address.socket),
                                (uint32_t)(bits + 128 - width)};
    return true;
}

bool network_contains(const struct network *network, const struct sockaddr *socket)
{
    const struct in6_addr ip = as_ipv6(socket);

    for (uint32_t bit = 0; bit < network->bits; bit++)
        if ((ip.s6_addr[bit / 8] ^ network->base.s6_addr[bit / 8]) & 0x80 >> bit % 8)
            return false;
    return true;
}
