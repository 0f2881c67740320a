#include "report/analysis/evidence.h"

#include <math.h>
#include <stdlib.h>

#include "common/limits.h"
#include "common/memory.h"

enum {
    TABLE_ROWS = 200,
    CHART_ROWS = 32,
};

static void weigh_today(struct class_report *class_report, struct sizing *sizing)
{
    uint32_t ports = class_report->current.ports;

    if (ports == NO_PORTS && class_report->seeming_ports > 0)
        ports = (uint32_t)MIN(class_report->seeming_ports, LIMIT_PORTS);
    if (ports == NO_PORTS || class_report->rules.growth != 0)
        return;
    class_report->evidence.ports = ports;
    class_report->evidence.steady_no_wait = sizing_at(sizing, BASIS_AVERAGE, ports).p_no_wait;
    class_report->evidence.replay_no_wait = sizing_at(sizing, BASIS_REPLAY, ports).p_no_wait;
}

static void weigh_leaving(struct class_report *class_report, const struct sizing *sizing)
{
    struct steady_traffic traffic = sizing->steady[BASIS_AVERAGE].traffic;

    if (isnan(class_report->traffic.patience_s) || traffic.no_queue)
        return;
    traffic.patience = class_report->traffic.patience_s;

    struct steady steady = steady_start(&traffic);
    class_report->leaving.ports =
        steady_ports_for(&traffic, sizing->rules.criterion, sizing->rules.target, 1);
    class_report->leaving.point = steady_at(&steady, class_report->leaving.ports);
}

static uint32_t ports_asked_about(const struct report_request *request,
                                  const struct switch_report *switch_report,
                                  const struct class_report *class_report)
{
    for (size_t i = request->what_if_count; i-- > 0;)
        if (what_if_names(&request->what_ifs[i], switch_report, class_report))
            return request->what_ifs[i].ports;
    if (request->growth == 0)
        return NO_PORTS;
    return class_report->current.ports != NO_PORTS ? class_report->current.ports
                                                   : class_report->advised.ports;
}

static void weigh_what_if(struct class_report *class_report, struct sizing *sizing,
                          enum basis basis, uint32_t ports)
{
    class_report->what_if.ports = ports;
    class_report->what_if.outlook = sizing_at(sizing, basis, ports);
    class_report->what_if.p95_wait_s = sizing_wait_quantile_s(sizing, basis, ports, 0.95);
    class_report->what_if.replay = sizing_at(sizing, BASIS_REPLAY, ports);
    class_report->what_if.replay_p95_wait_s =
        sizing_wait_quantile_s(sizing, BASIS_REPLAY, ports, 0.95);
}

static int by_ports(const void *left, const void *right)
{
    const struct table_row *a = left, *b = right;

    return (a->ports > b->ports) - (a->ports < b->ports);
}

static void add_row(struct class_report *class_report, uint32_t ports)
{
    for (size_t i = 0; i < class_report->table_count; i++)
        if (class_report->table[i].ports == ports)
            return;
    if (ports != NO_PORTS && ports > 0)
        MEM_APPEND(class_report->table, class_report->table_count)->ports = ports;
}

/* A long table has rows at equal ratios, and one for each count that the report names. */
static void tabulate(struct class_report *class_report, struct sizing *sizing, uint32_t most_rows)
{
    uint32_t low = LIMIT_PORTS, high = 1;

    for (enum basis basis = 0; basis < BASES; basis++) {
        low = MIN(low, sizing->least[basis]);
        high = MAX(high, sizing->need[basis] + 1);
        add_row(class_report, sizing->need[basis]);
    }
    add_row(class_report, class_report->current.ports);
    add_row(class_report, class_report->advised.ports);
    for (uint32_t i = 0; i <= MIN(high - low, most_rows); i++)
        add_row(class_report,
                high - low <= most_rows
                    ? low + i
                    : (uint32_t)round(low * pow((double)high / low, (double)i / most_rows)));
    qsort(class_report->table, class_report->table_count, sizeof *class_report->table, by_ports);
    for (size_t i = 0; i < class_report->table_count; i++)
        for (enum basis basis = 0; basis < BASES; basis++)
            class_report->table[i].by[basis] =
                sizing_at(sizing, basis, class_report->table[i].ports);
}

void evidence_weigh(const struct report *report, const struct switch_report *switch_report,
                    struct class_report *class_report, struct sizing *sizing)
{
    const struct report_request *request = &report->request;
    const uint32_t asked = ports_asked_about(request, switch_report, class_report);

    weigh_today(class_report, sizing);
    weigh_leaving(class_report, sizing);
    if (asked != NO_PORTS)
        weigh_what_if(class_report, sizing, report->config->model.basis, asked);
    if (request->table_for &&
        what_if_names(&(struct what_if){.name = request->table_for}, switch_report, class_report))
        tabulate(class_report, sizing, TABLE_ROWS);
    else if (class_report->chart_data)
        tabulate(class_report, sizing, CHART_ROWS);
}
