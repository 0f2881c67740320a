#include "report/analysis/class_calendar.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "report/analysis/pieces.h"
#include "report/analysis/scope.h"

enum {
    WEEK = 7,
    WEEKS_AROUND = 4, /* on each side of a past day; they show what was usual then */
    NAMESAKES = 3,    /* the latest so many entries of a name tell what the next will bring */
};

static bool names(const struct calendar_entry *entry, const struct class_source *source,
                  const char *label)
{
    return !entry->class_name ||
           label_compare(pools_label_on(entry->class_name, source->switch_name), label) == 0;
}

bool class_calendar_concerns(const struct calendar_entry *entry, const struct class_source *source)
{
    bool found = names(entry, source, source->config.label);

    for (size_t r = 0; r < source->record_count && !found; r++)
        found = names(entry, source, source->records[r]->name);
    return found;
}

const struct calendar_entry *class_calendar_find(const struct calendar *calendar,
                                                 const struct class_source *source, int64_t date)
{
    for (size_t i = calendar->count; i-- > 0;)
        if (calendar->list[i].first <= date && date <= calendar->list[i].last &&
            class_calendar_concerns(&calendar->list[i], source))
            return &calendar->list[i];
    return NULL;
}

void class_calendar_leave_out(const struct calendar *calendar, const struct class_source *source,
                              struct days *days)
{
    size_t first = 0, kept = 0;

    while (first < days->count && class_calendar_find(calendar, source, days->list[first].date))
        first++;
    if (first == days->count)
        return;
    for (struct day *day = days->list; day < days->list + days->count; day++) {
        if (class_calendar_find(calendar, source, day->date))
            free(day->curve.points);
        else
            days->list[kept++] = *day;
    }
    days->count = kept;
}

static struct span span_of_dates(const struct zone *zone, int64_t first, int64_t last)
{
    return (struct span){zone_utc_ms(zone, first * DAY_MS), zone_utc_ms(zone, (last + 1) * DAY_MS)};
}

/* The weeks around a past entry. The store's counts of each hour are enough to compare days. */
struct surroundings {
    const struct calendar_question *question;
    struct observed_time observed;
    struct class_hours hours;
};

/* -1 unless all of the day was observed. */
static int64_t sessions_on(const struct surroundings *around, int64_t date)
{
    const struct span day = span_of_dates(around->question->config->zone, date, date);

    if (day.from_ms < around->observed.window.from_ms ||
        day.to_ms > around->observed.window.to_ms ||
        spans_within_ms(&around->observed.gaps, day) > HOUR_MS)
        return -1;
    return class_hours_sessions(&around->hours, (struct span){civil_floor(day.from_ms, HOUR_MS),
                                                              civil_floor(day.to_ms, HOUR_MS)});
}

/* The median of the ordinary days of its weekday; 0 if there is none. */
static double usual_on(const struct surroundings *around, int64_t date)
{
    int64_t counts[2 * WEEKS_AROUND + 1];
    size_t count = 0;

    for (int64_t week = -WEEKS_AROUND; week <= WEEKS_AROUND; week++) {
        const int64_t other = date + week * WEEK;
        if (!class_calendar_find(around->question->calendar, around->question->source, other) &&
            (counts[count] = sessions_on(around, other)) >= 0)
            count++;
    }
    qsort(counts, count, sizeof *counts, mem_compare_int64);

    const int64_t middle_two = count > 0 ? counts[(count - 1) / 2] + counts[count / 2] : 0;
    return (double)middle_two / 2;
}

/* Adds what an entry's days brought as an amount, and what was usual for them as its exposure. */
static void add_brought(const struct calendar_question *question,
                        const struct calendar_entry *entry, struct plan_tally *brought)
{
    const int64_t reach = (int64_t)WEEKS_AROUND * WEEK;
    struct scope scope = {
        span_of_dates(question->config->zone, entry->first - reach, entry->last + reach), false,
        false};

    scope.window.to_ms = MIN(scope.window.to_ms, question->history.to_ms);

    struct surroundings around = {
        question,
        observed_time_of(question->db, question->config, &scope, question->source->records[0]),
        class_hours_read(question->db, question->source, scope.window)};
    for (int64_t date = entry->first; date <= entry->last; date++) {
        const int64_t sessions = sessions_on(&around, date);
        const double usual = usual_on(&around, date);
        if (sessions >= 0 && usual > 0) {
            brought->amount += (double)sessions;
            brought->exposure += usual;
        }
    }
    observed_time_free(&around.observed);
    free(around.hours.list);
}

/* The latest entry of the same name that began before a date, or NULL. */
static const struct calendar_entry *namesake_before(const struct calendar_question *question,
                                                    const char *name, int64_t date)
{
    const struct calendar *calendar = question->calendar;
    const struct calendar_entry *latest = NULL;

    for (const struct calendar_entry *other = calendar->list;
         name && other < calendar->list + calendar->count; other++)
        if (other->name && text_same(other->name, name) && other->first < date &&
            (!latest || other->first >= latest->first) &&
            class_calendar_concerns(other, question->source))
            latest = other;
    return latest;
}

/* Where the log has none of a name's past days, the figure that was entered for the last holds. */
static struct known_day foretell(const struct calendar_question *question,
                                 const struct calendar_entry *entry, int64_t date)
{
    int64_t before = scope_end_date(question->config->zone, question->history.to_ms);
    struct plan_tally brought = {0};
    double entered = NAN;

    if (!isnan(entry->demand))
        return (struct known_day){date, entry->name, entry->demand, DEMAND_GIVEN};
    for (size_t i = 0; i < NAMESAKES; i++) {
        const struct calendar_entry *past = namesake_before(question, entry->name, before);
        if (!past)
            break;
        add_brought(question, past, &brought);
        entered = isnan(entered) ? past->demand : entered;
        before = past->first;
    }

    const double demand = brought.exposure > 0 ? plan_tally_rate(brought) : entered;
    return isnan(demand) ? (struct known_day){date, entry->name, 1, DEMAND_UNKNOWN}
                         : (struct known_day){date, entry->name, demand, DEMAND_LEARNT};
}

static double sessions_of(const struct calendar_question *question)
{
    const struct class_hours hours =
        class_hours_read(question->db, question->source, question->history);
    const int64_t sessions = class_hours_sessions(&hours, question->history);

    free(hours.list);
    return (double)sessions;
}

/* Each class of a pool has its own entry or none, and counts by its sessions. */
static struct known_day foretell_pool(const struct calendar_question *question,
                                      const struct calendar_entry *entry, int64_t date)
{
    struct known_day day = {date, entry->name, 0, DEMAND_GIVEN};
    double total = 0;

    for (size_t r = 0; r < question->source->record_count; r++) {
        struct class_source member = *question->source;
        struct calendar_question own = *question;
        member.records += r;
        member.record_count = 1;
        own.source = &member;

        const struct calendar_entry *found = class_calendar_find(own.calendar, &member, date);
        const struct known_day part =
            found ? foretell(&own, found, date) : (struct known_day){.demand = 1};
        const double sessions = sessions_of(&own);
        day.demand += sessions * part.demand;
        day.origin = MAX(day.origin, part.origin);
        total += sessions;
    }
    day.demand = total > 0 ? day.demand / total : 1;
    return day;
}

void class_calendar_coming(const struct calendar_question *question, int64_t first_date,
                           size_t count, struct class_plan *each)
{
    const struct class_source *source = question->source;

    for (int64_t date = first_date; date < first_date + (int64_t)count; date++) {
        const struct calendar_entry *entry = class_calendar_find(question->calendar, source, date);
        if (entry && source->record_count > 0)
            *MEM_APPEND(each->known, each->known_count) =
                names(entry, source, source->config.label) ? foretell(question, entry, date)
                                                           : foretell_pool(question, entry, date);
    }
}
