#include "parsers/table/csv_trial.h"

#include <math.h>
#include <string.h>

#include "common/memory.h"
#include "parsers/format.h"

/* Any export has a few odd rows, such as transfers. More than one in this many is a pattern. */
enum {
    ODD_ROW_ONE_IN = 10
};

/* A unit that is only guessed must also bring the total of all rows this near to the truth. */
#define GUESSED_UNIT_ERROR 0.2

/* A fraction of a day with six places is at most this far from a whole number of seconds. */
#define WHOLE_SECOND_SLACK 0.05

struct score {
    size_t agreeing, disagreeing;
    double parts_ms, whole_ms; /* of all those */
    struct csv_sum example;    /* of the first that disagrees */
};

static struct score try_rows(struct parser *probe, struct csv_table *table,
                             const struct csv_sample *sample)
{
    struct score score = {0};

    for (size_t i = 0; i < sample->row_count; i++) {
        struct csv_sum sum;
        probe->reading.event_count = 0;
        if (csv_row_read(probe, table, &sample->rows[i], &sum) != VERDICT_EVENTS ||
            sum.verdict == CSV_UNCHECKED)
            continue;
        score.parts_ms += (double)sum.parts_ms;
        score.whole_ms += (double)sum.whole_ms;
        score.agreeing += sum.verdict == CSV_AGREES;
        if (sum.verdict == CSV_DISAGREES && score.disagreeing++ == 0)
            score.example = sum;
    }
    return score;
}

/* The rows are read by copies of the parser and the table, so that they leave no trace. */
static struct score try_mapping(const struct parser *parser, const struct csv_table *table,
                                const struct csv_mapping *mapping, const struct csv_sample *sample)
{
    struct parser probe = *parser;
    struct csv_table copy = *table;

    probe.looking_ahead = true;
    probe.origin = ORIGIN_FOLLOWED; /* which needs no date */
    copy.mapping = *mapping;
    try_rows(&probe, &copy, sample);

    /* What those rows did not settle hardly matters to a sum. */
    if (probe.date_order == ORDER_UNKNOWN)
        probe.date_order = ORDER_DMY;
    if (copy.decimal == DECIMAL_UNKNOWN)
        copy.decimal = DECIMAL_POINT;
    return try_rows(&probe, &copy, sample);
}

/* Gives a unit to the lengths that have none. Returns false if all have one. */
static bool set_unit(struct csv_mapping *mapping, int64_t unit_ms)
{
    bool changed = false;

    for (size_t column = 0; column < CSV_SOURCES; column++) {
        struct csv_source *source = &mapping->source[column];
        if (csv_is_length(column) && source->place > 0 && source->unit_ms == 0) {
            source->unit_ms = unit_ms;
            changed = true;
        }
    }
    return changed;
}

static bool number_at(const struct cells *row, size_t place, double *value)
{
    enum decimal_mark mark = DECIMAL_UNKNOWN;

    return place > 0 && place <= row->count &&
           cells_number(row->text[place - 1], DECIMAL_POINT, &mark, value) == NUMBER_GOOD;
}

bool csv_trial_may_be_days(const struct csv_mapping *mapping, const struct cells *rows,
                           size_t count)
{
    bool long_fraction = false;

    for (size_t i = 0; i < count; i++) {
        for (enum csv_column column = 0; column < CSV_COLUMNS; column++) {
            const struct csv_source *source = &mapping->source[column];
            double days;
            if (!csv_is_length(column) || source->unit_ms > 0 ||
                !number_at(&rows[i], source->place, &days))
                continue;
            if (fabs(remainder(days * 86400, 1)) > WHOLE_SECOND_SLACK)
                return false;
            long_fraction |= days < 1 && fabs(remainder(days * 1e4, 1)) > 1e-6;
        }
    }
    return long_fraction;
}

/* A spreadsheet that saves its times as numbers of days does the same with its lengths. */
static bool starts_are_days(const struct csv_mapping *mapping, const struct csv_sample *sample)
{
    double number;

    for (size_t i = 0; i < sample->row_count; i++)
        if (number_at(&sample->rows[i], mapping->source[CSV_START].place, &number))
            return number < 1e5; /* Unix times are far larger */
    return false;
}

static bool adds_up(struct score score)
{
    const size_t checked = score.agreeing + score.disagreeing;

    return score.disagreeing * ODD_ROW_ONE_IN <= checked ||
           (score.disagreeing == 1 && score.agreeing > 1);
}

static const char *heading_of(const struct csv_sample *sample, const struct csv_source *source)
{
    return source->place > 0 && source->place <= sample->header.count
               ? sample->header.text[source->place - 1]
               : "";
}

static void ask_about_sums(const struct csv_mapping *mapping, const struct csv_sample *sample,
                           struct score score, struct error *question)
{
    const struct csv_source *source = mapping->source;
    const char *hold = heading_of(sample, &source[source[CSV_HOLD].place ? CSV_HOLD : CSV_TOTAL]);

    error_set(question,
              "in %zu of %zu rows, start, wait and hold do not reach the end: with '%.*s' they "
              "make %s of %s. Say which is right with --columns: hold=HEADING, wait=HEADING, "
              "wait=rest, or hold=none to go by the end",
              score.disagreeing, score.agreeing + score.disagreeing, (int)text_fit(hold, 40), hold,
              text_duration(civil_seconds(score.example.parts_ms)).text,
              text_duration(civil_seconds(score.example.whole_ms)).text);
}

enum csv_finding csv_trial_run(const struct parser *parser, struct csv_table *table,
                               const struct csv_sample *sample, struct error *question)
{
    static const int64_t units_ms[] = {0, MINUTE_MS, 1, HOUR_MS, DAY_MS};
    struct csv_mapping mappings[CSV_MOST_MAPPINGS];
    const size_t count = csv_header_map(parser->options, table->layout, sample, mappings);
    const bool settled = table->layout->heading[CSV_HOLD] || table->layout->heading[CSV_TOTAL];
    struct score best = try_mapping(parser, table, &mappings[0], sample);

    table->mapping = mappings[0];
    for (size_t unit = 0; unit < COUNT_OF(units_ms); unit++) {
        if (unit > 0 && (settled || (best.agreeing > 0 && adds_up(best))))
            break;
        for (size_t i = unit == 0; i < count; i++) {
            struct csv_mapping mapping = mappings[i];
            if (unit > 0 &&
                (!mapping.source[CSV_START].place || !set_unit(&mapping, units_ms[unit])))
                continue;

            const struct score score = try_mapping(parser, table, &mapping, sample);
            const bool near =
                fabs(score.parts_ms - score.whole_ms) <= GUESSED_UNIT_ERROR * score.whole_ms;
            if (score.agreeing > best.agreeing && adds_up(score) && (unit == 0 || near)) {
                best = score;
                table->mapping = mapping;
            }
        }
    }
    if (!settled && !adds_up(best)) {
        ask_about_sums(&table->mapping, sample, best, question);
        return CSV_DOES_NOT_ADD_UP;
    }
    if (best.agreeing > 0 ||
        !csv_trial_may_be_days(&table->mapping, sample->rows, sample->row_count))
        return CSV_SOUND;
    if (starts_are_days(&table->mapping, sample) && set_unit(&table->mapping, DAY_MS))
        return CSV_SOUND;
    error_set(question, "the lengths look like fractions of a day, as a spreadsheet keeps them; "
                        "set unit (--unit) to d, or to s if they are seconds");
    return CSV_MAY_BE_DAYS;
}
