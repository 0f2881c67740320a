#include "report/analysis/evidence.h"

#include <math.h>
#include <stdlib.h>

#include "common/limits.h"
#include "common/memory.h"
#include "report/analysis/nearby.h"

#define LONG_WAIT_SHARE 0.95 /* a what-if gives the wait that this share stay within */

enum {
    TABLE_ROWS = 200,
    CHART_ROWS = 32,
};

static void weigh_today(struct class_report *class_report, struct sizing *sizing)
{
    uint32_t ports = class_report->current.ports;

    if (ports == NO_PORTS && class_report->seeming_ports > 0)
        ports = (uint32_t)MIN(class_report->seeming_ports, LIMIT_PORTS);
    if (ports == NO_PORTS || class_report->rules.growth != 1 ||
        use_rules_any(&class_report->source->rules))
        return;
    class_report->evidence.ports = ports;
    class_report->evidence.steady_no_wait = sizing_at(sizing, BASIS_AVERAGE, ports).p_no_wait;
    class_report->evidence.replay_no_wait = sizing_at(sizing, BASIS_REPLAY, ports).p_no_wait;
    class_report->evidence.replay_in_time = sizing_at(sizing, BASIS_REPLAY, ports).chance;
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
                                  struct class_report *class_report)
{
    for (size_t i = request->what_if_count; i-- > 0;) {
        class_report->what_if.asked = what_if_names(&request->what_ifs[i], class_report);
        if (class_report->what_if.asked)
            return request->what_ifs[i].ports;
    }
    if (request->growth == 0)
        return NO_PORTS;
    return class_report->current.ports != NO_PORTS ? class_report->current.ports
                                                   : class_report->advised.ports;
}

struct waits {
    uint32_t ports;
    size_t requests;
    int64_t *list_ms; /* of those that waited */
    size_t count;
};

static void add_waits(void *context, struct span window UNUSED, struct demand *demand)
{
    struct waits *waits = context;
    int64_t *waits_ms = mem_array(demand->count, sizeof *waits_ms);

    replay_run(demand, waits->ports, waits_ms);
    for (size_t i = 0; i < demand->count; i++) {
        const struct request *request = &demand->requests[i];
        const int64_t waited_ms = replay_waited_ms(demand, request, waits_ms[i]);
        if (!request->scored || request->growth == GROWTH_ADDED)
            continue;
        waits->requests++;
        if (waited_ms > 0)
            *MEM_APPEND(waits->list_ms, waits->count) = waited_ms;
    }
    free(waits_ms);
}

/* The day curves have no percentiles, so the window is replayed once more at this count. */
static double replayed_long_wait_s(const struct evidence_source *source,
                                   const struct class_source *class_source, uint32_t ports)
{
    struct class_history history =
        class_history_open(source->history, class_source, source->view->whole.window);
    struct waits waits = {.ports = ports};
    int64_t wait_ms = 0;

    class_history_visit(&history, class_source, source->view, add_waits, &waits);
    class_history_close(&history);

    const size_t longer = (size_t)((1 - LONG_WAIT_SHARE) * (double)waits.requests + 1e-9);
    if (waits.list_ms && waits.count > longer) {
        qsort(waits.list_ms, waits.count, sizeof *waits.list_ms, mem_compare_int64);
        wait_ms = waits.list_ms[waits.count - 1 - longer];
    }
    free(waits.list_ms);
    return wait_ms == END_OF_TIME ? INFINITY : civil_seconds(wait_ms);
}

static void weigh_what_if(struct class_report *class_report, struct sizing *sizing,
                          enum basis basis, uint32_t ports, const struct evidence_source *source)
{
    const double replayed_s =
        ports >= sizing->bound ? 0
        : class_report->server_queues || class_report->component
            ? sizing_wait_quantile_s(sizing, BASIS_REPLAY, ports, LONG_WAIT_SHARE)
            : replayed_long_wait_s(source, class_report->source, ports);

    class_report->what_if.ports = ports;
    class_report->what_if.outlook = sizing_at(sizing, basis, ports);
    class_report->what_if.p95_wait_s =
        basis == BASIS_REPLAY ? replayed_s
                              : sizing_wait_quantile_s(sizing, basis, ports, LONG_WAIT_SHARE);
    class_report->what_if.replay = sizing_at(sizing, BASIS_REPLAY, ports);
    class_report->what_if.replay_p95_wait_s = replayed_s;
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
    for (size_t i = 0; class_report->chart_data && i < class_report->nearby_count; i++)
        add_row(class_report, class_report->nearby[i].ports);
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
                    struct class_report *class_report, struct sizing *sizing,
                    const struct evidence_source *source)
{
    const struct report_request *request = &report->request;
    const uint32_t asked = ports_asked_about(request, class_report);
    const bool tabled = request->table_for &&
                        what_if_names(&(struct what_if){.name = request->table_for}, class_report);

    weigh_today(class_report, sizing);
    weigh_leaving(class_report, sizing);
    if (asked != NO_PORTS)
        weigh_what_if(class_report, sizing, report->config->model.basis, asked, source);
    class_report->detailed = tabled || class_report->what_if.asked || class_report->chart_data ||
                             class_report - switch_report->classes < REPORT_MOST_CHARTS;
    if (class_report->detailed)
        nearby_weigh(report, class_report, sizing);
    if (tabled)
        tabulate(class_report, sizing, TABLE_ROWS);
    else if (class_report->chart_data)
        tabulate(class_report, sizing, CHART_ROWS);
}
