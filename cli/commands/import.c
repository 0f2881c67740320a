#include <stdlib.h>

#include "cli/commands/commands.h"
#include "cli/commands/reading_option.h"
#include "cli/commands/site.h"
#include "cli/import/importer.h"
#include "cli/import/rejects.h"
#include "cli/import/survey.h"
#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"
#include "config/datetime.h"
#include "config/idle_keys.h"
#include "daemon/feeds/gauge_reader.h"
#include "daemon/feeds/rotation.h"
#include "daemon/publish/post.h"

enum {
    MOST_GAUGE_STEPS = 10000000, /* nineteen years of minutes */
};

struct flags {
    const char *feed, *from, *to;
    bool rejects, dry_run, keep_repeats, replace, json;
};

static const struct setting import_settings[] = {
    {SETTING("feed", TEXT, struct flags, feed),
     .help = "Read as this feed of the configuration does", .argument = "NAME"},
    {SETTING("from", TEXT, struct flags, from), .help = "With --prometheus, the first time to read",
     .argument = "TIME"},
    {SETTING("to", TEXT, struct flags, to), .help = "And the end; now if not given",
     .argument = "TIME"},
    {SETTING("rejects", FLAG, struct flags, rejects),
     .help = "In place of logs, read again the lines that the feed has rejected"},
    {SETTING("dry_run", FLAG, struct flags, dry_run),
     .help = "Show how each line is read, and store nothing"},
    {SETTING("keep_repeats", FLAG, struct flags, keep_repeats),
     .help = "Store even the events that look stored already"},
    {SETTING("replace", FLAG, struct flags, replace),
     .help = "Take out what these lines stored before, as in a wrong zone"},
    {SETTING("json", FLAG, struct flags, json), .help = "Print the summary as JSON"},
    {0},
};

/* A shell lists rotated logs newest first, and sessions are paired fastest oldest first. */
static int by_age(const void *left, const void *right)
{
    const struct saved_file *a = left, *b = right;

    if (a->first_ms != b->first_ms)
        return a->first_ms < b->first_ms ? -1 : 1;
    return (a->place > b->place) - (a->place < b->place);
}

/* `whole` is whether all was read, and `error` says why not. */
static enum exit_status conclude(struct importer *importer, struct import_summary *summary,
                                 bool json, bool whole, struct error *error)
{
    whole = importer_finish(importer, whole, error);
    if (whole)
        (json ? import_summary_print_json : import_summary_print)(summary, stdout);
    if (whole && summary->events == 0)
        log_warning("the log is of the format %s, but tells of no request", summary->format);
    free(summary->reasons);
    return whole ? EXIT_DONE : cli_fail(error);
}

static enum exit_status read_all(struct saved_file *files, size_t count,
                                 const struct import_options *options, bool json)
{
    struct import_summary summary = {.span = {NO_TIME, NO_TIME}, .dry_run = !options->database};
    struct error error;
    struct importer *importer = importer_start(options, &summary, &error);

    if (!importer)
        return cli_fail(&error);

    const bool whole = importer_read(importer, files, count, &error);
    return conclude(importer, &summary, json, whole, &error);
}

static void warn_of_idle_reading_flags(const struct arguments *arguments,
                                       const struct saved_file *files, size_t count)
{
    for (const struct setting *flag = reading_settings; flag->name; flag++) {
        const struct saved_file *idle = NULL;
        bool used = false;
        for (const struct saved_file *file = files; file < files + count; file++) {
            idle = file->empty ? idle : file;
            used |= !file->empty && config_format_uses(file->reading.format, flag->name);
        }
        if (!used && idle) {
            char *why =
                mem_printf("changes nothing for the format %s", format_names[idle->reading.format]);
            cli_warn_idle(arguments, flag->name, why);
            free(why);
        }
    }
}

static enum exit_status import_files(const struct arguments *arguments,
                                     const struct parser_options *reading,
                                     const struct import_options *options, bool json)
{
    const size_t count = arguments->word_count;
    struct saved_file *files = mem_array(count, sizeof *files);
    struct error error;
    size_t empty = 0;
    bool sound = true;

    for (size_t i = 0; sound && i < count; i++) {
        files[i] =
            (struct saved_file){.path = arguments->words[i], .place = i, .reading = *reading};
        sound = survey_file(&files[i], &error);
        empty += files[i].empty;
    }
    if (empty == count)
        sound = error_set(&error, "%s is empty, so no line is understood", files[0].input.name);
    if (sound)
        warn_of_idle_reading_flags(arguments, files, count);
    qsort(files, count, sizeof *files, by_age);

    const enum exit_status status =
        sound ? read_all(files, count, options, json) : cli_fail(&error);
    for (size_t i = 0; i < count; i++)
        survey_end(&files[i]);
    free(files);
    return status;
}

static enum exit_status import_rejects(const struct parser_options *reading,
                                       const struct import_options *options, bool json)
{
    struct saved_file file = {.reading = *reading};
    struct error error;

    file.reading.encoding = NULL; /* they were decoded as they came */
    if (!rejects_open(&file.input, options->config->database, options->feed, &error))
        return cli_fail(&error);

    const enum exit_status status = read_all(&file, 1, options, json);
    survey_end(&file);
    return status;
}

static bool read_span(const struct flags *flags, const struct zone *zone,
                      const struct prometheus_config *settings, struct span *span,
                      struct error *error)
{
    *span = (struct span){0, END_OF_TIME};
    if (!flags->from)
        return error_set(error, "--from: give the first time to read, like 2026-01-01");
    if (!datetime_parse(flags->from, zone, &span->from_ms, error))
        return error_prefix(error, "--from");
    if (flags->to && !datetime_parse(flags->to, zone, &span->to_ms, error))
        return error_prefix(error, "--to");

    /* The server would repeat its last sample for times that have not come yet. */
    *span = (struct span){MAX(span->from_ms, 0),
                          MIN(span->to_ms, gauge_settled_ms(settings, clock_wall_ms()))};
    if (span->from_ms >= span->to_ms)
        return error_set(error, "--from must be in the past, and before --to");
    return (span->to_ms - span->from_ms) / settings->step_ms <= MOST_GAUGE_STEPS ||
           error_set(error,
                     "more steps than the limit of %d; give a later --from, or a longer --step",
                     MOST_GAUGE_STEPS);
}

static enum exit_status import_gauge(const struct arguments *arguments,
                                     const struct parser_options *reading,
                                     const struct import_options *options,
                                     const struct flags *flags)
{
    const struct feed_config *feed = flags->feed ? config_feed(options->config, flags->feed) : NULL;
    struct prometheus_config settings =
        feed && feed->source == SOURCE_PROMETHEUS ? feed->prometheus : prometheus_defaults();
    struct import_summary summary = {.span = {NO_TIME, NO_TIME}, .dry_run = !options->database};
    struct error error;
    struct span span;

    if (!cli_apply(arguments, prometheus_flags, &settings))
        return EXIT_USAGE;
    if (!prometheus_check(&settings, &error))
        return cli_misuse(arguments, "--prometheus: %s", error.text);
    if (!text_starts(settings.url, "https:"))
        cli_warn_idle(arguments, "ca_file", "changes nothing unless the URL is https");
    if (!read_span(flags, reading->zone, &settings, &span, &error))
        return cli_misuse(arguments, "%s", error.text);
    post_prepare();

    struct importer *importer = importer_start(options, &summary, &error);
    if (!importer)
        return cli_fail(&error);

    const bool whole = importer_read_gauge(importer, &settings, reading, span, &error);
    return conclude(importer, &summary, flags->json, whole, &error);
}

static bool asks_for_gauge(const struct arguments *arguments, const struct flags *flags)
{
    for (size_t i = 0; i < arguments->option_count; i++)
        if (arguments->options[i].table == prometheus_flags)
            return true;
    return flags->from || flags->to;
}

/*
 * A feed's file, or a rotation of it, is read as that feed reads it, unless the user says
 * otherwise. Returns false if the logs are those of several feeds.
 */
static bool find_feed(const struct arguments *arguments, const struct config *config,
                      struct flags *flags)
{
    if (flags->feed || cli_is_given(arguments, "switch"))
        return true;
    for (size_t i = 0; i < arguments->word_count; i++) {
        for (const struct feed_config *feed = config->feeds;
             feed < config->feeds + config->feed_count; feed++) {
            if (!feed->path || !rotation_is_of(feed->path, arguments->words[i]))
                continue;
            if (flags->feed && flags->feed != feed->name) {
                cli_misuse(
                    arguments,
                    "the logs are those of the feeds %s and %s; import each feed's with --feed",
                    flags->feed, feed->name);
                return false;
            }
            flags->feed = feed->name;
        }
    }
    if (flags->feed)
        log_info("the feed %s follows this log, so it is read as that feed reads it", flags->feed);
    return true;
}

static enum exit_status import_as_configured(const struct arguments *arguments,
                                             struct config *config, struct flags *flags)
{
    struct parser_options reading;

    if (!find_feed(arguments, config, flags) ||
        !reading_option(arguments, config, flags->feed, reading_settings, &reading))
        return EXIT_USAGE;
    if (reading.format == FORMAT_PATTERN && !reading.patterns)
        return cli_misuse(
            arguments,
            "the format 'pattern' takes its patterns from a feed; give -c FILE --feed NAME");
    if (!config->database && (!flags->dry_run || flags->rejects))
        return site_ask_for_database(arguments);

    const struct import_options options = {
        .config = config,
        .database = flags->dry_run ? NULL : config->database,
        .feed = flags->feed,
        .readings = flags->dry_run && !flags->json ? stdout : NULL,
        .keep_repeats = flags->keep_repeats,
        .replace = flags->replace,
        .zone_is_set = config->zone_is_set || reading.zone != config->zone};
    if (asks_for_gauge(arguments, flags))
        return import_gauge(arguments, &reading, &options, flags);
    return flags->rejects ? import_rejects(&reading, &options, flags->json)
                          : import_files(arguments, &reading, &options, flags->json);
}

static enum exit_status run(const struct arguments *arguments)
{
    struct flags flags = {0};
    struct config *config;

    if (!cli_read(arguments, import_settings, &flags))
        return EXIT_USAGE;
    if (flags.rejects && (!flags.feed || arguments->word_count > 0))
        return cli_misuse(arguments, "--rejects takes no logs, and needs -c FILE --feed NAME");
    if (asks_for_gauge(arguments, &flags) && (flags.rejects || arguments->word_count > 0))
        return cli_misuse(arguments, "--prometheus and its options, such as --from, take no logs");
    if (!flags.rejects && !asks_for_gauge(arguments, &flags) && arguments->word_count == 0)
        return cli_misuse(arguments, "name the logs to import, or - for standard input");
    if (flags.replace && (arguments->word_count == 0 || flags.keep_repeats || flags.dry_run))
        return cli_misuse(
            arguments, "--replace needs logs, and goes with neither --keep-repeats nor --dry-run");
    if (!(config = site_configure(arguments)))
        return EXIT_USAGE;

    const enum exit_status status = import_as_configured(arguments, config, &flags);
    config_release(config);
    return status;
}

static const struct idle_flags idle_flags[] = {
    {"keep_repeats", "changes nothing in a dry run, which stores nothing", .with = "dry_run",
     .without = "rejects"},
    {"format time_format date_order decimal date columns outcomes unit interval log_format "
     "encoding keep_repeats",
     "changes nothing for a gauge", .with = "from"},
    {"encoding", "changes nothing for rejects, which are decoded already", .with = "rejects"},
    {0},
};

const struct command command_import = {
    .name = "import",
    .usage = "--db FILE [OPTION...] LOG...",
    .summary = "Load saved logs, plain or gzipped, counting no session twice",
    .example = "pacxd import --db site.db --timezone Europe/Madrid lmgrd.log*",
    .tables = {site_settings, reading_settings, import_settings, prometheus_flags},
    .takes_words = true,
    .idle = idle_flags,
    .run = run,
};
