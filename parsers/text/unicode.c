#include "parsers/text/unicode.h"

#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

/* iconv's name for code points, as 32-bit numbers. */
#define CODE_POINTS "WCHAR_T"

struct decoded {
    uint32_t *codes;
    size_t count;
    bool valid; /* all of the text was UTF-8 */
};

static bool is_printable_ascii(const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if (text[i] < ' ' || text[i] > '~')
            return false;
    return true;
}

/* Appends the code points up to the first byte that does not fit, and returns the bytes read. */
static size_t decode_run(iconv_t converter, const char *text, size_t length,
                         struct decoded *decoded)
{
    char *source = (char *)text, *target = (char *)(decoded->codes + decoded->count);
    size_t room = length * sizeof *decoded->codes;

    if ((intptr_t)converter != -1)
        iconv(converter, &source, &length, &target, &room);
    decoded->count = (size_t)(target - (char *)decoded->codes) / sizeof *decoded->codes;
    return (size_t)(source - text);
}

static void close_converter(iconv_t converter)
{
    if ((intptr_t)converter != -1)
        iconv_close(converter);
}

static struct decoded decode(const char *text, size_t length)
{
    struct decoded decoded = {mem_array(length + 1, sizeof *decoded.codes), 0, true};
    iconv_t utf8 = iconv_open(CODE_POINTS, "UTF-8");
    size_t at = decode_run(utf8, text, length, &decoded);

    if (at < length) {
        iconv_t western = iconv_open(CODE_POINTS, "WINDOWS-1252");
        decoded.valid = false;
        while (at < length) {
            if (decode_run(western, text + at++, 1, &decoded) == 0)
                decoded.codes[decoded.count++] = UNICODE_REPLACEMENT;
            at += decode_run(utf8, text + at, length - at, &decoded);
        }
        close_converter(western);
    }
    close_converter(utf8);
    return decoded;
}

/* `out` has room for `room` bytes. Returns how many were written. */
static size_t encode(const uint32_t *codes, size_t count, char *out, size_t room)
{
    iconv_t converter = iconv_open("UTF-8", CODE_POINTS);
    char *source = (char *)codes, *target = out;
    size_t size = count * sizeof *codes;

    if ((intptr_t)converter != -1)
        iconv(converter, &source, &size, &target, &room);
    close_converter(converter);
    return (size_t)(target - out);
}

bool unicode_valid(const char *text, size_t length)
{
    const struct decoded decoded = decode(text, length);

    free(decoded.codes);
    return decoded.valid;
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
        (code >= 0x2066 && code <= 0x2069) || code == 0xfffe || code == 0xffff || code > 0x10ffff)
        return UNICODE_REPLACEMENT;
    return code;
}

bool unicode_is_clean(const char *text)
{
    if (is_printable_ascii(text, strlen(text)))
        return true;

    const struct decoded decoded = decode(text, strlen(text));
    bool clean = decoded.valid;
    for (size_t i = 0; i < decoded.count; i++)
        clean &= decoded.codes[i] == '\n' || harmless(decoded.codes[i]) == decoded.codes[i];
    free(decoded.codes);
    return clean;
}

size_t unicode_clean(const char *text, size_t length, char *out)
{
    if (is_printable_ascii(text, length)) {
        memcpy(out, text, length);
        out[length] = '\0';
        return length;
    }

    const struct decoded decoded = decode(text, length);
    size_t kept = 0;
    for (size_t i = 0; i < decoded.count; i++)
        if ((decoded.codes[kept] = harmless(decoded.codes[i])) != 0)
            kept++;

    const size_t size = encode(decoded.codes, kept, out, UNICODE_GROWTH * length);
    out[size] = '\0';
    free(decoded.codes);
    return size;
}
