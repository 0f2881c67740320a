#include "parsers/text/joiner.h"

#include <stdlib.h>
#include <string.h>

#include "common/fingerprint.h"
#include "common/limits.h"
#include "common/memory.h"

enum quoting {
    QUOTES_CLOSED,
    QUOTES_OPEN,
    QUOTES_BROKEN, /* text follows a closing quote */
};

static enum quoting follow_quotes(const char *at, const char *separators, bool inside)
{
    for (;; at++, inside = false) {
        at += strspn(at, " ");
        if (inside || *at == '"') {
            at = strchr(at + !inside, '"');
            while (at && at[1] == '"')
                at = strchr(at + 2, '"');
            if (!at)
                return QUOTES_OPEN;
            at += 1 + strspn(at + 1, " ");
            if (!strchr(separators, *at))
                return QUOTES_BROKEN;
        }
        if (!*(at += strcspn(at, separators)))
            return QUOTES_CLOSED;
    }
}

void joiner_forget(struct joiner *joiner)
{
    lines_discard(&joiner->parts, joiner->parts.count);
    joiner->bytes = 0;
}

void joiner_flush(struct joiner *joiner)
{
    for (size_t i = 0; i < joiner->parts.count; i++)
        joiner->handler(joiner->context, &joiner->parts.list[i]);
    joiner_forget(joiner);
}

static void keep(struct joiner *joiner, const struct line *line)
{
    lines_keep(&joiner->parts, line);
    joiner->bytes += line->length + 1;
}

static void join(struct joiner *joiner)
{
    const struct line *parts = joiner->parts.list;
    char *text = mem_array(joiner->bytes, 1), *end = stpcpy(text, parts[0].text);
    uint64_t fingerprint = parts[0].fingerprint;

    for (size_t i = 1; i < joiner->parts.count; i++) {
        end = stpcpy(stpcpy(end, " "), parts[i].text);
        fingerprint = fingerprint_mix(fingerprint, parts[i].fingerprint);
    }
    joiner->handler(joiner->context, &(struct line){text, joiner->bytes - 1, parts[0].number,
                                                    LINE_WHOLE, parts[0].not_utf8, fingerprint});
    for (size_t i = 1; i < joiner->parts.count; i++)
        joiner->handler(joiner->context,
                        &(struct line){"", 0, parts[i].number, parts[i].end, false, 0});
    free(text);
    joiner_forget(joiner);
}

void joiner_push(struct joiner *joiner, const struct line *line, const char *separators)
{
    if (joiner->parts.count > 0) {
        const enum quoting quoting =
            line->end == LINE_TOO_LONG || joiner->bytes + line->length > LIMIT_LINE_BYTES
                ? QUOTES_BROKEN
                : follow_quotes(line->text, separators, true);
        if (quoting != QUOTES_BROKEN) {
            keep(joiner, line);
            if (quoting == QUOTES_CLOSED)
                join(joiner);
            return;
        }
        joiner_flush(joiner);
    }
    if (line->end == LINE_WHOLE && memchr(line->text, '"', line->length) &&
        follow_quotes(line->text, separators, false) == QUOTES_OPEN)
        keep(joiner, line);
    else
        joiner->handler(joiner->context, line);
}
