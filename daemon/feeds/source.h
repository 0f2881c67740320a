/* What each kind of feed provides. Private to daemon/feeds/. */
#ifndef PACXD_DAEMON_FEEDS_SOURCE_H
#define PACXD_DAEMON_FEEDS_SOURCE_H

#include <event2/event.h>

#include "daemon/feeds/intake.h"

struct source {
    int socket_type; /* of the socket that must be bound for it; or 0 */

    /* The socket stays the caller's. Returns what the others are given. */
    void *(*start)(struct event_base *base, struct intake *intake, int socket);

    /* Optional. Called each second, and whenever the writer has made progress. */
    void (*tend)(void *own, const struct writer_status *writer);

    /* Takes what has arrived, and frees all. */
    void (*stop)(void *own);
};

extern const struct source source_dial, source_listen, source_udp, source_file, source_prometheus;

#endif
