/* Who may ask. Private to daemon/http/. */
#ifndef PACXD_DAEMON_HTTP_ACCESS_H
#define PACXD_DAEMON_HTTP_ACCESS_H

#include <event2/http.h>

#include "config/config.h"

enum access {
    ACCESS_GRANTED,
    ACCESS_WRONG_HOST, /* as from a web page whose own name was made to mean 127.0.0.1 */
    ACCESS_NO_TOKEN,
};

/* With a token, a request must have it, as a bearer's or as a password. Else it must name loopback.
 */
enum access access_check(const struct http_config *config, const struct evkeyvalq *headers);

#endif
