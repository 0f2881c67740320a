/* Rules, remedies and pools as JSON and CSV. docs/reference/options.md lists the keys. */
#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "report/render/json.h"
#include "report/render/options_render.h"
#include "report/render/remedy_words.h"
#include "report/render/render.h"
#include "report/render/server_lines.h"
#include "report/render/table.h"
#include "report/render/warning_text.h"

#define PUT json_object_set_new

static json_t *of_texts(char *const *texts, size_t count)
{
    json_t *list = json_array();

    for (size_t i = 0; i < count; i++)
        json_array_append_new(list, json_text(texts[i]));
    return list;
}

static json_t *put_rule(json_t *object, const struct rule_findings *rule)
{
    if (rule->users_left_out > 0)
        PUT(object, "left_out", json_count(rule->removed));
    if (rule->max_hold_ms > 0) {
        PUT(object, "max_hold_s", json_figure(civil_seconds(rule->max_hold_ms)));
        PUT(object, "cut", json_count(rule->cut));
        PUT(object, "cut_hours", json_figure(rule->cut_hours));
        PUT(object, "ports_if_back", json_ports(rule->ports_if_back));
    }
    if (rule->max_per_user == 0)
        return object;

    json_t *users = json_array();
    for (const struct delayed_name *each = rule->names; each < rule->names + rule->name_count;
         each++)
        json_array_append_new(users, json_pack("{so so so}", "user", json_text(each->name),
                                               "requests", json_count(each->requests),
                                               "mean_wait_s", json_figure(each->mean_delay_s)));
    PUT(object, "max_per_user", json_count(rule->max_per_user));
    PUT(object, "delayed", json_count(rule->delayed));
    PUT(object, "mean_delay_s", json_figure(rule->mean_delay_s));
    PUT(object, "longest_delay_s", json_figure(rule->longest_delay_s));
    PUT(object, "delayed_users", users);
    return object;
}

static json_t *put_apart(json_t *object, const struct pool_sides *sides)
{
    PUT(object, "pool", json_text(sides->name));
    PUT(object, "ports_apart", json_count(sides->ports_apart));
    PUT(object, "cost_apart", json_figure(sides->cost_apart));
    return object;
}

static json_t *of_sides(const struct pool_sides *sides)
{
    json_t *classes = json_array();

    for (size_t i = 0; i < sides->member_count; i++)
        json_array_append_new(classes,
                              json_pack("{so so}", "class", json_text(sides->members[i].label),
                                        "ports", json_count(sides->members[i].ports)));
    return put_apart(json_pack("{so so so so}", "ports", json_count(sides->ports), "cost",
                               json_figure(sides->cost), "chance", json_figure(sides->chance),
                               "classes", classes),
                     sides);
}

static json_t *of_remedy(const struct story *story, const struct remedy *remedy)
{
    struct server_lines lines = server_lines_of(story, remedy);
    json_t *object = json_pack(
        "{ss so so so so so so sb so so}", "kind", remedy_kind_names[remedy->kind], "ports",
        json_count(remedy->ports), "cost", json_figure(remedy->cost), "chance",
        json_figure(remedy->chance), "affected", json_figure(remedy->affected), "saving",
        json_figure(remedy->saving), "later_saving", json_figure(remedy->later_saving), "fades",
        remedy->fades, "text", json_text(remedy_words_payers(story, remedy).text), "lines",
        of_texts(lines.list, lines.count));

    if (remedy->kind == REMEDY_NAMED) {
        PUT(object, "users", of_texts(remedy->users, remedy->user_count));
        PUT(object, "users_with_several", json_count((int64_t)remedy->users_with_several));
    }
    if (remedy->kind == REMEDY_OVERFLOW) {
        PUT(object, "rented_hours", json_figure(remedy->overflow.rented_hours));
        PUT(object, "rent", json_figure(remedy->overflow.rent));
        PUT(object, "most_rented", json_count(remedy->overflow.most_rented));
    }
    if (remedy->kind == REMEDY_POOL)
        put_apart(object, remedy->pool);
    server_lines_free(&lines);
    return put_rule(object, &remedy->rule);
}

static json_t *of_remedies(const struct story *story)
{
    const struct remedies *remedies = &story->class_report->remedies;
    json_t *rows = json_array();

    for (size_t i = 0; i < remedies->count; i++)
        json_array_append_new(rows, of_remedy(story, &remedies->list[i]));
    return rows;
}

void options_put_class(json_t *object, const struct story *story)
{
    const struct class_report *c = story->class_report;

    PUT(object, "options", c->remedies.unsearched == SEARCHED ? of_remedies(story) : json_null());
    if (use_rules_any(&c->source->rules))
        PUT(object, "rules", put_rule(json_object(), &c->rule));
    if (c->sides)
        PUT(object, "apart", of_sides(c->sides));
}

static json_t *of_class(const struct story *story)
{
    const struct class_report *c = story->class_report;
    const struct phrase note = remedy_words_none(story);

    return json_pack(
        "{so so so so so so so so so so so}", "class", json_text(c->label), "name",
        json_text(c->config->name), "current_ports", json_ports(c->current.ports), "cost_now",
        json_figure(c->cost_now), "peak_in_use", json_count(c->peak_in_use), "target",
        json_figure(c->rules.target), "within_s", json_figure(civil_seconds(c->rules.within_ms)),
        "searched_from",
        json_time(c->remedies.unsearched == SEARCHED ? c->remedies.span.from_ms : NO_TIME),
        "options", of_remedies(story), "note", json_text(*note.text ? note.text : NULL), "warnings",
        warning_texts_json(&c->warnings));
}

json_t *options_render_json(const struct report *report, const char *only_class)
{
    json_t *object = render_json_frame(report), *switches = json_array(), *pools = json_array();

    for (const struct switch_report *each = report->switches;
         each < report->switches + report->switch_count; each++) {
        json_t *classes = json_array();
        for (const struct class_report *c = each->classes; c < each->classes + each->class_count;
             c++)
            if (options_shows(only_class, c))
                json_array_append_new(classes, of_class(&(struct story){report, each, c}));
        json_array_append_new(switches,
                              json_pack("{so so so so}", "switch", json_text(each->label), "noun",
                                        json_text(each->words.port), "warnings",
                                        warning_texts_json(&each->warnings), "classes", classes));
    }
    for (size_t i = 0; i < report->pool_count; i++)
        json_array_append_new(pools, of_sides(report->pools[i]));
    PUT(object, "switches", switches);
    PUT(object, "pools", pools);
    return object;
}

static void add_joined(struct table *table, char *const *texts, size_t count)
{
    char *text;
    size_t length;
    FILE *out = mem_stream(&text, &length);

    for (size_t i = 0; i < count; i++)
        fprintf(out, "%s%s", i > 0 ? "; " : "", texts[i]);
    fclose(out);
    table_text(table, text);
    free(text);
}

static void add_row(struct table *table, const struct story *story, const struct remedy *remedy)
{
    const struct rule_findings *rule = &remedy->rule;
    const double figures[] = {remedy->ports,
                              remedy->cost,
                              remedy->chance,
                              remedy->affected,
                              remedy->saving,
                              remedy->later_saving,
                              rule->max_hold_ms > 0 ? civil_seconds(rule->max_hold_ms) : NAN,
                              rule->max_per_user > 0 ? (double)rule->max_per_user : NAN};
    struct server_lines lines = server_lines_of(story, remedy);

    table_text(table, story->switch_report->label);
    table_text(table, story->class_report->label);
    table_text(table, remedy_kind_names[remedy->kind]);
    for (size_t i = 0; i < COUNT_OF(figures); i++)
        table_number(table, "%.10g", figures[i]);
    add_joined(table, remedy->users, remedy->user_count);
    add_joined(table, lines.list, lines.count);
    table_text(table, remedy_words_payers(story, remedy).text);
    server_lines_free(&lines);
}

void options_render_csv(const struct report *report, const char *only_class, FILE *out)
{
    struct table *table =
        table_new("switch|class|kind|ports|cost|chance|affected|saving|later_saving|"
                  "max_hold_s|max_per_user|users|lines|text");

    for (const struct switch_report *each = report->switches;
         each < report->switches + report->switch_count; each++)
        for (const struct class_report *c = each->classes; c < each->classes + each->class_count;
             c++)
            for (size_t i = 0; options_shows(only_class, c) && i < c->remedies.count; i++)
                add_row(table, &(struct story){report, each, c}, &c->remedies.list[i]);
    table_print_csv(table, out);
}
