/* The `udp` feed. A datagram is one line or more, and needs no line end. */
#include <linux/sock_diag.h>
#include <stdlib.h>

#include "common/clock.h"
#include "common/limits.h"
#include "common/memory.h"
#include "daemon/feeds/source.h"

enum {
    DATAGRAM_BYTES = 1 << 16,
    AT_ONCE = 256,
    AT_THE_END = 1 << 16,
};

struct receiver {
    struct intake *intake;
    struct event *readable;
    struct lines *lines;
    uint32_t overflows; /* the kernel's count of datagrams that it had no room for */
    int64_t drained_ms; /* when its queue was last seen empty */
};

static uint32_t overflows_of(int fd)
{
    uint32_t figures[SK_MEMINFO_VARS] = {0};
    socklen_t length = sizeof figures;

    getsockopt(fd, SOL_SOCKET, SO_MEMINFO, figures, &length);
    return figures[SK_MEMINFO_DROPS];
}

static bool receive_one(struct receiver *receiver)
{
    uint8_t bytes[DATAGRAM_BYTES];
    struct sockaddr_storage peer;
    socklen_t length = sizeof peer;
    const ssize_t size = recvfrom(event_get_fd(receiver->readable), bytes, sizeof bytes, 0,
                                  (struct sockaddr *)&peer, &length);

    if (size < 0)
        return false;
    if (!intake_allows(receiver->intake, (const struct sockaddr *)&peer))
        return true;
    lines_restart(receiver->lines, receiver->intake->config->parser.encoding);
    lines_push(receiver->lines, bytes, (size_t)size);
    lines_end(receiver->lines);
    return true;
}

static void receive(struct receiver *receiver, size_t most)
{
    intake_begin(receiver->intake, clock_wall_ms());
    while (most > 0 && receive_one(receiver))
        most--;
    intake_submit(receiver->intake, "");
    if (most == 0)
        return;
    const uint32_t overflows = overflows_of(event_get_fd(receiver->readable));
    if (overflows != receiver->overflows)
        intake_drop(receiver->intake, overflows - receiver->overflows, receiver->drained_ms);
    receiver->overflows = overflows;
    receiver->drained_ms = clock_wall_ms();
}

static void tend(void *receiver, const struct writer_status *writer UNUSED)
{
    receive(receiver, AT_ONCE);
}

static void on_readable(evutil_socket_t fd UNUSED, short what UNUSED, void *receiver)
{
    receive(receiver, AT_ONCE);
}

static void *start(struct event_base *base, struct intake *intake, int socket)
{
    struct receiver *receiver = mem_array(1, sizeof *receiver);

    *receiver = (struct receiver){.intake = intake,
                                  .readable = mem_checked(event_new(
                                      base, socket, EV_READ | EV_PERSIST, on_readable, receiver)),
                                  .lines = lines_new(LIMIT_LINE_BYTES, intake_take_line, intake),
                                  .overflows = overflows_of(socket),
                                  .drained_ms = clock_wall_ms()};
    event_add(receiver->readable, NULL);
    intake_up(intake, clock_wall_ms(), "listening on UDP %s", intake->config->address.text);
    return receiver;
}

static void stop(void *own)
{
    struct receiver *receiver = own;

    receive(receiver, AT_THE_END);
    event_free(receiver->readable);
    lines_free(receiver->lines);
    free(receiver);
}

const struct source source_udp = {SOCK_DGRAM, start, tend, stop};
