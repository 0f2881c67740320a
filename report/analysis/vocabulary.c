#include "report/analysis/vocabulary.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/memory.h"
#include "store/ingest/feeds.h"

const struct vocabulary vocabulary_plain = {FORMATS,   "port",     "class", "switch",
                                            "request", "terminal", true,    false};

static const struct vocabulary of_trunks = {FORMAT_PATTERN, "trunk",     "group", "switch",
                                            "call",         "extension", true,    false};

static const struct vocabulary of_formats[] = {
    {FORMAT_FLEXLM, "licence", "feature", "server", "request", "user", false, false},
    {FORMAT_LMSTAT, "licence", "feature", "server", "request", "user", false, false},
    {FORMAT_RLM, "licence", "product", "server", "request", "user", false, false},
    {FORMAT_HAPROXY, "slot", "backend", "proxy", "request", "client", false, false},
    {FORMAT_ASTERISK, "agent", "queue", "site", "call", "caller", false, false},
    {FORMAT_IPOFFICE, "trunk", "line", "site", "call", "caller", true, false}};

struct format_search {
    const struct config *config;
    enum format_id format;
    size_t feeds, trunk_feeds;
};

/* A database of format 1 kept none, but an import is named for its format unless it is a feed's. */
static void note_format(void *context, const char *feed, const char *kept)
{
    struct format_search *search = context;
    const struct feed_config *configured = config_feed(search->config, feed);
    const int32_t named = text_find(format_names, kept ? kept : feed);
    const bool trunks = kept && strcmp(kept, PARSER_TRUNKS) == 0;
    const enum format_id format = trunks                ? FORMAT_PATTERN
                                  : !kept && configured ? configured->parser.format
                                  : named >= 0          ? (enum format_id)named
                                                        : FORMATS;

    search->trunk_feeds += trunks;
    search->format = search->feeds++ == 0 || search->format == format ? format : FORMATS;
}

struct vocabulary vocabulary_of(struct db *db, const struct config *config,
                                const struct class_record *any_class)
{
    const struct switch_config *settings = config_switch(config, any_class->switch_name);
    const char *noun = settings ? settings->noun : NULL;
    struct format_search search = {config, FORMATS, 0, 0};
    struct vocabulary vocabulary = vocabulary_plain;

    feeds_visit_formats(db, any_class->switch_id, note_format, &search);

    const bool trunks = search.feeds > 0 && search.trunk_feeds == search.feeds;
    if (trunks || (noun && strcmp(noun, of_trunks.port) == 0))
        vocabulary = of_trunks;
    for (const struct vocabulary *own = of_formats; own < of_formats + COUNT_OF(of_formats); own++)
        if (own->format == search.format ||
            (vocabulary.format == FORMATS && noun && strcmp(own->port, noun) == 0))
            vocabulary = *own;
    vocabulary.format = search.format;
    vocabulary.has_no_queue = trunks;
    if (noun) {
        vocabulary.ports_add_up &= strcmp(noun, vocabulary.port) == 0;
        vocabulary.port = noun;
    }
    vocabulary.ports_add_up |= settings && settings->ports != NO_PORTS;
    return vocabulary;
}

struct vocabulary vocabulary_shared(struct vocabulary a, const struct vocabulary *b)
{
    const bool alike = strcmp(a.port, b->port) == 0 && strcmp(a.class_word, b->class_word) == 0;
    struct vocabulary shared = alike ? a : vocabulary_plain;

    shared.ports_add_up = alike && a.ports_add_up && b->ports_add_up;
    return shared;
}

struct brief vocabulary_plural(const char *word)
{
    const size_t length = strlen(word);
    const char *end = word + (length < 2 ? 0 : length - 2);
    const bool hisses =
        length >= 2 && (strchr("sxz", end[1]) || strcmp(end, "ch") == 0 || strcmp(end, "sh") == 0);
    const bool in_y = length >= 2 && end[1] == 'y' && !strchr("aeiou", end[0]);
    struct brief brief;

    snprintf(brief.text, sizeof brief.text, "%.*s%s", (int)(length - in_y), word,
             in_y     ? "ies"
             : hisses ? "es"
                      : "s");
    return brief;
}

struct brief vocabulary_count(int64_t count, const char *word)
{
    struct brief brief;

    snprintf(brief.text, sizeof brief.text, "%.26s %.36s", text_count(count).text,
             count == 1 ? word : vocabulary_plural(word).text);
    return brief;
}

struct brief vocabulary_name(const char *name)
{
    struct brief brief;
    const bool fits = strlen(name) < sizeof brief.text;

    snprintf(brief.text, sizeof brief.text, "%.*s%s",
             (int)text_fit(name, sizeof brief.text - (fits ? 1 : sizeof "…")), name,
             fits ? "" : "…");
    return brief;
}

struct brief vocabulary_money(double amount, const char *currency)
{
    struct brief brief = {"-"};

    if (isfinite(amount))
        snprintf(brief.text, sizeof brief.text, "%.30s%s%.30s", currency, *currency ? " " : "",
                 text_count(llround(amount)).text);
    return brief;
}
