/*
 * Bytes to lines of clean UTF-8, however the bytes are split.
 *
 * A line ends at LF, CR LF, LF CR or CR. Padding, flow control characters and byte order marks
 * vanish. Unless an encoding is named, a byte that is not UTF-8 is read as Windows-1252. Control
 * characters become visible symbols, so nothing downstream has to fear a label.
 */
#ifndef PACXD_PARSERS_TEXT_LINES_H
#define PACXD_PARSERS_TEXT_LINES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum line_end {
    LINE_WHOLE,
    LINE_UNENDED,  /* the input stopped before a line end */
    LINE_TOO_LONG, /* the text is only its start */
};

struct line {
    const char *text; /* valid during the call that hands it over */
    size_t length;
    uint64_t number; /* from 1 */
    enum line_end end;
    bool not_utf8; /* some of it was read as Windows-1252 */

    /* Of its bytes before they were decoded, but for trailing blanks. Unicode counts as UTF-8. */
    uint64_t fingerprint;
};

/* Lines that are kept beyond their call. Start it zeroed. */
struct kept_lines {
    struct line *list;
    size_t count;
};

void lines_keep(struct kept_lines *kept, const struct line *line);

/* Frees the oldest `count` of them. */
void lines_discard(struct kept_lines *kept, size_t count);

typedef void line_handler(void *context, const struct line *line);

struct lines;

struct lines *lines_new(size_t longest, line_handler *handler, void *context);
void lines_free(struct lines *lines);

/* What to tell the user of a line that is not UTF-8. */
#define LINES_NOT_UTF8                                                                             \
    "is not UTF-8, so it is read as Windows-1252; if it is in another code page, name that with "  \
    "--encoding or the feed's encoding, like cp1251"

/* The encoding of a file whose first bytes are UTF-16, and otherwise NULL. */
const char *lines_sniff(const uint8_t *head, size_t size);

/* The encoding that the user named, or if that is NULL, lines_sniff(). */
const char *lines_file_encoding(const char *named, const uint8_t *head, size_t size);

/* Forgets any unfinished line, and starts on a new input in an encoding of iconv's, or NULL. */
void lines_restart(struct lines *lines, const char *encoding);

/* From now on telnet commands vanish, as they must from a terminal server's connection. */
void lines_drop_telnet(struct lines *lines);

void lines_push(struct lines *lines, const uint8_t *bytes, size_t size);

/* Hands over any unfinished line as a whole one, as at the end of a datagram. */
void lines_end(struct lines *lines);

/* Hands over any unfinished line. */
void lines_flush(struct lines *lines);

/* How many of the bytes pushed belong to a line that is not handed over yet. */
uint64_t lines_pending_bytes(const struct lines *lines);

#endif
