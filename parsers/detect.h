/* Which format a saved log is in, and when it begins, from its first bytes. */
#ifndef PACXD_PARSERS_DETECT_H
#define PACXD_PARSERS_DETECT_H

#include "parsers/parser.h"

struct detection {
    size_t event_lines, known_lines; /* both are 0 if the format does not fit */
    int64_t first_ms;                /* NO_TIME if no event was found */
};

/* How well the format of `options` fits. */
struct detection detect_fit(const struct parser_options *options, const uint8_t *head, size_t size,
                            int64_t written_ms);

/* The format that fits best, or FORMATS. */
enum format_id detect_format(const struct parser_options *options, const uint8_t *head, size_t size,
                             int64_t written_ms);

#endif
