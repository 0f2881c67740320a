#include "report/render/shortage_words.h"

#include <stdio.h>
#include <string.h>

#include "common/memory.h"

enum {
    DATE_BYTES = sizeof "2026-03-02 " - 1,
};

static struct brief time_beside(const struct zone *zone, int64_t time_ms, int64_t other_ms)
{
    struct brief brief = zone_minute(zone, time_ms);

    if (strncmp(brief.text, zone_minute(zone, other_ms).text, DATE_BYTES) == 0)
        memmove(brief.text, brief.text + DATE_BYTES, sizeof brief.text - DATE_BYTES);
    return brief;
}

struct brief shortage_words_when(const struct shortage *shortage, const struct zone *zone)
{
    const struct span span = shortage->span;
    const struct brief from = zone_minute(zone, span.from_ms);
    struct brief brief = from;

    if (strcmp(from.text, zone_minute(zone, span.to_ms).text) != 0)
        snprintf(brief.text, sizeof brief.text, "%.24s to %.24s", from.text,
                 time_beside(zone, span.to_ms, span.from_ms).text);
    return brief;
}

static const char *was(int64_t count)
{
    return count == 1 ? "was" : "were";
}

static void say_fates(struct phrase *phrase, const struct shortage *shortage,
                      const struct vocabulary *words)
{
    const struct {
        int64_t count;
        const char *verb, *rest;
    } fates[] = {{shortage->refused, was(shortage->refused), " refused"},
                 {shortage->abandoned, "gave", " up"},
                 {shortage->requests - shortage->refused - shortage->abandoned, "waited", ""}};

    for (size_t i = 0; i < COUNT_OF(fates); i++)
        if (fates[i].count > 0)
            words_say(phrase, "%s%s %s%s", *phrase->text ? ", and " : "",
                      *phrase->text ? text_count(fates[i].count).text
                                    : vocabulary_count(fates[i].count, words->request).text,
                      fates[i].verb, fates[i].rest);
    if (shortage->requests > shortage->refused && shortage->longest_wait_ms > 0)
        words_say(phrase, " (%s at most)",
                  text_duration(civil_seconds(shortage->longest_wait_ms)).text);
}

struct phrase shortage_words_what(const struct shortage *shortage, const struct vocabulary *words)
{
    struct phrase phrase = {""};

    if (shortage->is_outage) {
        words_say(&phrase, "An outage of %s: %s %s denied as '%s', and none was granted.",
                  text_duration(civil_seconds(shortage->span.to_ms - shortage->span.from_ms)).text,
                  vocabulary_count(shortage->requests, words->request).text,
                  was(shortage->requests), shortage->cause);
        return phrase;
    }
    say_fates(&phrase, shortage, words);
    words_say(&phrase, ". It began with %s%s in use%s.",
              strcmp(shortage->cause, SHORTAGE_PORTS_FREE) == 0 && shortage->holders.ports > 0
                  ? "only "
                  : "",
              vocabulary_count(shortage->holders.ports, words->port).text,
              strcmp(shortage->cause, SHORTAGE_RESERVED) == 0 ? ", and the rest reserved" : "");
    return phrase;
}

static void say_name(struct phrase *phrase, const char *name, int64_t count)
{
    words_say(phrase, "%s%s", *phrase->text ? ", " : "", vocabulary_name(name).text);
    if (count > 1)
        words_say(phrase, " (%s)", text_count(count).text);
}

static void say_rest(struct phrase *phrase, int64_t rest)
{
    if (rest > 0 && *phrase->text)
        words_say(phrase, ", and %s more", text_count(rest).text);
}

struct phrase shortage_words_who(const struct shortage *shortage, size_t most)
{
    struct phrase phrase = {""};
    size_t named = 0;

    for (size_t i = 0; i < shortage->turned_away_count && named < most; i++) {
        if (!shortage->turned_away[i].terminal)
            continue;
        say_name(&phrase, shortage->turned_away[i].terminal, shortage->turned_away[i].requests);
        named++;
    }
    say_rest(&phrase, shortage->terminals - (int64_t)named);
    return phrase;
}

struct phrase shortage_words_holders(const struct named_holdings *holders, int64_t at_ms,
                                     const struct zone *zone, size_t most)
{
    struct phrase phrase = {""};
    size_t named = 0;

    for (size_t i = 0; i < holders->count && named < most; i++) {
        if (!holders->list[i].terminal)
            continue;
        say_name(&phrase, holders->list[i].terminal, holders->list[i].ports);
        words_say(&phrase, " since %s", time_beside(zone, holders->list[i].since_ms, at_ms).text);
        named++;
    }
    say_rest(&phrase, holders->terminals - (int64_t)named);
    return phrase;
}

struct phrase shortage_words_totals(const struct shortages *shortages,
                                    const struct vocabulary *words)
{
    struct phrase phrase = {""};

    if (shortages->spells == 0)
        return phrase;
    words_say(&phrase, "%s %s turned away or kept waiting, in %s.",
              vocabulary_count(shortages->requests, words->request).text, was(shortages->requests),
              vocabulary_count(shortages->spells, "spell").text);
    if (shortages->refused_holding > 0)
        words_say(&phrase, " %s of %s went to someone who held a %s already.",
                  text_count(shortages->refused_holding).text,
                  vocabulary_count(shortages->refused, "refusal").text, words->port);
    return phrase;
}

struct phrase shortage_words_denials(const struct shortages *shortages,
                                     const struct vocabulary *words)
{
    struct phrase phrase = {""};

    if (shortages->denial_count == 0)
        return phrase;
    words_say(&phrase, "Denied for reasons that more %s would not cure:",
              vocabulary_plural(words->port).text);
    for (size_t i = 0; i < shortages->denial_count; i++)
        words_say(&phrase, " %s as '%s'%s",
                  vocabulary_count(shortages->denials[i].requests, words->request).text,
                  shortages->denials[i].reason, i + 1 < shortages->denial_count ? "," : ".");
    return phrase;
}
