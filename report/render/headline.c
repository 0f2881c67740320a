#include "report/render/headline.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "report/render/story.h"

enum {
    CLASSES_NAMED = 2 /* in a part of the headline; more are counted */
};

struct tally_of_site {
    int64_t classes, sized, short_of_target;
    double requests, late, refused, hidden; /* of those that are short of it */
    int64_t shortfall;
    double cost; /* of the moves */
};

static struct tally_of_site tally_site(const struct report *report)
{
    struct tally_of_site all = {0};

    for (const struct switch_report *s = report->switches;
         s < report->switches + report->switch_count; s++) {
        all.shortfall += s->shortfall;
        all.cost += isnan(s->cost_advised - s->cost_now) ? 0 : s->cost_advised - s->cost_now;
        for (const struct class_report *c = s->classes; c < s->classes + s->class_count; c++) {
            const double requests = (double)c->observed.requests;
            all.classes++;
            all.sized += c->sized;
            if (requests == 0 || class_met_target(c))
                continue;
            all.short_of_target++;
            all.requests += requests;
            all.late += requests * (1 - c->observed.in_time);
            all.refused += requests * c->observed.refused;
            all.hidden += (double)c->demand.hidden;
        }
    }
    return all;
}

static void say_happened(struct phrase *phrase, const struct vocabulary *words,
                         const struct tally_of_site *all, int64_t within_ms)
{
    struct brief requests;

    snprintf(requests.text, sizeof requests.text, "%s%.40s",
             all->classes == 1           ? ""
             : all->short_of_target == 1 ? "its "
                                         : "their ",
             vocabulary_plural(words->request).text);

    if (all->short_of_target == 0) {
        words_say(phrase, all->classes == 1 ? "The %s met its target." : "Every %s met its target.",
                  words->class_word);
        return;
    }
    if (all->classes > 1)
        words_say(phrase, "%s of %s missed %s target: ", text_count(all->short_of_target).text,
                  vocabulary_count(all->classes, words->class_word).text,
                  all->short_of_target == 1 ? "its" : "their");
    if (all->hidden > all->late)
        words_say(phrase, "an estimated %s of %s were turned away unlogged.",
                  text_percent(all->hidden / (all->requests + all->hidden)).text, requests.text);
    else if (2 * all->refused > all->late)
        words_say(phrase, "%s of %s were refused.", text_percent(all->refused / all->requests).text,
                  requests.text);
    else
        words_say(phrase, "%s of %s were not served %s.",
                  text_percent(all->late / all->requests).text, requests.text,
                  within_ms == 0 ? "at once" : "in time");
    phrase->text[0] = words_capital(phrase->text).text[0];
}

static void say_moves(struct phrase *phrase, const struct vocabulary *words,
                      const struct move *moves, size_t count, enum direction direction)
{
    static const char *const verbs[DIRECTIONS] = {"Add", "Free", "Provide"},
                             *const places[DIRECTIONS] = {"to", "from", "for"};
    int64_t ports = 0, classes = 0, named = 0;

    for (size_t i = 0; i < count; i++) {
        ports += moves[i].direction == direction ? llabs(moves[i].change) : 0;
        classes += moves[i].direction == direction;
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
        if (move->direction != direction)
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
        if (moves[i].class_report->doubtful && doubtful)
            others++;
        else if (moves[i].class_report->doubtful)
            doubtful = moves[i].class_report;
    }
    if (!doubtful)
        return;
    words_say(phrase, " Take care");
    if (count > 1)
        words_say(phrase, " with %.*s%s", (int)text_fit(doubtful->label, 40), doubtful->label,
                  others > 0 ? " and others" : "");
    words_say(phrase, ": %s.", doubtful->doubtful);
}

struct phrase headline_of(const struct report *report)
{
    const struct vocabulary words = words_of_site(report);
    const struct tally_of_site all = tally_site(report);
    struct phrase phrase = {""}, advice = {""};
    size_t count;
    struct move *moves = words_moves(report, &count);

    if (all.sized > 0 || all.short_of_target > 0)
        say_happened(&phrase, &words, &all, report->config->model.goal.within_ms);
    for (enum direction direction = 0; direction < DIRECTIONS; direction++)
        say_moves(&advice, &words, moves, count, direction);
    if (count == 0)
        words_say(&advice, all.sized > 0 ? "No change is advised."
                                         : "There is no completed session to size by yet.");
    words_say(&phrase, "%s%s", *phrase.text ? " " : "", advice.text);
    if (all.cost != 0)
        words_say(&phrase, " That %s %s a year.", all.cost > 0 ? "costs" : "saves",
                  vocabulary_money(fabs(all.cost), report->config->currency).text);
    if (all.shortfall > 0)
        words_say(&phrase, " The budget is %s short.",
                  vocabulary_count(all.shortfall, words.port).text);
    say_caveats(&phrase, moves, count);
    free(moves);
    return phrase;
}

void headline_other_warnings(const struct report *report,
                             void (*visit)(void *context, const char *text), void *context)
{
    for (size_t i = 0; i < report->warnings.count; i++)
        visit(context, report->warnings.list[i]);
    for (const struct switch_report *s = report->switches;
         s < report->switches + report->switch_count; s++) {
        for (size_t i = 0; i < s->warnings.count; i++) {
            struct phrase phrase = {""};
            if (report->switch_count > 1)
                words_say(&phrase, "%s %s: ", s->words.switch_word, s->label);
            words_say(&phrase, "%s", s->warnings.list[i]);
            visit(context, phrase.text);
        }
    }
    for (const struct switch_report *s = report->switches;
         s < report->switches + report->switch_count; s++) {
        for (const struct class_report *c = s->classes; c < s->classes + s->class_count; c++) {
            for (size_t i = 0; i < c->warnings.count && !words_is_move(c); i++) {
                struct phrase phrase = story_name(&(struct story){report, s, c});
                words_say(&phrase, ": %s", c->warnings.list[i]);
                visit(context, phrase.text);
            }
        }
    }
}
