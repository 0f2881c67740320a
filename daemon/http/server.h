/*
 * The read-only HTTP server. One thread at a time works on answers, for all who are waiting, so
 * no number of requests costs more than a core's spare time.
 */
#ifndef PACXD_DAEMON_HTTP_SERVER_H
#define PACXD_DAEMON_HTTP_SERVER_H

#include <event2/event.h>

#include "daemon/writer/writer.h"

struct server;

struct server *server_new(struct event_base *base, struct writer *writer);

/* Binds the configuration's address, if it is a new one. Otherwise the socket is -1. */
bool server_prepare(const struct server *server, const struct config *config, int *socket,
                    struct error *error);

/* Takes over the socket from server_prepare(). */
void server_configure(struct server *server, struct config *config, int socket);

/* Call each second. */
void server_tend(struct server *server);
void server_free(struct server *server);

#endif
