#include "report/render/plan_tables.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>

#include "common/memory.h"
#include "report/render/plan_words.h"

enum {
    SPELLS_SHOWN = 8 /* of each kind; the JSON has them all */
};

PRINTF_LIKE(2, 3) static void add(struct plan_table *table, const char *format, ...)
{
    struct brief *cell = MEM_APPEND(table->cells, table->count);
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(cell->text, sizeof cell->text, format, arguments);
    va_end(arguments);
}

static void add_brief(struct plan_table *table, struct brief cell)
{
    *MEM_APPEND(table->cells, table->count) = cell;
}

static void add_headings(struct plan_table *table, const char *const *headings)
{
    while (*headings)
        add(table, "%s", *headings++);
    table->columns = table->count;
}

#define HEAD(table, ...) add_headings(table, (const char *const[]){__VA_ARGS__, NULL})

static void head_days(struct plan_table *table, const struct site_plan *site,
                      const struct class_plan *each)
{
    HEAD(table, "day", vocabulary_plural(each->words.request).text);
    if (each->plan.roster) {
        HEAD(table, "plan hours", "roster hours", "short", "idle", "occupancy", "expected");
    } else {
        HEAD(table, "peak");
        add(table, "%s-hours", each->words.port);
        if (site->request.shrinkage > 0)
            HEAD(table, "rostered hours");
        HEAD(table, "occupancy", "in time");
    }
    if (each->achieved)
        HEAD(table, "came", "achieved");
}

static void add_day(struct plan_table *table, const struct site_plan *site,
                    const struct class_plan *each, struct plan_totals totals)
{
    add_brief(table, plan_words_total(totals.rounded.requests));
    if (each->plan.roster) {
        add_brief(table, plan_words_hours(totals.rounded.port_hours));
        add_brief(table, plan_words_hours(totals.rounded.given_hours));
        add_brief(table, plan_words_hours(totals.rounded.short_hours));
        add_brief(table, plan_words_hours(totals.rounded.idle_hours));
        add_brief(table, plan_words_share(totals.given_occupancy));
        add_brief(table, plan_words_share(totals.given_in_time));
    } else {
        add_brief(table, text_count(totals.peak));
        add_brief(table, plan_words_hours(totals.rounded.port_hours));
        if (site->request.shrinkage > 0)
            add_brief(table, plan_words_hours(totals.rounded.rostered_hours));
        add_brief(table, plan_words_share(totals.occupancy));
        add_brief(table, plan_words_share(totals.peak > 0 ? totals.in_time : NAN));
    }
    if (each->achieved) {
        add_brief(table, plan_words_total(totals.rounded.real_requests));
        add_brief(table, plan_words_share(totals.achieved));
    }
}

struct plan_table plan_table_days(const struct site_plan *site, const struct class_plan *each)
{
    struct plan_table table = {0};

    head_days(&table, site, each);
    for (struct plan_day day = {0}; day.end < site->periods.count;) {
        day = plan_day_from(site, day.end);
        add_brief(&table, plan_words_day(day.local_ms));
        add_day(&table, site, each, plan_totals_of(site, each, day.first, day.end));
    }
    add(&table, "total");
    add_day(&table, site, each, plan_totals_whole(site, each));
    return table;
}

struct plan_table plan_table_grid_days(const struct site_plan *site, const struct class_plan *each,
                                       const struct plan_grid *grid)
{
    struct plan_table table = {0};

    head_days(&table, site, each);
    for (const struct plan_day *day = grid->days; day < grid->days + grid->day_count; day++) {
        add_brief(&table, plan_words_day(day->local_ms));
        add_day(&table, site, each, plan_totals_of(site, each, day->first, day->end));
    }
    return table;
}

static int by_size(const void *left, const void *right)
{
    const struct roster_spell *a = left, *b = right;
    const double order = fabs(b->port_hours) - fabs(a->port_hours);

    return order != 0 ? (order > 0) - (order < 0) : mem_compare_int64(a, b); /* by their starts */
}

static void add_time(struct plan_table *table, const struct zone *zone, int64_t time_ms)
{
    const int64_t local_ms = zone_local_ms(zone, time_ms);

    add(table, "%s %s", plan_words_day(local_ms).text, civil_format(local_ms, "%H:%M").text);
}

struct plan_table plan_table_spells(const struct site_plan *site, const struct class_plan *each)
{
    struct plan_table table = {.title = "Where the roster is furthest from the plan"};

    if (each->spell_count == 0)
        return table;

    struct roster_spell *spells = mem_copy(each->spells, each->spell_count * sizeof *spells);
    qsort(spells, each->spell_count, sizeof *spells, by_size);
    HEAD(&table, "from", "to", "roster is", "by up to");
    add(&table, "%s-hours", each->words.port);
    table.columns = table.count;
    for (int32_t sign = -1; sign <= 1; sign += 2) {
        for (size_t i = 0, shown = 0; i < each->spell_count && shown < SPELLS_SHOWN; i++) {
            if (sign * spells[i].port_hours < 0)
                continue;
            shown++;
            add_time(&table, site->zone, spells[i].span.from_ms);
            add_time(&table, site->zone, spells[i].span.to_ms);
            add(&table, sign < 0 ? "short" : "idle");
            add_brief(&table, text_count(spells[i].most));
            add_brief(&table, plan_words_hours(fabs(spells[i].port_hours)));
        }
    }
    free(spells);
    return table;
}

struct plan_table plan_table_record(const struct site_plan *site, const struct class_plan *each)
{
    struct plan_table table = {.title = "Past weeks' plans, replayed on what came"};

    if (each->record_count > 0)
        HEAD(&table, "week from", "hours", "forecast", "came", "promised", "achieved");
    for (size_t i = 0; i < each->record_count; i++) {
        const struct recorded_week *week = &each->record[i];
        add_brief(&table, plan_words_day(zone_local_ms(site->zone, week->span.from_ms)));
        add_brief(&table, plan_words_hours(week->port_hours));
        add_brief(&table, plan_words_amount(week->forecast));
        add_brief(&table, plan_words_amount(week->requests));
        add_brief(&table, plan_words_share(week->promised));
        add_brief(&table, plan_words_share(week->achieved));
    }
    return table;
}
