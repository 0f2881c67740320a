/* Any bytes to UTF-8 that is safe to show. */
#ifndef PACXD_PARSERS_TEXT_UNICODE_H
#define PACXD_PARSERS_TEXT_UNICODE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    UNICODE_GROWTH = 3, /* the most bytes that cleaning makes of one */
    UNICODE_REPLACEMENT = 0xfffd,
};

size_t unicode_encode(uint32_t code, char out[4]);
bool unicode_valid(const char *text, size_t length);

/* Whether it is UTF-8 with nothing to clean, taking line ends for harmless. */
bool unicode_is_clean(const char *text);

/* Writes `text` to `out`, with a closing NUL, and returns the new length. */
size_t unicode_clean(const char *text, size_t length, char *out);

#endif
