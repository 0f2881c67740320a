/* Shortages as JSON, and as CSV with one row for each spell. */
#include <stdlib.h>

#include "common/memory.h"
#include "report/render/json.h"
#include "report/render/shortages_render.h"
#include "report/render/table.h"

#define PUT json_object_set_new

static json_t *of_holders(const struct named_holdings *holders)
{
    json_t *list = json_array();

    for (const struct named_holding *each = holders->list; each < holders->list + holders->count;
         each++)
        json_array_append_new(list, json_pack("{so so so}", "terminal", json_text(each->terminal),
                                              "ports", json_count(each->ports), "since",
                                              json_time(each->since_ms)));
    return list;
}

static json_t *of_shortage(const struct shortage *shortage)
{
    json_t *who = json_array();

    for (const struct named_asker *each = shortage->turned_away;
         each < shortage->turned_away + shortage->turned_away_count; each++)
        json_array_append_new(who, json_pack("{so so}", "terminal", json_text(each->terminal),
                                             "requests", json_count(each->requests)));
    return json_pack("{so so so sb so so so so so so so so}", "from",
                     json_time(shortage->span.from_ms), "to", json_time(shortage->span.to_ms),
                     "cause", json_text(shortage->cause), "outage", shortage->is_outage, "requests",
                     json_count(shortage->requests), "refused", json_count(shortage->refused),
                     "abandoned", json_count(shortage->abandoned), "refused_holding",
                     json_count(shortage->refused_holding), "longest_wait_s",
                     json_figure(civil_seconds(shortage->longest_wait_ms)), "in_use",
                     json_count(shortage->holders.ports), "turned_away", who, "holders",
                     of_holders(&shortage->holders));
}

static json_t *of_class(const struct site_shortages *site, const struct class_shortages *each)
{
    const struct shortages *found = &each->shortages;
    json_t *rows = json_array(), *denials = json_array();
    json_t *object =
        json_pack("{so so so so so so so so so}", "class", json_text(each->label), "name",
                  json_text(each->name), "current_ports", json_ports(each->ports), "spells",
                  json_count(found->spells), "requests", json_count(found->requests), "refused",
                  json_count(found->refused), "refused_holding", json_count(found->refused_holding),
                  "shortages", rows, "denials", denials);

    for (size_t i = 0; i < found->count; i++)
        json_array_append_new(rows, of_shortage(&found->list[i]));
    for (const struct denial_count *count = found->denials;
         count < found->denials + found->denial_count; count++)
        json_array_append_new(denials, json_pack("{so so so}", "reason", json_text(count->reason),
                                                 "requests", json_count(count->requests), "lines",
                                                 json_count(count->lines)));
    if (site->at_ms != NO_TIME)
        PUT(object, "holders", of_holders(&found->holders_then));
    return object;
}

json_t *shortages_render_json(const struct site_shortages *site)
{
    json_t *switches = json_array();

    for (const struct switch_shortages *on = site->switches;
         on < site->switches + site->switch_count; on++) {
        json_t *classes = json_array();
        for (size_t i = 0; i < on->class_count; i++)
            json_array_append_new(classes, of_class(site, &on->classes[i]));
        json_array_append_new(switches, json_pack("{so so so so}", "switch", json_text(on->label),
                                                  "noun", json_text(on->words.port), "gap_s",
                                                  json_figure(on->gap_s), "classes", classes));
    }
    return json_pack("{si so so so so so}", "schema", 1, "from", json_time(site->shown.from_ms),
                     "to", json_time(site->shown.to_ms), "at", json_time(site->at_ms), "timezone",
                     json_text(zone_name(site->zone)), "switches", switches);
}

static void add_names(struct table *table, const struct shortage *shortage)
{
    char *who, *holders;
    size_t who_length, holders_length;
    FILE *out = mem_stream(&who, &who_length);

    for (size_t i = 0; i < shortage->turned_away_count; i++)
        if (shortage->turned_away[i].terminal)
            fprintf(out, "%s%s (%s)", ftell(out) > 0 ? "; " : "", shortage->turned_away[i].terminal,
                    text_count(shortage->turned_away[i].requests).text);
    fclose(out);
    out = mem_stream(&holders, &holders_length);
    for (const struct named_holding *each = shortage->holders.list;
         each < shortage->holders.list + shortage->holders.count; each++)
        if (each->terminal)
            fprintf(out, "%s%s (%s) since %s", ftell(out) > 0 ? "; " : "", each->terminal,
                    text_count(each->ports).text, civil_iso(each->since_ms).text);
    fclose(out);
    table_text(table, who);
    table_text(table, holders);
    free(who);
    free(holders);
}

static void add_row(struct table *table, const char *switch_name, const char *label,
                    const struct shortage *shortage)
{
    const double figures[] = {(double)shortage->requests, (double)shortage->refused,
                              (double)shortage->abandoned, civil_seconds(shortage->longest_wait_ms),
                              (double)shortage->holders.ports};

    table_text(table, switch_name);
    table_text(table, label);
    table_text(table, civil_iso(shortage->span.from_ms).text);
    table_text(table, civil_iso(shortage->span.to_ms).text);
    table_text(table, shortage->cause);
    for (size_t i = 0; i < COUNT_OF(figures); i++)
        table_number(table, "%.10g", figures[i]);
    add_names(table, shortage);
}

void shortages_render_csv(const struct site_shortages *site, FILE *out)
{
    struct table *table = table_new("switch|class|from|to|cause|requests|refused|abandoned|longest_"
                                    "wait_s|in_use|turned_away|holders");

    for (const struct switch_shortages *on = site->switches;
         on < site->switches + site->switch_count; on++)
        for (const struct class_shortages *each = on->classes; each < on->classes + on->class_count;
             each++)
            for (size_t i = 0; i < each->shortages.count; i++)
                add_row(table, on->label, each->label, &each->shortages.list[i]);
    table_print_csv(table, out);
}
