/* Bytes in a named encoding to UTF-8, by iconv(3), however the bytes are split. */
#ifndef PACXD_PARSERS_TEXT_DECODER_H
#define PACXD_PARSERS_TEXT_DECODER_H

#include <stddef.h>
#include <stdint.h>

struct decoder;

/* Returns NULL if iconv does not know the encoding. */
struct decoder *decoder_new(const char *encoding);
void decoder_free(struct decoder *decoder);

struct decoded_piece {
    size_t taken;        /* of the input; at least 1 */
    const uint8_t *text; /* valid until the next call; what cannot be decoded is U+FFFD */
    size_t length;
};

/*
 * Decodes the first piece of the input. A piece never goes on past a line end, so that a caller
 * knows at which byte of the input each line ends.
 */
struct decoded_piece decoder_take(struct decoder *decoder, const uint8_t *bytes, size_t size);

#endif
