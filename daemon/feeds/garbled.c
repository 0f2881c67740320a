#include "daemon/feeds/garbled.h"

#include <stdbool.h>

#include "common/memory.h"
#include "parsers/text/unicode.h"

static bool is_text(uint8_t byte)
{
    return (byte >= ' ' && byte <= '~') || byte == '\r' || byte == '\n' || byte == '\t';
}

const char *garbled_diagnosis(const uint8_t *bytes, size_t size)
{
    size_t count = 0, odd = 0, odd_in_seven_bits = 0;
    bool utf8 = false;

    size = MIN(size, 1024);
    for (size_t i = 0; i < size; i++) {
        const bool command =
            bytes[i] == 0xff && i + 2 < size && bytes[i + 1] >= 0xfa && bytes[i + 1] < 0xff;
        i += command ? 2 : 0; /* a terminal server's greeting */
        if (command || bytes[i] == 0)
            continue;
        count++;
        odd += !is_text(bytes[i]);
        odd_in_seven_bits += !is_text(bytes[i] & 0x7f);
    }
    for (size_t cut = 0; cut < 4 && cut < size; cut++) /* the sample may end within a character */
        utf8 |= unicode_valid((const char *)bytes, size - cut);
    if (count < GARBLED_SAMPLE_BYTES / 2 || odd * 4 < count || (utf8 && odd_in_seven_bits < odd))
        return NULL;
    if (odd_in_seven_bits * 25 < count)
        return "the bytes are text with a parity bit on top; set framing to 7E1 or 7O1";
    return "the bytes are not text; the baud rate or the framing is probably wrong";
}
