/* The feeds that pacxd opens itself, and opens again for ever: `serial` and `connect`. */
#include <errno.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/memory.h"
#include "daemon/feeds/connection.h"
#include "daemon/feeds/serial.h"
#include "daemon/feeds/source.h"
#include "daemon/runtime/sockets.h"
#include "daemon/runtime/task.h"

enum {
    FIRST_DELAY_MS = 250,
    LONGEST_SERIAL_DELAY_MS = 4000, /* trying costs nothing, and no peer keeps lines for later */
    LONGEST_DELAY_MS = 30000,
    CONNECT_TIMEOUT_S = 10,
};

struct lookup {
    struct dial *dial;
    struct address wanted;
    int code; /* of getaddrinfo() */
    struct sockaddr_storage found[8];
    socklen_t lengths[8];
    size_t count;
};

/* At most one of `task`, `connecting` and `connection` is set. With none, it waits to try again. */
struct dial {
    struct event_base *base;
    struct intake *intake;
    struct task *task;
    struct event *connecting;
    struct connection *connection;
    struct lookup peers;
    size_t tried;
    int64_t due_ms, delay_ms;
    bool doubted; /* the last connection came to nothing, so the feed is down until one does better
                   */
};

static void back_off(struct dial *dial)
{
    const bool serial = dial->intake->config->source == SOURCE_SERIAL;

    dial->due_ms = clock_steady_ms() + dial->delay_ms;
    dial->delay_ms = MIN(2 * dial->delay_ms, serial ? LONGEST_SERIAL_DELAY_MS : LONGEST_DELAY_MS);
}

static void say_up(struct dial *dial, int64_t since_ms)
{
    const struct feed_config *config = dial->intake->config;

    if (config->source == SOURCE_SERIAL)
        intake_up(dial->intake, since_ms, "reading %s at %u baud", config->serial.device,
                  config->serial.baud);
    else
        intake_up(dial->intake, since_ms, "connected to %s", config->address.text);
}

/* Returns true if the connection has come to something. */
static bool end_doubt(struct dial *dial)
{
    const struct standing standing = connection_standing(dial->connection);

    if (!standing.reported && !standing.stayed)
        return false;
    if (dial->doubted)
        say_up(dial, standing.opened_ms);
    dial->doubted = false;
    dial->delay_ms = FIRST_DELAY_MS;
    return true;
}

static void on_hangup(void *context, struct connection *connection, struct hangup hangup)
{
    struct dial *dial = context;
    const struct feed_config *config = dial->intake->config;

    dial->doubted = !end_doubt(dial) && config->source == SOURCE_CONNECT;
    connection_close(connection);
    dial->connection = NULL;
    intake_down(dial->intake, hangup.lost_ms, "lost %s: %s",
                config->source == SOURCE_SERIAL ? config->serial.device : config->address.text,
                hangup.cause ? strerror(hangup.cause) : "the other end hung up");
    back_off(dial);
}

static void take_up(struct dial *dial, int fd)
{
    if (!dial->doubted)
        say_up(dial, clock_wall_ms());
    dial->connection = connection_open(dial->base, dial->intake, fd, on_hangup, dial);
}

static void open_serial(struct dial *dial)
{
    struct error error;
    const int fd = serial_open(&dial->intake->config->serial, &error);

    if (fd >= 0) {
        take_up(dial, fd);
        return;
    }
    intake_down(dial->intake, clock_wall_ms(), "%s", error.text);
    back_off(dial);
}

/* Dialling an unused local port often enough gets that very port, and a connection to itself. */
static bool is_own_peer(int fd)
{
    char own[sizeof(struct sockaddr_storage)] = {0}, peer[sizeof own] = {0};
    socklen_t own_length = sizeof own, peer_length = sizeof peer;

    return getsockname(fd, (struct sockaddr *)own, &own_length) == 0 &&
           getpeername(fd, (struct sockaddr *)peer, &peer_length) == 0 &&
           memcmp(own, peer, sizeof own) == 0;
}

static void try_next_peer(struct dial *dial, int cause);

static void on_connected(evutil_socket_t fd, short what, void *context)
{
    struct dial *dial = context;
    int cause = ETIMEDOUT;
    socklen_t length = sizeof cause;

    event_free(dial->connecting);
    dial->connecting = NULL;
    if (what & EV_WRITE)
        getsockopt(fd, SOL_SOCKET, SO_ERROR, &cause, &length);
    if (cause != 0 || is_own_peer(fd)) {
        close(fd);
        try_next_peer(dial, cause ? cause : ECONNREFUSED);
        return;
    }
    take_up(dial, fd);
}

static void try_next_peer(struct dial *dial, int cause)
{
    while (dial->tried < dial->peers.count) {
        const size_t i = dial->tried++;
        const struct sockaddr *peer = (const struct sockaddr *)&dial->peers.found[i];
        const int fd = socket(peer->sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

        if (fd >= 0 && (connect(fd, peer, dial->peers.lengths[i]) == 0 || errno == EINPROGRESS)) {
            dial->connecting = mem_checked(event_new(dial->base, fd, EV_WRITE, on_connected, dial));
            event_add(dial->connecting, &(struct timeval){.tv_sec = CONNECT_TIMEOUT_S});
            return;
        }
        cause = errno;
        if (fd >= 0)
            close(fd);
    }
    intake_down(dial->intake, clock_wall_ms(), "cannot connect to %s: %s", dial->peers.wanted.text,
                dial->peers.code != 0 ? gai_strerror(dial->peers.code) : strerror(cause));
    back_off(dial);
}

/* On a thread, and anew for each attempt, since a name may come to mean another address. */
static void look_up(void *data)
{
    struct lookup *lookup = data;
    struct addrinfo *list;

    lookup->code = socket_look_up(&lookup->wanted, &list);
    if (lookup->code != 0)
        return;
    for (const struct addrinfo *each = list; each && lookup->count < COUNT_OF(lookup->found);
         each = each->ai_next) {
        memcpy(&lookup->found[lookup->count], each->ai_addr, each->ai_addrlen);
        lookup->lengths[lookup->count++] = each->ai_addrlen;
    }
    freeaddrinfo(list);
}

static void on_looked_up(void *data)
{
    struct lookup *lookup = data;
    struct dial *dial = lookup->dial;

    dial->task = NULL;
    dial->peers = *lookup;
    dial->tried = 0;
    free(lookup);
    try_next_peer(dial, EHOSTUNREACH);
}

static void attempt(struct dial *dial)
{
    const struct lookup lookup = {.dial = dial, .wanted = dial->intake->config->address};

    if (dial->intake->config->source == SOURCE_SERIAL)
        open_serial(dial);
    else
        dial->task = task_start(dial->base, TASK_PROMPT, look_up, on_looked_up,
                                mem_copy(&lookup, sizeof lookup));
}

static void *start(struct event_base *base, struct intake *intake, int socket UNUSED)
{
    struct dial *dial = mem_array(1, sizeof *dial);

    *dial = (struct dial){.base = base, .intake = intake, .delay_ms = FIRST_DELAY_MS};
    attempt(dial);
    return dial;
}

static void tend(void *own, const struct writer_status *writer)
{
    struct dial *dial = own;

    if (dial->connection)
        end_doubt(dial);
    if (dial->connection && !writer->paused)
        connection_resume(dial->connection);
    if (!dial->connection && !dial->connecting && !dial->task && clock_steady_ms() >= dial->due_ms)
        attempt(dial);
}

static void stop(void *own)
{
    struct dial *dial = own;

    task_abandon(dial->task);
    if (dial->connecting) {
        const int fd = event_get_fd(dial->connecting);

        event_free(dial->connecting);
        close(fd);
    }
    if (dial->connection)
        connection_close(dial->connection);
    free(dial);
}

const struct source source_dial = {0, start, tend, stop};
