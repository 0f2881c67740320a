/* One row a class; or, if a table was asked for, one row for each of its port counts. */
#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "report/render/render.h"
#include "report/render/table.h"
#include "report/render/warning_text.h"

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
        fprintf(out, "%s%s", i > 0 ? " " : "", warning_text(warnings, i).text);
    fclose(out);
    table_text(table, text);
    free(text);
}

static void add_class(struct table *table, const struct switch_report *switch_report,
                      const struct class_report *class_report)
{
    const bool asked = class_report->what_if.ports != NO_PORTS;

    table_text(table, switch_report->label);
    table_text(table, class_report->label);
    table_text(table, class_report->config->name ? class_report->config->name : "");
    add_figure(table, (double)class_report->traffic.requests);
    add_figure(table, (double)class_report->terminals);
    add_figure(table, class_report->traffic.rate * 3600);
    add_figure(table, class_report->traffic.mean_hold_s);
    add_figure(table, (double)class_report->peak_in_use);
    add_figure(table, class_report->observed.at_once);
    add_figure(table, (double)class_report->traffic.busiest_requests);
    for (enum basis basis = 0; basis < BASES; basis++)
        add_ports(table, class_report->by[basis].ports);
    add_ports(table, class_report->current.ports);
    add_ports(table, class_report->advised.ports);
    add_figure(table, class_report->advised.outlook.p_no_wait);
    add_figure(table, class_report->advised.outlook.mean_wait_s);
    add_ports(table, class_report->what_if.ports);
    add_figure(table, asked ? class_report->what_if.outlook.p_no_wait : NAN);
    add_figure(table, asked ? class_report->what_if.outlook.mean_wait_s : NAN);
    add_figure(table, asked ? class_report->what_if.p95_wait_s : NAN);
    add_warnings(table, &class_report->warnings);
    add_figure(table, (double)class_report->demand.all.requests);
    add_figure(table, (double)class_report->demand.all.hidden);
    add_ports(table, class_report->ports_low);
    add_ports(table, class_report->ports_high);
    add_figure(table, class_report->observed.in_time);
    add_figure(table, class_report->observed.refused);
    add_figure(table, class_report->observed.abandoned);
    add_figure(table, class_report->observed.time_full);
    add_figure(table, class_report->cost_now);
    add_figure(table, class_report->cost_advised);
}

static void add_class_table(struct table *table, const struct switch_report *switch_report,
                            const struct class_report *class_report)
{
    for (size_t i = 0; i < class_report->table_count; i++) {
        table_text(table, switch_report->label);
        table_text(table, class_report->label);
        add_ports(table, class_report->table[i].ports);
        for (enum basis basis = 0; basis < BASES; basis++) {
            add_figure(table, class_report->table[i].by[basis].chance);
            add_figure(table, class_report->table[i].by[basis].mean_wait_s);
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
                 "what_if_p_no_wait|what_if_mean_wait_s|what_if_p95_wait_s|warnings|"
                 "demand_requests|demand_hidden|ports_low|ports_high|observed_in_time|observed_"
                 "refused|"
                 "observed_abandoned|time_full|cost_now|cost_advised");

    for (size_t s = 0; s < report->switch_count; s++)
        for (size_t c = 0; c < report->switches[s].class_count; c++)
            (tables ? add_class_table : add_class)(table, &report->switches[s],
                                                   &report->switches[s].classes[c]);
    table_print_csv(table, out);
}
