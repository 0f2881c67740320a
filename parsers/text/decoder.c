#include "parsers/text/decoder.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

#define REPLACEMENT "\xef\xbf\xbd"

enum {
    PIECE_BYTES = 256,
    MOST_GROWTH = 16, /* a byte of TSCII can stand for four characters */
    WIDEST_UNIT = 4,
    EBCDIC_LINE_FEED = 0x25,
};

struct decoder {
    iconv_t converter;
    size_t unit_bytes; /* what to skip where the input cannot be decoded */
    size_t waiting;    /* bytes at the start of `input` that are part of a character */
    char input[PIECE_BYTES], output[MOST_GROWTH * PIECE_BYTES];
};

/* How many zero bytes it takes to make a character: 2 in UTF-16. */
static size_t unit_bytes_of(struct decoder *decoder)
{
    size_t unit_bytes = 1;

    for (; unit_bytes < WIDEST_UNIT; unit_bytes++) {
        char *source = decoder->input, *target = decoder->output;
        size_t size = unit_bytes, room = sizeof decoder->output;
        if (iconv(decoder->converter, &source, &size, &target, &room) != SIZE_MAX ||
            errno != EINVAL)
            break;
    }
    iconv(decoder->converter, NULL, NULL, NULL, NULL);
    return unit_bytes;
}

struct decoder *decoder_new(const char *encoding)
{
    iconv_t converter = iconv_open("UTF-8", encoding);

    if ((intptr_t)converter == -1)
        return NULL;

    struct decoder *decoder = mem_array(1, sizeof *decoder);
    decoder->converter = converter;
    decoder->unit_bytes = unit_bytes_of(decoder);
    return decoder;
}

void decoder_free(struct decoder *decoder)
{
    if (decoder)
        iconv_close(decoder->converter);
    free(decoder);
}

static size_t piece_size(const struct decoder *decoder, const uint8_t *bytes, size_t size)
{
    const size_t most = decoder->waiting > 0 ? 1 : MIN(size, PIECE_BYTES);

    for (size_t i = 0; i < most; i++)
        if (bytes[i] == '\n' || bytes[i] == '\r' || bytes[i] == EBCDIC_LINE_FEED)
            return i + 1;
    return most;
}

struct decoded_piece decoder_take(struct decoder *decoder, const uint8_t *bytes, size_t size)
{
    const size_t taken = piece_size(decoder, bytes, size);
    char *source = decoder->input, *target = decoder->output;
    size_t left = decoder->waiting + taken, room = sizeof decoder->output;

    memcpy(decoder->input + decoder->waiting, bytes, taken);
    while (iconv(decoder->converter, &source, &left, &target, &room) == SIZE_MAX &&
           (errno != EINVAL || left == PIECE_BYTES)) {
        const size_t skipped = MIN(decoder->unit_bytes, left);
        const size_t written = room < strlen(REPLACEMENT) ? 0 : strlen(REPLACEMENT);
        source += skipped;
        left -= skipped;
        target = mempcpy(target, REPLACEMENT, written);
        room -= written;
        if (left == 0)
            break;
    }
    memmove(decoder->input, source, left);
    decoder->waiting = left;
    return (struct decoded_piece){taken, (const uint8_t *)decoder->output,
                                  (size_t)(target - decoder->output)};
}
