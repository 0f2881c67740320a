/*
 * The read-only HTTP server. Each route has one thread at a time, which answers all who are waiting
 * for it. So a scrape never waits behind a page, and more requests make no more threads.
 */
#ifndef PACXD_DAEMON_HTTP_SERVER_H
#define PACXD_DAEMON_HTTP_SERVER_H

#include <event2/event.h>

#include "daemon/http/analyst.h"
#include "daemon/writer/writer.h"

struct server;

struct server *server_new(struct event_base *base, struct writer *writer, struct analyst *analyst);

/* Binds the configuration's address, if it is a new one. Otherwise the socket is -1. */
bool server_prepare(const struct server *server, const struct config *config, int *socket,
                    struct error *error);

/* Takes over the socket from server_prepare(). */
void server_configure(struct server *server, struct config *config, int socket);

/* Call each second. */
void server_tend(struct server *server);
void server_free(struct server *server);

#endif
