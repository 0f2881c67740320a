#include "parsers/learn/timing.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "parsers/text/printed.h"

/* Without dates, a time this far before the one above it is of the next day. */
#define NEXT_DAY_MS (2 * HOUR_MS)

/* From one record to the next, a change of date by this much suggests a month read as a day. */
#define LEAP_MS (20 * DAY_MS)

/* No caller waits longer on average, so a further length that does is something else. */
#define LONGEST_MEAN_RING_MS (2 * MINUTE_MS)

/* No switch's calls are so short on average, so lengths like 00:03 are hours and minutes. */
#define SHORTEST_MEAN_CALL_MS (8 * SECOND_MS)

enum {
    LEAST_RECORDS = 3,    /* fewer lines may have two times in the same places by chance */
    LEAP_YEAR = 2000,     /* stands in where dates have none */
    IMPOSSIBLE_COST = 2,  /* of a date that cannot be, where a leap costs 1 */
    DECISIVE_COST = 2,    /* one leap may be a switch that was unplugged for a month */
    LENGTH_ON_ONE_IN = 5, /* the other records may note ringing and answering */
};

static int64_t midnight_ms(const struct layout *layout, const struct field *field, size_t row,
                           enum date_order order)
{
    struct stamp stamp;

    if (!printed_date(field_text(layout->sheet, row, field).text, order, &stamp))
        return NO_TIME;
    if (stamp.date.year == 0)
        stamp.date.year = LEAP_YEAR;
    return civil_midnight_ms(stamp.date);
}

static int64_t clock_ms(const struct layout *layout, const struct field *field, size_t row)
{
    struct stamp stamp;

    return printed_time(field_text(layout->sheet, row, field).text, &stamp) ? stamp.time_ms
                                                                            : NO_TIME;
}

static int64_t length_ms(const struct layout *layout, const struct field *field, size_t row)
{
    int64_t value_ms;

    return printed_length(field_text(layout->sheet, row, field).text, SECOND_MS, &value_ms) &&
                   value_ms <= DAY_MS
               ? value_ms
               : NO_TIME;
}

struct date_fit {
    size_t impossible, changes, leaps;
};

static struct date_fit fit_dates(const struct layout *layout, const struct field *field,
                                 enum date_order order)
{
    const struct sheet *sheet = layout->sheet;
    const size_t from = field->columns.from, width = field->columns.to - from;
    struct date_fit fit = {0};
    int64_t day_ms = NO_TIME, last_ms = NO_TIME;

    for (size_t row = 0; row < sheet->count; row++) {
        if (row == 0 || memcmp(sheet->rows[row] + from, sheet->rows[row - 1] + from, width) != 0)
            day_ms = midnight_ms(layout, field, row, order);
        fit.impossible += day_ms == NO_TIME;
        if (day_ms == NO_TIME)
            continue;
        fit.changes += last_ms != NO_TIME && day_ms != last_ms;
        fit.leaps += last_ms != NO_TIME && llabs(day_ms - last_ms) > LEAP_MS;
        last_ms = day_ms;
    }
    return fit;
}

static bool is_on_all(const struct layout *layout, const struct field *field)
{
    return *field->shape && nearly_all(field->fitting, layout->sheet->count);
}

static size_t numbers_in(const struct field *field)
{
    size_t count = 1;

    for (const char *at = field->shape; *at; at++)
        count += strchr(":'.", *at) != NULL;
    return count;
}

/* The date is the field that changes least. It has a colon only beside two more such fields. */
static void find_date(struct layout *layout)
{
    const struct field *const first = layout->fields.list, *const end =
                                                               first + layout->fields.count;
    size_t on_all = 0, least_changes = SIZE_MAX;

    for (const struct field *field = first; field < end; field++)
        on_all += is_on_all(layout, field);
    for (const struct field *field = first; field < end; field++) {
        const bool like_time = strpbrk(field->shape, ":'");
        if (!is_on_all(layout, field) || (like_time && on_all < 3))
            continue;
        for (enum date_order order = ORDER_DMY; order <= ORDER_YMD; order++) {
            const struct date_fit fit = fit_dates(layout, field, order);
            const size_t changes = fit.changes + (like_time ? layout->sheet->count : 0);
            if (changes < least_changes && (!like_time || 2 * fit.changes < layout->sheet->count) &&
                nearly_all(layout->sheet->count - fit.impossible, layout->sheet->count)) {
                least_changes = changes;
                layout->date = field;
            }
        }
    }
}

static size_t order_cost(const struct layout *layout, enum date_order order)
{
    const struct date_fit fit = fit_dates(layout, layout->date, order);

    return IMPOSSIBLE_COST * fit.impossible + fit.leaps;
}

/* The year comes first only if the dates show it, since hardly any switch prints it so. */
static enum date_order likeliest_order(const struct layout *layout)
{
    const size_t dmy = order_cost(layout, ORDER_DMY), mdy = order_cost(layout, ORDER_MDY);

    if (order_cost(layout, ORDER_YMD) < MIN(dmy, mdy))
        return ORDER_YMD;
    return mdy < dmy ? ORDER_MDY : ORDER_DMY;
}

bool timing_settle_order(struct layout *layout, struct error *error)
{
    if (!layout->date)
        return true;

    const struct sheet *sheet = layout->sheet;
    const enum date_order likeliest = likeliest_order(layout);
    const enum date_order order = layout->order != ORDER_UNKNOWN ? layout->order : likeliest;
    const size_t rival = order_cost(layout, order == ORDER_DMY ? ORDER_MDY : ORDER_DMY);
    const struct brief first = field_text(sheet, layout->records[0].row, layout->date);
    bool alike = true;
    struct stamp stamp;

    if (!nearly_all(sheet->count - fit_dates(layout, layout->date, order).impossible, sheet->count))
        return error_set(error,
                         "its dates, such as %s, cannot be in the order %s; try --date-order %s",
                         first.text, date_order_names[order], date_order_names[likeliest]);
    for (size_t i = 0; i < layout->count; i++) {
        const size_t row = layout->records[i].row;
        alike = alike && midnight_ms(layout, layout->date, row, ORDER_DMY) ==
                             midnight_ms(layout, layout->date, row, ORDER_MDY);
        layout->has_year =
            layout->has_year ||
            (printed_date(field_text(sheet, row, layout->date).text, order, &stamp) &&
             stamp.date.year != 0);
    }
    /* Dates such as 2026-03-02 have no order, and 03/03/26 leaves it open for the days to come. */
    if (layout->order != ORDER_UNKNOWN || (alike && order != ORDER_YMD))
        return true;
    layout->order = order;
    if (order == ORDER_YMD || rival >= order_cost(layout, order) + DECISIVE_COST ||
        (order == ORDER_DMY && strchr(layout->date->shape, '.')))
        return true;
    return error_set(
        error,
        "its dates, such as %s, could be day first or month first; give --date-order dmy or mdy",
        first.text);
}

static void read_records(struct layout *layout)
{
    const enum date_order order =
        layout->order != ORDER_UNKNOWN || !layout->date ? layout->order : likeliest_order(layout);
    int64_t day_ms = 0, last_ms = 0;

    layout->count = 0;
    layout->step_ms = numbers_in(layout->time) == 2 ? MINUTE_MS : 0;
    for (size_t row = 0; row < layout->sheet->count; row++) {
        const int64_t time_ms = clock_ms(layout, layout->time, row);
        int64_t lasted_ms = layout->length ? length_ms(layout, layout->length, row)
                                           : clock_ms(layout, layout->end, row);
        if (time_ms == NO_TIME || lasted_ms == NO_TIME)
            continue;
        if (layout->end)
            lasted_ms = (lasted_ms - time_ms + DAY_MS) % DAY_MS;
        if (layout->date)
            day_ms = MAX(midnight_ms(layout, layout->date, row, order), 0);
        else if (time_ms + NEXT_DAY_MS < last_ms)
            day_ms += DAY_MS;
        last_ms = time_ms;
        layout->records[layout->count++] = (struct record){row, day_ms + time_ms, lasted_ms};
    }
}

size_t timing_disorder(const struct layout *layout, enum moment moment)
{
    /* Ends that are printed to the minute never go back at all. */
    const int64_t leeway_ms = LAYOUT_SLACK_MS + (moment == MOMENT_START ? layout->step_ms : 0);
    int64_t reached_ms = NO_TIME;
    size_t count = 0;

    for (const struct record *record = layout->records; record < layout->records + layout->count;
         record++) {
        const int64_t end_ms = record_start_ms(record, moment) + record->length_ms;
        const bool early = end_ms + leeway_ms < reached_ms;
        count += early;
        reached_ms = early ? end_ms : MAX(reached_ms, end_ms);
    }
    return count;
}

/* What a field holds, read as times of day and as lengths. */
struct tally {
    size_t clocks, lengths, near_time;
    int64_t clock_sum_ms, length_sum_ms;
};

static struct tally tally_of(const struct layout *layout, const struct field *field)
{
    struct tally tally = {0};

    if (field == layout->date || !strpbrk(field->shape, ":'.") ||
        strcmp(field->shape, "99.99") == 0)
        return tally;
    for (size_t row = 0; row < layout->sheet->count; row++) {
        const int64_t time_ms = clock_ms(layout, field, row),
                      lasted_ms = length_ms(layout, field, row);
        tally.clocks += time_ms != NO_TIME;
        tally.clock_sum_ms += MAX(time_ms, 0);
        tally.lengths += lasted_ms != NO_TIME;
        tally.length_sum_ms += MAX(lasted_ms, 0);
        tally.near_time += layout->time && time_ms > HOUR_MS &&
                           llabs(time_ms - clock_ms(layout, layout->time, row)) < HOUR_MS;
    }
    return tally;
}

/* How often a field, read as a time of day, changes by over a tenth from one row to the next. */
static size_t count_jumps(const struct layout *layout, const struct field *field)
{
    int64_t last_ms = 0;
    size_t count = 0;

    for (size_t row = 0; row < layout->sheet->count; row++) {
        const int64_t time_ms = clock_ms(layout, field, row);
        count += 10 * llabs(MAX(time_ms, 0) - last_ms) >= time_ms;
        last_ms = MAX(time_ms, 0);
    }
    return count;
}

/* The time of day creeps on from call to call, while lengths jump up and down. */
static void find_time(struct layout *layout)
{
    const struct field *best = NULL;
    size_t least_jumps = SIZE_MAX;
    int64_t latest_ms = 0;

    for (const struct field *field = layout->fields.list;
         field < layout->fields.list + layout->fields.count; field++) {
        const struct tally tally = tally_of(layout, field);
        if (tally.clocks == 0 || !nearly_all(tally.clocks, layout->sheet->count))
            continue;

        /* A mean time within the first hour of the day is far more likely a length. */
        const bool early = tally.clock_sum_ms < (int64_t)tally.clocks * HOUR_MS;
        const size_t jumps = count_jumps(layout, field) + (early ? layout->sheet->count : 0);
        if (jumps < least_jumps || (jumps == least_jumps && tally.clock_sum_ms > latest_ms)) {
            best = field;
            least_jumps = jumps;
            latest_ms = tally.clock_sum_ms;
        }
    }
    layout->time = best;
}

/* Of two lengths, the call's is the one with hours, or else the greater. The other is ringing. */
static void find_lengths(struct layout *layout)
{
    const struct field *other_time = NULL;
    struct tally longest = {0}, second = {0};
    size_t found = 0;

    for (const struct field *field = layout->fields.list;
         field < layout->fields.list + layout->fields.count; field++) {
        const struct tally tally = tally_of(layout, field);
        if (field == layout->time)
            continue;
        if (2 * tally.near_time > layout->sheet->count) {
            other_time = field;
        } else if (tally.lengths > 0 && found++ > 0 &&
                   (numbers_in(field) != numbers_in(layout->length)
                        ? numbers_in(field) < numbers_in(layout->length)
                        : tally.length_sum_ms <= longest.length_sum_ms)) {
            layout->ring = field;
            second = tally;
        } else if (tally.lengths > 0) {
            layout->ring = layout->length;
            second = longest;
            layout->length = field;
            longest = tally;
        }
    }
    if (found != 2 || second.length_sum_ms > (int64_t)second.lengths * LONGEST_MEAN_RING_MS)
        layout->ring = NULL;
    if (longest.lengths * LENGTH_ON_ONE_IN < layout->sheet->count)
        layout->length = layout->ring = NULL;
    if (!layout->length && other_time && numbers_in(other_time) == 3) {
        const bool later =
            tally_of(layout, other_time).clock_sum_ms > tally_of(layout, layout->time).clock_sum_ms;
        layout->end = later ? other_time : layout->time;
        layout->time = later ? layout->time : other_time;
    }
}

bool timing_find(struct layout *layout, struct error *error)
{
    int64_t total_ms = 0;

    layout->records = mem_array(layout->sheet->count, sizeof *layout->records);
    find_date(layout);
    find_time(layout);
    if (!layout->time)
        return error_set(error, "its lines have no time of day, like 09:15, in one place. Records "
                                "whose times are bare digits need a pattern of your own");
    find_lengths(layout);
    if (layout->length || layout->end)
        read_records(layout);
    if ((!layout->length && !layout->end) || layout->count < LEAST_RECORDS) {
        layout->count = 0;
        return error_set(error,
                         "fewer than %d of its lines have both a time and a length like 00:02:19, "
                         "in the same places",
                         LEAST_RECORDS);
    }
    for (size_t i = 0; i < layout->count; i++)
        total_ms += layout->records[i].length_ms;
    if (layout->length && numbers_in(layout->length) == 2 && strchr(layout->length->shape, ':') &&
        total_ms < (int64_t)layout->count * SHORTEST_MEAN_CALL_MS)
        return error_set(error,
                         "its lengths, such as %s, are too short for minutes and seconds; if they "
                         "are hours and minutes, write a pattern and give the feed 'unit: min'",
                         field_text(layout->sheet, layout->records[0].row, layout->length).text);
    return true;
}
