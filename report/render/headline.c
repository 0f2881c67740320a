#include "report/render/headline.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "report/render/story.h"
#include "report/render/warning_text.h"

enum {
    CLASSES_NAMED = 2 /* in a part of the headline; more are counted */
};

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

static bool is_flat(const struct move *move, enum direction direction)
{
    return move->direction == direction &&
           !class_goes_by_the_hour(move->switch_report, move->class_report);
}

static void say_hourly(struct phrase *phrase, const struct report *report)
{
    size_t hourly = 0;

    for (const struct move *move = report->moves; move < report->moves + report->move_count; move++)
        hourly += class_goes_by_the_hour(move->switch_report, move->class_report);
    if (hourly > 0)
        words_say(phrase, "%sPlan %s by the half hour, with 'pacxd plan'.",
                  *phrase->text ? " " : "",
                  report->totals.classes == 1
                      ? "it"
                      : vocabulary_count((int64_t)hourly, report->totals.words.class_word).text);
}

static void say_moves(struct phrase *phrase, const struct vocabulary *words,
                      const struct move *moves, size_t count, enum direction direction)
{
    static const char *const verbs[DIRECTIONS] = {"Add", "Free", "Provide"},
                             *const places[DIRECTIONS] = {"to", "from", "for"};
    int64_t ports = 0, classes = 0, named = 0;

    for (size_t i = 0; i < count; i++) {
        ports += is_flat(&moves[i], direction) ? llabs(moves[i].change) : 0;
        classes += is_flat(&moves[i], direction);
    }
    if (classes == 0)
        return;
    words_say(phrase, "%s%s ", *phrase->text ? " " : "", verbs[direction]);
    if (classes > CLASSES_NAMED && words->ports_add_up) {
        words_say(phrase, "%s %s %s.", vocabulary_count(ports, words->port).text, places[direction],
                  vocabulary_count(classes, words->class_word).text);
        return;
    }
    for (const struct move *move = moves; move < moves + count && named < CLASSES_NAMED; move++) {
        const char *label = move->class_report->label;
        if (!is_flat(move, direction))
            continue;
        words_say(phrase, "%s%s %s %s%.*s",
                  named == 0                ? ""
                  : classes > CLASSES_NAMED ? ", "
                                            : " and ",
                  named == 0
                      ? vocabulary_count(llabs(move->change), move->switch_report->words.port).text
                      : text_count(llabs(move->change)).text,
                  places[direction], text_all_digits(label) ? "class " : "",
                  (int)text_fit(label, 40), label);
        named++;
    }
    if (classes > named)
        words_say(phrase, ", and %s %s other %s",
                  direction == FRESH  ? "see the table for"
                  : direction == MORE ? "enlarge"
                                      : "reduce",
                  text_count(classes - named).text,
                  classes - named == 1 ? words->class_word
                                       : vocabulary_plural(words->class_word).text);
    words_say(phrase, ".");
}

/* The caveat goes wherever the number goes. */
static void say_caveats(struct phrase *phrase, const struct move *moves, size_t count)
{
    const struct class_report *doubtful = NULL;
    int64_t others = 0;

    for (size_t i = 0; i < count; i++) {
        if (*warning_caveat(&moves[i].class_report->warnings).text && doubtful)
            others++;
        else if (*warning_caveat(&moves[i].class_report->warnings).text)
            doubtful = moves[i].class_report;
    }
    if (!doubtful)
        return;
    words_say(phrase, " Take care");
    if (count > 1)
        words_say(phrase, " with %.*s%s", (int)text_fit(doubtful->label, 40), doubtful->label,
                  others > 0 ? " and others" : "");
    words_say(phrase, ": %s.", warning_caveat(&doubtful->warnings).text);
}

struct phrase headline_of(const struct report *report)
{
    const struct site_totals *totals = &report->totals;
    struct phrase phrase = {""}, advice = {""};

    if ((totals->sized > 0 && totals->all.classes > 0) || totals->short_of_target.classes > 0)
        say_happened(&phrase, totals, report->config->model.goal.within_ms);
    if (totals->needs_hidden > 0)
        words_say(&phrase, "%s%s %s often full, and counts cannot show how much more is needed.",
                  *phrase.text ? " " : "",
                  vocabulary_count(totals->needs_hidden, totals->words.class_word).text,
                  totals->needs_hidden == 1 ? "was" : "were");
    for (enum direction direction = 0; direction < DIRECTIONS; direction++)
        say_moves(&advice, &totals->words, report->moves, report->move_count, direction);
    say_hourly(&advice, report);
    if (report->move_count == 0 && totals->needs_hidden == 0)
        words_say(&advice, totals->sized > 0 ? "No change is advised."
                                             : "There is no completed session to size by yet.");
    words_say(&phrase, "%s%s", *phrase.text && *advice.text ? " " : "", advice.text);
    if (totals->cost_change != 0)
        words_say(&phrase, " That %s %s a year", totals->cost_change > 0 ? "costs" : "saves",
                  vocabulary_money(fabs(totals->cost_change), report->config->currency).text);
    if (totals->cost_change != 0 && totals->uncosted > 0)
        words_say(&phrase, ", leaving out %s whose count today is not known",
                  vocabulary_count(totals->uncosted, totals->words.class_word).text);
    if (totals->cost_change != 0)
        words_say(&phrase, ".");
    if (totals->shortfall > 0)
        words_say(&phrase, " The budget is %s short.",
                  vocabulary_count(totals->shortfall, totals->words.port).text);
    say_caveats(&phrase, report->moves, report->move_count);
    return phrase;
}

void headline_other_warnings(const struct report *report,
                             void (*visit)(void *context, const char *text), void *context)
{
    for (size_t i = 0; i < report->warnings.count; i++)
        visit(context, warning_text(&report->warnings, i).text);
    for (const struct switch_report *s = report->switches;
         s < report->switches + report->switch_count; s++) {
        for (size_t i = 0; i < s->warnings.count; i++) {
            struct phrase phrase = {""};
            if (report->switch_count > 1)
                words_say(&phrase, "%s %s: ", s->words.switch_word, s->label);
            words_say(&phrase, "%s", warning_text(&s->warnings, i).text);
            visit(context, phrase.text);
        }
    }
    for (const struct switch_report *s = report->switches;
         s < report->switches + report->switch_count; s++) {
        for (const struct class_report *c = s->classes; c < s->classes + s->class_count; c++) {
            for (size_t i = 0; i < c->warnings.count && !class_moves(c); i++) {
                struct phrase phrase = story_name(&(struct story){report, s, c});
                words_say(&phrase, ": %s", warning_text(&c->warnings, i).text);
                visit(context, phrase.text);
            }
        }
    }
}
