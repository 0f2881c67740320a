#include "parsers/text/unicode.h"

#include <string.h>

size_t unicode_encode(uint32_t code, char out[4])
{
    static const uint8_t leads[] = {0, 0, 0xc0, 0xe0, 0xf0};
    const size_t size = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;

    for (size_t i = size - 1; i > 0; i--, code >>= 6)
        out[i] = (char)(0x80 | (code & 0x3f));
    out[0] = (char)(leads[size] | code);
    return size;
}

/* Returns the character's size, or 0 if it is not UTF-8. */
static size_t decode(const char *text, size_t length, uint32_t *code)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const uint8_t lead = (uint8_t)text[0];
    const size_t size = lead < 0x80 ? 1 : lead < 0xc0 ? 0 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;

    if (size == 0 || size > length || lead > 0xf4)
        return 0;
    *code = size == 1 ? lead : lead & (0x7fU >> size);
    for (size_t i = 1; i < size; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        *code = *code << 6 | ((uint8_t)text[i] & 0x3fU);
    }
    return *code >= least[size] && *code <= 0x10ffff && (*code & 0x1ff800) != 0xd800 ? size : 0;
}

bool unicode_valid(const char *text, size_t length)
{
    uint32_t code;

    for (size_t at = 0, size; at < length; at += size)
        if ((size = decode(text + at, length - at, &code)) == 0)
            return false;
    return true;
}

static uint32_t from_windows_1252(uint8_t byte)
{
    static const uint16_t row[32] = {
        0x20ac, 0x81,   0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
        0x2039, 0x0152, 0x8d,   0x017d, 0x8f,   0x90,   0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0x9d,   0x017e, 0x0178,
    };

    return byte >= 0x80 && byte < 0xa0 ? row[byte - 0x80] : byte;
}

/* Returns 0 for a character that is left out. */
static uint32_t harmless(uint32_t code)
{
    if (code < ' ' && code != '\t')
        return 0x2400 + code; /* its picture */
    if (code == 0xa0 || code == 0x202f)
        return ' ';
    if (code == 0xfeff || code == 0x200b)
        return 0;
    /* The other controls, line separators, and marks that turn the text round. */
    if ((code >= 0x7f && code < 0xa0) || (code >= 0x2028 && code <= 0x202e) ||
        (code >= 0x2066 && code <= 0x2069) || code == 0xfffe || code == 0xffff)
        return UNICODE_REPLACEMENT;
    return code;
}

bool unicode_is_clean(const char *text)
{
    const size_t length = strlen(text);
    uint32_t code;

    for (size_t at = 0, size; at < length; at += size)
        if ((size = decode(text + at, length - at, &code)) == 0 ||
            (code != '\n' && harmless(code) != code))
            return false;
    return true;
}

size_t unicode_clean(const char *text, size_t length, char *out)
{
    size_t written = 0;

    for (size_t at = 0; at < length;) {
        uint32_t code = 0;
        const size_t size = decode(text + at, length - at, &code);
        if (size == 0)
            code = from_windows_1252((uint8_t)text[at++]);
        at += size;
        if ((code = harmless(code)) != 0)
            written += unicode_encode(code, out + written);
    }
    out[written] = '\0';
    return written;
}
