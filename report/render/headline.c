#include "report/render/headline.h"

#include <math.h>

#include "report/render/step_words.h"
#include "report/render/story.h"
#include "report/render/warning_text.h"

static void say_happened(struct phrase *phrase, const struct site_totals *totals, int64_t within_ms)
{
    const struct vocabulary *words = &totals->words;
    const struct request_totals *missed = &totals->short_of_target;
    const double late = missed->requests - missed->in_time;
    struct brief requests;

    snprintf(requests.text, sizeof requests.text, "%s%.40s",
             totals->classes == 1   ? ""
             : missed->classes == 1 ? "its "
                                    : "their ",
             vocabulary_plural(words->request).text);

    if (missed->classes == 0) {
        words_say(phrase,
                  totals->classes == 1 ? "The %s met its target." : "Every %s met its target.",
                  words->class_word);
        return;
    }
    if (totals->classes > 1)
        words_say(phrase, "%s of %s missed %s target: ", text_count(missed->classes).text,
                  vocabulary_count(totals->classes, words->class_word).text,
                  missed->classes == 1 ? "its" : "their");
    if (2 * missed->hidden > late)
        words_say(phrase, "an estimated %s of %s were turned away%s.",
                  text_percent(missed->refused / missed->requests).text, requests.text,
                  missed->hidden < missed->refused ? ", most of them unlogged" : " unlogged");
    else if (2 * missed->refused > late)
        words_say(phrase, "%s of %s were refused.",
                  text_percent(missed->refused / missed->requests).text, requests.text);
    else
        words_say(phrase, "%s of %s were not served %s.",
                  text_percent(late / missed->requests).text, requests.text,
                  within_ms == 0 ? "at once" : "in time");
    phrase->text[0] = words_capital(phrase->text).text[0];
}

struct phrase headline_happened(const struct report *report)
{
    const struct site_totals *totals = &report->totals;
    struct phrase phrase = {""};

    if ((totals->sized > 0 && totals->all.classes > 0) || totals->short_of_target.classes > 0)
        say_happened(&phrase, totals, report->config->model.goal.within_ms);
    if (totals->needs_hidden > 0)
        words_say(&phrase, "%s%s %s often full, and counts cannot show how much more is needed.",
                  *phrase.text ? " " : "",
                  vocabulary_count(totals->needs_hidden, totals->words.class_word).text,
                  totals->needs_hidden == 1 ? "was" : "were");
    return phrase;
}

static struct phrase cost_of(const struct report *report)
{
    const struct site_totals *totals = &report->totals;
    const struct known_costs *costs = &totals->known_costs;
    const char *currency = report->config->currency;
    struct phrase phrase = {""};

    if (costs->change != 0)
        words_say(&phrase, "That %s %s a year", costs->change > 0 ? "costs" : "saves",
                  vocabulary_money(fabs(costs->change), currency).text);
    if (costs->change != 0 && costs->uncounted > 0)
        words_say(&phrase, ", leaving out %s whose count today is not known",
                  vocabulary_count(costs->uncounted, totals->words.class_word).text);
    else if (costs->uncounted > 0 && report->groups[STEP_PLAN].count == 0)
        words_say(&phrase, "The cost will be %s a year",
                  vocabulary_money(totals->cost_advised, currency).text);
    if (*phrase.text)
        words_say(&phrase, ".");
    return phrase;
}

struct phrase headline_outcome(const struct report *report)
{
    const struct site_totals *totals = &report->totals;
    struct phrase phrase = cost_of(report);

    if (report->move_count == 0 && totals->needs_hidden == 0)
        words_join(&phrase, totals->sized > 0 ? "No change is advised."
                                              : "There is no completed session to size by yet.");
    if (totals->shortfall > 0)
        words_say(&phrase, "%sThe budget is %s short.", *phrase.text ? " " : "",
                  vocabulary_count(totals->shortfall, totals->words.port).text);
    return phrase;
}

/* A grave caveat goes wherever the number goes. */
static void say_caveat(struct phrase *phrase, const struct report *report)
{
    const struct caveat *caveat = &report->caveat;

    if (!caveat->warnings || !*warning_caveat(caveat->warnings, caveat->place).text)
        return;
    words_join(phrase, "Take care");
    if (caveat->class_report && report->totals.classes > 1)
        words_say(phrase, " with %s",
                  words_label(caveat->switch_report, caveat->class_report).text);
    words_say(phrase, ": %s.", warning_caveat(caveat->warnings, caveat->place).text);
    if (caveat->others > 0)
        words_say(phrase, " %s in doubt too.",
                  caveat->others == 1 ? "Another move is" : "Other moves are");
}

struct phrase headline_of(const struct report *report)
{
    struct phrase phrase = headline_happened(report);

    for (enum step_kind kind = 0; kind < STEP_KINDS; kind++)
        words_join(&phrase, step_words_group(report, kind).text);
    words_join(&phrase, headline_outcome(report).text);
    say_caveat(&phrase, report);
    return phrase;
}

static void visit_switch_warnings(const struct report *report, const struct switch_report *s,
                                  const struct warnings *warnings,
                                  void (*visit)(void *context, const char *text), void *context)
{
    for (size_t i = 0; i < warnings->count; i++) {
        struct phrase phrase = {""};
        if (report->switch_count > 1)
            words_say(&phrase, "%s: ", words_switch(s).text);
        words_say(&phrase, "%s", warning_text(warnings, i).text);
        visit(context, phrase.text);
    }
}

void headline_other_warnings(const struct report *report,
                             void (*visit)(void *context, const char *text), void *context)
{
    for (size_t i = 0; i < report->warnings.count; i++)
        visit(context, warning_text(&report->warnings, i).text);
    for (const struct switch_report *s = report->switches;
         s < report->switches + report->switch_count; s++) {
        visit_switch_warnings(report, s, &s->warnings, visit, context);
        visit_switch_warnings(report, s, &s->gathered, visit, context);
    }
    for (const struct switch_report *s = report->switches;
         s < report->switches + report->switch_count; s++) {
        for (const struct class_report *c = s->classes; c < s->classes + s->class_count; c++) {
            for (size_t i = 0; i < c->warnings.count && !class_moves(c); i++) {
                if (c->warnings.list[i].gathered)
                    continue;

                struct phrase phrase = story_name(&(struct story){report, s, c});
                words_say(&phrase, ": %s", warning_text(&c->warnings, i).text);
                visit(context, phrase.text);
            }
        }
    }
}
