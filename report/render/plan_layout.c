#include "report/render/plan_layout.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

bool plan_grid_has_ports(const struct class_plan *each, size_t period)
{
    return period != PLAN_NO_CELL && (each->plan.intervals[period].ports > 0 ||
                                      (each->plan.roster && each->plan.roster[period].ports > 0));
}

size_t plan_grid_weeks(const struct site_plan *site)
{
    return plan_period_week(&site->periods, site->periods.count - 1) + 1;
}

struct plan_day plan_day_from(const struct site_plan *site, size_t first)
{
    struct plan_day day = {civil_floor(site->periods.list[first].local_ms, DAY_MS), first, first};

    while (day.end < site->periods.count &&
           site->periods.list[day.end].local_ms < day.local_ms + DAY_MS)
        day.end++;
    return day;
}

bool plan_day_is_idle(const struct class_plan *each, const struct plan_day *day)
{
    for (size_t i = day->first; i < day->end; i++)
        if (plan_grid_has_ports(each, i))
            return false;
    return true;
}

static void find_days(struct plan_grid *grid, const struct site_plan *site,
                      const struct class_plan *each, size_t week)
{
    struct plan_day *days = grid->days;
    size_t first = 0, end;

    while (plan_period_week(&site->periods, first) < week)
        first++;
    for (end = first; end < site->periods.count && plan_period_week(&site->periods, end) <= week;)
        end++;
    while (first < end && grid->day_count < PLAN_MOST_DAYS) {
        struct plan_day *day = &days[grid->day_count++];
        *day = plan_day_from(site, first);
        first = day->end = MIN(day->end, end);
    }
    if (grid->day_count < PLAN_MOST_DAYS)
        return;
    if (plan_day_is_idle(each, &days[0]))
        memmove(days, days + 1, --grid->day_count * sizeof *days);
    else if (plan_day_is_idle(each, &days[PLAN_MOST_DAYS - 1]))
        grid->day_count--;
}

/* A repeated time sorts after the last time that was reached before the clock went back. */
static struct plan_row *row_for(struct plan_grid *grid, int64_t time_ms, int64_t reached_ms)
{
    const bool again = time_ms <= reached_ms;
    const int64_t order = again ? reached_ms * DAY_MS + time_ms + 1 : time_ms * DAY_MS;

    for (size_t i = 0; i < grid->row_count; i++)
        if (grid->rows[i].order == order)
            return &grid->rows[i];

    struct plan_row *row = MEM_APPEND(grid->rows, grid->row_count);
    *row = (struct plan_row){.order = order,
                             .time = civil_format(time_ms, again ? "%H:%M*" : "%H:%M")};
    for (size_t day = 0; day < PLAN_MOST_DAYS; day++)
        row->cells[day] = PLAN_NO_CELL;
    return row;
}

static bool needs_ports(const struct plan_row *row, const struct class_plan *each)
{
    for (size_t day = 0; day < PLAN_MOST_DAYS; day++)
        if (plan_grid_has_ports(each, row->cells[day]))
            return true;
    return false;
}

struct plan_grid plan_grid_of(const struct site_plan *site, const struct class_plan *each,
                              size_t week)
{
    struct plan_grid grid = {0};
    size_t kept = 0;

    find_days(&grid, site, each, week);
    for (size_t day = 0; day < grid.day_count; day++) {
        int64_t reached_ms = -1;
        for (size_t i = grid.days[day].first; i < grid.days[day].end; i++) {
            const int64_t time_ms =
                (int64_t)site->periods.list[i].slot * site->request.interval_ms % DAY_MS;
            row_for(&grid, time_ms, reached_ms)->cells[day] = i;
            reached_ms = MAX(reached_ms, time_ms);
        }
    }
    if (!grid.rows)
        return grid;
    /* Each begins with its order. */
    qsort(grid.rows, grid.row_count, sizeof *grid.rows, mem_compare_int64);
    for (size_t i = 0; i < grid.row_count; i++) {
        if (!needs_ports(&grid.rows[i], each))
            continue;
        grid.repeats |= grid.rows[i].order % DAY_MS != 0;
        grid.rows[kept++] = grid.rows[i];
    }
    grid.row_count = kept;
    return grid;
}
