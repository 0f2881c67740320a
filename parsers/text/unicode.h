/* Any bytes to UTF-8 that is safe to show. iconv(3) does the decoding and the encoding. */
#ifndef PACXD_PARSERS_TEXT_UNICODE_H
#define PACXD_PARSERS_TEXT_UNICODE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    UNICODE_GROWTH = 3, /* the most bytes that cleaning makes of one */
    UNICODE_REPLACEMENT = 0xfffd,
};

bool unicode_valid(const char *text, size_t length);

/* Whether it is UTF-8 with nothing to clean, taking line ends for harmless. */
bool unicode_is_clean(const char *text);

/*
 * Writes `text` to `out`, with a closing NUL, and returns the new length. A byte that is not UTF-8
 * is read as Windows-1252.
 */
size_t unicode_clean(const char *text, size_t length, char *out);

#endif
