/* One row for each interval of each class. The date, day and time are the wall clock's. */
#include "models/plan/headcount.h"
#include "report/render/plan_render.h"
#include "report/render/table.h"

#define COLUMNS "switch|class|start|date|day|time|minutes|requests|ports|rostered|in_time|occupancy"
#define ROSTER_COLUMNS "roster_ports|roster_in_time|came|achieved"

static void add_row(struct table *table, const struct site_plan *site,
                    const struct class_plan *each, size_t place)
{
    const struct span span = site->periods.list[place].span;
    const struct plan_interval *interval = &each->plan.intervals[place];
    const int64_t local_ms = zone_local_ms(site->zone, span.from_ms);

    table_text(table, each->switch_name);
    table_text(table, each->label);
    table_text(table, civil_iso(span.from_ms).text);
    table_text(table, civil_format(local_ms, "%Y-%m-%d").text);
    table_text(table, civil_weekdays[civil_weekday(local_ms)]);
    table_text(table, civil_format(local_ms, "%H:%M").text);
    table_number(table, "%g", (double)(span.to_ms - span.from_ms) / MINUTE_MS);
    table_number(table, "%.2f", interval->requests);
    table_number(table, "%.0f", interval->ports);
    table_number(table, "%.0f",
                 (double)headcount_rostered(interval->ports, site->request.shrinkage));
    table_number(table, "%.4f", interval->in_time);
    table_number(table, "%.4f", headcount_occupancy(interval->load, interval->ports));
    if (!each->plan.roster)
        return;

    const struct plan_outcome real =
        each->achieved ? each->achieved[place] : (struct plan_outcome){NAN, NAN};
    table_number(table, "%.0f", each->plan.roster[place].ports);
    table_number(table, "%.4f", each->plan.roster[place].in_time);
    table_number(table, "%.0f", real.requests);
    table_number(table, "%.4f", real.requests > 0 ? real.in_time / real.requests : NAN);
}

void plan_render_csv(const struct site_plan *site, FILE *out)
{
    struct table *table = table_new(site->request.roster ? COLUMNS "|" ROSTER_COLUMNS : COLUMNS);

    for (size_t c = 0; c < site->class_count; c++)
        for (size_t i = 0; i < site->periods.count; i++)
            add_row(table, site, &site->classes[c], i);
    table_print_csv(table, out);
}
