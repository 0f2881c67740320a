#include "daemon/feeds/connection.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/limits.h"
#include "common/memory.h"
#include "daemon/feeds/garbled.h"
#include "daemon/runtime/sockets.h"
#include "parsers/text/syslog.h"

enum {
    READ_BYTES = 1 << 16,
    LAST_BYTES =
        32 << 20, /* more than the kernel holds; ends the close of a peer that never stops */
};

struct connection {
    struct intake *intake;
    struct event *readable;
    struct lines *lines;
    struct syslog_framing framing;
    hangup_handler *handler;
    void *context;
    int64_t opened_ms, heard_ms;
    bool reported;
    uint8_t sample[256];
    size_t sampled;
};

static bool is_serial(const struct connection *connection)
{
    return connection->intake->config->source == SOURCE_SERIAL;
}

static void listen_for_noise(struct connection *connection, const uint8_t *bytes, size_t size)
{
    const size_t taken = MIN(size, sizeof connection->sample - connection->sampled);

    memcpy(connection->sample + connection->sampled, bytes, taken);
    connection->sampled += taken;
    const char *diagnosis = taken > 0 && connection->sampled >= GARBLED_SAMPLE_BYTES
                                ? garbled_diagnosis(connection->sample, connection->sampled)
                                : NULL;
    if (diagnosis) {
        connection->sampled = sizeof connection->sample;
        if (connection->intake->config->source != SOURCE_LISTEN &&
            intake_health(connection->intake).state == FEED_UP)
            intake_up(connection->intake, clock_wall_ms(), "warning: %s", diagnosis);
        else /* one of many senders, or a doubtful one, does not speak for the feed */
            intake_complain(connection->intake, "%s", diagnosis);
    }
}

static void push(void *lines, const uint8_t *bytes, size_t size)
{
    lines_push(lines, bytes, size);
}

/* Returns what read(2) did. */
static ssize_t read_some(struct connection *connection)
{
    const int64_t event_lines = connection->intake->event_lines;
    uint8_t bytes[READ_BYTES];
    const ssize_t size = read(event_get_fd(connection->readable), bytes, sizeof bytes);

    if (size <= 0)
        return size;
    connection->heard_ms = clock_wall_ms();
    if (!connection->intake->config->parser.encoding)
        listen_for_noise(connection, bytes, (size_t)size);
    intake_begin(connection->intake, connection->heard_ms);
    if (is_serial(connection))
        lines_push(connection->lines, bytes, (size_t)size);
    else
        syslog_unframe(&connection->framing, bytes, (size_t)size, push, connection->lines);
    intake_submit(connection->intake, "");
    connection->reported |= connection->intake->event_lines > event_lines;
    return size;
}

static void hang_up(struct connection *connection, int cause)
{
    const int64_t now_ms = clock_wall_ms();
    /* Only a close, or a local device, tells at once that the other end has gone. */
    const bool prompt = cause == 0 || is_serial(connection);

    connection->handler(
        connection->context, connection,
        (struct hangup){cause, prompt ? now_ms
                                      : MAX(connection->heard_ms, now_ms - SOCKET_DEAD_AFTER_MS)});
}

static void on_readable(evutil_socket_t fd UNUSED, short what UNUSED, void *context)
{
    struct connection *connection = context;

    if (!is_serial(connection) && writer_status(connection->intake->batch.writer).paused) {
        event_del(connection->readable);
        return;
    }
    const ssize_t size = read_some(connection);
    if (size == 0 || (size < 0 && errno != EAGAIN && errno != EINTR))
        hang_up(connection, size == 0 ? 0 : errno);
}

struct connection *connection_open(struct event_base *base, struct intake *intake, int fd,
                                   hangup_handler *handler, void *context)
{
    struct connection *connection = mem_array(1, sizeof *connection);

    *connection = (struct connection){
        .intake = intake,
        .readable = mem_checked(event_new(base, fd, EV_READ | EV_PERSIST, on_readable, connection)),
        .lines = lines_new(LIMIT_LINE_BYTES, intake_take_line, intake),
        .handler = handler,
        .context = context,
        .opened_ms = clock_wall_ms(),
        .heard_ms = clock_wall_ms()};
    lines_restart(connection->lines, intake->config->parser.encoding);
    if (!is_serial(connection)) {
        lines_drop_telnet(connection->lines);
        socket_keep_alive(fd);
    }
    connection_resume(connection);
    return connection;
}

struct standing connection_standing(const struct connection *connection)
{
    return (struct standing){connection->opened_ms, connection->reported,
                             clock_wall_ms() - connection->opened_ms >= MINUTE_MS};
}

void connection_resume(struct connection *connection)
{
    event_add(connection->readable, NULL);
}

void connection_close(struct connection *connection)
{
    const int fd = event_get_fd(connection->readable);

    for (ssize_t size = 1, total = 0; size > 0 && total < LAST_BYTES; total += size)
        size = read_some(connection);
    intake_begin(connection->intake, clock_wall_ms());
    lines_flush(connection->lines);
    intake_submit(connection->intake, "");
    lines_free(connection->lines);
    event_free(connection->readable);
    close(fd);
    free(connection);
}
