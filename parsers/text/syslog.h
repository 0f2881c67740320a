/* The envelopes that syslog puts round a line. */
#ifndef PACXD_PARSERS_TEXT_SYSLOG_H
#define PACXD_PARSERS_TEXT_SYSLOG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "parsers/text/stamp.h"

/* What follows a leading <PRI>, or NULL if there is none. */
const char *syslog_after_priority(const char *line);

/*
 * The message after a header of RFC 5424 or RFC 3164, or as syslog daemons write one to files.
 * NULL if there is no header. `sent` gets the header's time.
 */
const char *syslog_message(const char *line, struct stamp *sent);

/*
 * What follows a header's time and so many names, for a host and a tag that no colon marks. NULL if
 * the line does not begin so. `sent` is set only if it does.
 */
const char *syslog_after_words(const char *line, size_t words, struct stamp *sent);

/*
 * In place of a line end, a TCP stream may put each message's length before it, or a NUL after it
 * (RFC 6587).
 */
struct syslog_framing {
    enum {
        FRAMING_UNDECIDED,
        FRAMING_LINES,
        FRAMING_COUNTED,
        FRAMING_ENDED, /* by a line end or a NUL */
    } kind;
    char digits[8];
    uint32_t digit_count, left;
    bool in_message;
};

typedef void syslog_sink(void *context, const uint8_t *bytes, size_t size);

/* Passes the stream on as lines. Start `framing` zeroed for each connection. */
void syslog_unframe(struct syslog_framing *framing, const uint8_t *bytes, size_t size,
                    syslog_sink *sink, void *context);

#endif
