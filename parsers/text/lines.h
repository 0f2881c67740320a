/*
 * Bytes to lines of clean UTF-8, however the bytes are split.
 *
 * A line ends at LF, CR LF, LF CR or CR. Telnet commands, padding, flow control characters and
 * byte order marks vanish. A byte that is not UTF-8 is read as Windows-1252. Control characters
 * become visible symbols, so nothing downstream has to fear a label.
 */
#ifndef PACXD_PARSERS_TEXT_LINES_H
#define PACXD_PARSERS_TEXT_LINES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum encoding {
    ENCODING_BYTES,
    ENCODING_UTF16_LE,
    ENCODING_UTF16_BE,
};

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

/* What the first bytes of a file say of its encoding. Streams are always ENCODING_BYTES. */
enum encoding lines_sniff(const uint8_t *head, size_t size);

/* Forgets any unfinished line, and starts on a new input. */
void lines_restart(struct lines *lines, enum encoding encoding);

void lines_push(struct lines *lines, const uint8_t *bytes, size_t size);

/* Hands over any unfinished line. */
void lines_flush(struct lines *lines);

/* How many of the bytes pushed belong to a line that is not handed over yet. */
uint64_t lines_pending_bytes(const struct lines *lines);

#endif
