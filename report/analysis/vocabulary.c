#include "report/analysis/vocabulary.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

struct vocabulary vocabulary_of(enum format_id format, const struct switch_config *settings)
{
    static const struct vocabulary by_format[FORMATS + 1] = {
        [FORMAT_FLEXLM] = {FORMAT_FLEXLM, "licence", "feature", "server", "request", "user", false},
        [FORMAT_HAPROXY] = {FORMAT_HAPROXY, "slot", "backend", "proxy", "request", "client", false},
        [FORMAT_ASTERISK] = {FORMAT_ASTERISK, "agent", "queue", "PBX", "call", "caller", false},
        [FORMAT_IPOFFICE] = {FORMAT_IPOFFICE, "trunk", "line", "PBX", "call", "caller", true},
        [FORMATS] = {FORMATS, "port", "class", "switch", "request", "terminal", true}};
    struct vocabulary vocabulary = by_format[by_format[format].port ? format : FORMATS];

    vocabulary.format = format;
    if (settings && settings->noun) {
        vocabulary.ports_add_up &= strcmp(settings->noun, vocabulary.port) == 0;
        vocabulary.port = settings->noun;
    }
    vocabulary.ports_add_up |= settings && settings->ports != NO_PORTS;
    return vocabulary;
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

struct brief vocabulary_money(double amount, const char *currency)
{
    struct brief brief = {"-"};

    if (isfinite(amount))
        snprintf(brief.text, sizeof brief.text, "%.30s%s%.30s", currency, *currency ? " " : "",
                 text_count(llround(amount)).text);
    return brief;
}
