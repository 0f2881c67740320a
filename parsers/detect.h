/* Which format a saved log is in, and when it begins, from its first bytes. */
#ifndef PACXD_PARSERS_DETECT_H
#define PACXD_PARSERS_DETECT_H

#include "parsers/parser.h"

struct detection {
    size_t event_lines; /* with those that would be, but for a doubt */
    size_t known_lines; /* of the format, and about no request */
    size_t rejects;
    bool queues;      /* some line tells only of joining a queue, which no row of a table does */
    int64_t first_ms; /* NO_TIME if no event was found */
    struct error rejected; /* the first reject after a known line, and why; or "" */
};

/* How well the format of `options` fits. */
struct detection detect_fit(const struct parser_options *options, const uint8_t *head, size_t size,
                            int64_t written_ms);

/*
 * The format that fits best, or FORMATS. One fits if it finds a request, or knows most of the
 * lines. If none does, `nearest` says how the one that knows most lines fails, or is "".
 */
enum format_id detect_format(const struct parser_options *options, const uint8_t *head, size_t size,
                             int64_t written_ms, struct error *nearest);

#endif
