/* The report for an operator at a terminal. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "report/render/render.h"
#include "report/render/table.h"
#include "report/render/words.h"

/* The columns from which a table that is too wide goes on below. */
enum {
    ADVICE_BASES = 7,
    EVIDENCE_NO_WAIT = 6,
    WHAT_IF_REPLAY = 5,
};

static void print_warnings(const struct warnings *warnings, FILE *out)
{
    for (size_t i = 0; i < warnings->count; i++)
        table_paragraph("! ", warnings->list[i], out);
}

static void add_change(struct table *table, bool known, struct brief before, struct brief after)
{
    table_text(table, words_from_to(known, before, after).text);
}

/* Where a target allows a wait, the share served in time is what the advice buys. */
static void add_in_time(struct table *table, const struct class_report *class_report, bool moves)
{
    if (class_report->rules.within_ms > 0)
        add_change(table, moves, text_percent(class_report->current.outlook.chance),
                   text_percent(class_report->advised.outlook.chance));
    else
        table_text(table, "-");
}

static void print_advice(const struct switch_report *switch_report, FILE *out)
{
    struct table *table = table_new(
        "<class|now|advised|change|in time|no-wait|mean wait|average|busiest|replay|forecast");

    for (const struct class_report *c = switch_report->classes;
         c < switch_report->classes + switch_report->class_count; c++) {
        const bool moves =
            c->sized && c->current.ports != NO_PORTS && c->current.ports != c->advised.ports;
        table_text(table, words_class(c).text);
        table_text(table, words_ports(c->current.ports).text);
        table_text(table, words_ports(c->advised.ports).text);
        table_text(table, words_change(c).text);
        add_in_time(table, c, moves);
        add_change(table, moves, text_percent(c->current.outlook.p_no_wait),
                   text_percent(c->advised.outlook.p_no_wait));
        add_change(table, moves, words_wait(c->current.outlook.mean_wait_s),
                   words_wait(c->advised.outlook.mean_wait_s));
        for (enum basis basis = 0; basis < BASES; basis++)
            table_text(table, words_ports(c->by[basis].ports).text);
    }
    table_text(table, "total");
    table_text(table, switch_report->current_total < 0
                          ? "-"
                          : text_count(switch_report->current_total).text);
    table_text(table, text_count(switch_report->advised_total).text);
    table_number(table, "%+.0f",
                 switch_report->current_total < 0
                     ? NAN
                     : (double)(switch_report->advised_total - switch_report->current_total));
    table_text(table, "");
    table_text(table, "");
    table_text(table, "");
    for (enum basis basis = 0; basis < BASES; basis++)
        table_text(table, text_count(switch_report->totals[basis]).text);
    table_print_fitted(table, ADVICE_BASES, "  ", out);
    fprintf(out, "\n%s\n", words_totals(switch_report).text);
}

static void add_with_range(struct table *table, struct brief value, double middle,
                           struct interval range)
{
    const struct brief margin = words_margin(middle, range);

    table_cell(table, "%s%s%s", value.text, *margin.text ? " " : "", margin.text);
}

static void print_evidence(const struct switch_report *switch_report, FILE *out)
{
    struct table *table = table_new(
        "<class|requests|per hour|mean hold|busiest 30 min|peak|no-wait|ports|replay|steady");
    bool predicted = false;

    for (size_t i = 0; i < switch_report->class_count; i++)
        predicted |= switch_report->classes[i].evidence.ports != NO_PORTS;
    fprintf(out, "\nObserved in %s, with 95%% intervals%s:\n\n",
            text_duration(switch_report->observed.total_s).text,
            predicted ? "; then the no-wait that two models give today's ports" : "");
    for (const struct class_report *c = switch_report->classes;
         c < switch_report->classes + switch_report->class_count; c++) {
        const struct traffic *traffic = &c->traffic;
        table_text(table, c->label);
        table_text(table, text_count(traffic->requests).text);
        add_with_range(table, words_figure(traffic->rate * 3600), traffic->rate,
                       traffic->rate_range);
        add_with_range(table, text_duration(traffic->mean_hold_s), traffic->mean_hold_s,
                       traffic->hold_range);
        table_text(table, text_count(traffic->busiest_requests).text);
        table_text(table, text_count(c->peak_in_use).text);
        table_text(table, text_percent(traffic->no_wait).text);
        table_text(table, words_ports(c->evidence.ports).text);
        table_text(table, text_percent(c->evidence.replay_no_wait).text);
        table_text(table, text_percent(c->evidence.steady_no_wait).text);
    }
    table_print_fitted(table, EVIDENCE_NO_WAIT, "  ", out);
}

static void print_class_warnings(const struct switch_report *switch_report, FILE *out)
{
    bool first = true;

    for (const struct class_report *c = switch_report->classes;
         c < switch_report->classes + switch_report->class_count; c++) {
        for (size_t i = 0; i < c->warnings.count; i++, first = false) {
            char *text = mem_printf("class %s: %s", c->label, c->warnings.list[i]);
            fputs(first ? "\n" : "", out);
            table_paragraph("! ", text, out);
            free(text);
        }
    }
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
            table = table_new(
                "<class|ports|no-wait|mean wait|95% wait|replay: no-wait|mean wait|95% wait");
        table_text(table, c->label);
        table_text(table, words_ports(c->what_if.ports).text);
        table_text(table, text_percent(c->what_if.outlook.p_no_wait).text);
        table_text(table, words_wait(c->what_if.outlook.mean_wait_s).text);
        table_text(table, words_wait(c->what_if.p95_wait_s).text);
        table_text(table, text_percent(c->what_if.replay.p_no_wait).text);
        table_text(table, words_wait(c->what_if.replay.mean_wait_s).text);
        table_text(table, words_wait(c->what_if.replay_p95_wait_s).text);
    }
    if (!table)
        return;
    fprintf(out, "\nWhat if, by %s:\n\n", basis_names[report->config->model.basis]);
    table_print_fitted(table, WHAT_IF_REPLAY, "  ", out);
}

static void print_class_table(const struct class_report *class_report, FILE *out)
{
    struct table *table = table_new("ports|average|wait|busiest|wait|replay|wait|forecast|wait|<");
    char *heading =
        mem_printf("Class %s, by its ports: the chance and the mean wait. The target is %s.",
                   words_class(class_report).text,
                   words_goal(class_report->rules.target, class_report->rules.within_ms).text);

    fputc('\n', out);
    table_paragraph("", heading, out);
    free(heading);
    table_paragraph("", words_headroom(class_report).text, out);
    if (*words_evidence(class_report).text)
        table_paragraph("", words_evidence(class_report).text, out);
    fputc('\n', out);
    for (const struct table_row *row = class_report->table;
         row < class_report->table + class_report->table_count; row++) {
        table_text(table, words_ports(row->ports).text);
        for (enum basis basis = 0; basis < BASES; basis++) {
            table_cell(table, "%.5f", row->by[basis].chance);
            table_text(table, words_wait(row->by[basis].mean_wait_s).text);
        }
        table_text(table, row->ports == class_report->advised.ports   ? "advised"
                          : row->ports == class_report->current.ports ? "now"
                                                                      : "");
    }
    table_print(table, "  ", out);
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

void render_text(const struct report *report, enum text_detail detail, FILE *out)
{
    if (report->shown.to_ms == NO_TIME) {
        fputs("The database has no events yet. Load a log with 'pacxd import', or see 'pacxd "
              "status'.\n",
              out);
        return;
    }
    table_paragraph("", words_headline(report).text, out);
    table_paragraph("", words_scope(report).text, out);
    print_warnings(&report->warnings, out);
    for (size_t s = 0; s < report->switch_count; s++) {
        const struct switch_report *switch_report = &report->switches[s];
        fprintf(out, "\nSwitch %s: the advice by %s, then the ports on each basis.\n\n",
                switch_report->label, basis_names[report->config->model.basis]);
        print_advice(switch_report, out);
        print_warnings(&switch_report->warnings, out);
        if (detail == TEXT_FULL) {
            print_evidence(switch_report, out);
            print_class_warnings(switch_report, out);
        }
        print_what_ifs(report, switch_report, out);
        for (size_t c = 0; c < switch_report->class_count; c++)
            if (switch_report->classes[c].table_count > 0 && !report->request.profiles)
                print_class_table(&switch_report->classes[c], out);
    }
    if (report->link_count > 0)
        print_network(report, out);
}
