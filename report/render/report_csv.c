/* One row a class; or, if a table was asked for, one row for each of its port counts. */
#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "daemon/render/render.h"
#include "daemon/render/table.h"

static void add_figure(struct table *table, double value)
{
    table_number(table, "%.10g", value);
}

static void add_ports(struct table *table, uint32_t ports)
{
    add_figure(table, ports == NO_PORTS ? (double)NAN : ports);
}

static void add_warnings(struct table *table, const struct warnings *warnings)
{
    char *text;
    size_t length;
    FILE *out = mem_stream(&text, &length);

    for (size_t i = 0; i < warnings->count; i++)
        fprintf(out, "%s%s", i > 0 ? " " : "", warnings->list[i]);
    fclose(out);
    table_text(table, text);
    free(text);
}

static void add_class(struct table *table, const struct switch_report *owner,
                      const struct class_report *of)
{
    const bool asked = of->what_if.ports != NO_PORTS;

    table_text(table, owner->label);
    table_text(table, of->label);
    table_text(table, of->config->name ? of->config->name : "");
    add_figure(table, (double)of->traffic.requests);
    add_figure(table, (double)of->population.terminals);
    add_figure(table, of->traffic.rate * 3600);
    add_figure(table, of->traffic.mean_hold_s);
    add_figure(table, (double)of->peak_in_use);
    add_figure(table, of->traffic.no_wait);
    add_figure(table, (double)of->traffic.busiest_requests);
    for (enum basis basis = 0; basis < BASES; basis++)
        add_ports(table, of->by[basis].ports);
    add_ports(table, of->current.ports);
    add_ports(table, of->advised.ports);
    add_figure(table, of->advised.outlook.p_no_wait);
    add_figure(table, of->advised.outlook.mean_wait_s);
    add_ports(table, of->what_if.ports);
    add_figure(table, asked ? of->what_if.outlook.p_no_wait : NAN);
    add_figure(table, asked ? of->what_if.outlook.mean_wait_s : NAN);
    add_figure(table, asked ? of->what_if.p95_wait_s : NAN);
    add_warnings(table, &of->warnings);
}

static void add_class_table(struct table *table, const struct switch_report *owner,
                            const struct class_report *of)
{
    for (size_t i = 0; i < of->table_count; i++) {
        table_text(table, owner->label);
        table_text(table, of->label);
        add_ports(table, of->table[i].ports);
        for (enum basis basis = 0; basis < BASES; basis++) {
            add_figure(table, of->table[i].by[basis].chance);
            add_figure(table, of->table[i].by[basis].mean_wait_s);
        }
    }
}

void render_csv(const struct report *report, FILE *out)
{
    const bool tables = report->request.table_for != NULL;
    struct table *table = table_new(
        tables ? "switch|class|ports|average_chance|average_wait_s|busiest_chance|busiest_wait_s|"
                 "replay_chance|replay_wait_s|forecast_chance|forecast_wait_s"
               : "switch|class|name|requests|terminals|arrivals_per_hour|mean_hold_s|peak_in_use|"
                 "observed_no_wait|busiest_requests|ports_average|ports_busiest|ports_replay|"
                 "ports_forecast|current_ports|recommended|p_no_wait|mean_wait_s|what_if_ports|"
                 "what_if_p_no_wait|what_if_mean_wait_s|what_if_p95_wait_s|warnings");

    for (size_t s = 0; s < report->switch_count; s++)
        for (size_t c = 0; c < report->switches[s].class_count; c++)
            (tables ? add_class_table : add_class)(table, &report->switches[s],
                                                   &report->switches[s].classes[c]);
    table_print_csv(table, out);
}
