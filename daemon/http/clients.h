/*
 * Limits on the number and the lifetime of evhttp's connections, which libevent 2.1 lacks. Each
 * connection serves one request. Private to daemon/http/.
 */
#ifndef PACXD_DAEMON_HTTP_CLIENTS_H
#define PACXD_DAEMON_HTTP_CLIENTS_H

#include <event2/http.h>
#include <stdbool.h>

struct clients;

struct clients *clients_new(struct evhttp *http);

/* A connection whose request is being worked on is never closed. */
void clients_set_busy(struct clients *clients, struct evhttp_request *request, bool busy);

/* Call each second. */
void clients_tend(struct clients *clients);

/* Call after evhttp_free(). */
void clients_free(struct clients *clients);

#endif
