#include <stdlib.h>
#include <string.h>

#include "cli/commands/commands.h"
#include "cli/commands/reading_option.h"
#include "cli/commands/site.h"
#include "cli/import/rejects.h"
#include "common/memory.h"
#include "config/reading.h"
#include "daemon/feeds/garbled.h"
#include "parsers/learn/learn.h"

enum {
    COMMENT_COLUMNS = 96
};

struct flags {
    bool has_zone;
    const char *feed;
    bool rejects;
    struct learn_answers answers;
};

static bool parse_trunk(const char *text, void *field, struct error *error)
{
    int64_t column = TRUNK_NONE;

    if (!text_same(text, "none") &&
        (!text_to_integer(text, &column) || column < 1 || column >= SHEET_COLUMNS))
        return error_set(error, "give a column from 1 to %d, or none", SHEET_COLUMNS - 1);
    *(int32_t *)field = (int32_t)column;
    return true;
}

static const struct setting learn_settings[] = {
    {SETTING("feed", TEXT, struct flags, feed),
     .help = "Write it for this feed of the configuration", .argument = "NAME"},
    {SETTING("rejects", FLAG, struct flags, rejects),
     .help = "Learn from the lines that the feed has rejected"},
    {SETTING("time", CHOICE, struct flags, answers.moment),
     .help = "What a record's time is of its call",
     .choices = (const char *const[]){"auto", "start", "end", NULL}},
    {SETTING("trunk", CUSTOM, struct flags, answers.trunk_column),
     .help = "Where the trunk stands, or none", .parse = parse_trunk, .argument = "COLUMN"},
    {0},
};

/* In single quotes, YAML gives a meaning to nothing but the quote. */
static void print_quoted(const char *before, const char *text, const char *after)
{
    printf("%s'", before);
    for (; *text; text++)
        fputs(*text == '\'' ? "''" : (const char[]){*text, '\0'}, stdout);
    printf("'%s", after);
}

static void print_comment(const char *text)
{
    while (*text) {
        size_t length = strlen(text);
        if (length > COMMENT_COLUMNS)
            for (length = COMMENT_COLUMNS; length > 1 && text[length] != ' ';)
                length--;
        printf("# %.*s\n", (int)length, text);
        text += length + (text[length] == ' ');
    }
}

static void print_readings(const struct learnt *learnt)
{
    char *sentence = mem_printf("In this capture %s.", learnt->description);

    print_comment(sentence);
    free(sentence);
    puts("#");
    for (size_t i = 0; i < learnt->example_count; i++) {
        const struct learn_example *example = &learnt->examples[i];
        size_t length = strlen(example->line);
        while (length > 0 && text_is_blank(example->line[length - 1]))
            length--;
        printf("# %.*s\n#   -> from %s for %.0f s", (int)length, example->line,
               civil_format(zone_local_ms(learnt->options.zone, example->call.at_ms),
                            "%Y-%m-%d %H:%M:%S")
                   .text,
               civil_seconds(example->call.hold_ms));
        printf("%s%s%s%s\n", *example->trunk.text ? ", trunk " : "", example->trunk.text,
               *example->extension.text ? ", extension " : "", example->extension.text);
    }
    printf("#\n# Calls: %s. Further legs of those: %s. Other lines: %s. Spoilt records: %s.\n",
           text_count((int64_t)(learnt->records - learnt->legs)).text,
           text_count((int64_t)learnt->legs).text, text_count((int64_t)learnt->ignored).text,
           text_count((int64_t)learnt->rejects).text);
    if (learnt->rejects > 0)
        printf("# The first of them is %s.\n", learnt->first_reject.text);
}

static void print_source(const struct feed_config *feed)
{
    static const char *const flows[] = {"none", "rtscts", "xonxoff"};
    const char *place = !feed                           ? NULL
                        : feed->source == SOURCE_SERIAL ? feed->serial.device
                        : feed->source == SOURCE_FILE   ? feed->path
                                                        : feed->address.text;

    if (!place) {
        puts("    serial: {device: /dev/ttyS0, baud: 9600}");
    } else if (feed->source == SOURCE_SERIAL) {
        const struct serial_config *serial = &feed->serial;
        print_quoted("    serial: {device: ", place, "");
        printf(", baud: %u, framing: %u%c%u, flow: %s}\n", serial->baud, serial->framing.data_bits,
               serial->framing.parity, serial->framing.stop_bits, flows[serial->flow]);
    } else {
        printf("    %s: ", source_kind_names[feed->source]);
        print_quoted("", place, "\n");
    }
    if (feed)
        puts("    # Keep the feed's other keys, such as allow, switch and timezone.");
}

static void print_feed(const struct learnt *learnt, const struct feed_config *feed, bool has_zone)
{
    const struct parser_options *options = &learnt->options;

    print_quoted("feeds:\n  - name: ", feed ? feed->name : PARSER_TRUNKS_FEED, "\n");
    print_source(feed);
    puts("    format: pattern\n    trunks: true");
    if (has_zone)
        print_quoted("    timezone: ", zone_name(options->zone), "\n");
    if (options->encoding)
        print_quoted("    encoding: ", options->encoding, "\n");
    if (options->date_order != ORDER_UNKNOWN)
        printf("    date_order: %s\n", date_order_names[options->date_order]);
    puts("    patterns:");
    for (size_t i = 0; i < learnt->expression_count; i++) {
        print_quoted("      - match: ", learnt->expressions[i].match, "\n");
        printf("        event: %s\n", pattern_kind_names[learnt->expressions[i].kind]);
    }
}

static enum exit_status learn_from(struct input *input, const struct parser_options *reading,
                                   const struct flags *flags, const struct feed_config *feed)
{
    struct parser_options options = *reading;
    struct learnt learnt;
    struct error error;

    if (!input_read_ahead(input, LEARN_BYTES, &error))
        return cli_fail(&error);
    if (flags->rejects) /* which were decoded as they came */
        options.encoding = NULL;

    const bool done = learn(&learnt, &options, flags->answers, input->head, input->head_size,
                            input->written_ms, &error);
    const char *noise = done || learnt.has_records || options.encoding
                            ? NULL
                            : garbled_diagnosis(input->head, input->head_size);
    learnt.options.encoding = reading->encoding;
    if (done) {
        print_readings(&learnt);
        print_feed(&learnt, feed, flags->has_zone);
    } else {
        if (noise)
            error_set(&error, "%s", noise);
        error_prefix(&error, "%s: %s", input->name,
                     learnt.has_records ? "the layout cannot be learnt"
                                        : "no records of calls are found");
    }
    learnt_free(&learnt);
    return done ? EXIT_DONE : cli_fail(&error);
}

static enum exit_status learn_as_configured(const struct arguments *arguments,
                                            const struct config *config, const struct flags *flags)
{
    struct parser_options reading;
    struct input input;
    struct error error;

    if (!reading_option(arguments, config, flags->feed, learning_settings, &reading))
        return EXIT_USAGE;
    if (flags->rejects && !config->database)
        return site_ask_for_database(arguments);
    if (flags->rejects ? !rejects_open(&input, config->database, flags->feed, &error)
                       : !input_open(&input, arguments->words[0], &error))
        return cli_fail(&error);

    const enum exit_status status =
        learn_from(&input, &reading, flags, flags->feed ? config_feed(config, flags->feed) : NULL);
    input_close(&input);
    return status;
}

static enum exit_status run(const struct arguments *arguments)
{
    struct flags flags = {0};

    if (!cli_read(arguments, learn_settings, &flags))
        return EXIT_USAGE;
    flags.has_zone = cli_is_given(arguments, "timezone");
    flags.rejects |= flags.feed && arguments->word_count == 0;
    if (arguments->word_count != !flags.rejects || (flags.rejects && !flags.feed))
        return cli_misuse(arguments, "name one capture, or give -c FILE --feed NAME --rejects");

    struct config *config = site_configure(arguments);
    if (!config)
        return EXIT_USAGE;

    const enum exit_status status = learn_as_configured(arguments, config, &flags);
    config_release(config);
    return status;
}

static const struct idle_flags idle_flags[] = {
    {"db", "changes nothing unless rejects are read", .without = "rejects feed"},
    {"config", "changes nothing without --feed", .without = "feed"},
    {0},
};

const struct command command_learn = {
    .name = "learn",
    .usage = "[OPTION...] CAPTURE",
    .summary = "Work out the layout of a telephone switch's records, and print a feed for it",
    .example = "pacxd learn capture.txt > pbx.yaml",
    .tables = {learn_settings, learning_settings, site_settings},
    .takes_words = true,
    .idle = idle_flags,
    .run = run,
};
