/* The top of the overview: the steps to take, what they come to, and the chief caveat. */
#include <math.h>
#include <stdlib.h>

#include "report/page/parts.h"
#include "report/render/headline.h"
#include "report/render/remedy_words.h"
#include "report/render/step_words.h"
#include "report/render/warning_text.h"

enum {
    FIRST_SCREEN_ROWS = 6, /* with the title, the cost and the caveat, they fill a small phone */
    CHEAPER_ROWS = 2,      /* of those, which the sentence on a cheaper way takes */
    MOST_LINKED = 3,       /* classes with a cheaper way; more would take another line */
};

/* The first classes with a cheaper way. One that goes by the hour has no count to improve on. */
static size_t find_cheaper(const struct report *report, struct story found[MOST_LINKED])
{
    size_t count = 0;

    for (const struct switch_report *s = report->switches;
         s < report->switches + report->switch_count; s++)
        for (const struct class_report *c = s->classes; c < s->classes + s->class_count; c++)
            if (count < MOST_LINKED && remedies_to_suggest(&c->remedies))
                found[count++] = (struct story){report, s, c};
    return count;
}

/*
 * How many steps of each kind are on the first screen. The kinds take turns at the rows, and one
 * that is cut short spends its last row on its total. Returns the sum over the kinds.
 */
static size_t share_rows(const struct report *report, size_t shown[STEP_KINDS])
{
    struct story cheaper[MOST_LINKED];
    const size_t most = FIRST_SCREEN_ROWS - (find_cheaper(report, cheaper) > 0 ? CHEAPER_ROWS : 0);
    size_t rows = 0, steps = 0;

    for (size_t turn = 0; turn < most; turn++)
        for (enum step_kind kind = 0; kind < STEP_KINDS; kind++)
            if (turn < report->groups[kind].count && (rows++ < most || turn == 0))
                shown[kind]++;
    for (enum step_kind kind = 0; kind < STEP_KINDS; kind++) {
        if (shown[kind] < report->groups[kind].count && shown[kind] > 1)
            shown[kind]--;
        steps += shown[kind];
    }
    return steps;
}

static void write_class(const char *before, const struct switch_report *switch_report,
                        const struct class_report *class_report, FILE *out)
{
    html(out, "%s<a href='#", before);
    page_class_id("class", switch_report, class_report, out);
    html(out, "'>%s</a>", words_label(switch_report, class_report).text);
    if (class_report->config->name)
        html(out, " (%s)", vocabulary_name(class_report->config->name).text);
}

/* What its owner holds a step against: the counts before and after, and the peak. */
static void write_details(const struct report *report, const struct step *step, FILE *out)
{
    const struct class_report *c = step->kind == STEP_FREE ? step->from : step->to;
    const int64_t change = (int64_t)c->advised.ports - c->current.ports;
    struct phrase phrase = {""};

    if (step->kind != STEP_MOVE && c->current.ports != NO_PORTS)
        words_say(
            &phrase, "%s%s",
            words_from_to(true, words_ports(c->current.ports), words_ports(c->advised.ports)).text,
            step->ports == llabs(change) ? "" : " in all");
    if ((step->kind == STEP_FREE || step->kind == STEP_PROVIDE) && report->totals.classes > 1)
        words_say(&phrase, "%speak %s", *phrase.text ? ", " : "", text_count(c->peak_in_use).text);
    if (report->switch_count > 1)
        words_say(&phrase, "%s%s", *phrase.text ? ", " : "",
                  words_switch(step->switch_report).text);
    html(out, " <small>%s</small>", phrase.text);
    if (c->maxconn > 0 && step->kind != STEP_PLAN)
        html(out, " <span class='maxconn'>with <b>maxconn %u</b> on each server</span>",
             c->maxconn);
}

static void write_step(const struct report *report, const struct step *step, FILE *out)
{
    const struct step_wording *wording = &step_wordings[step->kind];

    html(out, "<li class='step'><p><span class='said'><b class='verb to-%s'>%s</b> ", wording->name,
         wording->verb);
    if (step->kind == STEP_PLAN) {
        write_class("", step->switch_report, step->to, out);
        html(out, " by the half hour");
    } else {
        html(out, "<b>%s</b>", step_words_ports(step).text);
        if (step->kind == STEP_MOVE || step->kind == STEP_FREE)
            write_class(" from ", step->switch_report, step->from, out);
        if (step->kind != STEP_FREE) {
            html(out, " %s", wording->to);
            write_class(" ", step->switch_report, step->to, out);
        }
    }
    html(out, "</span>");
    write_details(report, step, out);
    html(out, "</p>");
    if (fabs(step->cost) > 0)
        html(out, "<span class='cost'>%s</span>",
             words_cost_change(step->cost, report->config->currency).text);
    html(out, "</li>\n");
}

static void write_total(const struct report *report, enum step_kind kind, size_t shown, FILE *out)
{
    struct phrase total = step_words_total(report, kind);

    total.text[0] |= 'a' - 'A';
    if (report->groups[kind].cost != 0)
        words_say(&total, " (%s)",
                  words_cost_change(report->groups[kind].cost, report->config->currency).text);
    html(out, "<li class='rest'><p><a href='#steps'>%s more</a>. In all, %s.</p></li>\n",
         text_count((int64_t)(report->groups[kind].count - shown)).text, total.text);
}

static void write_caveat(const struct report *report, FILE *out)
{
    const struct caveat *caveat = &report->caveat;

    html(out, "<p class='warning caveat'><b>Take care");
    if (caveat->class_report && report->totals.classes > 1)
        write_class(" with ", caveat->switch_report, caveat->class_report, out);
    if (report->switch_count > 1)
        html(out, " on %s", words_switch(caveat->switch_report).text);
    html(out, ".</b> <span>%s</span>", warning_text(caveat->warnings, caveat->place).text);
    if (caveat->class_report &&
        (caveat->others > 0 || warnings_own_count(&caveat->class_report->warnings) > 1))
        html(out, " <a href='#moves'>More warnings follow.</a>");
    html(out, "</p>\n");
}

static void write_what_ifs(const struct report *report, FILE *out)
{
    for (const struct switch_report *s = report->switches;
         s < report->switches + report->switch_count; s++)
        for (const struct class_report *c = s->classes; c < s->classes + s->class_count; c++)
            if (c->what_if.asked)
                html(out, "<p class='what-if'>%s</p>\n",
                     story_what_if(&(struct story){report, s, c}).text);
}

static void write_cheaper(const struct report *report, FILE *out)
{
    struct story found[MOST_LINKED];
    const size_t count = find_cheaper(report, found);

    if (count == 0)
        return;
    html(out, "<p class='cheaper'>%s", remedy_words_cheaper(report).text);
    for (size_t i = 0; i < count; i++)
        write_class(i == 0 ? " See " : ", ", found[i].switch_report, found[i].class_report, out);
    html(out, ".</p>\n");
}

void page_decision(const struct report *report, FILE *out)
{
    size_t shown[STEP_KINDS] = {0};

    share_rows(report, shown);
    html(out, "<section class='card' id='decision'>");
    write_what_ifs(report, out);
    html(out, "<ul>\n");
    for (enum step_kind kind = 0; kind < STEP_KINDS; kind++) {
        const struct step_group *group = &report->groups[kind];
        for (size_t i = 0; i < shown[kind]; i++)
            write_step(report, &group->steps[i], out);
        if (shown[kind] < group->count)
            write_total(report, kind, shown[kind], out);
    }
    html(out, "</ul><p class='outcome'>%s</p>\n", headline_outcome(report).text);
    write_cheaper(report, out);
    if (report->groups[STEP_PLAN].count > 0)
        html(out, "<p class='note'>One count does not fit all hours. <code>pacxd plan</code> gives "
                  "one for each half hour.</p>\n");
    if (report->caveat.warnings)
        write_caveat(report, out);
    html(out, "</section>\n");
}

void page_other_steps(const struct report *report, FILE *out)
{
    size_t shown[STEP_KINDS] = {0};

    if (share_rows(report, shown) == report->step_count)
        return;
    html(out, "<section class='card' id='steps'><h2>The other steps</h2><ul>\n");
    for (enum step_kind kind = 0; kind < STEP_KINDS; kind++)
        for (size_t i = shown[kind]; i < report->groups[kind].count; i++)
            write_step(report, &report->groups[kind].steps[i], out);
    html(out, "</ul></section>\n");
}
