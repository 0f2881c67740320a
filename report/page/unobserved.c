#include "report/page/unobserved.h"

#include "common/memory.h"
#include "models/log/chart_data.h"

static int64_t column_of(struct span window, int64_t time_ms)
{
    const int64_t column =
        (time_ms - window.from_ms) * UNOBSERVED_COLUMNS / MAX(window.to_ms - window.from_ms, 1);

    return MIN(MAX(column, 0), UNOBSERVED_COLUMNS - 1);
}

struct unobserved unobserved_of(const struct observed_time *observed, const struct zone *zone)
{
    const struct span window = observed->window;
    struct unobserved unobserved = {.total_ms = spans_within_ms(&observed->gaps, window)};
    struct chart_data blanked = {0};

    for (size_t i = 0; i < observed->gaps.count; i++) {
        const struct span gap = observed->gaps.list[i];
        for (int64_t column = column_of(window, gap.from_ms);
             column <= column_of(window, gap.to_ms - 1); column++)
            unobserved.columns[column] = true;
    }
    chart_data_blank_gaps(&blanked, zone, window, &observed->gaps);
    for (size_t day = 0; day < COUNT_OF(blanked.week); day++)
        for (size_t hour = 0; hour < COUNT_OF(blanked.week[0]); hour++)
            unobserved.week[day][hour] = blanked.week[day][hour] < 0;
    return unobserved;
}
