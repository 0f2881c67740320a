/* The envelopes that syslog puts round a line. */
#ifndef PACXD_PARSERS_SYSLOG_H
#define PACXD_PARSERS_SYSLOG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "parsers/stamp.h"

/* What follows a leading <PRI>, or NULL if there is none. */
const char *syslog_after_priority(const char *line);

/*
 * The message after a header of RFC 5424 or RFC 3164, or as syslog daemons write one to files.
 * NULL if there is no header. `sent` gets the header's time.
 */
const char *syslog_message(const char *line, struct stamp *sent);

/* A TCP stream may put each message's length before it in place of a line end (RFC 6587). */
struct syslog_framing {
    enum {
        FRAMING_UNDECIDED,
        FRAMING_LINES,
        FRAMING_COUNTED,
    } kind;
    char digits[8];
    uint32_t digit_count, left;
};

typedef void syslog_sink(void *context, const uint8_t *bytes, size_t size);

/* Passes the stream on as lines. Start `framing` zeroed for each connection. */
void syslog_unframe(struct syslog_framing *framing, const uint8_t *bytes, size_t size,
                    syslog_sink *sink, void *context);

#endif
