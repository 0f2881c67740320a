/*
 * The `listen` feed.
 *
 * A sender that connects for each few lines is not down in between. So the going of the last peer
 * is an outage only if it had stayed a while, or did not close its connection. The outage then
 * lasts, also over a restart, until a peer reports an event or stays.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/limits.h"
#include "common/memory.h"
#include "daemon/feeds/connection.h"
#include "daemon/feeds/source.h"

struct listener {
    struct intake *intake;
    struct event *acceptable;
    struct connection *connections[LIMIT_FEED_CONNECTIONS];
    size_t count;
};

static void say_listening(struct listener *listener, int64_t since_ms)
{
    listener->intake->bookmark->peer_lost = false;
    intake_up(listener->intake, since_ms, "listening on %s",
              listener->intake->config->address.text);
}

static void say_lost(struct listener *listener, int64_t since_ms, const char *how)
{
    listener->intake->bookmark->peer_lost = true;
    intake_down(listener->intake, since_ms, "lost the sender: %s", how);
}

static struct standing weigh(struct listener *listener, const struct connection *connection)
{
    const struct standing standing = connection_standing(connection);

    if (listener->intake->bookmark->peer_lost && (standing.reported || standing.stayed))
        say_listening(listener, standing.opened_ms);
    return standing;
}

static void on_hangup(void *context, struct connection *connection, struct hangup hangup)
{
    struct listener *listener = context;
    const struct standing standing = weigh(listener, connection);
    size_t place = 0;

    while (listener->connections[place] != connection)
        place++;
    listener->connections[place] = listener->connections[--listener->count];
    connection_close(connection);
    event_add(listener->acceptable, NULL);
    if (listener->count == 0 && (standing.stayed || (standing.reported && hangup.cause != 0)))
        say_lost(listener, hangup.lost_ms, hangup.cause ? strerror(hangup.cause) : "it hung up");
}

/* Returns false if there is none to be had now. */
static bool accept_one(struct listener *listener)
{
    struct intake *intake = listener->intake;
    struct sockaddr_storage peer;
    socklen_t length = sizeof peer;
    const int fd = accept4(event_get_fd(listener->acceptable), (struct sockaddr *)&peer, &length,
                           SOCK_NONBLOCK | SOCK_CLOEXEC);

    if (fd < 0 && errno != EAGAIN && errno != ECONNABORTED && errno != EINTR) {
        intake_complain(intake, "cannot accept a connection: %s", strerror(errno));
        event_del(listener->acceptable); /* or it would spin; tend() tries again */
    }
    if (fd < 0)
        return false;
    if (!intake_allows(intake, (const struct sockaddr *)&peer)) {
        close(fd);
        return true;
    }
    listener->connections[listener->count++] =
        connection_open(event_get_base(listener->acceptable), intake, fd, on_hangup, listener);
    return true;
}

/* Past the limit a sender waits in the kernel's queue, where what it has sent is safe. */
static void on_acceptable(evutil_socket_t fd UNUSED, short what UNUSED, void *context)
{
    struct listener *listener = context;

    if (listener->count < LIMIT_FEED_CONNECTIONS) {
        accept_one(listener);
        return;
    }
    intake_complain(listener->intake, "more connections than the limit of %d; the others wait",
                    LIMIT_FEED_CONNECTIONS);
    event_del(listener->acceptable);
}

static void *start(struct event_base *base, struct intake *intake, int socket)
{
    struct listener *listener = mem_array(1, sizeof *listener);

    listener->intake = intake;
    listener->acceptable =
        mem_checked(event_new(base, socket, EV_READ | EV_PERSIST, on_acceptable, listener));
    event_add(listener->acceptable, NULL);
    if (intake->bookmark->peer_lost)
        say_lost(listener, clock_wall_ms(), "it has not come back");
    else
        say_listening(listener, clock_wall_ms());
    return listener;
}

static void tend(void *own, const struct writer_status *writer)
{
    struct listener *listener = own;

    event_add(listener->acceptable, NULL);
    for (size_t i = 0; i < listener->count; i++) {
        weigh(listener, listener->connections[i]);
        if (!writer->paused)
            connection_resume(listener->connections[i]);
    }
}

static void close_all(struct listener *listener)
{
    for (size_t i = 0; i < listener->count; i++)
        connection_close(listener->connections[i]);
    listener->count = 0;
}

static void stop(void *own)
{
    struct listener *listener = own;

    close_all(listener);
    for (size_t latecomers = 0; latecomers < SOMAXCONN && accept_one(listener); latecomers++)
        close_all(listener);
    event_free(listener->acceptable);
    free(listener);
}

const struct source source_listen = {SOCK_STREAM, start, tend, stop};
