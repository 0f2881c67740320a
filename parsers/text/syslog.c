#include "parsers/text/syslog.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

const char *syslog_after_priority(const char *line)
{
    const size_t digits = line[0] == '<' ? strspn(line + 1, "0123456789") : 0;

    return digits >= 1 && digits <= 3 && line[1 + digits] == '>' ? line + digits + 2 : NULL;
}

static const char *next_word(const char *at)
{
    at += strcspn(at, " ");
    return at + strspn(at, " ");
}

static const char *skip_structured_data(const char *at)
{
    while (*at == '[') {
        for (; *at && *at != ']'; at++)
            at += at[0] == '\\' && at[1];
        at += *at == ']';
    }
    return next_word(at);
}

static const char *after_rfc_5424(const char *at, struct stamp *sent)
{
    if (!stamp_scan(at, ORDER_UNKNOWN, sent))
        sent->time_ms = NO_TIME;
    for (int field = 0; field < 5; field++) /* time, host, program, process, message type */
        at = next_word(at);
    return skip_structured_data(at);
}

static bool is_tag(const char *word)
{
    const size_t length = strcspn(word, " =");

    if (length > 1 && word[length - 1] == ':')
        return true;

    /* Or "name[12]", with no colon. */
    const char *process = memchr(word, '[', length);
    return process && process > word && text_is_digit(process[1]) &&
           process + 1 + strspn(process + 1, "0123456789") == word + length - 1 &&
           word[length - 1] == ']' && word[length] == ' ';
}

/* What follows the time with which a header begins, or NULL. */
static const char *after_time(const char *header, struct stamp *sent)
{
    const char *at = stamp_scan(header, ORDER_UNKNOWN, sent);

    return at && *at == ' ' && sent->time_ms != NO_TIME && sent->date.month != 0 ? next_word(at)
                                                                                 : NULL;
}

const char *syslog_after_words(const char *line, size_t words, struct stamp *sent)
{
    const char *header = syslog_after_priority(line);
    struct stamp stamp;
    const char *at = after_time(header ? header : line, &stamp);

    /* A log's own line may begin with a full date too, so there both names must follow. */
    if (!at || (words < 2 && stamp.date.year != 0))
        return NULL;
    for (; words > 0; words--, at = next_word(at))
        if (!*at || strcspn(at, "=,;|\"\t") < strcspn(at, " "))
            return NULL;
    *sent = stamp;
    return at;
}

const char *syslog_message(const char *line, struct stamp *sent)
{
    const char *header = syslog_after_priority(line);

    if (header && header[0] == '1' && header[1] == ' ')
        return after_rfc_5424(header + 2, sent);

    const char *at = after_time(header ? header : line, sent);
    if (at && is_tag(at))
        return next_word(at);
    if (at && is_tag(next_word(at)))
        return next_word(next_word(at));
    sent->time_ms = NO_TIME;
    return header && is_tag(header) ? next_word(header) : header;
}

/* Takes one byte of what may be "LENGTH <". Returns false if the byte belongs to the message. */
static bool take_length(struct syslog_framing *framing, uint8_t byte, syslog_sink *sink,
                        void *context)
{
    const uint32_t count = framing->digit_count;
    const bool spaced = count > 0 && framing->digits[count - 1] == ' ';

    if (!spaced && (text_is_digit((char)byte) ? count < 5 : byte == ' ' && count > 0)) {
        framing->digits[framing->digit_count++] = (char)byte;
        return true;
    }
    framing->digit_count = 0;
    framing->left = spaced && byte == '<' ? (uint32_t)strtoul(framing->digits, NULL, 10) : 0;
    if (framing->left > 0) {
        framing->kind = FRAMING_COUNTED;
    } else if (framing->kind == FRAMING_COUNTED && count == 0 && (byte == '\n' || byte == '\r')) {
        return true;
    } else {
        framing->kind = count == 0 && byte == '<' ? FRAMING_ENDED : FRAMING_LINES;
        sink(context, (const uint8_t *)framing->digits, count);
    }
    return false;
}

/* Passes on the bytes up to a NUL, and returns how many it took. */
static size_t take_ended(struct syslog_framing *framing, const uint8_t *bytes, size_t size,
                         syslog_sink *sink, void *context)
{
    const size_t length = strnlen((const char *)bytes, size);

    if (length > 0) {
        sink(context, bytes, length);
        framing->in_message = bytes[length - 1] != '\n' && bytes[length - 1] != '\r';
        return length;
    }
    if (framing->in_message)
        sink(context, (const uint8_t *)"\n", 1);
    framing->in_message = false;
    return 1;
}

void syslog_unframe(struct syslog_framing *framing, const uint8_t *bytes, size_t size,
                    syslog_sink *sink, void *context)
{
    while (size > 0 && framing->kind != FRAMING_LINES) {
        size_t taken = MIN(size, framing->left);
        if (framing->kind == FRAMING_ENDED) {
            taken = take_ended(framing, bytes, size, sink, context);
        } else if (taken == 0) {
            taken = take_length(framing, bytes[0], sink, context);
        } else {
            sink(context, bytes, taken);
            framing->left -= (uint32_t)taken;
            if (framing->left == 0 && bytes[taken - 1] != '\n')
                sink(context, (const uint8_t *)"\n", 1);
        }
        bytes += taken;
        size -= taken;
    }
    if (size > 0)
        sink(context, bytes, size);
}
