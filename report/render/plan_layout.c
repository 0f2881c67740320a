#include "report/render/plan_layout.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

static void find_days(struct plan_grid *grid, const struct site_plan *site,
                      const struct class_plan *each)
{
    struct plan_day *days = grid->days;

    for (size_t i = 0; i < site->periods.count; i++) {
        const int64_t date_ms =
            civil_floor(zone_local_ms(site->zone, site->periods.list[i].span.from_ms), DAY_MS);
        if (grid->day_count == 0 ||
            (date_ms > days[grid->day_count - 1].local_ms && grid->day_count < PLAN_MOST_DAYS))
            days[grid->day_count++] = (struct plan_day){date_ms, i, i};
        days[grid->day_count - 1].end = i + 1;
    }
    if (grid->day_count < PLAN_MOST_DAYS)
        return;
    if (site_plan_totals(site, each, days[0].first, days[0].end).peak == 0)
        memmove(days, days + 1, --grid->day_count * sizeof *days);
    else if (site_plan_totals(site, each, days[PLAN_MOST_DAYS - 1].first, site->periods.count)
                 .peak == 0)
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
        if (row->cells[day] != PLAN_NO_CELL && each->plan.intervals[row->cells[day]].ports > 0)
            return true;
    return false;
}

struct plan_grid plan_grid_of(const struct site_plan *site, const struct class_plan *each)
{
    struct plan_grid grid = {0};
    size_t kept = 0;

    find_days(&grid, site, each);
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

struct brief plan_words_day(const struct plan_day *day)
{
    const struct date date = civil_date(day->local_ms);
    struct brief brief;

    snprintf(brief.text, sizeof brief.text, "%.3s %d %.3s",
             civil_weekdays[civil_weekday(day->local_ms)], date.day, civil_months[date.month - 1]);
    return brief;
}

struct brief plan_words_amount(double amount)
{
    struct brief brief = text_count(llround(amount));

    if (amount > 0 && amount < 0.05)
        return (struct brief){"<0.1"};
    if (amount < 9.95 && amount != round(amount))
        snprintf(brief.text, sizeof brief.text, "%.1f", amount);
    return brief;
}

struct brief plan_words_share(double share)
{
    struct brief brief = {"-"};

    if (share >= 0.9995)
        return (struct brief){">99.9%"};
    if (!isnan(share))
        snprintf(brief.text, sizeof brief.text, share < 0.975 ? "%.0f%%" : "%.1f%%", 100 * share);
    return brief;
}

struct phrase plan_words_week(const struct site_plan *site)
{
    struct phrase phrase = {""};

    words_say(&phrase, "%s to %s %s, in intervals of %s.",
              zone_minute(site->zone, site->week.from_ms).text,
              zone_minute(site->zone, site->week.to_ms).text, zone_name(site->zone),
              text_duration(civil_seconds(site->request.interval_ms)).text);
    if (site->request.growth != 0)
        words_say(&phrase, " Planned for %.6g%% %s traffic.", 100 * fabs(site->request.growth),
                  site->request.growth > 0 ? "more" : "less");
    return phrase;
}

struct phrase plan_words_class(const struct site_plan *site, const struct class_plan *each)
{
    struct phrase phrase = {""};

    words_say(&phrase, "%s %s", words_capital(each->words.class_word).text, each->label);
    if (each->name)
        words_say(&phrase, " (%s)", each->name);
    if (strcmp(site->classes[0].switch_name, site->classes[site->class_count - 1].switch_name) != 0)
        words_say(&phrase, " on %s %s", each->words.switch_word, each->switch_name);
    return phrase;
}

struct phrase plan_words_need(const struct site_plan *site, const struct class_plan *each)
{
    const struct plan_totals totals = site_plan_totals(site, each, 0, site->periods.count);
    const int64_t hours = llround(totals.port_hours);
    struct phrase phrase = {""};

    words_say(&phrase,
              "%s %s-hour%s, with %s at the peak, should serve %s of about %s %s; the "
              "target is %.6g%%.",
              text_count(hours).text, each->words.port, text_plural(hours),
              vocabulary_count(totals.peak, each->words.port).text,
              plan_words_share(totals.in_time).text,
              vocabulary_count(MAX(llround(totals.requests), 1), each->words.request).text,
              words_promptly(each->goal.within_ms).text, 100 * each->goal.share);
    if (site->request.shrinkage > 0)
        words_say(&phrase, " Roster %s, to allow for %.6g%% shrinkage.",
                  vocabulary_count(llround(totals.rostered_hours), "hour").text,
                  100 * site->request.shrinkage);
    return phrase;
}

struct phrase plan_words_grounds(const struct site_plan *site, const struct class_plan *each)
{
    const struct plan *plan = &each->plan;
    const struct brief worst = text_percent(plan->worst_week), best = text_percent(plan->best_week);
    struct phrase phrase = {""};

    words_say(&phrase, "From %s between %s and %s. Replayed%s%s, ",
              vocabulary_count(plan->past_requests, each->words.request).text,
              zone_minute(site->zone, each->history.from_ms).text,
              zone_minute(site->zone, each->history.to_ms).text,
              plan->tried ? " on a plan made from the other weeks" : "",
              each->some_leave ? "" : " with nobody giving up");
    words_say(&phrase, "%s served %s", plan->tried ? "each week" : "the plan", worst.text);
    if (strcmp(worst.text, best.text) != 0)
        words_say(&phrase, " to %s", best.text);
    words_say(&phrase, " in time.");
    return phrase;
}
