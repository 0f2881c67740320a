#include "models/spans.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

enum {
    WEEK_MINUTES = 7 * 1440,
    EVERY_DAY = 0x7f,
};

static const char *read_day(const char *at, int32_t *day)
{
    for (*day = 0; *day < 7; ++*day) {
        if (text_starts(at, civil_weekdays[*day])) {
            while (text_is_letter(*at))
                at++;
            return at;
        }
    }
    return NULL;
}

static const char *after_dash(const char *at)
{
    static const char *const dashes[] = {"-", "–"};

    at += strspn(at, " ");
    for (size_t i = 0; i < COUNT_OF(dashes); i++)
        if (text_starts(at, dashes[i]))
            return at + strlen(dashes[i]) + strspn(at + strlen(dashes[i]), " ");
    return NULL;
}

static const char *read_days(const char *at, uint32_t *days)
{
    int32_t day = 0, last = 0;

    if (!(at = read_day(at, &day)))
        return NULL;
    last = day;
    if (after_dash(at) && !(at = read_day(after_dash(at), &last)))
        return NULL;
    for (*days |= 1U << day; day != last; *days |= 1U << day)
        day = (day + 1) % 7;
    return at;
}

static const char *read_minute(const char *at, long *minute)
{
    char *end;

    if (!at || !text_is_digit(*at))
        return NULL;

    const long hour = strtol(at, &end, 10);
    const long part = *end == ':' && text_is_digit(end[1]) ? strtol(end + 1, &end, 10) : 0;
    if (hour > 24 || part > 59)
        return NULL;
    *minute = hour * 60 + part;
    return *minute <= 1440 ? end : NULL;
}

/* A range that ends before it starts runs into the next day. */
static void mark(bool *week, uint32_t days, long from, long to)
{
    for (long day = 0; day < 7; day++)
        for (long minute = from; days >> day & 1 && minute < to + (to <= from ? 1440 : 0); minute++)
            week[(day * 1440 + minute) % WEEK_MINUTES] = true;
}

static bool read_week(const char *at, bool *week)
{
    uint32_t days = 0;
    bool timed = false;

    while (at && *(at += strspn(at, " ,;"))) {
        long from = 0, to = 0;
        if (text_is_letter(*at)) {
            days = timed ? 0 : days;
            timed = false;
            at = read_days(at, &days);
        } else if ((at = read_minute(at, &from)) && (at = read_minute(after_dash(at), &to))) {
            mark(week, days ? days : EVERY_DAY, from, to);
            timed = true;
        }
    }
    if (!timed)
        mark(week, days, 0, 1440);
    return at && (timed || days);
}

bool hours_parse(const char *text, struct hours *hours, struct error *error)
{
    bool week[WEEK_MINUTES] = {0};

    hours->count = 0;
    if (text_same(text, "all"))
        return true;
    if (!read_week(text, week))
        return error_set(error, "'%s' cannot be read; write it like 'Mon-Fri 08:00-17:00'", text);
    for (int64_t minute = 0; minute < WEEK_MINUTES; minute++) {
        if (week[minute] && (minute == 0 || !week[minute - 1])) {
            if (hours->count == COUNT_OF(hours->spans))
                return error_set(error, "more than %zu ranges in a week", COUNT_OF(hours->spans));
            hours->spans[hours->count++].from_ms = minute * MINUTE_MS;
        }
        if (week[minute])
            hours->spans[hours->count - 1].to_ms = (minute + 1) * MINUTE_MS;
    }
    return true;
}

void spans_add(struct spans *spans, struct span span)
{
    struct span *last = spans->count > 0 ? &spans->list[spans->count - 1] : NULL;

    if (span.to_ms <= span.from_ms)
        return;
    if (last && span.from_ms <= last->to_ms)
        last->to_ms = MAX(last->to_ms, span.to_ms);
    else
        *MEM_APPEND(spans->list, spans->count) = span;
}

/* The place of the first span that ends after a time. */
static size_t first_after(const struct spans *spans, int64_t time_ms)
{
    size_t low = 0, high = spans->count;

    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (spans->list[middle].to_ms > time_ms)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

bool spans_contain(const struct spans *spans, int64_t time_ms)
{
    const size_t place = first_after(spans, time_ms);

    return place < spans->count && spans->list[place].from_ms <= time_ms;
}

int64_t spans_within_ms(const struct spans *spans, struct span window)
{
    int64_t total_ms = 0;

    for (size_t i = first_after(spans, window.from_ms);
         i < spans->count && spans->list[i].from_ms < window.to_ms; i++)
        total_ms +=
            MIN(spans->list[i].to_ms, window.to_ms) - MAX(spans->list[i].from_ms, window.from_ms);
    return MAX(total_ms, 0);
}

struct spans spans_of_hours(const struct hours *hours, const struct zone *zone, struct span window)
{
    const int64_t local_ms = zone_local_ms(zone, window.from_ms);
    struct spans spans = {0};

    if (hours->count == 0)
        spans_add(&spans, window);
    for (int64_t monday_ms = civil_floor(local_ms, DAY_MS) - civil_weekday(local_ms) * DAY_MS;
         hours->count > 0 && monday_ms < window.to_ms + DAY_MS; monday_ms += WEEK_MS) {
        for (const struct span *span = hours->spans; span < hours->spans + hours->count; span++) {
            const int64_t from_ms = zone_utc_ms(zone, monday_ms + span->from_ms);
            const int64_t to_ms = zone_utc_ms(zone, monday_ms + span->to_ms);
            spans_add(&spans,
                      (struct span){MAX(from_ms, window.from_ms), MIN(to_ms, window.to_ms)});
        }
    }
    return spans;
}

struct backlog backlog_start(struct span gap)
{
    return (struct backlog){.gap = gap, .last_ms = gap.from_ms};
}

void backlog_add(struct backlog *backlog, int64_t at_ms)
{
    if (at_ms - backlog->last_ms > backlog->longest.to_ms - backlog->longest.from_ms) {
        backlog->longest = (struct span){backlog->last_ms, at_ms};
        backlog->count_before_longest = backlog->count;
    }
    backlog->last_ms = at_ms;
    backlog->count++;
}

/*
 * A few events lie in a gap when clocks differ, or when the peer kept only its latest. The gap is
 * filled if its longest silence could be chance: among n points thrown at random, a stretch of the
 * share x has a chance under (n + 1)(1 - x)^n. So it is if there is plenty on both sides, as round
 * a quiet night.
 */
struct span backlog_remaining_gap(struct backlog backlog)
{
    const double n = (double)backlog.count;

    backlog_add(&backlog, backlog.gap.to_ms);

    const double length = (double)MAX(backlog.gap.to_ms - backlog.gap.from_ms, 1);
    const double share = (double)(backlog.longest.to_ms - backlog.longest.from_ms) / length;
    const double before = (double)backlog.count_before_longest;
    if (n >= 3 &&
        ((n + 1) * pow(1 - share, n) > 0.01 || (share < 0.9 && MIN(before, n - before) > n / 5)))
        return (struct span){backlog.gap.from_ms, backlog.gap.from_ms};
    return backlog.longest;
}
