/* One open serial line or TCP connection, read on the loop. No line spans two of them. */
#ifndef PACXD_DAEMON_FEEDS_CONNECTION_H
#define PACXD_DAEMON_FEEDS_CONNECTION_H

#include <event2/event.h>

#include "daemon/feeds/intake.h"

struct connection;

/* How a connection ended. The time is by the wall clock. */
struct hangup {
    int cause;       /* an errno; 0 if the peer closed it */
    int64_t lost_ms; /* from when lines may be missing */
};

/* The handler must close the connection. */
typedef void hangup_handler(void *context, struct connection *connection, struct hangup hangup);

/* Takes over the descriptor. */
struct connection *connection_open(struct event_base *base, struct intake *intake, int fd,
                                   hangup_handler *handler, void *context);

/* What tells a real peer from a probe, or from a server that only says it is busy. */
struct standing {
    int64_t opened_ms; /* by the wall clock */
    bool reported;     /* it has given an event */
    bool stayed;       /* for a minute */
};
struct standing connection_standing(const struct connection *connection);

/* TCP stops being read while the writer asks for a pause. Call this when it no longer does. */
void connection_resume(struct connection *connection);

/* First takes all that has arrived. */
void connection_close(struct connection *connection);

#endif
