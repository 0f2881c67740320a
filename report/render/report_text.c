/* The report for an operator at a terminal: what happened, the move, and how sure it is. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "report/render/evidence_text.h"
#include "report/render/headline.h"
#include "report/render/remedy_words.h"
#include "report/render/render.h"
#include "report/render/step_words.h"
#include "report/render/story.h"
#include "report/render/table.h"
#include "report/render/warning_text.h"

enum {
    /* The columns from which a table that is too wide goes on below. */
    ADVICE_NOW = 7,
    WHAT_IF_REPLAY = 6,

    STORIES_FOR_ALL =
        3, /* a switch with more classes tells only of those that are short or in doubt */
};

static void print_warnings(const struct warnings *warnings, const char *first, FILE *out)
{
    for (size_t i = 0; i < warnings->count; i++)
        if (!warnings->list[i].gathered)
            table_paragraph(first, warning_text(warnings, i).text, out);
}

static void add_share(struct table *table, double share)
{
    table_text(table, share > 0 ? text_percent(share).text : "-");
}

static void add_advice(struct table *table, const struct report *report,
                       const struct class_report *c)
{
    const double cost = c->cost_change;

    table_cell(table, "%s%s", words_class(c).text, c->warnings.count > 0 ? " !" : "");
    table_text(table, text_count(c->demand.all.requests + c->demand.all.hidden).text);
    add_share(table, c->observed.refused);
    add_share(table, c->observed.abandoned);
    table_text(table, text_percent(c->observed.in_time).text);
    add_share(table, c->observed.time_full < 0.0005 ? 0 : c->observed.time_full);
    table_text(table, text_count(c->peak_in_use).text);
    table_text(table, words_ports(c->current.ports).text);
    table_text(table, words_ports(c->advised.ports).text);
    table_text(table, words_change(c).text);
    table_text(table, text_percent(class_expects(report, c, &c->advised.outlook)).text);
    table_text(table, report->config->model.basis == BASIS_FORECAST
                          ? text_percent(c->forecast.record.achieved).text
                          : "-");
    table_text(table, cost != 0 ? words_cost_change(cost, "").text : "-");
    table_cell(table, "%.10s", zone_minute(report->config->zone, c->expires_ms).text);
}

static void print_advice(const struct report *report, const struct switch_report *switch_report,
                         FILE *out)
{
    bool in_time = false;

    for (size_t i = 0; i < switch_report->class_count; i++)
        in_time |= switch_report->classes[i].rules.within_ms > 0;

    char *first = mem_printf("<%s", switch_report->words.class_word);
    struct table *table = table_new(first);
    const struct brief requests = vocabulary_plural(switch_report->words.request);
    const char *const headings[] = {
        requests.text, "refused", "gave up", in_time ? "in time" : "at once",
        "full",        "peak",    "now",     "advised",
        "change",      "expect",  "record",  "a year",
        "expires"};
    for (size_t i = 0; i < COUNT_OF(headings); i++)
        table_add_column(table, headings[i]);
    for (size_t i = 0; i < switch_report->class_count; i++)
        add_advice(table, report, &switch_report->classes[i]);
    table_print_fitted(table, ADVICE_NOW, "  ", out);
    free(first);
}

static void print_story(const struct story *story, enum text_detail detail, FILE *out)
{
    const struct class_report *c = story->class_report;
    const bool notable = story->switch_report->class_count <= STORIES_FOR_ALL ||
                         story_is_notable(story) || c->reason == REASON_UNSOLD ||
                         c->reason == REASON_NAMED || c->component ||
                         (c->advised.ports > c->current.ports && c->current.ports != NO_PORTS);
    const bool told = detail == TEXT_EVIDENCE || (detail == TEXT_USUAL && notable) ||
                      (c->table_count > 0 && !story->report->request.charts);
    const struct vocabulary *words = &story->switch_report->words;
    struct phrase phrase = {""};

    if (!told && warnings_own_count(&c->warnings) == 0)
        return;
    words_say(&phrase, "%s %s: %s", words_capital(words->class_word).text, words_class(c).text,
              told ? story_told(story).text : "");
    fputc('\n', out);
    table_paragraph("", text_trim(phrase.text), out);
    print_warnings(&c->warnings, "  ! ", out);
}

/* Unless the target allows a wait, the share in time is the share with no wait. */
static void add_in_time(struct table *table, const struct class_report *c,
                        const struct outlook *outlook)
{
    table_text(table, c->rules.within_ms > 0 ? text_percent(outlook->chance).text : "-");
}

static void print_what_ifs(const struct report *report, const struct switch_report *switch_report,
                           FILE *out)
{
    struct table *table = NULL;

    for (const struct class_report *c = switch_report->classes;
         c < switch_report->classes + switch_report->class_count; c++) {
        if (c->what_if.ports == NO_PORTS)
            continue;
        if (!table)
            table = table_new("<class|ports|in time|no-wait|mean wait|95% wait|replay: in "
                              "time|replay: no-wait|mean wait|95% wait");
        table_text(table, c->label);
        table_text(table, words_ports(c->what_if.ports).text);
        add_in_time(table, c, &c->what_if.outlook);
        table_text(table, text_percent(c->what_if.outlook.p_no_wait).text);
        table_text(table, words_wait(c->what_if.outlook.mean_wait_s).text);
        table_text(table, words_wait(c->what_if.p95_wait_s).text);
        add_in_time(table, c, &c->what_if.replay);
        table_text(table, text_percent(c->what_if.replay.p_no_wait).text);
        table_text(table, words_wait(c->what_if.replay.mean_wait_s).text);
        table_text(table, words_wait(c->what_if.replay_p95_wait_s).text);
    }
    if (!table)
        return;
    fprintf(out, "\nWhat if, by %s:\n\n", basis_names[report->config->model.basis]);
    table_print_fitted(table, WHAT_IF_REPLAY, "  ", out);
}

static void print_asked(const struct report *report, FILE *out)
{
    for (const struct switch_report *s = report->switches;
         s < report->switches + report->switch_count; s++)
        for (const struct class_report *c = s->classes; c < s->classes + s->class_count; c++)
            if (c->what_if.asked)
                table_paragraph("", story_what_if(&(struct story){report, s, c}).text, out);
}

/* The table of classes shows what to add or free. It cannot show the pairs. */
static void print_pairs(const struct report *report, const struct switch_report *switch_report,
                        FILE *out)
{
    bool first = true;

    for (size_t i = 0; i < report->step_count && report->steps[i].kind <= STEP_MOVE; i++) {
        if (report->steps[i].switch_report != switch_report)
            continue;
        fprintf(out, "%s  %s.\n", first ? "\n" : "", step_words(&report->steps[i]).text);
        first = false;
    }
}

static void print_network(const struct report *report, FILE *out)
{
    struct table *links = table_new("<between|<and|now|advised");

    fputs("\nInterconnects, in both directions:\n\n", out);
    for (const struct link_report *link = report->links; link < report->links + report->link_count;
         link++) {
        table_text(links, link->ends[0]);
        table_text(links, link->ends[1]);
        table_text(links, link->current_ports < 0 ? "-" : text_count(link->current_ports).text);
        table_text(links, text_count(link->ports).text);
    }
    table_print(links, "  ", out);
    if (report->path_count == 0)
        return;

    struct table *paths = table_new("<from|<to|<class|hops|no-wait");
    fputs("\nThe chance of an instant connection across them, with the advised ports:\n\n", out);
    for (const struct path_report *path = report->paths; path < report->paths + report->path_count;
         path++) {
        table_text(paths, path->from);
        table_text(paths, path->to);
        table_text(paths, path->class_label);
        table_cell(paths, "%u", path->hops);
        table_text(paths, text_percent(path->p_no_wait).text);
    }
    table_print(paths, "  ", out);
}

static void print_switch(const struct report *report, const struct switch_report *switch_report,
                         enum text_detail detail, FILE *out)
{
    const struct phrase closing[] = {words_totals(report, switch_report),
                                     words_history(report, switch_report)};

    fprintf(out, "\n%s: what happened, then the advice.\n\n",
            words_opening(words_switch(switch_report)).text);
    print_advice(report, switch_report, out);
    if (report->switch_count > 1 || !step_words_name_pairs(report))
        print_pairs(report, switch_report, out);
    if (*closing[0].text || *closing[1].text ||
        switch_report->warnings.count + switch_report->gathered.count > 0)
        fputc('\n', out);
    for (size_t i = 0; i < COUNT_OF(closing); i++)
        if (*closing[i].text)
            table_paragraph("", closing[i].text, out);
    print_warnings(&switch_report->warnings, "! ", out);
    print_warnings(&switch_report->gathered, "! ", out);
    for (size_t c = 0; c < switch_report->class_count; c++)
        print_story(&(struct story){report, switch_report, &switch_report->classes[c]}, detail,
                    out);
    print_what_ifs(report, switch_report, out);
    if (detail == TEXT_EVIDENCE)
        evidence_text_of_switch(report, switch_report, out);
    for (size_t c = 0; c < switch_report->class_count; c++)
        if (switch_report->classes[c].table_count > 0 && !report->request.charts)
            evidence_text_of_class(
                &(struct story){report, switch_report, &switch_report->classes[c]}, out);
}

void render_text(const struct report *report, enum text_detail detail, FILE *out)
{
    const struct phrase cheaper = remedy_words_cheaper(report);

    if (report->shown.to_ms == NO_TIME) {
        fputs("The database has no events yet. Load a log with 'pacxd import', or see 'pacxd "
              "status'.\n",
              out);
        return;
    }
    table_paragraph("", headline_of(report).text, out);
    if (*cheaper.text)
        table_paragraph("", cheaper.text, out);
    print_asked(report, out);
    table_paragraph("", words_scope(report).text, out);
    print_warnings(&report->warnings, "! ", out);
    for (size_t s = 0; s < report->switch_count; s++)
        print_switch(report, &report->switches[s], detail, out);
    if (report->link_count > 0)
        print_network(report, out);
    if (detail == TEXT_USUAL && report->switch_count > 0 && !report->request.table_for)
        fputs(
            "\n--evidence adds the statistics and the other bases; --class NAME has all on one.\n",
            out);
}
