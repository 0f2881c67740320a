#include "parsers/table/csv_mapping.h"

#include <inttypes.h>
#include <stdlib.h>

#include "common/memory.h"
#include "parsers/format.h"
#include "parsers/table/csv_words.h"

enum {
    HEADING_BYTES_SHOWN = 40,
    MOST_LEFT_SHOWN = 30, /* so that the line fits the log */
};

static void print_heading(const struct cells *header, size_t place, FILE *out)
{
    const char *text = place <= header->count ? header->text[place - 1] : "";

    if (*text)
        fprintf(out, "%.*s", (int)text_fit(text, HEADING_BYTES_SHOWN), text);
    else
        fprintf(out, "%zu", place);
}

static bool is_used(const struct csv_mapping *mapping, size_t place)
{
    for (enum csv_column column = 0; column < CSV_COLUMNS; column++)
        if (mapping->source[column].place == place)
            return true;
    return false;
}

static void print_left(const struct csv_mapping *mapping, const struct cells *header, FILE *out)
{
    size_t left = 0;

    for (size_t place = 1; place <= header->count; place++) {
        if (is_used(mapping, place) || !*header->text[place - 1])
            continue;

        const struct csv_heading heading = csv_words_heading(header->text[place - 1]);
        const enum csv_column nearest = csv_words_nearest(&heading);
        const bool wanted = nearest != CSV_COLUMNS && mapping->source[nearest].place == 0;
        if (left++ >= MOST_LEFT_SHOWN && !wanted)
            continue;
        fputs(left == 1 ? "; not used: " : ", ", out);
        print_heading(header, place, out);
        if (wanted)
            fprintf(out, " (%s?)", csv_column_names[nearest]);
    }
    if (left > MOST_LEFT_SHOWN)
        fprintf(out, " (%zu in all)", left);
}

static const char *unit_name(int64_t unit_ms)
{
    return unit_ms == 1           ? "ms"
           : unit_ms == MINUTE_MS ? "minutes"
           : unit_ms == HOUR_MS   ? "hours"
           : unit_ms == DAY_MS    ? "days"
                                  : NULL;
}

char *csv_mapping_describe(const struct csv_mapping *mapping, const struct cells *header)
{
    static const enum csv_column order[CSV_COLUMNS] = {
        CSV_DATE, CSV_START,   CSV_SUBMITTED, CSV_CONNECTED, CSV_END_DATE, CSV_END,   CSV_WAIT,
        CSV_HOLD, CSV_ON_HOLD, CSV_WRAP,      CSV_TOTAL,     CSV_OUTCOME,  CSV_CLASS, CSV_TERMINAL,
        CSV_PORT, CSV_UNITS,   CSV_SWITCH,    CSV_JOB,       CSV_CALL};
    const char *lead = "the columns are ";
    char *text;
    size_t length;
    FILE *out = mem_stream(&text, &length);

    for (size_t i = 0; i < CSV_COLUMNS; i++) {
        const struct csv_source *source = &mapping->source[order[i]];
        if (source->place == 0)
            continue;
        fprintf(out, "%s%s=", lead, csv_column_names[order[i]]);
        print_heading(header, source->place, out);
        if (csv_is_length(order[i]) && unit_name(source->unit_ms))
            fprintf(out, " in %s", unit_name(source->unit_ms));
        lead = ", ";
    }
    if (mapping->wait_is_rest)
        fputs(", wait=" CSV_REST_HEADING, out);
    if (mapping->telling == CSV_BY_TALK)
        fputs("; a row with no talk time is abandoned", out);
    print_left(mapping, header, out);
    fclose(out);
    return text;
}

/* What leaving a column out does to the sessions; NULL if that is known from others, or harmless.
 */
static const char *cost_of_lacking(const struct csv_mapping *mapping, enum csv_column column,
                                   const struct parser_options *options)
{
    const struct csv_source *source = mapping->source;
    const bool answer_told = source[CSV_CONNECTED].place > 0;

    switch (column) {
    case CSV_UNITS:
        return "each row takes one port";
    case CSV_WRAP:
        return "holds may lack the wrap-up";
    case CSV_WAIT:
        return answer_told || mapping->wait_is_rest ? NULL : "nobody waits";
    case CSV_OUTCOME:
        return answer_told || mapping->telling == CSV_BY_TALK ? NULL : "every row was served";
    case CSV_CLASS:
        return options->class_name ? NULL : "all rows share one pool";
    default:
        return NULL;
    }
}

static bool includes_wrap(const struct csv_mapping *mapping, const struct cells *header)
{
    const size_t place = mapping->source[CSV_HOLD].place;
    const struct csv_heading heading =
        csv_words_heading(place > 0 && place <= header->count ? header->text[place - 1] : "");

    return csv_words_rank(&heading, SENSE_HANDLING) != CSV_NO_RANK;
}

char *csv_mapping_warn(const struct csv_mapping *mapping, const struct cells *header,
                       const struct csv_layout *layout, const struct parser_options *options)
{
    bool settled[CSV_COLUMNS + 1] = {
        [CSV_WRAP] = includes_wrap(mapping, header), [CSV_COLUMNS] = true};
    char *text = NULL;

    for (size_t place = 1; place <= header->count; place++) {
        const char *name = header->text[place - 1];
        const struct csv_heading heading = csv_words_heading(name);
        const enum csv_column hint = csv_words_hint(&heading);
        const enum csv_column column = hint != CSV_COLUMNS ? hint : csv_words_nearest(&heading);
        const char *cost = cost_of_lacking(mapping, column, options);
        if (!cost || settled[column] || is_used(mapping, place) || layout->heading[column] ||
            mapping->source[column].place > 0)
            continue;

        char *before = text;
        text =
            mem_printf("%s%sthe column '%.*s' is not used, so %s; to use it give --columns %s=%zu, "
                       "and to leave it out %s=" CSV_NO_HEADING,
                       before ? before : "warning: ", before ? "; " : "",
                       (int)text_fit(name, HEADING_BYTES_SHOWN), name, cost,
                       csv_column_names[column], place, csv_column_names[column]);
        free(before);
        settled[column] = true;
    }
    return text;
}

/* The newer columns are saved last. */
static size_t saved_source(size_t order)
{
    return order < CSV_FIRST_COLUMNS                       ? order
           : order < CSV_FIRST_COLUMNS + CSV_OTHER_LENGTHS ? order - CSV_FIRST_COLUMNS + CSV_COLUMNS
                                                           : order - CSV_OTHER_LENGTHS;
}

void csv_mapping_save(const struct csv_mapping *mapping, FILE *out)
{
    fprintf(out, "%d %d %d %d", (int)mapping->telling, mapping->wait_is_rest, mapping->has_steps,
            mapping->by_minute);
    for (size_t i = 0; i < CSV_SOURCES; i++) {
        const struct csv_source *s = &mapping->source[saved_source(i)];
        fprintf(out, " %zu %" PRId64 " %d %d", s->place, s->unit_ms, (int)s->naming, s->utc);
    }
    fprintf(out, " %d\n", (int)mapping->dialect);
}

bool csv_mapping_restore(struct csv_mapping *mapping, char *line, bool *older)
{
    int64_t values[4];

    if (!format_integers(&line, values, 4) || values[0] < 0 || values[0] >= CSV_TELLINGS)
        return false;
    *mapping = (struct csv_mapping){.telling = (enum csv_telling)values[0],
                                    .wait_is_rest = values[1] != 0,
                                    .has_steps = values[2] != 0,
                                    .by_minute = values[3] != 0};
    for (size_t i = 0; i < CSV_SOURCES; i++) {
        if ((*older = i == CSV_FIRST_COLUMNS + CSV_OTHER_LENGTHS && (!line || !*line)))
            return true;
        if (!format_integers(&line, values, 4) || values[0] < 0 || values[0] > CELLS_MOST ||
            values[1] < 0 || !format_is_time(values[1]) || values[2] < 0 || values[2] > CSV_BY_SITE)
            return false;
        mapping->source[saved_source(i)] = (struct csv_source){
            (size_t)values[0], values[1], (enum csv_naming)values[2], values[3] != 0};
    }
    if (!format_integers(&line, values, 1) || values[0] < 0 || values[0] >= CSV_DIALECTS)
        return false;
    mapping->dialect = (enum csv_dialect)values[0];
    return !text_word(&line);
}
