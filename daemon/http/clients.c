#include "daemon/http/clients.h"

#include <event2/bufferevent.h>
#include <event2/event.h>
#include <stdlib.h>

#include "common/civil.h"
#include "common/clock.h"
#include "common/hash.h"
#include "common/limits.h"
#include "common/memory.h"

enum {
    ASKING_US = 10000000,    /* to send a whole request */
    RECEIVING_US = 60000000, /* to take a whole answer */
    INPUT_BYTES = 4 * LIMIT_HTTP_HEADER_BYTES,
};

struct client {
    struct clients *owner;
    struct bufferevent *newcomer; /* until evhttp has made its connection */
    struct evhttp_connection *connection;
    int64_t deadline_us; /* END_OF_TIME while it is busy */
    struct client *prev, *next;
};

struct clients {
    struct client *list; /* oldest first */
    size_t count;
    struct event *admit;
};

static void forget(struct client *client)
{
    DL_DELETE(client->owner->list, client);
    client->owner->count--;
    free(client);
}

static void on_closed(struct evhttp_connection *connection UNUSED, void *client)
{
    forget(client);
}

/* evhttp shows a new connection only as the argument that it gives the bufferevent's callbacks. */
static void admit(struct client *client)
{
    void *connection = NULL;

    bufferevent_getcb(client->newcomer, NULL, NULL, NULL, &connection);
    bufferevent_decref(client->newcomer);
    client->newcomer = NULL;
    client->connection = connection;
    if (connection)
        evhttp_connection_set_closecb(connection, on_closed, client);
}

/* The oldest idle connections make way, so those who only hold one open cannot keep others out. */
static void on_admit(evutil_socket_t fd UNUSED, short what UNUSED, void *context)
{
    struct clients *clients = context;
    struct client *client, *next;

    DL_FOREACH (clients->list, client)
        if (client->newcomer)
            admit(client);
    DL_FOREACH_SAFE (clients->list, client, next)
        if (!client->connection) /* evhttp could not make it */
            forget(client);
        else if (clients->count > LIMIT_HTTP_CONNECTIONS && client->deadline_us != END_OF_TIME)
            evhttp_connection_free(client->connection);
}

static struct bufferevent *on_accepted(struct event_base *base, void *context)
{
    struct clients *clients = context;
    struct client *client = mem_array(1, sizeof *client);

    if (!clients->admit)
        clients->admit = mem_checked(event_new(base, -1, 0, on_admit, clients));
    *client = (struct client){.owner = clients,
                              .newcomer = mem_checked(bufferevent_socket_new(base, -1, 0)),
                              .deadline_us = clock_real_us() + ASKING_US};
    bufferevent_setwatermark(client->newcomer, EV_READ, 0, INPUT_BYTES);
    bufferevent_incref(client->newcomer);
    DL_APPEND(clients->list, client);
    clients->count++;
    event_active(clients->admit, 0, 0); /* which runs before the loop next looks at any socket */
    return client->newcomer;
}

struct clients *clients_new(struct evhttp *http)
{
    struct clients *clients = mem_array(1, sizeof *clients);

    evhttp_set_bevcb(http, on_accepted, clients);
    return clients;
}

void clients_set_busy(struct clients *clients, struct evhttp_request *request, bool busy)
{
    const struct evhttp_connection *connection = evhttp_request_get_connection(request);
    struct client *client;

    DL_FOREACH (clients->list, client)
        if (connection && client->connection == connection)
            client->deadline_us = busy ? END_OF_TIME : clock_real_us() + RECEIVING_US;
}

void clients_tend(struct clients *clients)
{
    struct client *client, *next;

    DL_FOREACH_SAFE (clients->list, client, next)
        if (client->connection && clock_real_us() >= client->deadline_us)
            evhttp_connection_free(client->connection);
}

void clients_free(struct clients *clients)
{
    struct client *client, *next;

    DL_FOREACH_SAFE (clients->list, client, next) {
        if (client->newcomer)
            bufferevent_decref(client->newcomer);
        free(client);
    }
    if (clients->admit)
        event_free(clients->admit);
    free(clients);
}
