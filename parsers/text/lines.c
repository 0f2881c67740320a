#include "parsers/text/lines.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "parsers/text/unicode.h"

/* RFC 854. */
enum {
    TELNET_SE = 0xf0,
    TELNET_SB = 0xfa,
    TELNET_WILL = 0xfb,
    TELNET_IAC = 0xff,
    TELNET_LONGEST_SUB = 256, /* line noise can look like the start of one */
};

enum telnet_state {
    IN_TEXT,
    IN_COMMAND,
    IN_OPTION,
    IN_SUB,
    IN_SUB_COMMAND,
};

struct progress {
    enum encoding encoding;
    enum telnet_state telnet;
    uint32_t sub_bytes;
    uint32_t unit, unit_bytes, high_surrogate; /* UTF-16 */
    uint8_t ended_by;                          /* CR or LF, if that was the last character */
    bool too_long, needs_cleaning;
    size_t length;
    uint64_t number, pending_bytes;
};

struct lines {
    line_handler *handler;
    void *context;
    size_t longest;
    char *raw, *clean;
    struct progress now;
};

struct lines *lines_new(size_t longest, line_handler *handler, void *context)
{
    struct lines *lines = mem_array(1, sizeof *lines);

    *lines = (struct lines){.handler = handler,
                            .context = context,
                            .longest = longest,
                            .raw = mem_array(longest + 1, 1),
                            .clean = mem_array(longest + 1, UNICODE_GROWTH)};
    return lines;
}

void lines_free(struct lines *lines)
{
    free(lines->raw);
    free(lines->clean);
    free(lines);
}

enum encoding lines_sniff(const uint8_t *head, size_t size)
{
    size_t zeros[2] = {0};

    if (size >= 2 && head[0] == 0xff && head[1] == 0xfe)
        return ENCODING_UTF16_LE;
    if (size >= 2 && head[0] == 0xfe && head[1] == 0xff)
        return ENCODING_UTF16_BE;
    size = MIN(size, 32);
    for (size_t i = 0; i < size; i++)
        zeros[i % 2] += head[i] == 0;
    if (size < 8 || (zeros[0] > 0) == (zeros[1] > 0) || zeros[0] + zeros[1] < size / 3)
        return ENCODING_BYTES;
    return zeros[1] > 0 ? ENCODING_UTF16_LE : ENCODING_UTF16_BE;
}

void lines_restart(struct lines *lines, enum encoding encoding)
{
    lines->now = (struct progress){.encoding = encoding};
}

static void hand_over(struct lines *lines, enum line_end end)
{
    struct progress *now = &lines->now;
    struct line line = {lines->raw, now->length, ++now->number,
                        now->too_long ? LINE_TOO_LONG : end};

    lines->raw[now->length] = '\0';
    if (now->needs_cleaning) {
        line.length = unicode_clean(lines->raw, now->length, lines->clean);
        line.text = lines->clean;
    }
    now->length = 0;
    now->pending_bytes = 0;
    now->too_long = now->needs_cleaning = false;
    lines->handler(lines->context, &line);
}

static void append(struct lines *lines, const void *bytes, size_t size)
{
    struct progress *now = &lines->now;
    const size_t taken = MIN(size, lines->longest - now->length);

    memcpy(lines->raw + now->length, bytes, taken);
    now->length += taken;
    now->too_long |= taken < size;
    now->ended_by = 0;
}

static void take_text(struct lines *lines, uint8_t byte)
{
    struct progress *now = &lines->now;

    switch (byte) {
    case '\r':
    case '\n':
        if (now->ended_by && now->ended_by != byte) {
            now->ended_by = 0;
            now->pending_bytes = 0;
        } else {
            now->ended_by = byte;
            hand_over(lines, LINE_WHOLE);
        }
        break;
    case '\0':
    case '\f':
    case 0x11: /* XON */
    case 0x13: /* XOFF */
    case 0x1a: /* the end of a DOS file */
    case 0x7f: /* a teleprinter's padding */
        break;
    default:
        now->needs_cleaning |= byte != '\t' && (byte < ' ' || byte > '~');
        append(lines, &byte, 1);
    }
}

static enum telnet_state take_command(struct lines *lines, uint8_t byte)
{
    lines->now.sub_bytes = 0;
    if (byte == TELNET_IAC || byte < TELNET_SE)
        take_text(lines, TELNET_IAC);
    if (byte < TELNET_SE)
        take_text(lines, byte);
    if (byte == TELNET_SB)
        return IN_SUB;
    return byte >= TELNET_WILL && byte != TELNET_IAC ? IN_OPTION : IN_TEXT;
}

static enum telnet_state take_byte(struct lines *lines, uint8_t byte)
{
    switch (lines->now.telnet) {
    case IN_TEXT:
        if (byte == TELNET_IAC)
            return IN_COMMAND;
        take_text(lines, byte);
        break;
    case IN_COMMAND:
        return take_command(lines, byte);
    case IN_OPTION:
        break;
    case IN_SUB:
        if (++lines->now.sub_bytes < TELNET_LONGEST_SUB)
            return byte == TELNET_IAC ? IN_SUB_COMMAND : IN_SUB;
        break;
    case IN_SUB_COMMAND:
        return byte == TELNET_SE ? IN_TEXT : IN_SUB;
    }
    return IN_TEXT;
}

static void take_utf16(struct lines *lines, uint32_t byte)
{
    struct progress *now = &lines->now;
    const bool first = now->unit_bytes++ % 2 == 0;

    byte <<= first == (now->encoding == ENCODING_UTF16_BE) ? 8 : 0;
    now->unit = first ? byte : now->unit | byte;
    if (first)
        return;

    uint32_t code = now->unit;
    if ((code & 0xfc00) == 0xd800) {
        now->high_surrogate = code;
        return;
    }
    if ((code & 0xfc00) == 0xdc00)
        code = now->high_surrogate
                   ? 0x10000 + ((now->high_surrogate & 0x3ff) << 10) + (code & 0x3ff)
                   : UNICODE_REPLACEMENT;
    now->high_surrogate = 0;

    char encoded[4];
    const size_t size = unicode_encode(code, encoded);
    for (size_t i = 0; i < size; i++)
        take_text(lines, (uint8_t)encoded[i]);
}

/* Nearly all input is printable ASCII, which is found eight bytes at a time. */
static size_t printable_run(const uint8_t *bytes, size_t size)
{
    const uint64_t ones = UINT64_C(0x0101010101010101);
    size_t run = 0;

    for (uint64_t word; run + sizeof word <= size; run += sizeof word) {
        memcpy(&word, bytes + run, sizeof word);
        if (((word - ' ' * ones) | (word + ones) | word) & (0x80 * ones))
            break;
    }
    while (run < size && bytes[run] >= ' ' && bytes[run] <= '~')
        run++;
    return run;
}

void lines_push(struct lines *lines, const uint8_t *bytes, size_t size)
{
    struct progress *now = &lines->now;

    for (size_t at = 0, run; at < size; at += MAX(run, 1)) {
        const bool plain = now->encoding == ENCODING_BYTES && now->telnet == IN_TEXT;
        run = plain ? printable_run(bytes + at, size - at) : 0;
        now->pending_bytes += MAX(run, 1);
        if (run > 0)
            append(lines, bytes + at, run);
        else if (now->encoding == ENCODING_BYTES)
            now->telnet = take_byte(lines, bytes[at]);
        else
            take_utf16(lines, bytes[at]);
    }
}

void lines_flush(struct lines *lines)
{
    if (lines->now.length > 0)
        hand_over(lines, LINE_UNENDED);
    lines->now.telnet = IN_TEXT;
}

uint64_t lines_pending_bytes(const struct lines *lines)
{
    return lines->now.pending_bytes;
}

void lines_keep(struct kept_lines *kept, const struct line *line)
{
    struct line *copy = MEM_APPEND(kept->list, kept->count);

    *copy = *line;
    copy->text = mem_string(line->text);
}

void lines_discard(struct kept_lines *kept, size_t count)
{
    for (size_t i = 0; i < count; i++)
        free((char *)kept->list[i].text);
    kept->count -= count;
    if (kept->count > 0) {
        memmove(kept->list, kept->list + count, kept->count * sizeof *kept->list);
    } else {
        free(kept->list);
        kept->list = NULL;
    }
}
