#include "report/render/step_words.h"

#include "common/memory.h"

enum {
    MOST_NAMED = 3 /* steps in one sentence; more cannot be taken in at a reading */
};

const struct step_wording step_wordings[STEP_KINDS] = {
    [STEP_SPARE] = {"spare", "Give", "to"},
    [STEP_MOVE] = {"move", "Move", "to"},
    [STEP_ADD] = {"add", "Add", "to"},
    [STEP_FREE] = {"free", "Free", "from"},
    [STEP_PROVIDE] = {"provide", "Provide", "for"},
    [STEP_PLAN] = {"plan", "Plan", "for"},
};

static struct brief count_ports(enum step_kind kind, int64_t count, const char *port)
{
    struct brief word;

    snprintf(word.text, sizeof word.text, "%s%s", kind == STEP_SPARE ? "spare " : "", port);
    return vocabulary_count(count, word.text);
}

struct brief step_words_ports(const struct step *step)
{
    return count_ports(step->kind, step->ports, step->switch_report->words.port);
}

static void say_places(struct phrase *phrase, const struct step *step)
{
    if (step->from)
        words_say(phrase, " from %s", words_label(step->switch_report, step->from).text);
    if (step->to)
        words_say(phrase, " %s %s", step_wordings[step->kind].to,
                  words_label(step->switch_report, step->to).text);
}

struct phrase step_words(const struct step *step)
{
    struct phrase phrase = {""};

    if (step->kind == STEP_PLAN) {
        words_say(&phrase, "Plan %s by the half hour",
                  words_label(step->switch_report, step->to).text);
        return phrase;
    }
    words_say(&phrase, "%s %s", step_wordings[step->kind].verb, step_words_ports(step).text);
    say_places(&phrase, step);
    return phrase;
}

static bool has_total(const struct report *report, enum step_kind kind)
{
    return kind == STEP_SPARE || kind == STEP_MOVE || report->totals.words.ports_add_up;
}

struct phrase step_words_total(const struct report *report, enum step_kind kind)
{
    const struct step_group *group = &report->groups[kind];
    const struct vocabulary *words = &report->totals.words;
    const struct brief classes = vocabulary_count((int64_t)group->count, words->class_word),
                       ports = count_ports(kind, group->ports, words->port);
    struct phrase phrase = {""};

    if (kind == STEP_PLAN)
        words_say(&phrase, "Plan %s by the half hour",
                  report->totals.classes == 1 ? "it" : classes.text);
    else if (kind == STEP_MOVE)
        words_say(&phrase, "Move %s in %s", ports.text,
                  vocabulary_count((int64_t)group->count, "step").text);
    else if (has_total(report, kind))
        words_say(&phrase, "%s %s %s %s", step_wordings[kind].verb, ports.text,
                  step_wordings[kind].to, classes.text);
    else
        words_say(&phrase, "%s %s",
                  kind == STEP_ADD    ? "Enlarge"
                  : kind == STEP_FREE ? "Reduce"
                                      : "Provide for",
                  classes.text);
    return phrase;
}

static const char *separator(size_t place, size_t count)
{
    return place == 0 ? "" : place + 1 == count ? " and " : ", ";
}

static void say_steps(struct phrase *phrase, const struct step *steps, size_t count, bool with_noun)
{
    for (size_t i = 0; i < count; i++) {
        words_say(phrase, "%s%s", separator(i, count),
                  i == 0 && with_noun ? step_words_ports(&steps[i]).text
                                      : text_count(steps[i].ports).text);
        say_places(phrase, &steps[i]);
    }
}

struct phrase step_words_group(const struct report *report, enum step_kind kind)
{
    const struct step_group *group = &report->groups[kind];
    const size_t named = group->count > MOST_NAMED ? MOST_NAMED - 1 : group->count;
    struct phrase phrase = {""};

    if (group->count == 0)
        return phrase;
    if (kind == STEP_PLAN) {
        words_say(&phrase, "%s, with 'pacxd plan'", step_words_total(report, kind).text);
    } else if (named < group->count && has_total(report, kind)) {
        words_say(&phrase, "%s, starting with ", step_words_total(report, kind).text);
        say_steps(&phrase, group->steps, named, false);
    } else {
        words_say(&phrase, "%s ", step_wordings[kind].verb);
        say_steps(&phrase, group->steps, named, true);
        if (named < group->count)
            words_say(&phrase, ", and see the table for %s other %s",
                      text_count((int64_t)(group->count - named)).text,
                      vocabulary_plural(report->totals.words.class_word).text);
    }
    words_say(&phrase, ".");
    return phrase;
}

bool step_words_name_pairs(const struct report *report)
{
    return MAX(report->groups[STEP_SPARE].count, report->groups[STEP_MOVE].count) <= MOST_NAMED;
}

static void say_partner(struct phrase *phrase, const struct step *step, bool gives)
{
    words_say(phrase, "%s ", text_count(step->ports).text);
    if (step->kind == STEP_SPARE)
        words_say(phrase, "from the spare %s",
                  vocabulary_plural(step->switch_report->words.port).text);
    else
        words_say(phrase, "%s %s", gives ? "to" : "from",
                  words_label(step->switch_report, gives ? step->to : step->from).text);
}

struct phrase step_words_partners(const struct report *report,
                                  const struct class_report *class_report)
{
    const size_t paired = report->groups[STEP_SPARE].count + report->groups[STEP_MOVE].count;
    const bool gives = class_report->advised.ports < class_report->current.ports;
    const struct step *own[MOST_NAMED];
    struct phrase phrase = {""};
    size_t count = 0;

    for (size_t i = 0; i < paired; i++) {
        const struct step *step = &report->steps[i];
        if ((step->from == class_report || step->to == class_report) && count++ < MOST_NAMED)
            own[count - 1] = step;
    }
    for (size_t i = 0; i < MIN(count, MOST_NAMED); i++) {
        words_say(&phrase, "%s", i > 0 ? separator(i, count) : gives ? "Give " : "Take ");
        say_partner(&phrase, own[i], gives);
    }
    if (count > 0)
        words_say(&phrase, count > MOST_NAMED ? ", and more in further steps." : ".");
    return phrase;
}
