/* Lines are clean and bounded, and the same however their bytes are split. */
#ifndef PACXD_TESTS_FUZZ_SPLITTING_H
#define PACXD_TESTS_FUZZ_SPLITTING_H

#include "parsers/text/envelope.h"
#include "parsers/text/lines.h"
#include "parsers/text/syslog.h"
#include "parsers/text/unicode.h"
#include "tests/fuzz/check.h"

enum {
    SPLITTING_LONGEST = 120 /* short, so that small inputs pass it */
};

struct splitting {
    uint64_t count, digest;
};

static inline void splitting_take(void *context, const struct line *line)
{
    struct splitting *seen = context;
    struct stamp sent;
    const char *message = syslog_message(line->text, &sent);

    CHECK(line->number == ++seen->count);
    CHECK(line->length == strlen(line->text));
    CHECK(line->length <= (size_t)UNICODE_GROWTH * SPLITTING_LONGEST);
    CHECK(check_is_clean(line->text));
    CHECK(!message || (message <= line->text + line->length && check_is_clean(message)));
    message = syslog_after_words(line->text, 1 + line->length % 2, &sent);
    CHECK(!message || (message <= line->text + line->length && check_is_clean(message)));

    char *inner = envelope_open(line->text, &sent);
    CHECK(!inner || check_is_clean(inner));
    free(inner);
    check_digest(&seen->digest, line->text, line->length);
    check_digest(&seen->digest, &line->end, sizeof line->end);
}

static inline void splitting_push(void *lines, const uint8_t *bytes, size_t size)
{
    lines_push(lines, bytes, size);
}

static inline uint64_t splitting_run(const uint8_t *bytes, size_t size, size_t step, bool framed)
{
    struct splitting seen = {0};
    struct syslog_framing framing = {0};
    struct lines *lines = lines_new(SPLITTING_LONGEST, splitting_take, &seen);

    lines_restart(lines, framed ? NULL : lines_sniff(bytes, size));
    if (framed)
        lines_drop_telnet(lines);
    for (size_t at = 0; at < size; at += step) {
        if (framed)
            syslog_unframe(&framing, bytes + at, MIN(step, size - at), splitting_push, lines);
        else
            lines_push(lines, bytes + at, MIN(step, size - at));
    }

    const uint64_t pending = lines_pending_bytes(lines);
    CHECK(pending <= size);
    check_digest(&seen.digest, &pending, sizeof pending);
    lines_flush(lines);
    lines_free(lines);
    return seen.digest;
}

static inline void check_splitting(const uint8_t *bytes, size_t size)
{
    for (int framed = 0; framed < 2; framed++) {
        const uint64_t whole = splitting_run(bytes, size, MAX(size, 1), framed);
        CHECK(splitting_run(bytes, size, 1, framed) == whole);
        CHECK(splitting_run(bytes, size, 2 + size % 23, framed) == whole);
    }
}

#endif
