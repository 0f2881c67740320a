/*
 * A site's own `log-format`, as a way to cut HAProxy's lines into fields.
 *
 * The format is turned into one regular expression. Its text must be there as written, each alias
 * that pacxd needs is a group, and every other alias or sample stands for any text. A line must
 * match from end to end, so that a wrong format gives rejects and not wrong numbers.
 */
#ifndef PACXD_PARSERS_FORMATS_HAPROXY_FORMAT_H
#define PACXD_PARSERS_FORMATS_HAPROXY_FORMAT_H

#include <stdbool.h>

#include "common/error.h"

enum haproxy_field {
    HAPROXY_HANDSHAKE,  /* %Th */
    HAPROXY_IDLE,       /* %Ti */
    HAPROXY_REQUEST,    /* %TR */
    HAPROXY_TO_REQUEST, /* %Tq: the three above */
    HAPROXY_WAIT,       /* %Tw */
    HAPROXY_CONNECT,    /* %Tc */
    HAPROXY_RESPONSE,   /* %Tr */
    HAPROXY_DATA,       /* %Td */
    HAPROXY_ACTIVE,     /* %Ta: from the first byte of the request to the end */
    HAPROXY_USER,       /* %Tu: all but the idle time */
    HAPROXY_TOTAL,      /* %Tt */
    HAPROXY_BYTES,
    HAPROXY_SERVER_QUEUE,
    HAPROXY_BACKEND_QUEUE,
    HAPROXY_MILLISECOND, /* of the accept date */
    HAPROXY_NUMBERS,

    HAPROXY_ACCEPT_DATE = HAPROXY_NUMBERS,
    HAPROXY_REQUEST_DATE,
    HAPROXY_UNIX_TIME,
    HAPROXY_HEX_TIME,
    HAPROXY_CLIENT,
    HAPROXY_CLIENT_PORT,
    HAPROXY_BACKEND,
    HAPROXY_SERVER,
    HAPROXY_STATE,
    HAPROXY_ORIGIN, /* the step at which the line was written */
    HAPROXY_REQUEST_LINE,
    HAPROXY_FIELDS,
};

struct haproxy_format;

/* `text` is as in haproxy.cfg. NULL, with what it lacks, if no session can be told from it. */
struct haproxy_format *haproxy_format_new(const char *text, struct error *error);
void haproxy_format_free(struct haproxy_format *format);

/* If the line fits, sets each field that the format has. They last until the next call. */
bool haproxy_format_match(struct haproxy_format *format, const char *line,
                          const char *fields[HAPROXY_FIELDS]);

#endif
