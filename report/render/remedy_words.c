#include "report/render/remedy_words.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/memory.h"
#include "report/render/warning_text.h"

enum {
    MOST_USERS_NAMED = 12,
    MOST_MEMBERS_NAMED = 8,
};

struct brief remedy_words_saving(double share)
{
    struct brief brief = {"-"};

    if (isfinite(share))
        snprintf(brief.text, sizeof brief.text, "%lld%%", llround(100 * share));
    return brief;
}

const char *remedy_words_legend(bool checked)
{
    return checked
               ? "'Touches' is the share of requests that a way affects. '2nd half' is the saving "
                 "on the second half of the history, of a choice made on the first."
               : "'Touches' is the share of requests that a way affects.";
}

struct brief remedy_words_title(const struct story *story, const struct remedy *remedy)
{
    const struct class_report *c = story->class_report;
    struct brief brief;

    switch (remedy->kind) {
    case REMEDY_NAMED:
        snprintf(brief.text, sizeof brief.text, "named seats for %.26s",
                 text_count((int64_t)remedy->user_count).text);
        break;
    case REMEDY_OVERFLOW:
        snprintf(brief.text, sizeof brief.text,
                 remedy->ports > 0 ? "rent the rest" : "rent them all");
        break;
    case REMEDY_MAX_HOLD:
        snprintf(brief.text, sizeof brief.text, "end holds at %.20s",
                 text_duration(civil_seconds(remedy->rule.max_hold_ms)).text);
        break;
    case REMEDY_MAX_PER_USER:
        snprintf(brief.text, sizeof brief.text, "at most %u each", remedy->rule.max_per_user);
        break;
    case REMEDY_POOL:
        snprintf(brief.text, sizeof brief.text, "pool");
        break;
    default:
        snprintf(brief.text, sizeof brief.text,
                 c->current.ports != NO_PORTS && remedy->ports <= c->current.ports ? "no rule"
                                                                                   : "buy");
    }
    return brief;
}

static void say_named(struct phrase *phrase, const struct story *story, const struct remedy *remedy)
{
    const struct vocabulary *words = &story->switch_report->words;
    const size_t named = MIN(remedy->user_count, MOST_USERS_NAMED);

    words_say(phrase, "%s for ", remedy->user_count == 1 ? "It is" : "They are");
    for (size_t i = 0; i < named; i++)
        words_say(phrase, "%s%s",
                  i == 0                       ? ""
                  : i + 1 < remedy->user_count ? ", "
                                               : " and ",
                  vocabulary_name(remedy->users[i]).text);
    if (remedy->user_count > named)
        words_say(phrase, " and %s more", text_count((int64_t)(remedy->user_count - named)).text);
    words_say(phrase, ", who made %s of the %s.", text_percent(remedy->affected).text,
              vocabulary_plural(words->request).text);
    if (remedy->ports == 0)
        words_say(phrase, " That leaves nothing for a newcomer.");
    if (remedy->users_with_several > 0)
        words_say(
            phrase, " %s of them %s held several %s at once: check that a named seat allows that.",
            text_count((int64_t)remedy->users_with_several).text,
            remedy->users_with_several == 1 ? "has" : "have", vocabulary_plural(words->port).text);
}

static void say_overflow(struct phrase *phrase, const struct story *story,
                         const struct remedy *remedy)
{
    const struct vocabulary *words = &story->switch_report->words;
    const struct span span = story->class_report->remedies.span;

    words_say(
        phrase,
        "%s of the %s rent, up to %s at once. At the pace of the last %s, that is %s %s-hours "
        "and %s a year.",
        text_percent(remedy->affected).text, vocabulary_plural(words->request).text,
        vocabulary_count(remedy->overflow.most_rented, words->port).text,
        text_duration(civil_seconds(span.to_ms - span.from_ms)).text,
        text_count(llround(remedy->overflow.rented_hours)).text, words->port,
        vocabulary_money(remedy->overflow.rent, story->report->config->currency).text);
}

struct phrase remedy_words_payers(const struct story *story, const struct remedy *remedy)
{
    struct phrase phrase = {""};

    if (remedy->kind == REMEDY_NAMED)
        say_named(&phrase, story, remedy);
    if (remedy->kind == REMEDY_OVERFLOW)
        say_overflow(&phrase, story, remedy);
    if (remedy->kind == REMEDY_POOL)
        phrase = remedy_words_pool(remedy->pool, &story->switch_report->words,
                                   story->report->config->currency);
    for (size_t i = 0; i < remedy->payers.count; i++)
        words_say(&phrase, "%s", warning_text(&remedy->payers, i).text);
    if (!remedy->fades)
        return phrase;
    words_say(&phrase, " Take care: %s the second half of the history, it ",
              remedy->payers.count > 0 ? "in" : "chosen on the first half and tried on");
    if (llround(100 * remedy->later_saving) > 0)
        words_say(&phrase, "saved only %s.", remedy_words_saving(remedy->later_saving).text);
    else if (llround(100 * remedy->later_saving) < 0)
        words_say(&phrase, "cost %s more than buying.",
                  remedy_words_saving(-remedy->later_saving).text);
    else
        words_say(&phrase, "saved nothing.");
    return phrase;
}

struct phrase remedy_words_none(const struct story *story)
{
    static const char *const reasons[] = {
        [SEARCHED] = "No other way saves anything.",
        [UNSEARCHED_UNASKED] = "'pacxd options' looks for cheaper ways.",
        [UNSEARCHED_LARGE] = "Its history is too large to search here; 'pacxd options' does that.",
        [UNSEARCHED_THIN] = "There is too little data to look for another way.",
        [UNSEARCHED_AGGREGATES] = "Counts and totals show neither holds nor users to set rules on.",
        [UNSEARCHED_LICENCE] = "Other ways are not sought for a package, or for named seats."};
    const struct class_report *c = story->class_report;
    size_t others = 0;
    struct phrase phrase = {""};

    for (size_t i = 0; i < c->remedies.count; i++)
        others += c->remedies.list[i].kind != REMEDY_BUY && c->remedies.list[i].kind != REMEDY_POOL;
    if (others == 0)
        words_say(&phrase, "%s", reasons[c->remedies.unsearched]);
    else if (c->remedies.thin)
        words_say(&phrase, "Its data is thin, so the savings are a first guess.");
    if (c->remedies.by_the_hour)
        words_join(
            &phrase,
            "These counts are for all hours, while 'pacxd plan' gives one for each half hour.");
    if (c->remedies.unsearched == SEARCHED && c->config->named_price > 0 && !c->remedies.has_users)
        words_join(&phrase, "Its log names no users, so named_price cannot be used.");
    return phrase;
}

struct phrase remedy_words_pool(const struct pool_sides *sides, const struct vocabulary *words,
                                const char *currency)
{
    const int64_t saved = sides->ports_apart - sides->ports;
    struct phrase phrase = {""};

    words_say(&phrase, "Apart, the %s need %s: ", vocabulary_plural(words->class_word).text,
              vocabulary_count(sides->ports_apart, words->port).text);
    for (size_t i = 0; i < MIN(sides->member_count, MOST_MEMBERS_NAMED); i++)
        words_say(&phrase, "%s%u for %s", i > 0 ? ", " : "", sides->members[i].ports,
                  vocabulary_name(sides->members[i].label).text);
    if (sides->member_count > MOST_MEMBERS_NAMED)
        words_say(&phrase, ", and the rest for %zu more", sides->member_count - MOST_MEMBERS_NAMED);
    words_say(&phrase, ". Pooled, they need %s", text_count(sides->ports).text);
    if (saved != 0)
        words_say(&phrase, ", which is %s %s", text_count(llabs(saved)).text,
                  saved > 0 ? "fewer" : "more");
    if (!isnan(sides->cost))
        words_say(&phrase, ", and cost %s a year in place of %s",
                  vocabulary_money(sides->cost, currency).text,
                  vocabulary_money(sides->cost_apart, currency).text);
    words_say(&phrase, ".");
    return phrase;
}

/* In money if it has a price. That ranks above any saving that is only of ports. */
static double worth_of(const struct class_report *c, const struct remedy *remedy)
{
    const struct remedy *buy = remedies_buy(&c->remedies);

    return isnan(remedy->cost) ? -1.0 / (buy->ports - remedy->ports) : buy->cost - remedy->cost;
}

static void say_cheaper(struct phrase *phrase, const struct story *story,
                        const struct remedy *remedy)
{
    const struct remedy *buy = remedies_buy(&story->class_report->remedies);
    const struct vocabulary *words = &story->switch_report->words;
    const struct brief ports = vocabulary_count(remedy->ports, words->port),
                       seats = vocabulary_count((int64_t)remedy->user_count, "named seat");

    words_say(phrase, "A cheaper way for %s: ", story_name(story).text);
    if (remedy->kind == REMEDY_OVERFLOW)
        words_say(phrase, "own %s in place of %u, and rent the rest", ports.text, buy->ports);
    else if (remedy->kind == REMEDY_NAMED && remedy->ports == 0)
        words_say(phrase, "buy %s in place of %s", seats.text,
                  vocabulary_count(buy->ports, words->port).text);
    else if (remedy->kind == REMEDY_NAMED)
        words_say(phrase, "buy %s, and %s would do in place of %u", seats.text, ports.text,
                  buy->ports);
    else
        words_say(phrase, "%s%s, and %s would do in place of %u",
                  remedy->kind == REMEDY_MAX_PER_USER ? "allow " : "",
                  remedy_words_title(story, remedy).text, ports.text, buy->ports);
    if (!isnan(remedy->cost))
        words_say(phrase, ". That costs %s a year less",
                  vocabulary_money(buy->cost - remedy->cost, story->report->config->currency).text);
    if (remedy->users_with_several > 0)
        words_say(phrase, ", if a named seat covers all that its %s holds at once",
                  words->terminal);
    words_say(phrase, ".");
}

struct phrase remedy_words_suggestion(const struct story *story)
{
    const struct remedy *remedy = remedies_to_suggest(&story->class_report->remedies);
    struct phrase phrase = {""};

    if (remedy)
        say_cheaper(&phrase, story, remedy);
    return phrase;
}

struct phrase remedy_words_cheaper(const struct report *report)
{
    struct story best = {report, NULL, NULL};
    const struct remedy *chosen = NULL;
    struct phrase phrase = {""};
    size_t count = 0;

    for (const struct switch_report *each = report->switches;
         each < report->switches + report->switch_count; each++) {
        for (const struct class_report *c = each->classes; c < each->classes + each->class_count;
             c++) {
            const struct remedy *remedy = remedies_to_suggest(&c->remedies);
            count += remedy != NULL;
            if (!remedy || (chosen && worth_of(c, remedy) <= worth_of(best.class_report, chosen)))
                continue;
            best = (struct story){report, each, c};
            chosen = remedy;
        }
    }
    if (!chosen)
        return phrase;
    say_cheaper(&phrase, &best, chosen);
    if (count > 1)
        words_say(&phrase, " There are cheaper ways for %zu more.", count - 1);
    if (!report->request.charts) /* the page has them in each class's view */
        words_say(&phrase, " 'pacxd options' says who pays.");
    return phrase;
}
