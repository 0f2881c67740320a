#include "parsers/text/lines.h"

#include <stdlib.h>
#include <string.h>

#include "common/fingerprint.h"
#include "common/memory.h"
#include "common/text.h"
#include "parsers/text/decoder.h"
#include "parsers/text/telnet.h"
#include "parsers/text/unicode.h"

struct progress {
    struct telnet telnet;
    uint8_t ended_by; /* CR or LF, if that was the last character */
    bool too_long, needs_cleaning;
    size_t length, undecoded_length;
    uint64_t number, pending_bytes;
};

struct lines {
    line_handler *handler;
    void *context;
    size_t longest;
    char *raw, *clean;
    struct decoder *decoder; /* NULL if no encoding is named */
    char *undecoded;         /* the line as it came; NULL unless a code page is named */
    bool has_telnet;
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
    decoder_free(lines->decoder);
    free(lines->undecoded);
    free(lines->raw);
    free(lines->clean);
    free(lines);
}

const char *lines_sniff(const uint8_t *head, size_t size)
{
    size_t zeros[2] = {0};

    if (size >= 2 && head[0] == 0xff && head[1] == 0xfe)
        return "UTF-16LE";
    if (size >= 2 && head[0] == 0xfe && head[1] == 0xff)
        return "UTF-16BE";
    size = MIN(size, 32);
    for (size_t i = 0; i < size; i++)
        zeros[i % 2] += head[i] == 0;
    if (size < 8 || (zeros[0] > 0) == (zeros[1] > 0) || zeros[0] + zeros[1] < size / 3)
        return NULL;
    return zeros[1] > 0 ? "UTF-16LE" : "UTF-16BE";
}

const char *lines_file_encoding(const char *named, const uint8_t *head, size_t size)
{
    /* A file is taken up again in its middle, where iconv would not see the byte order mark. */
    return named && !text_same(named, "utf-16") ? named : lines_sniff(head, size);
}

void lines_restart(struct lines *lines, const char *encoding)
{
    lines->now = (struct progress){0};
    decoder_free(lines->decoder);
    lines->decoder = encoding ? decoder_new(encoding) : NULL;
    free(lines->undecoded);
    lines->undecoded = encoding && strncasecmp(encoding, "utf", strlen("utf")) != 0
                           ? mem_array(lines->longest, 1)
                           : NULL;
}

void lines_drop_telnet(struct lines *lines)
{
    lines->has_telnet = true;
}

static uint64_t fingerprint_of(const struct lines *lines)
{
    const bool decoded = lines->undecoded && lines->now.needs_cleaning;
    const char *bytes = decoded ? lines->undecoded : lines->raw;
    size_t length = decoded ? lines->now.undecoded_length : lines->now.length;

    while (length > 0 && bytes[length - 1] == ' ')
        length--;
    return fingerprint_bytes(bytes, length);
}

static void hand_over(struct lines *lines, enum line_end end)
{
    struct progress *now = &lines->now;
    struct line line = {.text = lines->raw,
                        .length = now->length,
                        .number = ++now->number,
                        .end = now->too_long ? LINE_TOO_LONG : end,
                        .fingerprint = fingerprint_of(lines)};

    lines->raw[now->length] = '\0';
    if (now->needs_cleaning) {
        line.length = unicode_clean(lines->raw, now->length, lines->clean);
        line.text = lines->clean;
        line.not_utf8 = line.end != LINE_TOO_LONG && strcmp(lines->clean, lines->raw) != 0 &&
                        !unicode_valid(lines->raw, now->length);
    }
    now->length = now->undecoded_length = 0;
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

static bool is_padding(uint8_t byte)
{
    switch (byte) {
    case '\0':
    case '\f':
    case 0x11: /* XON */
    case 0x13: /* XOFF */
    case 0x1a: /* the end of a DOS file */
    case 0x7f: /* a teleprinter's padding */
        return true;
    default:
        return false;
    }
}

static bool is_line_end(uint8_t byte)
{
    return byte == '\r' || byte == '\n';
}

static void take_text(struct lines *lines, uint8_t byte)
{
    struct progress *now = &lines->now;

    if (is_line_end(byte) && now->ended_by && now->ended_by != byte) {
        now->ended_by = 0;
        now->pending_bytes = 0;
    } else if (is_line_end(byte)) {
        now->ended_by = byte;
        hand_over(lines, LINE_WHOLE);
    } else if (!is_padding(byte)) {
        now->needs_cleaning |= byte != '\t' && (byte < ' ' || byte > '~');
        append(lines, &byte, 1);
    }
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

/* Takes UTF-8. `weight` is how many bytes of the input each of its bytes stands for. */
static void take_utf8(struct lines *lines, const uint8_t *bytes, size_t size, size_t weight)
{
    for (size_t at = 0, run; at < size; at += MAX(run, 1)) {
        run = printable_run(bytes + at, size - at);
        lines->now.pending_bytes += weight * MAX(run, 1);
        if (run > 0)
            append(lines, bytes + at, run);
        else
            take_text(lines, bytes[at]);
    }
}

static void keep_undecoded(struct lines *lines, const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; lines->undecoded && i < size; i++)
        if (lines->now.undecoded_length < lines->longest && !is_line_end(bytes[i]) &&
            !is_padding(bytes[i]))
            lines->undecoded[lines->now.undecoded_length++] = (char)bytes[i];
}

static void take_encoded(struct lines *lines, const uint8_t *bytes, size_t size)
{
    if (!lines->decoder)
        take_utf8(lines, bytes, size, 1);
    for (size_t at = 0; lines->decoder && at < size;) {
        const struct decoded_piece piece = decoder_take(lines->decoder, bytes + at, size - at);
        keep_undecoded(lines, bytes + at, piece.taken);
        at += piece.taken;
        lines->now.pending_bytes += piece.taken;
        take_utf8(lines, piece.text, piece.length, 0);
    }
}

void lines_push(struct lines *lines, const uint8_t *bytes, size_t size)
{
    if (!lines->has_telnet)
        take_encoded(lines, bytes, size);
    for (size_t at = 0, run; lines->has_telnet && at < size; at += MAX(run, 1)) {
        uint8_t text[TELNET_MOST_TEXT];
        run = telnet_text_run(&lines->now.telnet, bytes + at, size - at);
        if (run > 0)
            take_encoded(lines, bytes + at, run);
        else
            take_encoded(lines, text, telnet_take(&lines->now.telnet, bytes[at], text));
    }
}

void lines_end(struct lines *lines)
{
    if (lines->now.pending_bytes > 0)
        take_text(lines, '\n');
}

void lines_flush(struct lines *lines)
{
    if (lines->now.length > 0)
        hand_over(lines, LINE_UNENDED);
    lines->now.telnet = (struct telnet){0};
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
