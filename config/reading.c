#include "config/reading.h"

#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "config/values.h"
#include "parsers/formats/haproxy_format.h"
#include "parsers/formats/pattern.h"
#include "parsers/table/aggregate_header.h"
#include "parsers/table/csv_layout.h"
#include "parsers/text/decoder.h"
#include "parsers/text/unicode.h"

static bool parse_time_format(const char *text, void *field, struct error *error)
{
    const char *fault = stamp_format_fault(text);

    *(const char **)field = text;
    return !fault || error_set(error, "%s", fault);
}

static bool parse_label(const char *text, void *field, struct error *error)
{
    *(const char **)field = text;
    if (!*text || strchr(text, '\n') || !unicode_is_clean(text))
        return error_set(error, "give a name in UTF-8, without control characters");
    return strlen(text) <= LIMIT_LABEL_BYTES ||
           error_set(error, "longer than the limit of %d bytes", LIMIT_LABEL_BYTES);
}

static bool parse_switch(const char *text, void *field, struct error *error)
{
    return parse_label(label_plain(text), field, error);
}

static bool parse_day(const char *text, void *field, struct error *error)
{
    struct stamp stamp;
    const char *end = stamp_scan(text, ORDER_UNKNOWN, &stamp);

    if (!end || *end || stamp.date.year == 0 || stamp.ambiguous || stamp.time_ms != NO_TIME)
        return error_set(error, "'%s' is not a date like 2026-03-02", text);
    *(int64_t *)field = civil_midnight_ms(stamp.date);
    return true;
}

/* The format may not be known yet, so the names of any kind of table will do. */
static bool parse_columns(const char *text, void *field, struct error *error)
{
    struct error other;

    *(const char **)field = text;
    if (csv_layout_check_columns(text, error) || aggregate_header_check(text, &other) != FORMATS)
        return true;

    const struct error cause = *error;
    return error_set(error, "%s; %s", cause.text, other.text);
}

static bool parse_outcomes(const char *text, void *field, struct error *error)
{
    struct csv_layout layout = {0};
    char *copy = mem_string(text);
    const bool sound = csv_layout_add_outcomes(&layout, copy, error);

    *(const char **)field = text;
    free(layout.outcomes);
    free(copy);
    return sound;
}

static bool parse_unit(const char *text, void *field, struct error *error)
{
    char one[32];

    snprintf(one, sizeof one, "1%s", text);
    return (text_is_letter(*text) && text_to_duration(one, 0, field)) ||
           error_set(error, "it must be ms, s, min, h or d");
}

static bool parse_log_format(const char *text, void *field, struct error *error)
{
    struct haproxy_format *format = haproxy_format_new(text, error);
    const bool sound = format != NULL;

    *(const char **)field = text;
    haproxy_format_free(format);
    return sound;
}

static bool parse_encoding(const char *text, void *field, struct error *error)
{
    struct decoder *decoder = *text && !strchr(text, '/') ? decoder_new(text) : NULL;
    const bool known = decoder != NULL;

    *(const char **)field = text;
    decoder_free(decoder);
    return known ||
           error_set(error, "'%s' is not known; 'iconv -l' lists the names, like cp866", text);
}

#define READING(key, kind, field) SETTING(key, kind, struct parser_options, field)

#define DATE_ORDER_SETTING                                                                         \
    READING("date_order", CHOICE, date_order), .help = "Of a date like 01/02/2026",                \
                                               .choices = date_order_names
#define DATE_SETTING                                                                               \
    READING("date", CUSTOM, first_day_ms),                                                         \
        .help = "Of the first line, if lines have no date or no year", .parse = parse_day,         \
        .argument = "DATE"
#define ENCODING_SETTING                                                                           \
    READING("encoding", CUSTOM, encoding), .help = "Of the text, like cp866, if it is not UTF-8",  \
                                           .parse = parse_encoding, .argument = "NAME"

const struct setting learning_settings[] = {
    {DATE_ORDER_SETTING}, {DATE_SETTING}, {ENCODING_SETTING}, {0}};

const struct setting reading_settings[] = {
    {READING("format", CHOICE, format), .help = "Detected if not given", .choices = format_names},
    {READING("switch", CUSTOM, switch_name),
     .help = "For lines that name none; by default the feed's name", .parse = parse_switch,
     .argument = "NAME"},
    {READING("class", CUSTOM, class_name), .help = "For rows that name none", .parse = parse_label,
     .argument = "NAME"},
    {READING("time_format", CUSTOM, time_format),
     .help = "As for strptime(3), with %f for a fraction", .parse = parse_time_format,
     .argument = "FORMAT"},
    {DATE_ORDER_SETTING},
    {READING("decimal", CHOICE, decimal), .help = "The decimal mark",
     .choices = decimal_mark_names},
    {DATE_SETTING},
    {READING("columns", CUSTOM, columns), .help = "Of a table, like start=Offered,hold=Talk",
     .parse = parse_columns, .argument = "LIST"},
    {READING("outcomes", CUSTOM, outcomes), .help = "A table's words, like Lost=abandoned",
     .parse = parse_outcomes, .argument = "LIST"},
    {READING("unit", CUSTOM, unit_ms), .help = "Of a table's lengths: ms, s, min, h or d",
     .parse = parse_unit, .argument = "UNIT"},
    {READING("interval", DURATION, interval_ms),
     .help = "Of a table's totals, if its times do not show it", .least = MINUTE_MS,
     .most = LONGEST_INTERVAL_MS},
    {READING("log_format", CUSTOM, log_format), .help = "HAProxy's log-format, if it is your own",
     .parse = parse_log_format, .argument = "FORMAT"},
    {ENCODING_SETTING},
    {0},
};

struct pattern_draft {
    const char *match;
    enum pattern_kind kind;
};

static const struct setting pattern_settings[] = {
    {SETTING("match", TEXT, struct pattern_draft, match)},
    {SETTING("event", CHOICE, struct pattern_draft, kind), .choices = pattern_kind_names},
    {0},
};

void config_read_patterns(const struct config *config, const struct node *mapping,
                          struct feed_config *feed)
{
    const struct node *list = node_get(mapping, "patterns");
    const size_t count = config_list_length(config, list, "patterns", LIMIT_PATTERNS);

    if (node_is_empty(list) || (list->type == NODE_LIST && list->count == 0))
        document_problem(config->document, mapping,
                         "format: pattern needs patterns, a list of {match: REGEX, event: KIND}");
    feed->parser.patterns = feed->patterns = patterns_new();
    for (size_t i = 0; i < count; i++) {
        const struct node *item = list->item[i];
        struct pattern_draft draft = {0};
        struct error error;
        if (!settings_read(pattern_settings, config->document, item, "a pattern", &draft))
            continue;
        if (!draft.match || !node_get(item, "event"))
            document_problem(config->document, item, "a pattern needs both match and event");
        else if (!patterns_add(feed->patterns, draft.match, draft.kind,
                               feed->parser.class_name != NULL, &error))
            document_problem(config->document, node_get(item, "match"), "match: %s", error.text);
    }
}

/* `start: [date, time]` is another way to write `date:` and `start:`. */
static void read_columns(const struct config *config, const struct node *mapping,
                         struct csv_layout *layout)
{
    const struct node *given[CSV_COLUMNS] = {0};
    struct setting table[CSV_COLUMNS + 1] = {{0}};

    for (size_t i = 0; i < CSV_COLUMNS; i++)
        table[i] = (struct setting){
            .name = csv_column_names[i], .type = SETTING_NODE, .offset = i * sizeof *given};
    settings_read(table, config->document, mapping, "columns", given);
    for (size_t i = 0; i < CSV_COLUMNS; i++) {
        const struct node *node = given[i];
        if (node && node->type == NODE_LIST && node->count == 2 &&
            (i == CSV_START || i == CSV_END)) {
            layout->heading[CSV_DATE] = node->item[0]->text;
            node = node->item[1];
        }
        if (node && !*node->text)
            document_problem(config->document, node, "%s needs a heading, or a column's number",
                             csv_column_names[i]);
        else if (node)
            layout->heading[i] = node->text;
    }
}

static void add_outcome(const struct config *config, const struct node *word,
                        const struct node *meaning, struct csv_layout *layout)
{
    const int32_t place = text_find(csv_meaning_names, meaning->text);

    if (place < 0)
        document_problem(config->document, meaning, "outcomes: '%s' is not known; use %s",
                         meaning->text, setting_list(csv_meaning_names).text);
    else
        *MEM_APPEND(layout->outcomes, layout->outcome_count) =
            (struct csv_outcome){word->text, (enum csv_meaning)place};
}

/* Either way round: {HANG: abandoned}, or {abandoned: [HANG, DROP]}. */
static void read_outcomes(const struct config *config, const struct node *mapping,
                          struct csv_layout *layout)
{
    if (node_is_empty(mapping))
        return;

    size_t words = 0;
    for (size_t i = 0; i < mapping->count; i++)
        words += MAX(mapping->item[i]->count, 1);
    if (mapping->type != NODE_MAPPING || words > LIMIT_PATTERNS) {
        document_problem(config->document, mapping,
                         "outcomes must map up to %d words, like {HANG: abandoned}",
                         LIMIT_PATTERNS);
        return;
    }
    for (size_t i = 0; i < mapping->count; i++) {
        const struct node *key = mapping->key[i], *value = mapping->item[i];
        for (size_t j = 0; j < value->count; j++)
            add_outcome(config, value->item[j], key, layout);
        if (value->type != NODE_SCALAR)
            continue;
        if (text_find(csv_meaning_names, key->text) >= 0 &&
            text_find(csv_meaning_names, value->text) < 0)
            add_outcome(config, value, key, layout);
        else
            add_outcome(config, key, value, layout);
    }
    document_keep(config->document, layout->outcomes);
}

void config_read_layout(const struct config *config, const struct node *mapping,
                        struct feed_config *feed)
{
    struct csv_layout *layout = config_array(config, 1, sizeof *layout);
    const struct node *separator = node_get(mapping, "separator");

    feed->parser.layout = layout;
    read_columns(config, node_get(mapping, "columns"), layout);
    /* A feed that is described in full keeps its classes, whatever else its table has. */
    layout->labels_named =
        layout->heading[CSV_START] && (layout->heading[CSV_HOLD] || layout->heading[CSV_END]);
    read_outcomes(config, node_get(mapping, "outcomes"), layout);
    if (separator && text_same(separator->text, "tab"))
        layout->separator = '\t';
    else if (separator && (strlen(separator->text) != 1 ||
                           strchr("\" ", layout->separator = separator->text[0])))
        document_problem(config->document, separator,
                         "separator must be one character, like ';', or the word tab");
}

void config_read_aggregate_columns(const struct config *config, const struct node *mapping,
                                   struct feed_config *feed)
{
    const struct node *columns = node_get(mapping, "columns");
    struct error error;
    char *list;
    size_t length;

    if (node_is_empty(columns))
        return;

    FILE *out = mem_stream(&list, &length);
    for (size_t i = 0; columns->type == NODE_MAPPING && i < columns->count; i++)
        fprintf(out, "%s%s=%s", i > 0 ? "," : "", columns->key[i]->text, columns->item[i]->text);
    fclose(out);
    feed->parser.columns = document_keep(config->document, list);
    if (!config_columns_fit(&feed->parser, &error))
        document_problem(config->document, columns, "columns: %s", error.text);
}

bool config_columns_fit(const struct parser_options *options, struct error *error)
{
    if (options->columns && options->format == FORMAT_CSV)
        return csv_layout_check_columns(options->columns, error);
    if (!options->columns || (options->format != FORMAT_COUNTS && options->format != FORMAT_TOTALS))
        return true;

    const enum format_id named = aggregate_header_check(options->columns, error);
    return named == options->format || named == FORMAT_CSV ||
           (named != FORMATS && error_set(error, "they are the columns of %s, and not of %s",
                                          format_names[named], format_names[options->format]));
}
