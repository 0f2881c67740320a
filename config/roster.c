#include "config/roster.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "config/config.h"
#include "config/roster_table.h"
#include "parsers/table/cells.h"

struct roster_reading {
    const struct zone *zone;
    enum date_order order;
    struct roster *roster;
    struct error *error;
};

static bool fail_at(const struct roster_reading *reading, uint32_t line)
{
    return error_prefix(reading->error, "%s:%u", reading->roster->path, line);
}

static bool scan(const char *text, enum date_order order, struct stamp *stamp)
{
    const char *end = stamp_scan(text, order, stamp);

    return end && !*end;
}

/* The start's own date, or else that of the column beside it. */
static bool scan_start(const struct roster_line *line, enum date_order order, struct stamp *start)
{
    struct stamp day;

    if (!scan(line->cells[ROSTER_START], order, start))
        return false;
    if (start->date.month == 0 && line->cells[ROSTER_DATE] &&
        scan(line->cells[ROSTER_DATE], order, &day)) {
        start->date = day.date;
        start->ambiguous = day.ambiguous;
    }
    return start->date.year != 0 && civil_valid(start->date);
}

/* Of a time that autumn repeats, the first reading that is after `after_ms`. */
static int64_t utc_of(const struct zone *zone, const struct stamp *stamp, int64_t after_ms)
{
    const int64_t local_ms = civil_midnight_ms(stamp->date) + MAX(stamp->time_ms, 0);
    const struct zone_readings both = zone_read(zone, local_ms);

    if (stamp->offset_ms != NO_TIME)
        return local_ms - stamp->offset_ms;
    return both.first_ms <= after_ms && both.second_ms > after_ms ? both.second_ms : both.first_ms;
}

static bool read_whole(const char *text, double most, double *value)
{
    enum decimal_mark mark = DECIMAL_UNKNOWN;

    return cells_number(text, DECIMAL_UNKNOWN, &mark, value) == NUMBER_GOOD &&
           *value == floor(*value) && *value <= most;
}

/* It leaves the end at NO_TIME if the table gives none. */
static bool read_end(const struct roster_reading *reading, const struct roster_line *line,
                     const struct stamp *start, struct span *span)
{
    const char *end = line->cells[ROSTER_END], *minutes = line->cells[ROSTER_MINUTES];
    struct stamp stamp;
    double length;

    if (end && *end) {
        const bool scanned = scan(end, reading->order, &stamp);
        if (scanned && stamp.date.month == 0)
            stamp.date = civil_date(civil_midnight_ms(start->date) +
                                    (stamp.time_ms <= start->time_ms ? DAY_MS : 0));
        span->to_ms = scanned && stamp.date.year != 0 ? utc_of(reading->zone, &stamp, span->from_ms)
                                                      : NO_TIME;
        return span->to_ms > span->from_ms ||
               error_set(reading->error, "end: '%.60s' is not a time after the start", end);
    }
    if (!minutes || !*minutes)
        return true;
    if (!read_whole(minutes, (double)PLAN_LONGEST_MS / MINUTE_MS, &length) || length == 0)
        return error_set(reading->error, "minutes: '%.60s' is not a length like 30", minutes);
    span->to_ms = span->from_ms + llround(length) * MINUTE_MS;
    return true;
}

/* A table's writer puts an apostrophe before a label that looks like a formula. */
static const char *label_of(const char *cell)
{
    return cell ? label_plain(cell + (cell[0] == '\'' && cell[1] && strchr("=+-@", cell[1])))
                : NULL;
}

static bool same_label(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

/* Returns NULL past the limit on classes. */
static struct roster_class *class_of(struct roster *roster, const struct roster_line *line)
{
    const char *switch_name = label_of(line->cells[ROSTER_SWITCH]),
               *label = label_of(line->cells[ROSTER_CLASS]);

    for (size_t i = roster->class_count; i-- > 0;)
        if (same_label(label, roster->classes[i].label) &&
            same_label(switch_name, roster->classes[i].switch_name))
            return &roster->classes[i];
    if (roster->class_count == LIMIT_ROSTER_CLASSES)
        return NULL;

    struct roster_class *added = MEM_APPEND(roster->classes, roster->class_count);
    added->switch_name = switch_name ? mem_string(switch_name) : NULL;
    added->label = label ? mem_string(label) : NULL;
    return added;
}

static bool read_row(const struct roster_reading *reading, const struct roster_line *line)
{
    struct roster_class *own = class_of(reading->roster, line);
    const char *date = line->cells[ROSTER_DATE] ? line->cells[ROSTER_DATE] : "";
    struct stamp start;
    double ports;

    if (!own)
        return error_set(reading->error, "a roster may have %d classes", LIMIT_ROSTER_CLASSES);
    if (!scan_start(line, reading->order, &start))
        return error_set(
            reading->error,
            "start: '%.60s'%s%.60s is not a date and time; write it like 2026-05-04 08:30",
            line->cells[ROSTER_START], *date ? " on " : "", date);
    if (!read_whole(line->cells[ROSTER_PORTS], LIMIT_PORTS, &ports))
        return error_set(reading->error, "ports: '%.60s' is not a whole number from 0 to %d",
                         line->cells[ROSTER_PORTS], LIMIT_PORTS);

    const int64_t last_ms = own->count > 0 ? own->rows[own->count - 1].span.from_ms : NO_TIME;
    struct roster_row *row = MEM_APPEND(own->rows, own->count);
    *row = (struct roster_row){
        {utc_of(reading->zone, &start, last_ms), NO_TIME}, (uint32_t)ports, line->number};
    return read_end(reading, line, &start, &row->span);
}

/* The median time from one row to the next, so that a few wrong rows do not change it. */
static int64_t usual_step_ms(const struct roster_class *own)
{
    int64_t *steps = mem_array(own->count, sizeof *steps);
    size_t count = 0;

    for (size_t i = 1; i < own->count; i++)
        if (own->rows[i].span.from_ms > own->rows[i - 1].span.from_ms)
            steps[count++] = own->rows[i].span.from_ms - own->rows[i - 1].span.from_ms;
    qsort(steps, count, sizeof *steps, mem_compare_int64);

    const int64_t step_ms = count > 0 ? steps[(count - 1) / 2] : 0;
    free(steps);
    return step_ms;
}

/* A step of over an hour follows the wall clock, so a day may have 23 hours. */
static int64_t one_step_after_ms(const struct zone *zone, int64_t time_ms, int64_t step_ms)
{
    return step_ms > HOUR_MS ? zone_utc_ms(zone, zone_local_ms(zone, time_ms) + step_ms)
                             : time_ms + step_ms;
}

static bool line_up(const struct roster_reading *reading, struct roster_class *own)
{
    qsort(own->rows, own->count, sizeof *own->rows, mem_compare_int64); /* by their starts */

    const int64_t step_ms = usual_step_ms(own);
    for (struct roster_row *row = own->rows; row < own->rows + own->count; row++) {
        if (row > own->rows && row->span.from_ms < row[-1].span.to_ms)
            return error_set(reading->error,
                             "the row for %s overlaps that of line %u; give each time one row",
                             zone_minute(reading->zone, row->span.from_ms).text, row[-1].line) ||
                   fail_at(reading, row->line);
        if (row->span.to_ms == NO_TIME && step_ms == 0)
            return error_set(reading->error, "one start does not show how long a row lasts; add "
                                             "rows, or a column of minutes") ||
                   fail_at(reading, row->line);
        if (row->span.to_ms == NO_TIME)
            row->span.to_ms = one_step_after_ms(reading->zone, row->span.from_ms, step_ms);
    }
    return true;
}

static int64_t common_divisor(int64_t a, int64_t b)
{
    return b == 0 ? a : common_divisor(b, a % b);
}

/* The hour that spring skips may cut a longer interval anywhere. */
static int64_t fit_interval_ms(const struct zone *zone, int64_t interval_ms, int64_t time_ms)
{
    const int64_t local_ms = zone_local_ms(zone, time_ms);
    const int64_t unshifted_ms = zone_local_ms(zone, time_ms - 1) + 1;

    if (unshifted_ms != local_ms)
        return interval_ms;
    return common_divisor(interval_ms, local_ms - civil_floor(local_ms, DAY_MS));
}

static bool measure(const struct roster_reading *reading)
{
    struct roster *roster = reading->roster;
    const struct roster_row *first = roster->classes->rows, *last = first;

    roster->interval_ms = DAY_MS;
    for (const struct roster_class *own = roster->classes;
         own < roster->classes + roster->class_count; own++) {
        for (const struct roster_row *row = own->rows; row < own->rows + own->count; row++) {
            first = row->span.from_ms < first->span.from_ms ? row : first;
            last = row->span.to_ms > last->span.to_ms ? row : last;
            roster->interval_ms = fit_interval_ms(
                reading->zone,
                fit_interval_ms(reading->zone, roster->interval_ms, row->span.from_ms),
                row->span.to_ms);
            if (roster->interval_ms < PLAN_SHORTEST_INTERVAL_MS || roster->interval_ms % MINUTE_MS)
                return error_set(reading->error,
                                 "the row for %s does not fit intervals of 5 minutes or more",
                                 zone_minute(reading->zone, row->span.from_ms).text) ||
                       fail_at(reading, row->line);
        }
    }
    roster->span = (struct span){first->span.from_ms, last->span.to_ms};
    return roster->span.to_ms - roster->span.from_ms <= PLAN_LONGEST_MS + HOUR_MS ||
           error_set(reading->error,
                     "%s is over 8 weeks after %s on line %u; correct the wrong date, or score "
                     "fewer weeks",
                     zone_minute(reading->zone, last->span.from_ms).text,
                     zone_minute(reading->zone, first->span.from_ms).text, first->line) ||
           fail_at(reading, last->line);
}

static bool read_rows(const struct roster_reading *reading, const struct roster_table *table)
{
    for (size_t i = 0; i < table->count; i++)
        if (!read_row(reading, &table->lines[i]))
            return fail_at(reading, table->lines[i].number);
    for (size_t i = 0; i < reading->roster->class_count; i++)
        if (!line_up(reading, &reading->roster->classes[i]))
            return false;
    return measure(reading);
}

/* The time from the first start to the last; END_OF_TIME if a date cannot be in this order. */
static int64_t reach_ms(const struct roster_table *table, enum date_order order)
{
    struct span span = {END_OF_TIME, NO_TIME};
    struct stamp start;

    for (size_t i = 0; i < table->count; i++) {
        if (!scan_start(&table->lines[i], order, &start))
            return END_OF_TIME;
        span.from_ms = MIN(span.from_ms, civil_midnight_ms(start.date));
        span.to_ms = MAX(span.to_ms, civil_midnight_ms(start.date));
    }
    return span.to_ms - span.from_ms;
}

/* Dates like 04/05/2026 are read in the one order that keeps them within a roster's length. */
static bool find_order(struct roster_reading *reading, const struct roster_table *table)
{
    const struct roster_line *line = table->lines, *const end = line + table->count;
    struct stamp start;

    while (line < end && !(scan_start(line, ORDER_UNKNOWN, &start) && start.ambiguous))
        line++;
    if (line == end)
        return true;

    const int64_t day_first_ms = reach_ms(table, ORDER_DMY),
                  month_first_ms = reach_ms(table, ORDER_MDY);
    reading->order = day_first_ms <= month_first_ms ? ORDER_DMY : ORDER_MDY;
    return MAX(day_first_ms, month_first_ms) > PLAN_LONGEST_MS ||
           error_set(
               reading->error,
               "the day and the month could be either way round; write dates like 2026-05-04") ||
           fail_at(reading, line->number);
}

bool roster_load(const char *path, const struct zone *zone, struct roster *roster,
                 struct error *error)
{
    struct roster_reading reading = {zone, ORDER_UNKNOWN, roster, error};
    struct roster_table table;

    *roster = (struct roster){.path = path};

    const bool read = roster_table_read(path, &table, error) && find_order(&reading, &table) &&
                      read_rows(&reading, &table);
    roster_table_free(&table);
    return read;
}

void roster_free(struct roster *roster)
{
    for (size_t i = 0; i < roster->class_count; i++) {
        free(roster->classes[i].switch_name);
        free(roster->classes[i].label);
        free(roster->classes[i].rows);
    }
    free(roster->classes);
}
