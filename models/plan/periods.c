#include "models/plan/periods.h"

#include "common/memory.h"

static bool starts_interval(const struct zone *zone, int64_t time_ms, int64_t interval_ms)
{
    return zone_local_ms(zone, time_ms) % interval_ms == 0;
}

static int64_t next_start_ms(const struct zone *zone, int64_t time_ms, int64_t interval_ms)
{
    const int64_t local_ms = zone_local_ms(zone, time_ms);
    const int64_t next_local_ms = civil_floor(local_ms, interval_ms) + interval_ms;
    const int64_t unshifted_ms = time_ms + next_local_ms - local_ms;
    const struct zone_readings next = zone_read(zone, next_local_ms);
    const int64_t read_ms = next.first_ms > time_ms ? next.first_ms : next.second_ms;

    if (read_ms <= time_ms)
        return unshifted_ms;
    return starts_interval(zone, unshifted_ms, interval_ms) ? MIN(unshifted_ms, read_ms) : read_ms;
}

struct plan_periods plan_periods_of(const struct zone *zone, struct span span, int64_t interval_ms)
{
    struct plan_periods periods = {0};

    for (int64_t from_ms = span.from_ms, to_ms; from_ms < span.to_ms; from_ms = to_ms) {
        const int64_t local_ms = zone_local_ms(zone, from_ms);
        const int64_t in_week_ms =
            civil_weekday(local_ms) * DAY_MS + local_ms - civil_floor(local_ms, DAY_MS);
        to_ms = MIN(next_start_ms(zone, from_ms, interval_ms), span.to_ms);
        *MEM_APPEND(periods.list, periods.count) = (struct plan_period){
            {from_ms, to_ms}, local_ms, (size_t)(in_week_ms / interval_ms), to_ms - from_ms};
    }
    return periods;
}

struct span plan_days_after(const struct zone *zone, int64_t time_ms, int64_t interval_ms,
                            int64_t days)
{
    const int64_t from_ms = next_start_ms(zone, time_ms - 1, interval_ms);
    const int64_t local_ms = civil_floor(zone_local_ms(zone, from_ms), interval_ms);

    return (struct span){from_ms, zone_utc_ms(zone, local_ms + days * DAY_MS)};
}

int64_t plan_first_date(const struct plan_periods *periods)
{
    return civil_floor(periods->list[0].local_ms, DAY_MS) / DAY_MS;
}

size_t plan_day_count(const struct plan_periods *periods)
{
    return plan_period_day(periods, periods->count - 1) + 1;
}

/* Where clocks go back over midnight, a period's time may lie before the first's or after the
 * last's. */
static int64_t local_within_ms(const struct plan_periods *periods, size_t place)
{
    return MAX(MIN(periods->list[place].local_ms, periods->list[periods->count - 1].local_ms),
               periods->list[0].local_ms);
}

size_t plan_period_day(const struct plan_periods *periods, size_t place)
{
    return (size_t)(local_within_ms(periods, place) - plan_first_date(periods) * DAY_MS) / DAY_MS;
}

size_t plan_period_week(const struct plan_periods *periods, size_t place)
{
    return (size_t)((local_within_ms(periods, place) - periods->list[0].local_ms) / WEEK_MS);
}

size_t plan_period_at(const struct plan_periods *periods, int64_t time_ms)
{
    size_t low = 0, high = periods->count - 1;

    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (periods->list[middle].span.to_ms <= time_ms)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
