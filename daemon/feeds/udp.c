/* The `udp` feed. A datagram is one line or more, and needs no line end. */
#include <stdlib.h>
#include <string.h>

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
    int64_t heard_ms;
};

static void count_overflows(struct receiver *receiver, struct msghdr *message)
{
    const struct cmsghdr *header = CMSG_FIRSTHDR(message);
    uint32_t overflows = receiver->overflows;

    if (header && header->cmsg_level == SOL_SOCKET && header->cmsg_type == SO_RXQ_OVFL)
        memcpy(&overflows, CMSG_DATA(header), sizeof overflows);
    /* A socket that outlived a reload comes with a count that was recorded before. */
    if (overflows != receiver->overflows && receiver->heard_ms != NO_TIME)
        intake_drop(receiver->intake, overflows - receiver->overflows, receiver->heard_ms);
    receiver->overflows = overflows;
    receiver->heard_ms = clock_wall_ms();
}

static bool receive_one(struct receiver *receiver)
{
    uint8_t bytes[DATAGRAM_BYTES];
    struct sockaddr_storage peer;
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(uint32_t))];
    struct msghdr message = {.msg_name = &peer,
                             .msg_namelen = sizeof peer,
                             .msg_iov = &(struct iovec){bytes, sizeof bytes},
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = sizeof control};
    const ssize_t size = recvmsg(event_get_fd(receiver->readable), &message, 0);

    if (size < 0)
        return false;
    count_overflows(receiver, &message);
    if (!intake_allows(receiver->intake, (const struct sockaddr *)&peer))
        return true;
    lines_restart(receiver->lines, ENCODING_BYTES);
    lines_push(receiver->lines, bytes, (size_t)size);
    if (lines_pending_bytes(receiver->lines) > 0)
        lines_push(receiver->lines, (const uint8_t *)"\n", 1);
    return true;
}

static void receive(struct receiver *receiver, size_t most)
{
    intake_begin(receiver->intake, clock_wall_ms());
    while (most-- > 0 && receive_one(receiver))
        continue;
    intake_submit(receiver->intake, "");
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
                                  .heard_ms = NO_TIME};
    event_add(receiver->readable, NULL);
    intake_up(intake, "listening on UDP %s", intake->config->address.text);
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

const struct source source_udp = {SOCK_DGRAM, start, NULL, stop};
