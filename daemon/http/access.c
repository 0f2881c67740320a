#include "daemon/http/access.h"

#include <arpa/inet.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <string.h>
#include <strings.h>

#include "common/limits.h"

static bool names_loopback(const char *host)
{
    const bool bracketed = host[0] == '[';
    const size_t length = strcspn(host + bracketed, bracketed ? "]" : ":");
    char name[INET6_ADDRSTRLEN];
    struct in_addr four;
    struct in6_addr six;

    if (length >= sizeof name)
        return false;
    snprintf(name, sizeof name, "%.*s", (int)length, host + bracketed);
    return strcasecmp(name, "localhost") == 0 ||
           (inet_pton(AF_INET, name, &four) == 1 && ntohl(four.s_addr) >> 24 == 127) ||
           (inet_pton(AF_INET6, name, &six) == 1 && IN6_IS_ADDR_LOOPBACK(&six));
}

static bool is_token(const char *given, const char *token)
{
    return strlen(given) == strlen(token) && CRYPTO_memcmp(given, token, strlen(token)) == 0;
}

static bool has_token(const char *authorization, const char *token)
{
    const char *given = authorization + strcspn(authorization, " ");
    char decoded[LIMIT_HTTP_HEADER_BYTES] = "";

    given += strspn(given, " ");
    if (strncasecmp(authorization, "Bearer ", 7) == 0)
        return is_token(given, token);
    if (strncasecmp(authorization, "Basic ", 6) != 0 || strlen(given) >= sizeof decoded ||
        EVP_DecodeBlock((uint8_t *)decoded, (const uint8_t *)given, (int)strlen(given)) < 0)
        return false;
    const char *colon = strchr(decoded, ':');
    return colon && is_token(colon + 1, token);
}

enum access access_check(const struct http_config *config, const struct evkeyvalq *headers)
{
    const char *host = evhttp_find_header(headers, "Host");
    const char *authorization = evhttp_find_header(headers, "Authorization");

    if (config->token)
        return authorization && has_token(authorization, config->token) ? ACCESS_GRANTED
                                                                        : ACCESS_NO_TOKEN;
    return !host || names_loopback(host) ? ACCESS_GRANTED
                                         : ACCESS_WRONG_HOST; /* a browser sends one */
}
